"""sicpctl status, get, set, list and raw, against the simulator."""

import fcntl
import json
import os
import subprocess

import pytest

from harness.common import SOURCE
from harness.ctl import DIALECTS


HDMI_1 = {
    "sicp-1.6": "08 01 AC 09 00 01 00 AD",
    "sicp-1.86": "09 01 00 AC 09 00 01 00 AC",
    "sicp-2.07": "09 01 00 AC 0D 09 01 00 A1",
    "pm-43": "A6 01 00 00 00 07 01 AC 09 00 01 00 05",
    "pm-48": "A6 01 00 00 00 07 01 AC 09 00 01 00 05",
    "iiyama": "A6 01 00 00 00 07 01 AC 0D 00 00 00 00",
}


@pytest.mark.parametrize("link", ["tcp", "pty"])
@pytest.mark.parametrize("dialect", DIALECTS)
def test_reads_and_writes_every_dialect(bench, dialect, link):
    sim = bench.display(f"{dialect},source=vga,hours=4321,serial=AB12", link)
    status = bench.json("status")
    assert (status["dialect"], status["power-state"]) == (dialect, "on")
    assert (status["input-source"], status["serial-code"]) == ("vga", "AB12")
    assert bench.written() == []

    known = ["--dialect", dialect]
    assert bench.json(*known, "set", "source", "HDMI-1") == [
        {"setting": "input-source", "value": "hdmi1", "result": "confirmed"}]
    assert HDMI_1[dialect] in sim.frames("d")
    assert bench.json(*known, "get", "source", "hours") == {
        "input-source": "hdmi1", "operating-hours": 4321}


def test_tables_and_options_on_either_side_of_the_verb(bench):
    bench.display("sicp-2.07,temperature=41")
    assert bench.run("get", "temperature", *bench.target(), "power").stdout == (
        "temperature  41  degrees Celsius\n"
        "power-state  on\n")


def test_brightness_leaves_a_contrast_changed_by_remote(bench):
    sim = bench.display("sicp-1.6,brightness=50,color=51,contrast=52,sharpness=53,tint=54")
    sim.tell("d", contrast=77)
    bench.ctl("set", "brightness", "20")
    assert bench.sent("32") == ["09 01 32 14 33 4D 35 36 53"]


def test_fields_of_one_command_share_a_frame_and_the_source_goes_first(bench):
    sim = bench.display("sicp-2.07")
    bench.ctl("set", "power=off", "brightness=10", "source=vga", "contrast=11")
    opcodes = [frame.split()[3] for frame in sim.frames("d")]
    assert [code for code in opcodes if code in ("18", "32", "AC")] == ["AC", "32", "18"]
    assert (sim.get("d", "brightness"), sim.get("d", "contrast")) == ("10", "11")


def test_negative_numbers_are_values(bench):
    bench.display("pm-43,bass=0")
    bench.ctl("set", "treble", "-3")
    assert bench.sent("42") == ["A6 01 00 00 00 05 01 42 2F 32 FC"]


def test_instances(bench):
    sim = bench.display("sicp-2.07,schedule-start-hour.2=6")
    bench.ctl("set", "schedule-start-hour.3=7")
    hours = bench.json("get", "schedule-start-hour")
    assert (len(hours), hours["schedule-start-hour.2"], hours["schedule-start-hour.3"]) == (7, 6, 7)
    assert sim.get("d", "schedule-start-hour.3") == "7"


@pytest.mark.parametrize("words, status, message", [
    (["volume=10", "treble=9"], 2, 'treble cannot be "9"; allowed: -8 to 8'),
    (["volume=10", "source=usb2"], 2, "allowed: video, sVideo, component, vga"),
    (["volume=ten"], 2, "allowed: 0 to 60"),
    (["volume=10", "hours=5"], 2, "can be read, but not set"),
    (["volume=10", "volume=11"], 2, "given twice"),
    (["volume=10", "brightnes=1"], 2, "did you mean brightness"),
    (["volume=10", "treble"], 2, "has no value"),
    (["schedule-start-hour=3"], 2, "say which"),
    (["schedule-start-hour.8=3"], 2, "from 1 to 7"),
    (["volume=10", "fan=auto"], 1, "this pm-43 display has no fan-speed"),
    (["volume=10", "volume-maximum=30"], 1, "set them together"),
    (["volume=10", "volume-minimum=20", "volume-maximum=30", "volume-switch-on=40"], 1, "between"),
])
def test_a_bad_value_stops_every_set(bench, words, status, message):
    bench.display("pm-43")
    assert message in bench.ctl("--dialect", "pm-43", "set", *words, status=status).stderr
    assert bench.written() == [] and bench.sent("44") == []


