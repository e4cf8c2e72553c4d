"""sicpctl dump, diff and restore, against the simulator."""

import json
import stat
import subprocess
import zlib

import pytest

from harness.common import SOURCE
from harness.ctl import DIALECTS

# Written by sicpctl 0.1.0. Every later version must read it: never regenerate it.
FROZEN = SOURCE / "tests/unit/ctl-data/dump-v1.json"


def pair(bench, old, new):
    """Dumps the display "old", and returns the file. "d" is its replacement."""
    bench.simulate("--tcp", "0", f"{old},name=old", "--tcp", "0", f"{new},name=d")
    path = bench.folder / "old.json"
    bench.ctl("dump", path, on="old")
    return path


def restore(bench, *words, **keys):
    return {row["setting"]: row for row in bench.json("restore", *words, **keys)}


def rewrite(path, change):
    """Changes a dump, and signs it as docs/sicpctl.md says."""
    dump = json.loads(path.read_text())
    del dump["checksum"]
    change(dump)
    content = json.dumps(dump, sort_keys=True, separators=(",", ":"))
    path.write_text(json.dumps({**dump, "checksum": f"crc32:{zlib.crc32(content.encode()):08x}"}))


@pytest.mark.parametrize("link", ["tcp", "pty"])
@pytest.mark.parametrize("dialect", DIALECTS)
def test_round_trip(bench, dialect, link):
    sim = bench.display(f"{dialect},source=vga,volume=7", link)
    path, known = bench.folder / "dump.json", ["--dialect", dialect]
    bench.ctl(*known, "dump", path)
    assert bench.written() == []

    sim.tell("d", source="hdmi1", volume=30)
    assert bench.json(*known, "diff", path, status=1) == [
        {"setting": "input-source", "file": "vga", "display": "hdmi1", "note": None},
        {"setting": "volume", "file": 7, "display": 30, "note": None}]
    rows = restore(bench, *known, path)
    assert rows["volume"] == {
        "setting": "volume", "was": 30, "file": 7, "result": "restored", "reason": None}
    assert {row["result"] for row in rows.values()} <= {"restored", "unchanged", "left-alone"}
    assert bench.ctl(*known, "diff", path).stdout == ""


def test_every_setting_of_a_display_is_cloned(bench):
    sim = bench.simulate("--tcp", "0", "sicp-2.07,name=old", "--tcp", "0", "sicp-2.07,name=d")
    saved = json.loads(bench.ctl("dump", on="old").stdout)["settings"]
    listed = {entry["setting"]: entry for entry in bench.json("list")}
    for name, value in saved.items():
        entry = listed[name.split(".")[0]]
        others = [other for other in entry["values"] if other != value]
        if entry["range"] and not name.endswith("minimum"):
            others = [entry["range"]["max"] - entry["range"]["step"]]
        beyond_a_set = name in [f"failover-source.{place}" for place in (15, 16, 17)]
        if others and not entry["dangerous"] and not beyond_a_set:
            sim.tell("old", f"{name}={others[0]}")
    path = bench.folder / "old.json"
    bench.ctl("dump", path, on="old")
    assert len(bench.json("diff", path, status=1)) > 200
    bench.ctl("restore", path)
    assert bench.json("diff", path) == []


def test_numbers_keep_their_meaning_across_dialects(bench):
    path = pair(bench, "sicp-2.07,source=vga,brightness=12,treble=4,volume=40,tiling-columns=3",
                "pm-43,treble=-2,volume=9")
    rows = restore(bench, path)
    values = [bench.sim.get("d", key)
              for key in ("source", "brightness", "tiling-columns", "treble", "volume")]
    assert values == ["vga", "12", "3", "-2", "9"]
    assert rows["treble"]["reason"] == "its scale is 0..100 in the file and -8..8 here"
    assert rows["volume"]["result"] == rows["fan-speed"]["result"] == "not-carried"
    assert bench.sent("42") == bench.sent("44") == []

    bench.sim.tell("d", treble=4)
    assert "scales differ: 0..100 and -8..8" in bench.ctl("diff", path, status=1).stdout
    assert "no such settings:\n  source-playlist fan-speed" in bench.ctl("restore", path).stdout


def test_a_long_failover_list_is_read_and_written_whole(bench):
    places = ",".join(f"failover-source.{place}=vga" for place in range(1, 27))
    path = pair(bench, f"sicp-2.07,{places},failover-source.26=hdmi2", f"sicp-2.07,{places}")
    assert bench.json("get", "failover-source.26") == {"failover-source.26": "vga"}
    assert restore(bench, path)["failover-source.26"]["result"] == "restored"
    assert [frame.split()[4:-1] for frame in bench.sent("A5")] == [["05"] * 25 + ["0C"]]


