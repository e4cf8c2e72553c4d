"""sicpctl capture, the file that it writes, and sicp-sim's replay of such a file."""

import functools
import json
import operator
import re
import socket
import subprocess

import pytest

from harness.captures import FOLDER
from harness.common import BUILD, GET_POWER, free_port
from harness.sim import SimError

SERIAL = "AU1A2133004711"
HEAD = "sicp-capture 1\norigin made-up for a test\n"
POWER_ON = "06 01 01 19 02 1D"


def frame(*parts, monitor=1, group=1):
    """In group framing. The parts are hex, or bytes."""
    data = b"".join(bytes.fromhex(part) if isinstance(part, str) else part for part in parts)
    data = bytes([len(data) + 4, monitor, group]) + data
    return (data + bytes([functools.reduce(operator.xor, data)])).hex(" ").upper()


def get(request, *lines):
    return "\n".join([f"get {frame(request, group=0)}", *lines, ""])


def reply(*parts, at=0, **keys):
    return f"reply {at}ms {frame(*parts, **keys)}"


BASE = get("19", reply("19 02")) + get("A2 00", reply("A2", b"2.10"))


def write(bench, body, name="played.txt"):
    (bench.folder / name).write_text(HEAD + body + "end\n")
    return bench.folder / name


def capture(bench, *words, name="taken.txt"):
    result = bench.ctl("capture", bench.folder / name, *words)
    return (bench.folder / name).read_text("ascii"), result


def exchanges(text):
    """{request: [the lines that answer it, for each time that it was sent]}"""
    found = {}
    for block in text.replace("\n    ", " ").split("\n\n")[1:-1]:
        request, *lines = [line for line in block.splitlines() if not line.startswith("#")]
        found.setdefault(request[len("get "):], []).append(lines)
    return found


def untimed(text):
    return {request: {tuple(re.sub(r" \S+ms", "", line) for line in lines) for lines in times}
            for request, times in exchanges(text).items()}


def all_bytes(text):
    """Comments, and the bytes of all replies as one stream."""
    lines = [line for times in exchanges(text).values() for lines in times for line in lines]
    return text.encode() + bytes.fromhex("".join(line.partition("ms")[2] for line in lines))


def talk(display, request, length):
    with socket.create_connection((display.address, display.port), timeout=20) as link:
        link.sendall(bytes.fromhex(request))
        return link.makefile("rb").read(length).hex(" ").upper()


@pytest.mark.parametrize("played, link", [
    ("sicp-1.6,hang-up", "tcp"), ("sicp-1.86", "pty"), ("sicp-2.07,version=2.10,id=3", "tcp"),
    ("pm-43", "tcp"), ("iiyama", "tcp")])
def test_a_replay_is_captured_and_read_as_the_display_was(bench, played, link):
    sim = bench.display(played, link)
    hint = ["--dialect", sim.displays["d"].dialect]
    text, result = capture(bench, "--keep-private", *hint)
    assert "Every reply has a form and a value that we know" in result.stdout
    assert re.search(r"(\d+) of \1 Gets asked", result.stderr)
    assert sim.stats()["d"]["sets"] == 0
    assert max(map(len, text.splitlines())) <= 72
    shown = [bench.ctl(verb, "--json", *hint).stdout for verb in ("status", "dump")]

    bench.display(f"replay={bench.folder}/taken.txt")
    assert [bench.ctl(verb, "--json", *hint).stdout for verb in ("status", "dump")] == shown
    assert untimed(capture(bench, "--keep-private", *hint, name="again.txt")[0]) == untimed(text)


def test_the_gets_of_every_version_and_page_are_asked(bench):
    sim = bench.display("sicp-2.07,version=1.88,platform=phoenix-2.0")
    asked = exchanges(capture(bench)[0])
    wanted = ["7A", "59", "3D", "A1 03", "A2 02", "5E 02", "FD 00", "FD 03", "5B 01", "5B 07"]
    assert {frame(request, group=0) for request in wanted} <= set(asked)
    assert frame("0F 01", group=0) not in asked
    assert asked[frame("7A", group=0)][0][0].endswith(frame("00 15"))
    assert len(asked[GET_POWER]) == 1 < sim.frames("d").count(GET_POWER)


def test_a_given_dialect_does_not_hide_what_detection_would_meet(bench):
    bench.display("pm-48")
    text = capture(bench, "--dialect", "pm-48")[0]
    assert "given dialect pm-48" in text and "A6 01 00 00 00 03 01 2F 8A" in exchanges(text)