@pytest.mark.parametrize("mode, status, result", [
    ("refuse=fan", 1, "refused"), ("ignore=fan", 1, "refused"), ("no-ack=fan", 0, "confirmed")])
def test_only_the_read_back_confirms(bench, mode, status, result):
    bench.display(f"sicp-2.07,fan=auto,{mode}")
    assert bench.json("set", "fan=high", status=status)[0]["result"] == result


def test_a_failure_stops_what_follows(bench):
    bench.display("sicp-2.07,refuse=source")
    rows = bench.json("set", "source=vga", "brightness=1", status=1)
    assert [row["result"] for row in rows] == ["refused", "not-sent"]
    assert bench.sent("32") == []


def test_a_slow_source_change_is_waited_for(bench):
    sim = bench.display("sicp-2.07,source-delay=2")
    assert bench.json("set", "source=vga")[0]["result"] == "confirmed"
    assert sim.get("d", "source") == "vga" and len(bench.sent("AC")) == 1


def test_an_action_is_never_resent(bench):
    bench.display("sicp-2.07,no-ack=volume-step")
    assert bench.json("set", "volume-step=up", status=1)[0]["result"] == "unconfirmed"
    assert bench.sent("41") == ["07 01 00 41 01 02 44"]


def test_a_new_address_is_followed(bench):
    sim = bench.display("sicp-2.07")
    rows = bench.json("--allow-dangerous", "set", "group-id=off", "monitor-id=9", "volume=3")
    assert [row["result"] for row in rows] == ["confirmed"] * 3
    assert [sim.get("d", key) for key in ("group", "id", "volume")] == ["off", "9", "3"]


def test_a_monitor_id_that_is_taken_is_refused(bench):
    bench.simulate("--tcp", "0", "sicp-2.07,name=d,id=1", "sicp-2.07,id=2")
    result = bench.ctl("--allow-dangerous", "set", "monitor-id=2", status=1)
    assert "has monitor id 2" in result.stderr and bench.sent("69") == []


def test_the_ids_of_any_tile_are_guarded_and_followed_too(bench):
    sim = bench.simulate("--tcp", "0", "sicp-2.07,name=d,id=1,platform=dragon-1.5", "pm-43,id=2")
    words = ["--allow-dangerous", "set", "any-tile-group-id=4"]
    result = bench.ctl(*words, "any-tile-monitor-id=2", status=1)
    assert "has monitor id 2" in result.stderr and bench.sent("C0") == []
    rows = bench.json(*words, "any-tile-monitor-id=9", "volume=3")
    assert [row["result"] for row in rows] == ["confirmed"] * 3
    assert [sim.get("d", key) for key in ("id", "volume")] == ["9", "3"]


def test_auto_overrides_the_configuration(bench):
    bench.display("sicp-2.07,serial=AB12")
    lobby = bench.configured('dialect = "pm-43"; timeout_ms = 100;')
    bench.run(*lobby, "get", "serial", status=1)
    assert "AB12" in bench.run(*lobby, "--dialect", "auto", "--platform", "auto", "--group-byte",
                               "auto", "--timeout", "2000", "get", "serial").stdout


@pytest.mark.parametrize("treble, status, frames", [(9, 1, []), (4, 0, ["07 01 00 42 04 00 40"])])
def test_values_are_checked_again_once_the_platform_is_known(bench, treble, status, frames):
    bench.display("sicp-2.07,platform=phoenix-2.0,power=off,standby=nav,bass=0")
    result = bench.ctl("--dialect", "sicp-2.07", "set", f"treble={treble}", "power=on",
                       status=status)
    assert bench.sent("42") == frames
    assert ("allowed: -8 to 8" in result.stderr) == bool(status)


@pytest.mark.parametrize("modes", [
    "power-on-ack=no,boot=1", "standby=nav,boot=1,booting=silent,wedge=boot",
    "standby=deaf-to-gets"])