def test_half_a_wall_is_not_restored(bench):
    path = pair(bench, "pm-43,tiling=on,tiling-columns=8,tiling-position=7", "sicp-2.07")
    assert restore(bench, path)["tiling-position"]["result"] == "not-carried"
    assert bench.sent("22") == []


def test_the_source_goes_first_then_presets(bench):
    path = pair(bench, "sicp-2.07,source=vga,brightness=1,picture-style=text", "sicp-2.07")
    bench.ctl("restore", path)
    opcodes = [frame.split()[3] for frame in bench.sim.frames("d")]
    assert [code for code in opcodes if code in ("32", "66", "AC")] == ["AC", "66", "32"]


def test_the_picture_of_a_missing_input_is_not_put_on_another(bench):
    path = pair(bench, "sicp-2.07,source=browser,brightness=1,cold-start=lastState", "sicp-1.86")
    rows = restore(bench, path)
    assert rows["brightness"]["reason"] == "it belongs to an input that was not restored"
    assert bench.sent("32") == [] and bench.sim.get("d", "cold-start") == "lastState"


def test_protected_settings_stay_even_if_the_file_names_them(bench):
    path = pair(bench, "sicp-2.07,group=5,teamviewer=on", "sicp-2.07,teamviewer=off")
    added = {"factory-reset": "execute", "restart": "android", "power-state": "off"}
    rewrite(path, lambda dump: dump["settings"].update(added, hologram="on"))
    rows = json.loads(bench.run(*bench.configured("allow_dangerous = true;"), "restore", path,
                                "--json").stdout)
    results = {row["setting"]: row["result"] for row in rows}
    assert {results[name] for name in [*added, "group-id", "teamviewer"]} == {"left-alone"}
    assert results["hologram"] == "not-carried" and bench.written() == []


def test_what_is_left_alone_says_whether_it_differs(bench):
    path = pair(bench, "sicp-2.07,wake-on-lan=on", "sicp-2.07,wake-on-lan=off")
    rows = restore(bench, path)
    assert rows["wake-on-lan"] == {
        "setting": "wake-on-lan", "was": "off", "file": "on", "result": "left-alone",
        "reason": "differs; dangerous, so never restored"}
    assert rows["group-id"]["reason"] == "matches; dangerous, so never restored"
    assert "different from the file: wake-on-lan\n" in bench.ctl("restore", path).stdout
    assert bench.written() == []


def test_excepted_settings_stay_while_the_rest_of_their_command_is_restored(bench):
    path = pair(bench, "sicp-2.07,tiling=on,tiling-position=2,volume=3,schedule-start-hour.1=5,"
                "schedule-start-hour.2=6", "sicp-2.07,tiling-position=3,volume=4,"
                "schedule-start-hour.2=9")
    rows = restore(bench, path, "--except", "tiling-position", "--except", "volume",
                   "--except", "schedule-start-hour.2")
    assert [bench.sim.get("d", key) for key in (
        "tiling", "tiling-position", "volume", "schedule-start-hour.1",
        "schedule-start-hour.2")] == ["on", "3", "4", "5", "9"]
    assert rows["tiling-position"]["reason"] == "differs; left out by --except"
    refusal = bench.ctl("restore", path, "--except", "tiling-positoin", status=2).stderr
    assert "did you mean tiling-position" in refusal


@pytest.mark.parametrize("source, brightness", [("vga", "1"), ("hdmi1", "2")])
def test_without_the_source_the_picture_goes_only_to_the_same_input(bench, source, brightness):
    path = pair(bench, "sicp-2.07,source=vga,brightness=1",
                f"sicp-2.07,source={source},brightness=2")
    bench.ctl("restore", path, "--except", "source")
    assert [bench.sim.get("d", key) for key in ("source", "brightness")] == [source, brightness]


def test_copying_another_units_tile_draws_a_warning(bench):
    path = pair(bench, "sicp-2.07,serial=LEFT,tiling=on,tiling-position=2", "sicp-2.07")
    warning = bench.ctl("restore", path, "--dry-run").stderr
    assert "tile of another unit, LEFT (tiling-position 2)" in warning
    assert "give --except tiling-position" in warning
    assert bench.ctl("restore", path, "-n", "--except", "tiling-position").stderr == ""
    assert bench.ctl("restore", path, "-n", on="old").stderr == ""
    its_own = bench.configured('settings = { tiling = "on"; tiling-position = 2; };')
    assert bench.run(*its_own, "restore", path, "-n").stderr == ""


