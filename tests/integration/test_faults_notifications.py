"""Notifications that snmpd does not answer, because it is stuck or dies, or that it refuses."""

import socket
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import groupby

import pytest

from harness.common import wait_until
from harness.site import Site
from harness.snmp import Trapd

pytestmark = pytest.mark.usefixtures("excuse_net_snmp")

DOZEN = [f"wall-{number}" for number in range(1, 13)]
SENT = "sicpNotificationsSent.0"
START = 1  # sicpAgentStarted is sent first

# RFC 2741
HEADER_SIZE, NOTIFY, RESPONSE, NETWORK_BYTE_ORDER = 20, 12, 18, 0x10
NOT_OPEN, PROCESSING_ERROR = 257, 268


def switched(trapd: Trapd) -> list[tuple[str, str]]:
    """Each sicpSourceChanged so far, as the display and its source."""
    return [(values[0], values[2]) for _, cells in trapd.traps("sicpSourceChanged")
            for values in [list(cells.values())]]


def switch(site: Site, name: str, source: str) -> None:
    """Returns once the agent has read it, which the start of a second round shows."""
    site.sim.tell(name, source=source)
    site.rounds(name, 2)


def test_what_a_killed_snmpd_had_not_answered_is_sent_again(site: Site) -> None:
    trapd = site.catch_traps()
    site.play("--tcp", "0,count=12", "sicp-2.07,name=wall")
    site.start()
    site.snmp.wait_for(SENT, START)
    site.snmpd.pause()
    site.sim.tell("*", source="vga")
    site.rounds(DOZEN[0], 3)
    site.snmpd.kill()
    site.snmpd.start()
    site.snmp.wait_for(SENT, START + 12)
    wait_until(lambda: len(switched(trapd)) >= 12, "twelve notifications")
    assert sorted(switched(trapd)) == sorted((name, "vga") for name in DOZEN)


def test_a_long_pause_keeps_the_order_and_counts_each_once(site: Site) -> None:
    """The agent gives up on the session, in which snmpd may still find one notification."""
    trapd = site.catch_traps()
    site.one()
    sources = ["vga", "hdmi2", "dviD", "hdmi1"]
    site.snmp.wait_for(SENT, START)
    site.snmpd.pause()
    for source in sources:
        switch(site, "lobby", source)
    site.snmpd.resume()
    site.snmp.wait_for(SENT, START + 4)
    wait_until(lambda: ("lobby", "hdmi1") in switched(trapd), "the last notification")
    assert [source for (_, source), _ in groupby(switched(trapd))] == sources
    assert len(switched(trapd)) <= 5


def pdus(connection: socket.socket) -> Iterator[tuple[bytes, str]]:
    """Each AgentX PDU until the connection ends, with its byte order for `struct`."""
    while header := connection.recv(HEADER_SIZE, socket.MSG_WAITALL):
        order = ">" if header[2] & NETWORK_BYTE_ORDER else "<"
        length, = struct.unpack_from(order + "I", header, 16)
        yield header + (connection.recv(length, socket.MSG_WAITALL) if length else b""), order


@contextmanager
def first_notification_draws(site: Site, error: int | None) -> Iterator[threading.Event]:
    """Starts the site with a relay before snmpd that keeps the first notification about a display
    from it, and answers that with `error`, or not at all. The event is set by then."""
    kept, answering = threading.Event(), threading.Lock()

    def to_snmpd() -> None:
        with suppress(OSError):
            for pdu, order in pdus(agent):
                if pdu[1] != NOTIFY or b"lobby" not in pdu or kept.is_set():
                    master.sendall(pdu)
                    continue
                if error is not None:
                    with answering:
                        agent.sendall(bytes([1, RESPONSE]) + pdu[2:16]
                                      + struct.pack(order + "IIHH", 8, 0, error, 0))
                kept.set()

    def to_agent() -> None:
        with suppress(OSError):
            for pdu, _ in pdus(master):
                with answering:
                    agent.sendall(pdu)

    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.snmpd.start()
    with socket.socket(socket.AF_UNIX) as master, socket.socket(socket.AF_UNIX) as listener:
        path, moved = site.snmpd.agentx, site.snmpd.agentx.with_name("moved")
        path.rename(moved)
        master.connect(str(moved))
        listener.bind(str(path))
        listener.listen()
        listener.settimeout(20)
        site.launch()
        agent, _ = listener.accept()
        moved.rename(path)
        threads = [threading.Thread(target=relay) for relay in (to_snmpd, to_agent)]
        for thread in threads:
            thread.start()
        try:
            site.snmp.wait_for("sicpInputSource.1", "hdmi1")
            yield kept
        finally:
            for connection in agent, master:
                connection.shutdown(socket.SHUT_RDWR)
            for thread in threads:
                thread.join()
            agent.close()


def test_an_unanswered_notification_is_not_counted_and_goes_first(site: Site) -> None:
    trapd = site.catch_traps()
    with first_notification_draws(site, None) as kept:
        switch(site, "lobby", "vga")
        assert kept.wait(20)
        switch(site, "lobby", "hdmi2")
        assert site.snmp.get(SENT) == START
    site.snmp.wait_for(SENT, START + 2)
    wait_until(lambda: len(switched(trapd)) >= 2, "both notifications")
    assert switched(trapd) == [("lobby", "vga"), ("lobby", "hdmi2")]


@pytest.mark.parametrize("error, arrive", [(NOT_OPEN, ["vga", "hdmi2"]),
                                           (PROCESSING_ERROR, ["hdmi2"])])
def test_a_refused_notification_does_not_block_the_next(site: Site, error: int,
                                                        arrive: list[str]) -> None:
    trapd = site.catch_traps()
    with first_notification_draws(site, error):
        switch(site, "lobby", "vga")
        switch(site, "lobby", "hdmi2")
        wait_until(lambda: ("lobby", "hdmi2") in switched(trapd), "the second notification")
        assert switched(trapd) == [("lobby", source) for source in arrive]
        assert site.snmp.get(SENT) == START + len(arrive)
    assert len(site.sicpd.lines("snmpd refused a notification")) == 2 - len(arrive)


def test_it_stops_cleanly_with_a_notification_under_way(site: Site) -> None:
    with first_notification_draws(site, None) as kept:
        site.sim.tell("lobby", source="vga")
        assert kept.wait(20)
        site.sicpd.stop()