def test_power_on_is_followed_through(bench, modes):
    sim = bench.display(f"sicp-2.07,power=off,{modes}")
    assert bench.json("--timeout", "200", "set", "power", "on")[0]["result"] == "confirmed"
    assert sim.get("d", "power") == "on"


def test_power_on_that_never_shows_fails(bench):
    bench.display("sicp-2.07,power=off,ignore=power")
    assert "still reports off" in bench.ctl("set", "power=on", "--wait", "1", status=1).stderr


def test_power_off_may_end_in_silence(bench):
    bench.display("sicp-2.07,standby=silent")
    assert bench.json("--timeout", "200", "set", "power=off")[0]["result"] == "acknowledged"


def test_wake_on_lan(bench):
    sim = bench.simulate("--wol", "0", "--tcp", "0", "sicp-2.07,name=d,power=off,standby=offline,"
                         "serial=AB12,mac=02:00:00:00:00:07")
    lobby = bench.configured(
        f'mac = "02:00:00:00:00:07"; wake_address = "{sim.wol}"; serial_code = "AB12";')
    assert "confirmed" in bench.run(*lobby, "set", "power", "on").stdout
    assert sim.events("d", "wake") and sim.get("d", "power") == "on"


@pytest.mark.parametrize("keys, words, message", [
    ("read_only = true;", ["set", "volume=1"], "read_only"),
    ("read_only = true;", ["set", "power=on"], "read_only"),
    ("read_only = true;", ["raw", "44", "01", "01"], "read_only"),
    ("read_only = true;", ["raw", "EE"], "read_only"),
    ("", ["set", "volume=1", "factory-reset=execute"], "allow_dangerous = true"),
    ("", ["raw", "56"], "factory-reset is dangerous"),
    ('serial_code = "OTHER";', ["set", "volume=1"], "serial code AB12, not the configured OTHER"),
    ('serial_code = "OTHER";', ["set", "power=on"], "serial code AB12"),
    ('serial_code = "OTHER";', ["raw", "44", "01", "01"], "serial code AB12"),
])
def test_the_configuration_guards_writes(bench, keys, words, message):
    bench.display("sicp-2.07,serial=AB12")
    lobby = bench.configured(keys)
    assert message in bench.run(*lobby, *words, status=1).stderr
    assert [bench.sent(opcode) for opcode in ("18", "44", "56", "EE")] == [[]] * 4
    assert bench.run(*lobby, "raw", "19").stdout == "19 02\n"


def test_an_unreadable_serial_code_stops_writes(bench):
    bench.display("sicp-2.07,nav=serial")
    result = bench.run(*bench.configured('serial_code = "AB12";'), "set", "volume=1", status=1)
    assert "cannot check its serial_code" in result.stderr and bench.sent("44") == []


def test_dangerous_settings_need_permission(bench):
    bench.display("sicp-2.07,serial=AB12")
    reset = ["set", "factory-reset", "execute"]
    assert "--allow-dangerous" in bench.ctl(*reset, status=1).stderr
    bench.run(*bench.configured(), "--allow-dangerous", *reset, status=2)
    assert bench.sent("56") == []
    bench.run(*bench.configured('allow_dangerous = true; serial_code = "AB12";'), *reset)
    bench.ctl("--allow-dangerous", *reset)
    assert bench.sent("56") == ["05 01 00 56 52"] * 2


def test_raw(bench):
    bench.display("sicp-2.07,fan=auto")
    assert bench.ctl("raw", "0x61", "04").stdout == "ACK\n"
    assert bench.sent("61") == ["06 01 00 61 04 62"]
    assert bench.json("raw", "62") == {"reply": "report", "data": "62 04"}
    assert bench.ctl("raw", "EE 01", status=1).stdout == "NACK\n"
    assert "hex digits" in bench.ctl("raw", "6", status=2).stderr
    assert "at most 36" in bench.ctl("raw", "00" * 38, status=2).stderr


def test_raw_shows_the_report_of_a_command_that_the_dialect_lacks(bench):
    bench.display("sicp-2.07,signal=present")
    assert bench.ctl("--dialect", "sicp-1.86", "raw", "59").stdout == "59 01\n"
    assert len(bench.sent("59")) == 1


