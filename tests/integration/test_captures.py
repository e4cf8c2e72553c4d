"""Plays every file of tests/captures, and holds the programs to what it expects."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from harness.captures import all_captures
from harness.common import BUILD, assert_no_sanitizer_report, wait_until
from harness.ctl import Bench

CAPTURES = all_captures()
OF_STATUS = ("dialect", "framing")
BESIDE_A_RANGE = [("auto", -1), ("none", -1), ("off", -1), ("off", 255)]


def as_text(value):
    return None if value is None else str(value)


def sicpctl(bench, capture, name, *words):
    """What a file expects may well be a failure, so the status is for the caller to judge."""
    command = [BUILD / "sicpctl", *bench.target(name), *capture.options, "--json", *words]
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                            timeout=600)
    assert_no_sanitizer_report(result.stderr)
    return result


def check_values(names, verb, bench, capture, display):
    result = sicpctl(bench, capture, display, *verb)
    assert result.stdout, result.stderr
    shown = json.loads(result.stdout)
    assert {name: as_text(shown[name]) for name in names} == {
        name: capture.values[name] for name in names}, result.stderr


def check_set(words, frame, bench, capture, display):
    result = sicpctl(bench, capture, display, "set", "--allow-dangerous", *words)
    assert (result.returncode == 0) == bool(frame), result.stdout + result.stderr
    return frame or "nothing"


def check_findings(bench, capture, display):
    result = sicpctl(bench, capture, display, "capture", bench.folder / "again.txt")
    assert result.returncode == 0, result.stderr
    findings = json.loads(result.stdout)["findings"]
    assert {(each["kind"], each["get"]) for each in findings} == capture.findings, findings


def checks_of(capture):
    of_status = [name for name in capture.values if name in OF_STATUS]
    settings = [name for name in capture.values if name not in OF_STATUS]
    checks = [partial(check_set, *each) for each in capture.sets]
    checks += [partial(check_values, of_status, ["status"])] if of_status else []
    checks += [partial(check_values, settings, ["get", *settings])] if settings else []
    return checks + ([check_findings] if capture.findings is not None else [])


@pytest.mark.parametrize("capture", CAPTURES, ids=lambda capture: capture.path.stem)
def test_through_sicpctl(tmp_path, capture):
    kind, *source = capture.origin or [""]
    assert kind in ("user", "driver", "document", "made-up") and source, (
        'say where it is from: for a report, "origin user", the model and where it was sent')
    checks = checks_of(capture)
    assert checks, 'it has no "expect" line'
    with Bench(tmp_path) as bench, ThreadPoolExecutor(len(checks)) as pool:
        # Each check meets a display of its own, at the start of the capture.
        sim = bench.simulate("--tcp", f"0,count={len(checks)}", f"replay={capture.path}")
        sent = list(pool.map(lambda check, name: check(bench, capture, name), checks, sim.displays))
        for name, frame in zip(sim.displays, sent):
            if frame in (None, "nothing"):
                assert sim.stats(name)[name]["sets"] == 0, sim.frames(name)
            else:
                assert frame in sim.frames(name)


def cells_of(capture, index):
    """What the file expects, by the names of SICP-MIB."""
    cells = {}
    for name, value in capture.values.items():
        setting, _, instance = name.partition(".")
        column = "sicp" + "".join(part.capitalize() for part in setting.split("-"))
        if name == "dialect":
            value = value.replace("-", "").replace(".", "")
        if name != "framing":
            cells[".".join(filter(None, [column, str(index), instance]))] = value
    return cells


def is_served(value, served):
    """SNMP has a number where a setting has one label beside its range."""
    return as_text(served) == value or (value, served) in BESIDE_A_RANGE


def test_through_sicpd(site):
    site.health = site.settings = 600
    site.play(*(word for index, capture in enumerate(CAPTURES, 1)
                for word in ("--tcp", "0", f"replay={capture.path},name=d{index}")))
    site.start(**{f"d{index}": capture.keys for index, capture in enumerate(CAPTURES, 1)},
               wait=False)
    expected = {capture.path.name: cells_of(capture, index)
                for index, capture in enumerate(CAPTURES, 1)}
    wrong = {}

    def all_served():
        served = site.snmp.walk()
        wrong.clear()
        wrong.update({(file, cell): (served.get(cell), value) for file, cells in expected.items()
                      for cell, value in cells.items() if not is_served(value, served.get(cell))})
        return not wrong
    try:
        wait_until(all_served, "the expected values", timeout=120)
    finally:
        print("served and expected:", wrong)
