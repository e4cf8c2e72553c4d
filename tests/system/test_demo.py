"""scripts/demo on the build under test. test_install.py runs it from a fresh copy."""

import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from harness.common import BUILD, SOURCE, wait_until
from harness.monitor import running

DEMO = SOURCE / "scripts/demo"
ENV = {**os.environ, "SICP_BUILD": str(BUILD)}


def test_once_shows_a_table_a_set_and_a_check_and_no_warning():
    result = subprocess.run([DEMO, "--once"], env=ENV, cwd="/", capture_output=True, text=True,
                            timeout=300)
    assert (result.returncode, result.stderr) == (0, "")
    assert re.search(r"cafe +Cafe +reachable +on +vga +19712 +41", result.stdout)
    assert len(set(re.findall(r" (sicp\d+|pm4\d) ", result.stdout))) == 5
    assert "SICP-MIB::sicpInputSource.2 = INTEGER: hdmi1(13)" in result.stdout
    assert "SICP OK - cafe (Cafe): power on, source hdmi1" in result.stdout


def do_the_chores(environment, chores, output):
    """A line at a time, as a person would. The last one runs until it is stopped."""
    def paste(line):
        return subprocess.run(["sh", "-c", f"{environment}\n{line}"], cwd="/", text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout

    said = ""
    for line in chores[:-1]:
        said += paste(line)
        if "kill -HUP" in line:
            wait_until(lambda: "wall-4" in paste(f"{chores[0]} -s $SICP_CONTROL_SOCKET"),
                       "the reload")
    for expected in ("14 displays: ", "contrast  40  confirmed", "1 restored", "id 3: report",
                     "4 found", "2 of 4 displays at their standard", "4 of 4 displays at their",
                     "Times in America/New_York", "Override: 5 showing, 0 pending, 0 not",
                     "wall-4  released"):
        assert expected in said, said
    watch = f"{environment}\n{chores[-1]}"
    with open(output, "w") as file, running("sh", "-c", watch, stdout=file):
        wait_until(lambda: "wall-4: write brightness from 100 to 70" in output.read_text(), "watch")


@pytest.mark.parametrize("end", ["ctrl-c", "kill"])
def test_its_commands_work_and_its_end_leaves_nothing(tmp_path, end):
    output = tmp_path / "output"
    # A shell cannot trap a signal that it finds ignored, as SIGINT is in a background job.
    with open(output, "w") as file, running("env", "--default-signal=INT", DEMO, env=ENV,
                                            stdout=file, stderr=file) as demo:
        wait_until(lambda: "/metrics" in output.read_text() or demo.poll() is not None,
                   "the demo", 300)
        assert demo.poll() is None, output.read_text()
        commands, chores = re.findall(r"(?<=:\n\n)(?:  .*\n)+", output.read_text())[-2:]
        site = Path(commands.split()[1]).parent
        listing = Path(f"/proc/{demo.pid}/task/{demo.pid}/children")
        wait_until(lambda: len(listing.read_text().split()) <= 3, "the cat that printed the text")
        children = listing.read_text().split()
        assert len(children) == 3

        def paste():
            pasted = subprocess.run(["sh", "-c", commands], cwd="/", capture_output=True, text=True)
            assert pasted.stderr == ""
            return "[CRITICAL] lobby" in pasted.stdout and pasted.stdout

        if end == "ctrl-c":
            assert "sicpPowerState.3 = INTEGER: on(2)" in wait_until(paste, "the alert")
            do_the_chores(commands.splitlines()[0], chores.splitlines(), tmp_path / "chores")
            os.killpg(demo.pid, signal.SIGINT)
        else:
            demo.terminate()
        assert demo.wait(timeout=30) == 130
        assert not site.exists()
        assert not any(Path("/proc", child).exists() for child in children)


def test_bad_usage():
    result = subprocess.run([DEMO, "--twice"], capture_output=True, text=True)
    assert result.returncode == 2 and "usage" in result.stderr
