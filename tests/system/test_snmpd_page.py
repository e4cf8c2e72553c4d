"""The lines of docs/snmpd.md, added to the access that Debian's snmpd starts with."""

import re
import socket

import pytest

from harness.common import SOURCE, wait_until
from harness.manual import STOCK_ACCESS, examples, replaced, snmpd_lines
from harness.snmp import Daemon, Trapd

PAGE = "docs/snmpd.md"
RECEIVER = "192.0.2.20:162"
SYS_DESCR, SYS_LOCATION = ".1.3.6.1.2.1.1.1.0", ".1.3.6.1.2.1.1.6.0"


def community(name):
    return ["-v2c", "-c", name]


def user(name, auth, priv, level="authPriv"):
    return ["-v3", "-l", level, "-u", name, "-a", "SHA-256", "-A", auth, "-x", "AES", "-X", priv]


READERS = [community("signage"), user("nagios", "read-secret-1", "read-secret-2")]
OPERATOR = ("operator", "first-secret", "second-secret")


@pytest.fixture
def trapd():
    receiver = Trapd([examples(PAGE, "Readable lines")[1]])
    yield receiver
    receiver.close()


def wait_for_power(site):
    wait_until(lambda: site.snmp.get("sicpPowerState.1", auth=READERS[0]) == "on", "a reading")


def start(site, *lines, **keys):
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config(**keys)
    site.snmpd.launch("snmpd", [*STOCK_ACCESS, "master agentx", f"agentXSocket {site.snmpd.agentx}",
                                snmpd_lines(), *examples(PAGE, "Reading"), *lines],
                      "-I", "-smux")
    site.launch()
    wait_for_power(site)


def assert_only_the_operator_writes(site, readers):
    for auth in readers:
        assert site.snmp.get("sicpInputSource.1", auth=auth) == "hdmi1"
        assert site.snmp.get(SYS_DESCR, auth=auth)
        assert site.snmp.set("sicpInputSource.1", "vga", auth=auth) == "noAccess"
    assert "authorizationError" in site.snmp.set("sicpInputSource.1", "vga",
                                                 auth=user(*OPERATOR, "authNoPriv"))
    assert site.sim.get("lobby", "source") == "hdmi1"
    assert site.snmp.set("sicpInputSource.1", "vga", auth=user(*OPERATOR)) is None
    assert site.sim.get("lobby", "source") == "vga"


def test_reading_and_writing(site):
    start(site)
    assert_only_the_operator_writes(site, READERS)
    assert site.snmp.get("sicpPowerState.1", auth=community("public")) is None
    assert site.snmp.set("sicpPowerState.1", "off", auth=community("public")) == "noAccess"
    assert "noAccess" in site.snmp.run("snmpset", SYS_LOCATION, "s", "x",
                                       auth=user(*OPERATOR)).stderr
    (site.snmpd.folder / "snmp.conf").write_text(examples(PAGE, "Writing")[0])
    assert site.snmp.set("sicpInputSource.1", "hdmi2", auth=[]) is None


@pytest.mark.parametrize("sink", examples(PAGE, "Notifications"), ids=lambda line: line.split()[0])
def test_notifications(site, trapd, sink):
    start(site, replaced(sink, RECEIVER, f"127.0.0.1:{trapd.port}"))
    site.sim.tell("lobby", temperature=80)
    assert wait_until(trapd.changes, "a notification")[0][1]["sicpDisplayName.1"] == "lobby"