def test_what_was_given_also_holds_for_the_replay(bench):
    bench.display("sicp-2.07,version=2.10,lacks=protocol-version")
    text = capture(bench, "--protocol-version", "2.10", "--gap", 1)[0]
    assert "given protocol-version 2.10\n" in text and "given gap 1\n" in text
    assert bench.display(f"replay={bench.folder}/taken.txt").get("d", "ip-mode") == "static"


def test_an_unknown_dialect_in_a6_frames_gets_only_detections_questions(bench):
    sim = bench.display("pm-43,power=off,standby=nav")
    result = capture(bench, "--group-byte", "no")[1]
    assert "--dialect gives more" in result.stderr and "switched on shows more" in result.stderr
    opcodes = {sent.split()[7] for sent in sim.frames("d") if sent.startswith("A6")}
    assert "19" in opcodes and not opcodes & {"15", "0F", "1D", "23"}
    assert bench.display(f"replay={bench.folder}/taken.txt").displays["d"].dialect == "unknown"


def test_silence_refusals_junk_and_a_late_report_are_kept(bench):
    bench.display("replay=" + str(write(
        bench, BASE + get("62", "silence") + get("59", reply("00 18"))
        + get("45", "junk 0ms 06 00", reply("45 14 14", at=30))
        + get("93", reply("93 01", at=600)) + get("8F", "junk 0ms 06 01 01 8F 01 00")
        + get("8F", reply("8F 01")))))
    text, result = capture(bench, "--json")
    taken = exchanges(text)
    assert taken[frame("62", group=0)] == [["silence"], ["silence"]]
    assert untimed(text)[frame("45", group=0)] == {("junk 06 00", "reply " + frame("45 14 14"))}
    for request, report, least in (("45", "45 14 14", 30), ("93", "93 01", 600)):
        _, time, sent = taken[frame(request, group=0)][0][-1].split(" ", 2)
        assert sent == frame(report) and float(re.split("[-m]", time)[0]) >= least
    summary = json.loads(result.stdout)
    assert summary["nav"] == 1 and summary["silent"] >= 1 and summary["nack"] > 50
    assert [(each["kind"], each["setting"]) for each in summary["findings"]] == [
        ("garbled", "speakers")]


def test_private_values_are_replaced_wherever_they_occur(bench):
    """A stray frame makes the link wait after each reply, so these come with the last Gets."""
    serial = frame("15", SERIAL.encode())
    address, mac = b"010020030041", b"085BD60861B9"
    bench.display("replay=" + str(write(
        bench, BASE + get("15", f"reply 0-20ms {serial}")
        + get("93", f"reply 0ms {serial}", reply("93 01"))
        + get("59", f"junk 0ms {serial[:-2]}00", f"junk 0ms {serial[:32]}", reply("59 01", at=1))
        + get("BE", reply("15", b"OTHER0815", monitor=2), reply("82 01 01 01", address),
              reply("82 01 01 06", mac), reply("82 01 01", address), reply("BE 01"))
        + get("46", "junk 0ms " + b"Welcome to 127.0.0.1".hex(" "), reply("46 00"))
        + get("A1 01", reply("A1", b"sn " + SERIAL.lower().encode()))
        + get("A1 02", reply("A1", b"10.20.30.41 08:5B:D6:08:61:B9"))
        + get("A2 02", reply("A2", b"at 127.0.0.1")))))
    secrets = [SERIAL.encode(), SERIAL.lower().encode(), SERIAL[:7].encode(), b"OTHER0815", address,
               mac, b"127.0.0.1", b"10.20.30.41", b"5B:D6"]
    kept = all_bytes(capture(bench, "--keep-private", name="kept.txt")[0])
    assert [secret for secret in secrets if secret not in kept] == []

    text, result = capture(bench)
    shown = all_bytes(text) + result.stdout.encode()
    assert [secret for secret in secrets if secret in shown] == []
    for stand_in in (frame("82 01 01 01", b"192000002001"), frame("82 01 01", b"192000002001"),
                     frame("82 01 01 06", b"00005E005302")):
        assert bytes.fromhex(stand_in) in all_bytes(text)
    bench.display(f"replay={bench.folder}/taken.txt")
    assert bench.json("get", "serial") == {"serial-code": "XX0X0000000000"}


