"""With snmp.listen, trap receivers that are down, slow, unnamed or late."""

import itertools
import socket

import pytest

from harness.common import free_port, wait_until
from harness.shims import point, preload
from harness.snmp import ACCESS, Trapd

USER = "-v3 -l authPriv -u traps -a SHA-256 -A trap-secret-1 -x AES -X trap-secret-2"
KEYS = "traps SHA-256 trap-secret-1 AES trap-secret-2"
WALL = "0x80001f880477616c6c"  # what "engineID wall" makes


@pytest.fixture
def receivers():
    started = []

    def start(*arguments, **keys):
        started.append(Trapd(*arguments, **keys))
        return started[-1]
    yield start
    for receiver in started:
        receiver.close()


def start(site, *lines):
    site.listen([*ACCESS, *lines])
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.start(env=preload("resolver", SHIM_HOSTS=site.folder))


def switch(site, *sources):
    for source in sources:
        assert site.snmp.set("sicpInputSource.1", source) is None
        site.await_outcome(1)


def sources_at(receiver):
    """An inform comes twice if its acknowledgement is late."""
    return [source for source, _ in itertools.groupby(
        cells["sicpInputSource.1"] for _, cells in receiver.traps("sicpSourceChanged"))]


def wait_for_sources(receiver, *sources):
    wait_until(lambda: len(sources_at(receiver)) >= len(sources), f"{sources} to arrive", 60)
    assert sources_at(receiver) == list(sources)


def test_every_kind_of_receiver(site, receivers):
    udp = receivers([f"createUser {KEYS}", f"createUser -e {WALL} {KEYS}", "engineID far",
                     f"createUser -e {WALL} made SHA made-secret AES", r"format1 v1 %P\t%q\t%v\n",
                     r"format2 v2 %P %v\n"])
    tcp = receivers(transport="tcp", port=free_port(socket.SOCK_STREAM))
    to = f"127.0.0.1:{udp.port}"
    start(site, "engineID wall", "authtrapenable 1", f"trapsink {to} one", "trapcommunity #two",
          f"trap2sink {to}", f"informsink -s 127.0.0.1 udp:{to} three",
          f"trapsess -v 2c -c four {to}", f"trapsess {USER} -n five {to}",
          f"trapsess -Ci {USER} -n six {to}",
          f"trapsess -Ci -e 0x80001f8804666172 {USER} -n seven {to}",
          "createUser made SHA made-secret AES", f"trapsess -v3 -l authPriv -u made {to}",
          f"informsink tcp:127.0.0.1:{tcp.port} public")
    switch(site, "vga")

    def heard(word):
        return sorted(line for line in udp.log.read_text().splitlines() if word in line)
    for way in ["v1 TRAP, SNMP v1, community one\tsicpSourceChanged\t",
                "TRAP2, SNMP v2c, community #two",
                "INFORM, SNMP v2c, community three", "TRAP2, SNMP v2c, community four",
                "TRAP2, SNMP v3, user traps, context five", "TRAP2, SNMP v3, user made",
                "INFORM, SNMP v3, user traps, context six",
                "INFORM, SNMP v3, user traps, context seven"]:
        wait_until(lambda: "sicpInputSource.1 = INTEGER: vga" in "".join(heard(way)), way)
    wait_for_sources(tcp, "vga")
    site.snmp.run("snmpget", "sicpHealth.1", auth=["-v2c", "-c", "wrong"], options=["-t0.1"])
    wait_until(lambda: len(heard(".3.1.1.5.5")) >= 7, "authenticationFailure")
    assert not site.sicpd.lines("trap receiver")


def test_dead_receivers_hold_up_nothing(site, receivers):
    """Each of these would keep the library waiting for far longer than a request does."""
    live = receivers()
    point(site.folder / "slow.test", "hang")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as mute, \
            socket.create_server(("127.0.0.1", 0), backlog=0) as full, \
            socket.create_connection(full.getsockname()):
        mute.bind(("127.0.0.1", 0))
        mute.settimeout(20)
        start(site, f"trapsess -Ci -t 300 {USER} 127.0.0.1:{mute.getsockname()[1]}",
              f"trap2sink tcp:127.0.0.1:{full.getsockname()[1]} public",
              "trap2sink slow.test:9 public", f"trap2sink 127.0.0.1:{live.port} public")
        assert mute.recv(1500), "the question for its engine id, which stays open"
        switch(site, "vga", "hdmi2")
        wait_for_sources(live, "vga", "hdmi2")
        site.sicpd.stop()