def test_trace_decodes_frames_however_they_arrive(bench):
    bench.display("sicp-2.07,fan=auto,split=1,junk=FFFE")
    lines = [" ".join(line.split())
             for line in bench.ctl("set", "fan=low", "--trace").stderr.splitlines()]
    assert lines[-6:] == [
        "> 06 01 00 61 02 64 id 1: set fan-speed=low",
        "< FF FE not a frame",
        "< 06 01 01 00 06 00 id 1: ACK",
        "> 05 01 00 62 66 id 1: get fan-speed",
        "< FF FE not a frame",
        "< 06 01 01 62 02 66 id 1: report fan-speed=low"]


@pytest.mark.parametrize("mode", [
    "report.fan=07", "report.fan=0101", "nav=fan", "lacks=fan", "lacks=fan,unsupported=silent"])
def test_no_value_is_made_up(bench, mode):
    bench.display(f"sicp-2.07,{mode}")
    result = bench.ctl("get", "fan", "power", "--json", "--timeout", "200", status=1)
    assert json.loads(result.stdout) == {"fan-speed": None, "power-state": "on"}
    assert "cannot get fan-speed" in result.stderr


def test_silence_and_a_closed_port(bench):
    sim = bench.display("sicp-2.07")
    result = bench.ctl("status", "--id", "7", "--timeout", "20", status=1)
    assert "no reply from monitor id 7" in result.stderr and result.stdout == ""
    sim.tell("d", link="refuse")
    assert "refused" in bench.ctl("set", "power=on", status=1).stderr


def test_a_held_port_names_its_holder(bench):
    sim = bench.display("sicp-2.07", "pty")
    port = os.open(sim.displays["d"].device, os.O_RDWR | os.O_NOCTTY)
    bench.callback(os.close, port)
    fcntl.flock(port, fcntl.LOCK_EX)
    for words in (["status"], ["set", "power=on"]):
        errors = bench.ctl(*words, status=1).stderr
        assert "is in use by" in errors and "stop sicpd" in errors
    assert sim.frames() == []


def test_list_follows_dialect_and_platform(bench):
    def treble(result):
        return json.loads(result.stdout)[0]["range"]

    offline = ["list", "treble", "--json", "--dialect"]
    assert treble(bench.run(*offline, "sicp-2.07")) == {"min": 0, "max": 100, "step": 1}
    assert treble(bench.run(*offline, "sicp-2.07", "--platform", "phoenix-2.0"))["min"] == -8
    bench.display("sicp-2.07,platform=phoenix-2.0")
    assert treble(bench.ctl("list", "treble", "--json"))["min"] == -8
    assert bench.ctl("list", "fan").stdout.splitlines()[1].split(None, 3) == [
        "fan-speed", "health", "read-write", "off, auto, low, middle, high"]


@pytest.mark.parametrize("words, message", [
    ([], "say what to do"),
    (["stats"], 'unknown verb "stats"'),
    (["status"], "say which display"),
    (["status", "--colour"], "unknown option --colour"),
    (["status", "--host"], "--host needs a value"),
    (["status", "--id", "0"], "from 1 to 255"),
    (["status", "--baud", "9601"], "--baud takes one of 1200, 2400"),
    (["status", "--dialect", "sicp"], "use one of auto, sicp-1.6"),
    (["status", "--host", "127.0.0.1", "--device", "/nonexistent"], "not both"),
    (["set", "volume=1", "--dry-run"], "set does not take --dry-run"),
    (["get"], "usage: sicpctl [OPTION...] get SETTING..."),
    (["list"], "or a --dialect"),
    (["-c", "sicpd.conf", "import"], "name one CSV file"),
])
def test_bad_usage(bench, words, message):
    result = bench.run(*words, status=2)
    assert message in result.stderr and result.stdout == ""


def test_the_command_reference_is_current(bench):
    page = subprocess.run([bench.build / "sicp-reference"], capture_output=True, text=True,
                          check=True).stdout
    assert "| `fan-speed` | `sicpFanSpeed` | 62 | 61 | - | from 1.87 | yes | - | - | - |" in page
    current = page == (SOURCE / "docs/commands.md").read_text()
    assert current, "docs/commands.md is stale: run make update-commands"
