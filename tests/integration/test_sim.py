"""sicp-sim, spoken to in raw bytes.

Silence is never tested by waiting: the next request's reply has to be the next thing on the wire.
"""

import contextlib
import functools
import operator
import os
import re
import select
import socket
import termios
import time

import pytest

from harness.common import BUILD
from harness.sim import Sim, SimError

PATIENCE = 20

GET_POWER = "05 01 00 19 1D"
IS_ON = "06 01 01 19 02 1D"
IS_OFF = "06 01 01 19 01 1E"
POWER_OFF = "06 01 00 18 01 1E"
POWER_ON = "06 01 00 18 02 1D"
GET_FAN = "05 01 00 62 66"
FAN_IS_AUTO = "06 01 01 62 01 65"
FAN_OFF = "06 01 00 61 00 66"
ACK = "06 01 01 00 06 00"
NACK = "06 01 01 00 15 13"
NAV = "06 01 01 00 18 1E"


def framed(data, header="01 00"):
    """A group frame, for the cases where the documents print none."""
    body = bytes.fromhex(f"{header} {data}")
    body = bytes([len(body) + 2]) + body
    return (body + bytes([functools.reduce(operator.xor, body)])).hex(" ").upper()


def report(data):
    return framed(data, header="01 01")


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Wire:
    def __init__(self, display):
        if display.device:
            self.fd = os.open(display.device, os.O_RDWR | os.O_NOCTTY)
        else:
            self.fd = socket.create_connection((display.address, display.port)).detach()

    def send(self, *frames):
        os.write(self.fd, bytes.fromhex(" ".join(frames)))

    def read(self, limit=4096):
        assert select.select([self.fd], [], [], PATIENCE)[0], "nothing came"
        return os.read(self.fd, limit)

    def expect(self, *frames):
        wanted = bytes.fromhex(" ".join(frames))
        got = b""
        while len(got) < len(wanted) and (more := self.read(len(wanted) - len(got))):
            got += more
        assert got.hex(" ") == wanted.hex(" ")

    def ask(self, request, *replies):
        self.send(request)
        self.expect(*replies)


class Bench:
    """A simulator, and a wire to its first display, which is called "a"."""

    def __init__(self, stack, tmp_path, display, link, options):
        self.stack = stack
        self.sim = stack.enter_context(
            Sim(BUILD, tmp_path, *options, *link, f"{display[0]},name=a", *display[1:]))

    def connect(self):
        wire = Wire(self.sim.displays["a"])
        self.stack.callback(os.close, wire.fd)
        return wire

    @functools.cached_property
    def wire(self):
        return self.connect()

    def ask(self, request, *replies):
        self.wire.ask(request, *replies)

    def deliver(self, request):
        """Returns once the display has dealt with the request."""
        seen = len(self.sim.frames())
        self.wire.send(request)
        until(lambda: len(self.sim.frames()) > seen)
        self.get("id")

    def tell(self, *words, **keys):
        self.sim.tell("a", *words, **keys)

    def get(self, key):
        return self.sim.get("a", key)

    def refuses_connections(self):
        try:
            self.connect()
        except (ConnectionRefusedError, ConnectionResetError):
            return True
        return False


@pytest.fixture
def bench(tmp_path):
    with contextlib.ExitStack() as stack:
        def start(*display, link=("--tcp", "0"), options=()):
            return Bench(stack, tmp_path, display or ["sicp-2.07"], link, options)
        yield start


A6_SOURCE = "A6 01 00 00 00 03 01 AD 08"
A6_ACK = "21 01 00 00 04 01 00 00 25"
PM = (A6_SOURCE, "21 01 00 00 05 01 AD FD 0A 7E", "A6 01 00 00 00 07 01 AC 09 01 01 00 04", A6_ACK)


