"""The lines of docs/snmpd.md, added to the access that Debian's snmpd starts with."""

import re

import pytest

from harness.common import wait_until
from harness.manual import STOCK_ACCESS, examples, replaced
from harness.snmp import Trapd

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
    receiver = Trapd(["createUser traps SHA-256 trap-secret-1 AES trap-secret-2"])
    yield receiver
    receiver.close()


def wait_for_power(site):
    wait_until(lambda: site.snmp.get("sicpPowerState.1", auth=READERS[0]) == "on", "a reading")


def start(site, *lines):
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.snmpd.launch("snmpd", [*STOCK_ACCESS, "master agentx", f"agentXSocket {site.snmpd.agentx}",
                                *examples(PAGE, "Reading"), examples(PAGE, "Writing")[0], *lines],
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
    (site.snmpd.folder / "snmp.conf").write_text(examples(PAGE, "Writing")[1])
    assert site.snmp.set("sicpInputSource.1", "hdmi2", auth=[]) is None


@pytest.mark.parametrize("sink", examples(PAGE, "Notifications"), ids=lambda line: line.split()[0])
def test_notifications(site, trapd, sink):
    start(site, replaced(sink, RECEIVER, f"127.0.0.1:{trapd.port}"))
    site.sim.tell("lobby", temperature=80)
    assert wait_until(trapd.traps, "a notification")[0][1]["sicpDisplayName.1"] == "lobby"


def test_without_snmpd(site, trapd):
    group = examples(PAGE, "Without snmpd")[0]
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
    assert wait_until(trapd.traps, "a notification")[0][1]["sicpInputSource.1"] == "vga"