@pytest.mark.parametrize("sink", examples(PAGE, "Notifications"), ids=lambda line: line.split()[0])
def test_a_dead_receiver_is_not_waited_for(site, sink):
    """snmpd would wait for the answer to a probe, which names no user. Here the wait would last."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as dead:
        dead.bind(("127.0.0.1", 0))
        dead.settimeout(20)
        sink = replaced(sink, RECEIVER, f"127.0.0.1:{dead.getsockname()[1]}")
        start(site, sink.replace("trapsess", "trapsess -t 300"))
        site.sim.tell("lobby", temperature=80)
        assert re.search(b"signage|traps", dead.recv(1500))
        wait_until(lambda: site.snmp.get("sicpNotificationsSent.0", auth=READERS[0]) >= 3, "all")


@pytest.fixture
def daemon():
    running = Daemon()
    yield running
    running.close()


@pytest.mark.parametrize("version", ["2c", "3"])
def test_readable_lines(site, daemon, version):
    recipe, for_v3, output = examples(PAGE, "Readable lines")
    recipe = replaced(recipe, "/usr/share/sicp-snmp", SOURCE / "contrib").splitlines()
    daemon.launch("snmptrapd", [for_v3, *recipe[1:]] if version == "3" else recipe, "-X")
    sink = examples(PAGE, "Notifications")[version == "3"]
    start(site, replaced(sink, RECEIVER, f"127.0.0.1:{daemon.port}"), lobby='location = "Hall A";')

    def wait_for(line):
        """The agent's name is whatever this machine calls 127.0.0.1."""
        wait_until(lambda: re.search(f"(?m)^[^ ]+: {line}$", daemon.log.read_text()), line)
    source, heat, back = (re.escape(line.split(": ", 1)[1]) for line in output.splitlines())
    site.sim.tell("lobby", source="vga", temperature=80)
    wait_for(source)
    wait_for(heat)
    site.sim.tell("lobby", "silent")
    wait_for(r"lobby \(Hall A\): display lost: unreachable, no reply .*")
    site.sim.tell("lobby", silent="no")
    wait_for(back)
    site.reload(lobby="location = \"Café $(id) %s `x` \\\\n\";")
    site.sim.tell("lobby", source="hdmi2")
    wait_for(re.escape(r"lobby (Café $(id) %s `x` \n): source changed: hdmi2"))


def test_readable_lines_of_an_alarm(site, daemon):
    recipe = examples(PAGE, "Readable lines")[0]
    recipe = replaced(recipe, "/usr/share/sicp-snmp", SOURCE / "contrib")
    daemon.launch("snmptrapd", recipe.splitlines(), "-X")
    site.extra = 'notifications = { style = "alarms"; delay = 0; };'
    start(site, replaced(examples(PAGE, "Notifications")[0], RECEIVER, f"127.0.0.1:{daemon.port}"),
          lobby='location = "Hall A";')

    def wait_for(line):
        return wait_until(lambda: re.search(f"(?m)^[^ ]+: {line}$", daemon.log.read_text()), line)
    wait_for("agent started: 0 open, number 0")
    site.sim.tell("lobby", temperature=80)
    since = wait_for(r"lobby \(Hall A\): alarm raised: display/1, critical, overheated since "
                     r"(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ), number 1: temperature 80 C .*")[1]
    site.sim.tell("lobby", temperature=30)
    wait_for(rf"lobby \(Hall A\): alarm cleared: display/1, critical, overheated since {since}, "
             "number 2.*")


def test_the_entity_views(site):
    setting, views = examples("docs/entities.md", "Seen with no template")
    site.snmp_keys = re.fullmatch(r"snmp = {(.*)};\n", setting)[1]
    start(site, views)
    wait_until(lambda: site.snmp.get(".1.3.6.1.2.1.99.1.1.1.5.3", auth=READERS[0]) == 1, "a sensor")
    assert site.snmp.get(".1.3.6.1.2.1.47.1.1.1.1.7.2", auth=READERS[0]) == '"lobby"'


def test_without_snmpd(site, trapd):
    group = examples(PAGE, "Without snmpd")[0]
    group = replaced(group, "access = [", f'access = [{examples(PAGE, "Access fails closed")[0]},')
    group = replaced(group, RECEIVER, f"127.0.0.1:{trapd.port}")
    group = replaced(group, ":1161", f":{site.snmpd.port}")
    group = replaced(group, "/var/lib/sicpd", site.folder)
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.config.write_text(re.sub(r"\Asnmp = .*\n", group, site.config.read_text()))
    site.launch()
    site.sicpd.wait_for_log("listening on")
    wait_for_power(site)
    assert_only_the_operator_writes(site, READERS[:1])
    assert wait_until(trapd.changes, "a notification")[0][1]["sicpInputSource.1"] == "vga"
    assert site.snmp.set("sicpPowerState.1", "off", auth=community("front-desk")) == "noAccess"
    assert site.snmp.set("sicpInputSource.1", "hdmi2", auth=community("front-desk")) is None