def test_replaced_addresses_are_still_addresses(bench):
    bench.display("sicp-2.07,version=2.10,ip-address=10.1.2.3,ip-netmask=255.255.0.0,"
                  "ip-gateway=10.1.0.1,ip-dns1=10.1.0.1,ip-dns2=0.0.0.0")
    assert json.loads(capture(bench, "--json")[1].stdout)["findings"] == []
    bench.display(f"replay={bench.folder}/taken.txt")
    stand_ins = {"ip-address": "192.0.2.1", "ip-netmask": "255.255.255.0", "ip-dns2": "0.0.0.0",
                 "ip-gateway": "192.0.2.3", "ip-dns1": "192.0.2.3",
                 "ethernet-mac": "00:00:5E:00:53:04", "wifi-mac": "00:00:5E:00:53:05"}
    assert bench.json("get", *stand_ins) == stand_ins


def test_the_summary_names_each_finding_and_text_stays_text(bench):
    bench.display(f"replay={FOLDER}/made-up-oddities.txt")
    text, result = capture(bench)
    assert re.search(r"operating-hours +0F 02 +a payload of length 4, not 2 +0F 00 00 01 2C\n",
                     result.stdout)
    assert re.search(r"volume +45 +out of the range 0 to 100", result.stdout)
    assert "# NOT UNDERSTOOD: fan-speed: a code without a label" in text
    assert "\x1b" not in text + result.stdout + result.stderr and text.count("\nend") == 1


def test_no_file_is_overwritten_or_left_half_written(bench):
    sim = bench.display("sicp-2.07")
    folder = bench.folder / "out"
    folder.mkdir()
    (folder / "mine").write_text("keep")
    (folder / "dangling").symlink_to("nowhere")
    for name, message in (("mine", "exists already"), ("dangling", "exists already"),
                          ("no/folder", "No such file"), ("mine/file", "Not a directory")):
        assert message in bench.ctl("capture", folder / name, status=1).stderr
    assert not sim.frames("d")
    assert bench.ctl("capture", "-", cwd=folder).stdout.endswith("\nend\n")

    nobody = ["--host", "127.0.0.1", "--port", free_port(socket.SOCK_STREAM)]
    assert "Nothing was saved" in bench.run(*nobody, "capture", folder / "new", status=1).stderr
    bench.display("replay=" + str(write(
        bench, BASE + get("19", "silence") + get("15", "silence"))))
    failed = bench.ctl("capture", folder / "new", "--timeout", 100, status=1)
    assert re.search("stopped answering|no reply", failed.stderr)
    assert sorted(path.name for path in folder.iterdir()) == ["dangling", "mine"]
    assert (folder / "mine").read_text() == "keep"


def test_a_replay_answers_in_the_order_of_the_file_and_from_any_id(bench):
    path = write(bench, BASE + get("62", reply("00 15")) + get("62", "junk 0ms FF", reply("62 01")))
    sim = bench.simulate("--tcp", "0", f"replay={path},name=d", f"pm-48,replay={path},id=7,name=e")
    for monitor, display in ((1, sim.displays["d"]), (7, sim.displays["e"])):
        request = frame("62", monitor=monitor, group=0)
        report = "FF " + frame("62 01", monitor=monitor)
        assert [talk(display, request, length) for length in (6, 7, 7)] == [
            frame("00 15", monitor=monitor), report, report]


def test_a_replay_takes_sets_and_keys(bench):
    path = write(bench, BASE + get("45", reply("45 14 14")) + get("33", reply("00 18"))
                 + get("2F", reply("2F 1C FF")))
    sim = bench.display(f"replay={path}")
    display = sim.displays["d"]
    for request, answer in (("44 1E 14", "00 06"), ("45", "45 1E 14"), ("44 C8 14", "00 18"),
                            ("32 01 01 01 01 01 01 01", "00 18"), ("47 01", "00 15"),
                            ("46", "00 15"), ("2F", "2F 1C FF"), ("18 01", "00 06"),
                            ("19", "19 01")):
        assert talk(display, frame(request, group=0), len(frame(answer).split())) == frame(answer)
    sim.tell("d", temperature=85, mute="on", unsupported="nav", serial="NEW")
    assert bench.json("get", "temperature", "mute", "serial") == {
        "temperature": 85, "mute": "on", "serial-code": "NEW"}
    assert talk(display, frame("62", group=0), 6) == frame("00 18")

    with pytest.raises(SimError, match="nothing.txt: No such file"):
        sim.tell("d", replay=bench.folder / "nothing.txt")
    sim.tell("d", replay=write(bench, BASE + get("45", reply("45 05 05"))))
    assert bench.json("get", "volume") == {"volume": 5}
    sim.tell("d", replace=True)
    assert bench.json("get", "fan") == {"fan-speed": "auto"}


