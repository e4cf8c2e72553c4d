"""sicp-sim's command line, fleet files and control lines."""

import functools
import os
import pty
import select
import subprocess

import pytest

from harness.common import BUILD
from harness.sim import Sim, SimError

PATIENCE = 20


def run(*words):
    return subprocess.run([BUILD / "sicp-sim", *map(str, words)], capture_output=True, text=True,
                          stdin=subprocess.DEVNULL, timeout=PATIENCE)


def test_a_line_applies_whole_or_not_at_all(site):
    sim = site.play("--tcp", "0", "sicp-2.07,name=a", "sicp-1.6,name=old")
    with pytest.raises(SimError, match="old: this sicp-1.6 display has no fan"):
        sim.tell("*", temperature=80, fan="off")
    assert (sim.get("a", "temperature"), sim.get("a", "fan")) == ("35", "auto")


def test_send(site):
    sim = site.play("--tcp", "0", "sicp-2.07,name=a")
    send = functools.partial(run, "--control", sim.control, "--send")
    assert send("a temperature=80 'serial=A B' signal=absent").stdout == "ok\n"
    assert send("get a serial").stdout == "ok A B\n"
    refused = send("nobody silent")
    assert refused.returncode == 1 and 'error no display or link is called "nob' in refused.stderr
    second = run("--control", sim.control, "--tcp", "0", "pm-43")
    assert second.returncode == 1 and "in use" in second.stderr
    assert sim.get("a", "signal") == "absent"


def test_terminal_takes_control_lines_and_config_is_printed():
    child, terminal = pty.fork()
    if child == 0:
        os.execv(BUILD / "sicp-sim", ["sicp-sim", "--print-config", "--tcp", "0", "pm-43,name=a"])
    output = b""
    for awaited, answer in ((b"# ready", b"get a hours\n"), (b"ok 1234", b"\x03")):
        while awaited not in output:
            assert select.select([terminal], [], [], PATIENCE)[0]
            output += os.read(terminal, 4096)
        os.write(terminal, answer)
    assert os.waitpid(child, 0)[1] == 0
    os.close(terminal)
    assert b'{ index = 1; name = "a"; host = "127.0.0.1"; port = ' in output


def test_fleet_from_a_file(tmp_path):
    fleet = tmp_path / "fleet"
    fleet.write_text("\ufeff# three walls\r\n--tcp 0,count=3,name=gate\r\n"
                     "  sicp-1.86,name=wall,count=2  # each\n--tcp=localhost:0 pm-43", "utf-8")
    with Sim(BUILD, tmp_path, "--file", fleet) as sim:
        assert sim.send("list gate-2") == "wall-3 wall-4"
        assert [display.id for display in sim.displays.values()] == [1, 2, 1, 2, 1, 2, 1]
        assert len({display.port for display in sim.displays.values()}) == 4


@pytest.mark.parametrize("words, message", [
    ("", "give a link"),
    ("--tcp 0", "needs a port and a display"),
    ("--tcp 70000 pm-43", "is no port or address"),
    ("--tcp ::1:0 pm-43", "[::1]:5000"),
    ("--tcp 0,bod=1 pm-43", 'unknown link option "bod=1"'),
    ("--tcp 0 pm-44", 'unknown dialect "pm-44"; there are sicp-1.6'),
    ("--tcp 0 pm-43,colour=1", 'unknown key "colour"'),
    ("--tcp 0 pm-43,volume=61", "it takes 0 to 60"),
    ("--tcp 0 pm-43,standby=deep", "it takes answers|nav|"),
    ("--tcp 0 pm-43,lacks=fun", 'no setting is called "fun"'),
    ("--tcp 0 sicp-2.07,platform=newt", "there are generic"),
    ("--tcp 0 pm-43 pm-48,id=1", "id 1 is taken"),
    ("--tcp 0 pm-43,id=255,count=2", "would pass 255"),
    ("--tcp 0 pm-43,name=a pm-48,name=a", 'two displays are called "a"'),
    ("--file /", "Is a directory"),
    ("--log", "--log needs a value"),
    ("--loud", "unknown option --loud"),
])
def test_bad_words(words, message):
    result = run(*words.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_file_in_the_way_is_left_alone(tmp_path):
    path = tmp_path / "mine"
    path.write_text("keep")
    for words in (["--pty", path, "pm-43"], ["--control", path, "--tcp", "0", "pm-43"]):
        result = run(*words)
        assert result.returncode == 1 and str(path) in result.stderr
    assert path.read_text() == "keep"
