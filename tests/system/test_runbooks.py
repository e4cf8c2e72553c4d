"""docs/runbooks.md: each fault is staged, the words of its alert lead to its runbook, and all the
commands there are run. Where they are the cure, the alert ends."""

import functools
import re
from contextlib import ExitStack, closing

import pytest

from harness.common import SOURCE, wait_until
from harness.control import Control
from harness.monitor import Nagios
from harness.plugins import OK, Plugins
from harness.site import Site
from harness.terminal import Terminal, hidden_commands, sections

PAGE = "docs/runbooks.md"
RUNBOOKS = sections(PAGE)
ON = 'expect_power = "on";'
TILES = "tiling=on,tiling-columns=3,tiling-rows=1,zero-bezel"

pytestmark = pytest.mark.xdist_group("runbooks")

# By heading: the display in the simulator, its keys in sicpd.conf, the plugin's further words, the
# exit status of each command, and whether those end the alert.
FAULTS = {
    "Unreachable": ("silent", "timeout_ms = 100;", [], [1], False),
    "Off": ("power=off", ON, [], [0, 0], True),
    "On at night": ("power=on", 'expect_power = "off";', [], [0, 0], True),
    "Dark": ("backlight=off,av-mute=on", ON, [], [0, 0], True),
    "No signal": ("signal=absent", "", [], [0], False),
    "Wrong source": ("source=vga", 'expect_source = "hdmi1";', [], [0], True),
    "Frozen": ("freeze=on", "", [], [0], True),
    "Test pattern": ("test-pattern=red", "", [], [0], True),
    "Too hot": ("temperature=80,fan=off", "", [], [0, 0, 0, 0], False),
    "The wrong unit": ("serial=NEW", 'serial_code = "OLD";', [], [], False),
    "No serial code": ("lacks=serial", 'serial_code = "OLDER";', [], [1], False),
    "Health is unknown": ("nav=power", "", [], [0], False),
    "Drift": ("brightness=40", "settings = { brightness = 70; };", ["--drift"], [1, 0], True),
    "Worn": ("hours=50001", "", [], [], False),
}
staged = []  # the other headings


def runs(*headings):
    """Holds a test to typing every command under these headings."""
    def wrap(test):
        @functools.wraps(test)
        def checked(operator):
            operator.typed.clear()
            test(operator)
            assert operator.left_out(RUNBOOKS[heading] for heading in headings) == []
        return checked
    staged.extend(headings)
    return wrap


def alert_words(heading):
    found = re.search(r"^Alert: (.*?)\n\n", RUNBOOKS[heading].prose, re.M | re.S)
    return re.findall(r"`(.*?)`", found[1]) if found else []


def name_of(heading):
    """Not the heading itself, whose words would then be in every alert."""
    return f"screen-{list(FAULTS).index(heading):02}"


class Operator(Terminal):
    def __init__(self, site, monitor):
        super().__init__(site, monitor)
        self.check = Plugins.of(site.snmpd.port)

    def follow(self, heading, *statuses, display="lobby"):
        self.private["lobby"] = display
        return self.type_all(RUNBOOKS[heading], statuses)

    def await_alert(self, heading, *words):
        def leads_there():
            alert = self.check("", *words)
            print(alert.summary)
            return alert.state != OK and any(said in alert.summary for said in alert_words(heading))
        wait_until(leads_there, f"an alert with the words of {heading}")

    def await_ok(self, *words):
        self.check.until(OK, "", *words)


@pytest.fixture(scope="module")
def operator(tmp_path_factory):
    """One agent has all the faults at once, each on a display of its own."""
    with ExitStack() as stack:
        site = stack.enter_context(closing(Site(tmp_path_factory.mktemp("runbooks"))))
        stack.enter_context(Control(site))
        words = ["--tcp", "0", "sicp-2.07,name=lobby",
                 "--tcp", "0,count=2", "sicp-2.07,name=shop,silent",
                 "--tcp", "0", "sicp-2.07,name=chain,count=2,silent",
                 "--pty", site.tty(), *(f"sicp-2.07,name=wall-{n},{TILES},tiling-position={n}"
                                        for n in (1, 2, 3))]
        for heading, (state, *_) in FAULTS.items():
            words += ["--tcp", "0", f"sicp-2.07,version=v2.09,name={name_of(heading)},{state}"]
        site.play(*words)
        site.extra += 'sites = ({ index = 1; name = "Soho"; timeout_ms = 100; });'
        site.snmpd.lines.append("rocommunity signage 127.0.0.1")
        site.start(wait=False, lobby="settings = { volume = 20; };",
                   **dict.fromkeys(["shop-1", "shop-2"], 'site = "Soho";'),
                   **dict.fromkeys(["chain-1", "chain-2"], "timeout_ms = 100;"),
                   **{name_of(heading): fault[1] for heading, fault in FAULTS.items()})
        made = Operator(site, stack.enter_context(Nagios(site)))
        made.check.common += ("-C", "signage")
        made.private["/dev/ttyUSB0"] = site.tty()
        yield made


