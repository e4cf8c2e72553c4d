"""What sicpctl must not put on a terminal as it is: a PIN, and characters that turn text round."""

import json

import pytest

TURNING = "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
SPELT = "".join(f"\\u{ord(character):04X}" for character in TURNING)
NAME = f"caf\u00e9,{TURNING}"


@pytest.mark.parametrize("words", [["set", "admin-menu=execute", "admin-pin=987654"],
                                   ["raw", "73", "39", "38", "37", "36", "35", "34"]])
@pytest.mark.parametrize("modes", ["", ",echo"])
def test_a_trace_hides_the_pin(bench, words, modes):
    bench.display(f"sicp-2.07,version=2.10{modes}")
    trace = bench.ctl(*words, "--allow-dangerous", "--trace").stderr
    assert "> 0B 01 00 73 ** ** ** ** ** ** **  " in trace
    assert "39 38 37" not in trace and "987654" not in trace
    assert "39 38 37 36 35 34" in bench.sent("73")[0]


@pytest.fixture
def run(bench):
    sim = bench.display("sicp-2.07")
    path = bench.folder / "sicpd.conf"
    path.write_text(f'displays = ({{ index = 1; name = "{NAME}"; {sim.displays["d"].config}'
                    " settings = { volume = 3; }; });\n")
    return lambda *words, **keys: bench.run("-c", path, *words, cwd=bench.folder, **keys)


@pytest.mark.parametrize("words, status", [
    (["status", "--all"], 0), (["status", "--all", "--csv"], 0), (["apply", "--all", "-y"], 0),
    (["set", "--all", "-y", "volume=4"], 0), (["-d", NAME, "dump", "file"], 0),
    (["-d", NAME, "set", "wake-on-lan=on"], 1)])
def test_a_name_does_not_turn_the_text_round(run, words, status):
    result = run(*words, status=status)
    text = result.stdout + result.stderr
    assert f"caf\u00e9,{SPELT}" in text and not set(TURNING) & set(text)


def test_columns_stay_in_line_and_json_keeps_the_name(run):
    heading, row = run("status", "--all").stdout.splitlines()[:2]
    assert row.index(" ok ") + 1 == heading.index("HEALTH")
    text = run("status", "--all", "--json").stdout
    assert json.loads(text)[0]["name"] == NAME and not set(TURNING) & set(text)