def test_dry_run_and_guards_write_nothing(bench):
    path = pair(bench, "sicp-2.07,volume=3", "sicp-2.07,volume=4")
    assert restore(bench, path, "--dry-run")["volume"]["result"] == "would-restore"
    for keys in ("read_only = true;", 'serial_code = "OTHER";'):
        bench.run(*bench.configured(keys), "restore", path, status=1)
    bench.sim.tell("d", power="off")
    assert "switch it on" in bench.ctl("restore", path, status=1).stderr
    assert bench.sent("44") == []


def test_a_refusal_is_reported_and_the_rest_goes_on(bench):
    path = pair(bench, "sicp-2.07,fan=high,volume=3", "sicp-2.07,refuse=fan")
    rows = restore(bench, path, status=1)
    assert rows["fan-speed"]["result"] == "failed" and "NACK" in rows["fan-speed"]["reason"]
    assert bench.sim.get("d", "volume") == "3"


@pytest.mark.parametrize("damage, message", [
    (lambda text: text[:len(text) // 2], "truncated"),
    (lambda text: text.replace('"brightness": 35', '"brightness": 36'), "checksum"),
    (lambda text: text.replace('"version": 1', '"version": 2'), "format version 2 is newer"),
    (lambda text: text[:300] + "\0" * 64 + text[364:], "damaged"),
    (lambda text: "", "empty"),
    (lambda text: "{}", "not a file written by sicpctl dump"),
])
def test_a_damaged_dump_is_refused_whole(bench, damage, message):
    sim = bench.display("sicp-2.07")
    path = bench.folder / "damaged.json"
    path.write_text(damage(FROZEN.read_text()))
    assert message in bench.ctl("restore", path, status=1).stderr
    assert message in bench.ctl("diff", path, status=2).stderr
    assert sim.frames() == []


def test_format_1_is_restored_however_it_was_saved(bench):
    sim = bench.display("sicp-1.86")
    bench.ctl("restore", "-", input=FROZEN.read_text())
    assert [sim.get("d", key) for key in ("source", "brightness", "schedule-start-hour.3")] == [
        "vga", "35", "7"]
    for encoding in ("utf-8-sig", "utf-16"):
        path = bench.folder / encoding
        path.write_bytes(FROZEN.read_text().replace("\n", "\r\n").encode(encoding))
        assert bench.run("diff", FROZEN, path).stdout == ""


def test_a_failed_dump_keeps_the_earlier_one(bench):
    sim = bench.display("sicp-2.07,nav=brightness")
    path = bench.folder / "dump.json"
    assert "left out brightness" in bench.ctl("dump", path).stderr
    earlier = path.read_text()
    assert "brightness" not in earlier
    sim.tell("d", power="off", standby="nav")
    assert "switch it on" in bench.ctl("--dialect", "sicp-2.07", "dump", path, status=1).stderr
    assert path.read_text() == earlier


def test_an_unwritable_dump_fails(bench):
    bench.display("sicp-2.07")
    assert "cannot write" in bench.ctl("dump", bench.folder / "no/dump.json", status=1).stderr


@pytest.mark.parametrize("words", [["/dev/stdout"], ["/dev/fd/1"], ["/dev/stdout", "--json"]])
def test_a_dump_to_a_descriptor_is_added_to_its_file(bench, words):
    bench.display("sicp-2.07")
    log = bench.folder / "log"
    log.write_text("earlier\n")
    with open(log, "a") as output:
        subprocess.run([bench.build / "sicpctl", *map(str, bench.target()), "dump", *words],
                       stdout=output, check=True, timeout=120)
    earlier, dump = log.read_text().split("\n", 1)
    assert earlier == "earlier" and "checksum" in json.loads(dump)


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_dump_keeps_the_mode_of_the_file_that_it_replaces(bench, mode):
    bench.display("sicp-2.07")
    path, link = bench.folder / "dump.json", bench.folder / "link"
    path.write_text("old")
    path.chmod(mode)
    link.symlink_to(path.name)
    bench.ctl("dump", link, umask=0o022)
    assert stat.S_IMODE(path.stat().st_mode) == mode and "checksum" in json.loads(path.read_text())
    assert link.is_symlink()
