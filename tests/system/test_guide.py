"""docs/guide.md from its first command to its last, with Debian's own Nagios and Icinga."""

import pty
import re
import socket
from pathlib import Path

from harness.common import SOURCE, free_port, wait_until
from harness.manual import replaced
from harness.monitor import Icinga, Nagios, edit
from harness.terminal import Terminal, hidden_commands, sections

PAGE = "docs/guide.md"
GUIDE = sections(PAGE)
ADDRESS = "192.0.2.10"


class Reader(Terminal):
    """Has the sample sicpd.conf, and the simulator that the guide begins with."""

    def __init__(self, site, monitor):
        super().__init__(site, monitor)
        command, = GUIDE["The guide"].commands
        program, *words = replaced(command, "5000", 0).split()
        assert program == "sicp-sim"
        self.sim = site.play(*words)
        self.typed.append(command)
        self.port = self.sim.displays["display-1"].port
        self.private.update({ADDRESS: f"127.0.0.1:{self.port}",
                             f'"{ADDRESS}"': f'"127.0.0.1"; port = {self.port}'})
        site.config.write_text(
            f'snmp = {{ agentx = "{site.snmpd.agentx}"; }}; poll = {{ health = 1; }};\n'
            + site.extra + (SOURCE / "config/sicpd.conf").read_text())

    def follow(self, heading, *statuses):
        return self.type_all(GUIDE[heading], statuses)

    def configure(self, heading):
        with open(self.site.config, "a") as file:
            file.write(self.adapt(GUIDE[heading].texts[0]))
        self.type("sudo systemctl reload sicpd")


def get_the_first_page(reader):
    section, monitor = GUIDE["The first page"], reader.monitor
    assert re.findall(r"^(\d)\. ", section.prose, re.M) == list("12345")
    display, sample = section.texts
    install, restart, status, search = section.commands
    assert not re.search("[;&|]", install + restart)
    if monitor.verb == "icinga":
        install = replaced(install, "nagios", "icinga")
        restart = replaced(restart, "nagios4", "icinga2")
        search = replaced(search, "/var/log/nagios4/nagios.log",
                          re.search(r"Icinga's is `(.*?)`", section.prose)[1])

    edit(reader.site.config, "\ndisplays = (\n", f"\ndisplays = (\n{reader.adapt(display)}")
    contacts = re.search(rf"`{monitor.admin}` in `(.*?)`", section.prose)[1]
    edit(Path(monitor.private(contacts)), monitor.admin, "me@localhost")
    assert reader.type(install).endswith(f"Now run: {restart}\n")
    reader.type(restart)
    monitor.wait_until_well()
    reader.sim.tell("display-1", link="refuse")

    page = monitor.wait_for_mail("lobby", "CRITICAL")
    assert sample.split(" 212 ")[0] in page.body
    assert "unreachable" in reader.type(status)
    # Icinga writes its log out some seconds late.
    wait_until(lambda: monitor.shell(search.removeprefix("sudo ")).stdout, "the line in the log")
    assert "lobby" in reader.type(search)
    reader.sim.tell("display-1", link="up")
    monitor.wait_for_mail("lobby", "OK")
    assert monitor.pages(to="me@localhost") == [("lobby", "CRITICAL")]


def test_the_first_display(site):
    ours, theirs = pty.openpty()
    with Nagios(site) as nagios, open(ours, "wb", 0) as keyboard, open(theirs) as terminal:
        reader = Reader(site, nagios)
        for command in GUIDE["The first display"].commands:
            keyboard.write(b"y\n")
            assert "this display can be relied on" in reader.type(command, stdin=terminal)
        assert (site.folder / "trial.txt").exists()
        assert ("power-state", "off") in reader.sim.applied()


def test_the_first_page_from_icinga(site, control):
    with Icinga(site) as icinga:
        get_the_first_page(Reader(site, icinga))


def test_the_first_page_from_nagios_and_then_a_whole_site(site, control):
    with Nagios(site) as nagios:
        reader = Reader(site, nagios)
        get_the_first_page(reader)
        till = site.play("--tcp", "0", "sicp-2.07,name=till")
        http = free_port(socket.SOCK_STREAM)
        reader.private.update({"192.0.2.0/24": f"127.0.0.1/32 --port {till.displays['till'].port}",
                               "192.0.2.11": f"127.0.0.1:{till.displays['till'].port}",
                               ":9161": f":{http}"})

        (site.folder / "screens.csv").write_text(reader.adapt(GUIDE["List the displays"].texts[0]))
        assert 'host = "127.0.0.1"' in reader.follow("List the displays")[0]
        assert reader.follow("Put a change into effect")[2].endswith("reload nagios4\n")
        nagios.wait_for_statuses(
            lambda now: all(name in now and now[name].output.startswith("SICP OK")
                            for name in ("till", "sicp site Soho", "sicp config")), "new checks")
        assert "09:00-18:00" in reader.follow("Say what is expected")[0]

        reader.configure("Keep the settings alike")
        assert "differs" in reader.follow("Keep the settings alike", 1, 0)[0]
        assert till.get("till", "brightness") == "70"

        reader.configure("Put it on the wall")
        socket.create_connection(("127.0.0.1", http)).close()

        assert reader.follow("Take control")[1].count("showing") == 2
        assert reader.sim.get("display-1", "volume") == "20"
        assert [label for setting, label in till.applied() if setting == "input-source"] == [
            "hdmi2", "hdmi1"]
        assert reader.left_out(GUIDE.values()) == GUIDE["The first display"].commands


def test_the_keys_of_what_is_expected_are_accepted(site):
    keys = re.findall(r"`(\w+ = .*?;)`", GUIDE["Say what is expected"].prose)
    assert len(keys) == 6
    site.one(keys=keys[0])
    for further in keys[1:]:
        site.reload(lobby=keys[0] + further)
    assert site.sicpd.lines("refused") + site.sicpd.lines("warning:") == []


def test_no_command_hides_in_a_sentence():
    assert hidden_commands(PAGE) == []