@pytest.mark.parametrize("dialect, get_source, is_hdmi, set_dvi, ack", [
    ("sicp-1.6", "04 01 AD A8", "06 01 AD FD 0A 5D", "08 01 AC 09 01 01 00 AC", "05 01 00 06 02"),
    ("sicp-1.86", "05 01 00 AD A9", "07 01 01 AD FD 0A 5D", "09 01 00 AC 09 01 01 00 AD", ACK),
    ("sicp-2.07", "05 01 00 AD A9", "09 01 01 AD 0D 00 01 00 A8", "09 01 00 AC 0E 09 01 00 A2",
     ACK),
    ("sicp-2.07,group=off", "04 01 AD A8", "08 01 AD 0D 00 01 00 A8", "08 01 AC 0E 09 01 00 A3",
     "05 01 00 06 02"),
    ("pm-43", *PM),
    ("pm-48", *PM),
    ("iiyama", A6_SOURCE, "21 01 00 00 07 01 AD 0D 00 00 00 86",
     "A6 01 00 00 00 07 01 AC 0E 00 00 00 03", A6_ACK),
])
@pytest.mark.parametrize("on_pty", [False, True])
def test_dialects(bench, tmp_path, on_pty, dialect, get_source, is_hdmi, set_dvi, ack):
    b = bench(dialect, link=("--pty", tmp_path / "tty") if on_pty else ("--tcp", "0"))
    b.ask(get_source, is_hdmi)
    b.ask(set_dvi, ack)
    assert b.get("source") == "dviD"
    assert b.sim.frames("a") == [get_source, set_dvi]


def test_identity(bench):
    b = bench("sicp-2.07,platform=dragon-1.5,version=v2.03,serial=HA1")
    b.ask(framed("A2 00"), report("A2 " + b"v2.03".hex()))
    b.ask(framed("A2 01"), report("A2 " + b"Dragon".hex()))
    b.ask(framed("A2 02"), report("A2 " + b"1.5".hex()))
    b.ask(framed("15"), report("15 48 41 31"))
    b.ask(framed("1F"), NACK)  # Dragons have no touch command
    b.ask(framed("87"), NACK)  # and the clock came with 2.07


@pytest.mark.parametrize("key, opcode, usual, other, code", [
    ("backlight", "71", "on", "off", "01"),
    ("av-mute", "7A", "off", "on", "01"),
    ("freeze", "76", "off", "on", "01"),
    ("test-pattern", "6C", "off", "red", "02"),
])
def test_nothing_hides_the_picture_until_a_test_says_so(bench, key, opcode, usual, other, code):
    b = bench("sicp-2.07,version=v2.09")
    assert b.get(key) == usual
    b.ask(framed(opcode), report(f"{opcode} 00"))
    b.tell(**{key: other})
    b.ask(framed(opcode), report(f"{opcode} {code}"))
    b.tell(**{key: usual})
    b.ask(framed(opcode), report(f"{opcode} 00"))


def test_platform_changes_the_bytes(bench):
    b = bench("sicp-2.07,treble=-8,platform=phoenix-2.0,zero-bezel,tiling-rows=2,tiling-columns=3")
    b.ask(framed("43"), report("43 F8 00"))
    b.ask(framed("23"), report("23 00 00 01 12"))


def test_bad_requests(bench):
    b = bench()
    b.ask("06 01 00 17 01 11", NAV)
    b.ask("06 01 00 01 01 07", NACK)
    b.ask("06 01 00 18 01 1F", NACK)
    b.ask("FF 00 " + GET_POWER, IS_ON)


def test_chain_broadcast_and_group(bench):
    b = bench("sicp-2.07", "sicp-2.07,name=w,id=3,count=2,group=2")
    assert [display.id for display in b.sim.displays.values()] == [1, 3, 4]
    assert len({b.sim.get(name, "serial") for name in b.sim.displays}) == 3
    b.wire.send(framed("19", header="02 00"), framed("18 01", header="00 02"))
    b.ask("05 03 00 19 1F", "06 03 02 19 01 1F")
    assert [b.sim.get(name, "power") for name in b.sim.displays] == ["on", "off", "off"]
    b.wire.send(framed("61 04", header="00 00"))
    b.ask(GET_POWER, IS_ON)
    assert [b.sim.get(name, "fan") for name in b.sim.displays] == ["high"] * 3