def test_a_name_that_resolves_later(site, receivers):
    receiver = receivers()
    start(site, f"trap2sink late.test:{receiver.port} public")
    site.sicpd.wait_for_log(f"trap receiver late.test port {receiver.port}: ", "tried again")
    switch(site, "vga", "hdmi2")
    point(site.folder / "late.test", "127.0.0.1")
    wait_for_sources(receiver, "vga", "hdmi2")
    site.sicpd.wait_for_log("trap receiver late.test", "is back")
    assert len(site.sicpd.lines("trap receiver")) == 2


@pytest.mark.parametrize("line, transport", [(f"trapsess -Ci -t 0.5 -r 0 {USER} {{}}", "udp"),
                                             ("trap2sink tcp:{} public", "tcp")], ids=["v3", "tcp"])
def test_a_receiver_that_comes_goes_and_returns(site, receivers, line, transport):
    """Each new snmptrapd has another engine id."""
    port = free_port(socket.SOCK_STREAM if transport == "tcp" else socket.SOCK_DGRAM)
    start(site, line.format(f"127.0.0.1:{port}"))
    for outage, sources in enumerate([["vga", "hdmi2"], ["hdmi1", "vga"]], 1):
        if transport == "tcp":  # a trap that is written to a closing connection is lost
            wait_until(lambda: len(site.sicpd.lines("tried again")) == outage, "the outage")
        switch(site, *sources)
        wait_until(lambda: len(site.sicpd.lines("tried again")) >= outage, "the outage")
        receiver = receivers([f"createUser {KEYS}"], port=port, transport=transport)
        wait_until(lambda: sources_at(receiver)[-2:] == sources, "both, in order", 60)
        receiver.kill()


def test_a_user_whom_the_receiver_lacks_is_said(site, receivers):
    receiver = receivers(["createUser other SHA-256 trap-secret-1 AES"])
    start(site, f"trapsess -Ci {USER} 127.0.0.1:{receiver.port}")
    switch(site, "vga")
    site.sicpd.wait_for_log("trap receiver 127.0.0.1", "Unknown user name")


@pytest.mark.slow
def test_a_full_queue_drops_its_oldest(site, receivers):
    receiver = receivers([r"format2 got %v\n"])
    start(site, "authtrapenable 1", f"informsink late.test:{receiver.port} public")
    switch(site, "vga")
    wrong_get = bytes.fromhex("3018 020101 04057878787878 a00c 02020101 020100 020100 3000")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as manager:
        for _ in range(20):
            for _ in range(50):
                manager.sendto(wrong_get, ("127.0.0.1", site.snmp.port))
            bad_communities = site.snmp.get(".1.3.6.1.2.1.11.4.0")
    assert bad_communities == 1000
    switch(site, "hdmi2")
    wait_until(lambda: site.snmp.get("sicpNotificationsSent.0") == 3, "the second change")
    point(site.folder / "late.test", "127.0.0.1")
    site.sicpd.wait_for_log("is back; 4 notifications were dropped", timeout=60)
    wait_until(lambda: "hdmi2" in receiver.log.read_text(), "the newest", 60)
    assert "vga" not in receiver.log.read_text()


def test_standard_traps_name_the_agent_as_their_enterprise(site, receivers):
    receiver = receivers([r"format1 v1 %w %N\n", r"format2 v2 %v\n"])
    start(site, "authtrapenable 1", f"trapsink 127.0.0.1:{receiver.port} public",
          f"trap2sink 127.0.0.1:{receiver.port} public")
    site.snmp.run("snmpget", "sicpHealth.1", auth=["-v2c", "-c", "wrong"], options=["-t0.1"])

    def heard(version):
        return [line for line in receiver.log.read_text().splitlines() if line.startswith(version)]
    wait_until(lambda: len(heard("v1")) == len(heard("v2")) == 3, "three traps in each version")
    assert [line for line in heard("v1") if not line.startswith("v1 6 ")] \
        == ["v1 0 sicpMIB", "v1 4 sicpMIB"]
    cold_start, *others = heard("v2")
    failure, = [line for line in others if "sicpAgentStarted" not in line]
    for line, number in (cold_start, 1), (failure, 5):
        assert f".1.1.5.{number}\t" in line and line.endswith(".1.1.4.3.0 = OID: sicpMIB")