@pytest.mark.parametrize("heading", FAULTS)
def test_a_display_s_alert(operator, heading):
    _, _, words, statuses, cures = FAULTS[heading]
    words = ["-d", name_of(heading), *words]
    operator.await_alert(heading, *words)
    operator.follow(heading, *statuses, display=name_of(heading))
    if cures:
        operator.await_ok(*words)


@runs("Runbooks", "A site is down", "A link is down")
def test_a_dead_site_and_a_dead_link(operator):
    operator.await_alert("A site is down", "--site", "Soho")
    operator.await_alert("A link is down", "-d", "chain-1", "--link")
    assert "site Soho is down" in operator.follow("Runbooks")[0]


@runs("A reload was refused", "The objects are out of date")
def test_the_configuration(operator):
    site, fleet = operator.site, ["--all", "-w", "0:", "--list=0"]
    good = site.config.read_bytes()
    site.reload(good + b"prot = 1;\n")
    operator.await_alert("A reload was refused", *fleet)
    assert "prot" in operator.type(RUNBOOKS["A reload was refused"].commands[0], 1)
    site.config.write_bytes(good)
    operator.follow("A reload was refused")
    operator.await_ok(*fleet)

    operator.await_alert("The objects are out of date", *fleet, "--known=1")
    operator.await_alert("The objects are out of date", *fleet, "--layout=1")
    operator.follow("The objects are out of date")
    objects = operator.monitor.objects.read_text()
    assert objects.startswith("# Written by sicpctl nagios --install\n")
    operator.await_ok(*fleet, *re.search(r"--known=\d+ --layout=\d+", objects)[0].split())


@runs("Replacing a panel")
def test_replacing_a_panel(operator):
    sim = operator.site.sim
    save, *rest = RUNBOOKS["Replacing a panel"].commands
    operator.private["lobby"] = "lobby"
    sim.tell("lobby", brightness=33)
    operator.type(save)
    for name in "lobby", "wall-3":
        sim.tell(name, "replace")
        operator.site.sicpd.wait_for_log(f"{name}: replaced")
        operator.await_ok("-d", name)
    assert [sim.get("lobby", "brightness"), sim.get("wall-3", "tiling")] != ["33", "on"]
    assert sim.get("wall-3", "serial") in [operator.type(command) for command in rest][0]
    assert [sim.get("lobby", key) for key in ("brightness", "volume")] == ["33", "20"]
    assert [sim.get("wall-3", key) for key in ("tiling", "tiling-position")] == ["on", "3"]


@runs("A hung screen", "Was it dark last night?")
def test_a_hung_screen_and_its_story(operator):
    sim = operator.site.sim
    restart, *cycle = RUNBOOKS["A hung screen"].commands
    for display, commands in ("wall-1", [restart]), ("wall-2", cycle):
        operator.await_ok("-d", display)
        operator.private["lobby"] = display
        for command in commands:
            operator.type(command)
    assert [event["setting"] for event in sim.events("wall-1", "action")] == ["restart"]
    assert sim.applied("wall-2") == [("power-state", "off"), ("power-state", "on")]
    story, = operator.follow("Was it dark last night?", display="wall-2")
    assert "wall-2: power off, was on" in story


@runs("The agent is dead", "A standby host")
def test_a_dead_agent(operator):
    agent = ["--setting", "display-count"]
    stop, take_over = RUNBOOKS["A standby host"].commands
    operator.type(stop)
    operator.await_alert("The agent is dead", *agent)
    operator.type(take_over)
    operator.await_ok(*agent)
    operator.site.snmpd.kill()
    operator.await_alert("The agent is dead", *agent, "-t", "1")
    operator.follow("The agent is dead")
    operator.await_ok(*agent)


def test_no_runbook_and_no_command_goes_unrun():
    assert sorted([*FAULTS, *staged]) == sorted(RUNBOOKS)
    assert hidden_commands(PAGE) == []


def test_every_ground_has_a_runbook():
    """It is found by the ground's label, which traps carry, and by the words of its reason."""
    table = (SOURCE / "engine/common/grounds.c").read_text()
    rows = re.findall(r'\[GROUND_\w+\] = \{\w+, \w+, "(\w+)",\s*"(.*?)"', table)
    assert len(rows) == table.count("[GROUND_") > 0
    for label, words in rows:
        heading, = [heading for heading in RUNBOOKS if label in alert_words(heading)]
        assert heading in FAULTS and words in " ".join(alert_words(heading)), label


def test_every_prometheus_alert_has_a_runbook():
    """The two that are left name only a severity, and have a ground's words in their summary."""
    rules = "".join(file.read_text() for file in SOURCE.glob("contrib/prometheus/*alerts.yml"))
    known = {words for heading in RUNBOOKS for words in alert_words(heading)}
    assert set(re.findall(r"- alert: (\w+)", rules)) - known == {
        "SicpDisplayCritical", "SicpDisplayWarning"}