def test_group_frame_to_a_plain_display(bench):
    b = bench("sicp-1.6")
    b.ask(GET_POWER, "05 01 00 15 11")
    b.tell(group_frames="silent")
    b.wire.send(GET_POWER)
    b.ask("04 01 19 1C", "05 01 19 02 1F")


@pytest.mark.parametrize("keys, request_, reply, fan", [
    ("lacks=fan", GET_FAN, NACK, "auto"),
    ("lacks=signal+fan,unsupported=nav", GET_FAN, NAV, "auto"),
    ("lacks=fan,unsupported=silent", GET_FAN, "", "auto"),
    ("nav=fan", FAN_OFF, NAV, "auto"),
    ("refuse", FAN_OFF, NACK, "auto"),
    ("refuse=volume", FAN_OFF, ACK, "off"),
    ("ignore", FAN_OFF, ACK, "auto"),
    ("no-ack", FAN_OFF, "", "off"),
    ("silent", FAN_OFF, "", "auto"),
    ("junk=0600", FAN_OFF, "06 00 " + ACK, "off"),
    ("echo", GET_FAN, f"{GET_FAN} {FAN_IS_AUTO}", "auto"),
    ("unused-sensor", framed("2F"), report("2F 23 FF"), "auto"),
    ("unused-sensor=1", framed("2F"), report("2F FF 23"), "auto"),
    ("temperature=unset", framed("2F"), report("2F FF FF"), "auto"),
    ("report.fan=07:FF", GET_FAN, report("62 07 FF"), "auto"),
    ("report.fan=", GET_FAN, report("62"), "auto"),
    ("schedule-end-hour.3=none,report.schedule-enabled.2=01", framed("5B 03"),
     report("5B 00 0B 1D 18 1D 00 00 00"), "auto"),
])
def test_modes(bench, keys, request_, reply, fan):
    b = bench(f"sicp-2.07,{keys}")
    b.deliver(request_)
    b.wire.expect(reply)
    assert b.get("fan") == fan
    b.tell("behave")
    b.ask(GET_POWER, IS_ON)


def test_repeats_come_oldest_first(bench):
    b = bench()
    b.ask(GET_POWER, IS_ON)
    b.ask(GET_FAN, FAN_IS_AUTO)
    b.tell(repeat=2)
    b.ask(FAN_OFF, IS_ON, FAN_IS_AUTO, ACK)


def test_merged_replies_share_a_write(bench):
    b = bench("sicp-2.07,merge,delay=50")
    b.ask(GET_POWER, IS_ON)
    b.wire.send(GET_FAN)
    assert b.wire.read() == bytes.fromhex(IS_ON + FAN_IS_AUTO)


def test_random_junk_follows_the_seed(bench):
    def junk(seed):
        b = bench("sicp-2.07,junk", options=("--seed", seed))
        for _ in range(3):
            b.deliver(GET_POWER)
        return [event["hex"] for event in b.sim.events("a", "noise")]
    assert junk(7) == junk(7) != junk(8)


@pytest.mark.parametrize("link, keys, seconds", [
    ("0", "delay=100", 0.1), ("0", "split=20", 0.1), ("0,baud=1200", "delay=50", 0.05 + 11 / 120)])
def test_replies_are_never_early(bench, link, keys, seconds):
    wire = bench(f"sicp-2.07,{keys}", link=("--tcp", link)).wire
    start = time.monotonic()
    wire.ask(GET_POWER, IS_ON)
    assert time.monotonic() - start >= seconds


@pytest.mark.parametrize("keys, replies", [
    ("", [IS_ON, ACK]),
    ("overtaken", [ACK, IS_ON]),
    ("overtaken,late-on=sets", [IS_ON, ACK]),
    ("overtaken,late-for=fan", [IS_ON, ACK]),
])
def test_late_replies(bench, keys, replies):
    b = bench(f"sicp-2.07,late-once=100,{keys}")
    b.ask(f"{GET_POWER} {FAN_OFF}", *replies)
    assert b.get("late-once") == "0"