GOOD = HEAD + f"get {GET_POWER}\nreply 1.5ms {POWER_ON}\nend\n"
AS_SAVED = {
    "bom and crlf": ("\ufeff" + GOOD.replace("\n", "\r\n")).encode(),
    "utf-16": GOOD.encode("utf-16"),
    "cr": GOOD.replace("\n", "\r").encode(),
    "windows-1252": GOOD.replace("a test", "a café").encode("cp1252"),
    "no last newline": GOOD.rstrip().encode(),
    "tabs and no-break spaces": GOOD.replace(" 0", "\t0").replace(" 1", "\u00a01").encode(),
    "letter case": GOOD.lower().replace("get", "Get").encode(),
    "folded": GOOD.replace(" 02 ", "\n02 ").encode(),
    "comments": GOOD.replace("\n", "  # so\n\n").encode(),
    "in a mail": f"Hello,\nget this:\n```\n{GOOD}```\nEnd of story\n".encode(),
    "quoted": re.sub("(?m)^", "> > ", GOOD).encode(),
}


def test_files_load_as_mail_and_editors_leave_them(bench):
    for number, content in enumerate(AS_SAVED.values()):
        (bench.folder / f"{number}.txt").write_bytes(content)
    sim = bench.simulate(*(word for number in range(len(AS_SAVED))
                           for word in ("--tcp", "0", f"replay={bench.folder}/{number}.txt")))
    assert {talk(display, GET_POWER, 6) for display in sim.displays.values()} == {POWER_ON}


DAMAGED = [
    (GOOD, "", "1: not a capture"),
    ("capture 1", "capture 2", "1: the format has version 2"),
    ("made-up", "hardware", '2: "hardware" is not one of recording'),
    ("origin", "# origin", '5: the capture ends without an "origin"'),
    ("get", "given dialect sicp-9\nget", '3: "sicp-9" is not a dialect'),
    ("get", "given baud 9600\nget", '3: "baud" is not one of dialect'),
    ("00 19 1D", "00 18 1D", "3: the request is damaged"),
    ("get", "# get", "4: this line answers nothing"),
    ("reply", "# reply", '3: no "reply", "junk" or "silence" follows'),
    ("19 02", "19 01", "4: the reply is damaged"),
    ("19 02", "19 O2", '4: "O2" is not a byte'),
    ("19 02", "19 \x1b[2J", r'4: "\x1B[2J" is not a byte'),
    ("19 02", "19 \0", "4: this is not a text file"),
    ("1.5ms ", "", '4: "06" is not a time'),
    ("1.5ms", "9" * 30 + "ms", "is not a time"),
    ("end", f"reply 1ms {POWER_ON}\nend", "5: the time is earlier"),
    ("end", "get 05 02 00 19 1E\nsilence\nend", "5: the request is for monitor id 2"),
    ("end", "junk 2ms" + " 00" * 46 + "\nend", "5: more than 45 bytes"),
    ("end", "answer", '5: "answer" is not a word that starts a line'),
    ("end\n", "", "4: the capture is cut short"),
    ("end", "end\nexpect power on", '6: this "expect" comes after the "end"'),
    ("end\n", "end\n" + GOOD, "6: a second capture starts"),
    ("end", f"get {GET_POWER}\nsilence\n" * 2048 + "end", "4099: too large: more than 2048"),
    ("end", ("#" * 1023 + "\n") * 1024 + "end", "1028: too large: the file passes 1 MiB"),
    (f"reply 1.5ms {POWER_ON}", "silence", " it has no answer to the Get of the power state"),
]


def test_a_damaged_file_is_refused_with_its_line(tmp_path):
    for old, new, message in DAMAGED:
        (tmp_path / "f").write_text(GOOD.replace(old, new))
        result = subprocess.run([BUILD / "sicp-sim", "--tcp", "0", "replay=f"], cwd=tmp_path,
                                capture_output=True, text=True, timeout=20)
        assert (result.returncode, result.stdout) == (2, ""), message
        assert " f:" in result.stderr and message in result.stderr
