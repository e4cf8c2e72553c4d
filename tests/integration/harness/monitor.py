"""What the tests of Nagios and Icinga share. Both can write the same log."""

import grp
import os
import pwd
import re
import signal
import subprocess
from contextlib import contextmanager, suppress

from harness.common import BUILD, wait_until
from harness.plugins import SINGLE_CHECKS

# Both would otherwise change to a user of their own, who cannot see the test's files.
USER, GROUP = pwd.getpwuid(os.getuid()).pw_name, grp.getgrgid(os.getgid()).gr_name
VALUES = [f"lobby {name}" for name in SINGLE_CHECKS]


def uninstalled(path):
    """A built file of command definitions, made to call the plugins where they were built."""
    return re.sub(r'/[^\s"]*/(check_sicp)', rf"{BUILD}/\1", (BUILD / path).read_text())


def write_secrets(site):
    """Returns the value for --extra-opts."""
    file = site.folder / "sicp.ini"
    file.write_text(f"[signage]\nport = {site.snmpd.port}\ncommunity = private\n")
    return f"signage@{file}"


@contextmanager
def running(*command, **keys):
    """Ends its workers too, which share its new process group."""
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, **keys)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


class Log:
    def __init__(self, path):
        self.path = path

    def _entries(self, kind):
        text = self.path.read_text(errors="replace") if self.path.exists() else ""
        return [entry.split(";") for entry in re.findall(rf"\] SERVICE {kind}: (.*)\n", text)]

    def wait_for(self, service, state, saying=""):
        def is_there():
            alerts = [entry[2:] for entry in self._entries("ALERT") if entry[1] == service]
            return alerts and alerts[-1][:2] == [state, "HARD"] and saying in alerts[-1][3]
        wait_until(is_there, f"{service} to be {state}", 90)

    def pages(self):
        """The services that have notified of a problem."""
        return [entry[2] for entry in self._entries("NOTIFICATION")
                if entry[3] not in ("OK", "RECOVERY")]


def pull_adapter(site, verb):
    """Pulls one with three displays. Returns the objects that sicpctl writes for them."""
    site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=3")
    site.extra = 'groups = ({ index = 1; name = "wall"; members = ["wall-1", "wall-2"]; });'
    site.start()
    site.sim.tell("wall-1", link="unplugged")
    site.snmp.wait_for("sicpAlarm.1", "linkDown")
    return subprocess.check_output(
        [BUILD / "sicpctl", verb, "-c", site.config, "--checks", "power", "--agent",
         f"127.0.0.1:{site.snmpd.port}"], text=True)


def assert_only_the_link_pages(site, log):
    log.wait_for("sicp link wall-1", "CRITICAL", "all 3 displays on the link are unreachable")
    for service in "sicp fleet", "sicp group wall", *site.displays, "wall-3 power":
        log.wait_for(service, "CRITICAL")
    wait_until(log.pages, "the link's notification")
    assert log.pages() == ["sicp link wall-1"]


def rehearse(site, log):
    """Heats the display "lobby" of the sample objects, lets it cool, and then silences it."""
    site.sim.tell("lobby", temperature=80)
    for service in "lobby", "lobby temperature":
        log.wait_for(service, "CRITICAL", "80 C")
    site.sim.tell("lobby", temperature=30)
    for service in "lobby", "lobby temperature":
        log.wait_for(service, "OK", "30 C")

    site.sim.tell("lobby", silent=True)
    for service in "lobby", *VALUES:
        state = "CRITICAL" if service in ("lobby", "lobby power") else "UNKNOWN"
        log.wait_for(service, state, "unreachable")
    wait_until(lambda: log.pages().count("lobby") == 2, "the display's two notifications")
    assert not set(log.pages()) & set(VALUES)