def test_reply_to_the_newest_connection(bench):
    b = bench("sicp-2.07,newest")
    old, new = b.connect(), b.connect()
    new.ask(GET_FAN, FAN_IS_AUTO)
    old.send(GET_POWER)
    new.expect(IS_ON)


def unheard(b):
    return [event["detail"] for event in b.sim.events("a", "unheard")]


def test_slow_model_ignores_what_comes_too_soon(bench):
    b = bench("sicp-2.07,min-gap=60000")
    b.ask(GET_POWER, IS_ON)
    b.deliver(FAN_OFF)
    b.tell(min_gap=0)
    b.ask(GET_FAN, FAN_IS_AUTO)
    assert unheard(b) == ["too soon"]


@pytest.mark.parametrize("keys, requests", [
    ("wedge=now", FAN_OFF),
    ("wedge=overlap,delay=20", f"{GET_POWER} {FAN_OFF}"),
    ("wedge=boot,boot=600", f"{framed('57 00')} {FAN_OFF}"),
])
def test_wedged_until_reopened(bench, keys, requests):
    b = bench(f"sicp-2.07,{keys}")
    b.deliver(requests)
    b.tell(boot=0)
    b.deliver(FAN_OFF)
    assert unheard(b) == ["wedged"] * 2
    time.sleep(0.02)  # lets the reply that was overlapped fall due
    b.connect().ask(GET_FAN, FAN_IS_AUTO)


@pytest.mark.parametrize("standby, replies, power", [
    ("answers", [IS_OFF, FAN_IS_AUTO, ACK], "on"),
    ("nav", [IS_OFF, NAV, ACK], "on"),
    ("deaf-to-gets", [ACK], "on"),
    ("silent", [], "off"),
    ("answers,power-on-ack=no", [IS_OFF, FAN_IS_AUTO], "on"),
])
def test_standby(bench, standby, replies, power):
    b = bench(f"sicp-2.07,standby={standby}")
    b.ask(POWER_OFF, ACK)
    b.deliver(f"{GET_POWER} {GET_FAN} {POWER_ON}")
    assert b.get("power") == power
    b.tell(power="on")
    b.ask(GET_POWER, *replies, IS_ON)


def test_offline_until_woken(bench):
    b = bench("sicp-2.07,standby=offline,mac=02:00:00:00:00:07", options=("--wol", "0"))
    b.ask(POWER_OFF, ACK)
    until(b.refuses_connections)
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        for mac in ("020000000008", "020000000007"):
            udp.sendto(bytes.fromhex("FF" * 6 + mac * 16),
                       ("127.0.0.1", int(b.sim.wol.split(":")[1])))
    until(lambda: b.get("power") == "on")
    b.connect().ask(GET_POWER, IS_ON)
    assert len(b.sim.events("a", "wake")) == 1


def test_boot(bench):
    b = bench("sicp-2.07,power=off,boot=600")
    b.ask(POWER_ON, ACK)
    b.ask(GET_POWER, NAV)
    b.tell(booting="silent")
    b.deliver(GET_POWER)
    assert unheard(b) == ["booting"]
    b.tell(power="off")
    b.tell(power="on", boot=0.05)
    time.sleep(0.05)
    b.ask(GET_POWER, IS_ON)


def test_source_delay(bench):
    b = bench("sicp-2.07,source-delay=0.2")
    b.ask("09 01 00 AC 05 09 01 00 A9 05 01 00 AD A9", ACK, report("AD 0D 00 01 00"))
    until(lambda: b.get("source") == "vga")


SET_VGA, SET_HDMI = framed("AC 05 09 01 00"), framed("AC 0D 09 01 00")


@pytest.mark.parametrize("keys, on_hdmi", [("per-input=no", "90"), ("per-input", "60")])
def test_picture_settings_for_each_input(bench, keys, on_hdmi):
    b = bench(f"sicp-2.07,{keys},source=vga,brightness=20,source=hdmi1,brightness=60,volume=7")
    b.ask(SET_VGA, ACK)
    b.ask(framed("32 5A 32 32 32 32 32 01"), ACK)
    b.ask(SET_HDMI, ACK)
    assert (b.get("brightness"), b.get("volume")) == (on_hdmi, "7")
    b.ask(SET_VGA, ACK)
    assert b.get("brightness") == "90"


def test_the_picture_follows_a_slow_source_and_a_factory_reset(bench):
    b = bench("sicp-2.07,per-input,source=vga,contrast=20,source=hdmi1,contrast=60")
    b.tell(source_delay=600)
    b.ask(SET_VGA, ACK)
    assert b.get("contrast") == "60"
    b.tell(source_delay=0.01)
    b.ask(SET_VGA, ACK)
    until(lambda: b.get("contrast") == "20")
    b.ask(framed("56"), ACK)
    b.tell(source="vga")
    assert b.get("contrast") == "50"


def test_every_input_has_a_picture_of_its_own(bench):
    b = bench("sicp-2.07,version=v2.10,per-input")
    with pytest.raises(SimError) as refusal:
        b.tell(source="?")
    sources = re.findall(r"\w+", str(refusal.value).split("it takes ")[1].replace(" or ", " "))
    assert len(sources) > 20
    for level, source in enumerate(sources):
        b.tell(source=source, brightness=level)
    for level, source in enumerate(sources):
        b.tell(source=source)
        assert b.get("brightness") == str(level)


@pytest.mark.parametrize("delay", [0, 20])
def test_hangs_up_after_each_reply(bench, delay):
    b = bench(f"sicp-2.07,hang-up,delay={delay}")
    b.ask(f"{GET_POWER} {FAN_OFF}", IS_ON)
    assert b.wire.read() == b""
    assert unheard(b) == ["hung up"]
    b.connect().ask(GET_FAN, FAN_IS_AUTO)


def test_a_pty_cannot_hang_up(bench, tmp_path):
    b = bench("sicp-2.07,hang-up", link=("--pty", tmp_path / "tty"))
    b.ask(GET_POWER, IS_ON)
    b.ask(GET_FAN, FAN_IS_AUTO)


@pytest.mark.parametrize("habit, reply, power", [
    ("ack", ACK, IS_OFF), ("nav", NAV, IS_OFF), ("wake", ACK, IS_ON)])
def test_power_off_while_off(bench, habit, reply, power):
    b = bench(f"sicp-2.07,off-again={habit}")
    b.ask(f"{POWER_OFF} {GET_POWER}", ACK, IS_OFF)
    b.ask(f"{POWER_OFF} {GET_POWER}", reply, power)
    b.ask(f"{POWER_ON} {GET_POWER}", ACK, IS_ON)


def test_a_source_is_lost_soon_after_power_on(bench):
    b = bench("sicp-2.07,source-lost=600")
    b.ask(SET_VGA, ACK)
    b.ask(f"{POWER_OFF} {POWER_ON} {SET_HDMI} {FAN_OFF}", *[ACK] * 4)
    assert (b.get("source"), b.get("fan")) == ("vga", "off")
    b.tell(source_lost=0.01)
    time.sleep(0.01)
    b.ask(SET_HDMI, ACK)
    assert b.get("source") == "hdmi1"


@pytest.mark.parametrize("keys, written, read, date", [
    ("clock-ticks=no", "0A 1E", "0A 1E", "1F 0C 15 14"),
    ("clock-ticks", "0A 3B", "0B 00", "1F 0C 15 14"),
    ("clock-ticks", "17 3B", "00 00", "01 01 16 14"),
])
def test_the_clock_ticks_before_the_read_back(bench, keys, written, read, date):
    b = bench(f"sicp-2.07,{keys},date-day=31,date-month=12")
    b.ask(framed(f"86 {written}"), ACK)
    b.ask(framed("87"), report(f"87 {read}"))
    b.ask(framed("95"), report(f"95 {date}"))


def test_replacement(bench):
    b = bench("sicp-2.07,hours=9")
    serial = b.get("serial")
    b.tell(replace="pm-48")
    b.ask("A6 01 00 00 00 03 01 19 BC", "21 01 00 00 04 01 19 02 3E")
    assert b.get("serial") != serial and b.get("hours") == "1234"


def test_actions(bench):
    b = bench("sicp-2.07,volume=20,audio-out-volume=30,channel=5")
    b.ask(framed("41 01 02"), ACK)
    b.ask(framed("41 02 00"), ACK)
    b.ask(framed("45"), report("45 15 1D"))
    b.ask("06 01 00 C3 00 C4", ACK)
    assert b.get("channel") == "4"
    b.ask("05 01 00 56 52", ACK)
    assert b.get("volume") == "20"
    b.ask(framed("20 00"), "06 01 01 20 06 20")
    b.ask(framed("69 06"), ACK)
    b.ask(framed("5C FF", header="06 00"), framed("00 06", header="06 01"))
    b.ask("04 06 19 1B", "05 06 19 02 18")
    assert [event["setting"] for event in b.sim.events("a", "action") if event["value"]] == [
        "volume-step", "audio-out-step", "channel-step", "factory-reset", "firmware-upgrade"]


def test_power_key(bench):
    b = bench("pm-48")
    for power in ("off", "on"):
        b.ask("A6 01 00 00 00 04 01 DB A0 D9", A6_ACK)
        assert b.get("power") == power


def test_tcp_faults(bench):
    b = bench()
    b.tell(link="refuse")
    assert b.refuses_connections()
    b.tell(link="up")
    b.ask(GET_POWER, IS_ON)

    b.tell(link="half-open")
    b.wire.send(FAN_OFF)
    assert b.get("link") == "half-open"
    b.tell(link="up")
    with pytest.raises(ConnectionResetError):
        b.wire.read()

    b.tell(link="reset")
    with pytest.raises(ConnectionResetError):
        b.connect().ask(FAN_OFF, ACK)
    b.tell(link="up")
    b.connect().ask(GET_FAN, FAN_IS_AUTO)


def test_pty_unplugged_and_back_under_another_name(bench, tmp_path):
    path = tmp_path / "tty"
    b = bench(link=("--pty", path))
    first = os.readlink(path)
    b.tell(link="unplugged")
    assert not os.path.lexists(path)
    b.tell(link="up")
    assert os.readlink(path) != first
    b.ask(GET_POWER, IS_ON)
    b.sim.stop()
    assert not os.path.lexists(path)


def test_strict_baud(bench, tmp_path):
    b = bench(link=("--pty", f"{tmp_path}/tty,baud=19200,strict-baud"))
    settings = termios.tcgetattr(b.wire.fd)
    slower = settings[:4] + [termios.B9600] * 2 + settings[6:]
    termios.tcsetattr(b.wire.fd, termios.TCSANOW, slower)
    b.wire.send(FAN_OFF)
    until(lambda: b.sim.events(event="junk"))
    termios.tcsetattr(b.wire.fd, termios.TCSANOW, settings)
    b.ask(GET_FAN, FAN_IS_AUTO)


def test_log_tells_what_happened_and_why(bench):
    b = bench()
    started = len(b.sim.events("a"))
    before = time.monotonic()
    b.ask(FAN_OFF, ACK)
    b.tell(temperature=80)
    events = b.sim.events("a")[started:]
    assert [(e["event"], e.get("hex") or e.get("value"), e.get("cause")) for e in events] == [
        ("rx", FAN_OFF, None), ("set", 1, None), ("value", 1, "set"), ("tx", ACK, None),
        ("told", None, None), ("value", 80, "control")]
    assert before - 0.001 <= events[0]["t"] <= time.monotonic()


def test_stats(bench):
    b = bench()
    b.sim.tell("a", hours=7)
    get_hours, hours = "06 01 00 0F 02 0A", "07 01 01 0F 00 07 0F"
    b.ask(f"{get_hours} {FAN_OFF} {get_hours}", hours, ACK, hours)
    stats = b.sim.stats()["a"]
    assert (stats["requests"], stats["sets"], stats["rounds"]) == (3, 1, 2)
    assert len(stats["round_gaps_ms"]) == 1
    b.sim.send("clear-stats")
    assert b.sim.stats("a")["a"]["requests"] == 0
