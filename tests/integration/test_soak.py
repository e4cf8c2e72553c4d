"""A short soak, and each of its rules broken by a doctored record."""

import json
import math

import pytest

from soak import oracle
from soak.faults import KINDS
from soak.record import History, Journal, Sample, Write
from soak.run import soak


@pytest.mark.slow
def test_a_short_soak(tmp_path):
    report = soak(tmp_path, seconds=25, seed=1)
    print(report.figures)
    assert report.violations == []
    assert set(report.played) >= {*KINDS, "good reload", "bad reload", "snmpd paused",
                                  "snmpd killed"}


def test_the_simulator_logs_the_texts_that_a_replacement_gains_and_loses(site):
    sim = site.play("--tcp", "0", "sicp-1.6,name=d1")
    for dialect, date in [("sicp-2.07", "2021/03/15"), ("pm-43", None)]:
        sim.tell("d1", replace=dialect)
        assert [event["value"] for event in sim.events("d1", "value")
                if event["setting"] == "build-date"][-1] == date


class Story:
    """Records in the words of the two logs. d1 starts at volume 11, and d2 at 22."""

    def __init__(self):
        self.history, self.journal = History(), Journal()
        self.has(0, "d1", "volume", 11)
        self.has(0, "d2", "volume", 22)

    def _log(self, **event):
        self.history.feed(json.dumps(event, separators=(",", ":")).encode())

    def has(self, time, display, setting, value, **label):
        self._log(t=time, event="value", display=display, setting=setting, instance=1, value=value,
                  **label)

    def applies(self, time, display, value, to="01"):
        self._log(t=time, event="rx", display=display, hex=f"06 {to} 00 44 00 00")
        self._log(t=time, event="set", display=display, setting="volume", instance=1, value=value)
        self.has(time, display, "volume", value)

    def steps(self, time):
        self._log(t=time, event="rx", display="d1", hex="06 01 00 41 01 47")
        self._log(t=time, event="action", display="d1", setting="volume-step", instance=1, value=3,
                  label="up")

    def write(self, time, value, answer, verdict=None, name="sicpVolume", **keys):
        """To d1. It takes a second."""
        self.journal.add(Write(("d1", name), str(value), time, time + 1, answer, **keys))
        if verdict:
            self.journal.feed(f"d1: write {name} from unknown to {value}: {verdict}", time + 1)

    def served(self, time, name, value):
        return rules(oracle.judge_values(self.history, {("d1", name): value}, time, time + 1, {}))

    def broken(self):
        return rules(oracle.judge_writes(self.history, self.journal.writes))


def rules(violations):
    return [violation.rule for violation in violations]


@pytest.fixture
def story():
    return Story()


def test_a_value_of_another_display_or_of_the_future(story):
    story.has(50, "d1", "volume", 31)
    assert story.served(10, "sicpVolume", "11") == []
    assert story.served(10, "sicpVolume", "22") == ["never had"]
    assert story.served(10, "sicpVolume", "31") == ["never had"]
    assert story.served(10, "sicpTemperature", "0") == ["never had"]


@pytest.mark.parametrize("setting, name, limit", [
    ("temperature", "sicpTemperature", 40), ("operating-hours", "sicpOperatingHours", 150),
    ("contrast", "sicpContrast", 150)])
def test_a_stale_value(story, setting, name, limit):
    story.has(0, "d1", setting, 1)
    story.has(10, "d1", setting, 2)
    assert story.served(10 + limit - 1, name, "1") == []
    assert story.served(10 + limit + 1, name, "1") == ["stale"]


def test_only_lasting_values_may_outlive_a_fault(story):
    for time in (0, 10):
        story.has(time, "d1", "operating-hours", time)
        story.has(time, "d1", "temperature", time)
    story.history.troubles["d1"].append([20, math.inf])
    assert story.served(500, "sicpOperatingHours", "0") == []
    assert story.served(500, "sicpTemperature", "0") == ["stale"]


def test_a_write_to_the_wrong_display(story):
    story.write(10, 31, "ok", "confirmed")
    story.applies(10.5, "d1", 31)
    assert story.broken() == []
    story.applies(10.6, "d2", 31)
    assert story.broken() == ["wrong display"]


def test_a_broadcast_that_reaches_a_stranger(story):
    story.write(10, 31, "ok", "confirmed", kind="group")
    story.applies(10.5, "d1", 31, to="00")
    assert story.broken() == []
    story.applies(10.5, "d2", 31, to="00")
    assert story.broken() == ["wrong display"]


def test_a_broadcast_that_reaches_a_member_said_to_have_failed(story):
    story.write(10, 31, "undoFailed", "failed: the display does not answer", kind="group")
    story.applies(10.5, "d1", 31, to="00")
    assert story.broken() == ["failed but sent"]


def test_a_bad_file_that_is_taken():
    assert rules(oracle.judge_reload("bad", {"bad": 1})) == []
    assert rules(oracle.judge_reload("bad", {"good": 1})) == ["reload"]


@pytest.mark.parametrize("restored, broken", [(11, []), (22, ["wrong display"])])
def test_undoing_restores_only_the_displays_own_value(story, restored, broken):
    story.write(10, 31, "commitFailed", "confirmed", kind="multiple")
    story.applies(10.2, "d1", 31)
    story.applies(10.6, "d1", restored)
    assert story.broken() == broken


@pytest.mark.parametrize("answer, verdict", [("ok", None), ("timeout", "confirmed")])
def test_a_confirmed_write_that_was_not_applied(story, answer, verdict):
    story.write(10, 31, answer, verdict)
    assert story.broken() == ["not applied"]
    story.applies(12, "d1", 31)
    assert story.broken() == ["not applied"]


@pytest.mark.parametrize("answer, verdict, arrival, broken", [
    ("commitFailed", "failed: another part of the SET failed; nothing was sent", 12, True),
    ("inconsistentValue", None, 12, True),
    ("commitFailed", "failed: another display has taken its place; nothing was sent", 12, True),
    ("commitFailed", "failed: another display has taken its place", 12, False),
    ("commitFailed", "unconfirmed: the display did not answer in time", 12, False),
    ("commitFailed", "unconfirmed: the display did not answer in time", 30, True)])
def test_a_failed_write_that_arrives_later(story, answer, verdict, arrival, broken):
    story.write(10, 31, answer, verdict)
    assert story.broken() == []
    story.applies(arrival, "d1", 31)
    assert story.broken() == ["failed but sent"] * broken


def test_a_set_that_goes_again_needs_a_new_verdict(story):
    story.write(10, 31, "ok", "confirmed")
    story.applies(10.5, "d1", 31)
    story.applies(26, "d1", 31)
    assert story.broken() == ["failed but sent"]
    story.journal.feed("d1: write sicpVolume from 11 to 31: confirmed", 26.1)
    assert story.broken() == []


@pytest.mark.parametrize("verdict, time, broken", [
    ("failed", 19, True), ("failed", 25, False), ("unconfirmed", 9, True),
    ("unconfirmed", 19, False)])
def test_a_picture_is_only_accepted_behind_a_source_in_doubt(story, verdict, time, broken):
    story.write(5, "vga", "commitFailed", "unconfirmed", "sicpInputSource")
    story.journal.feed(f"d1: write sicpInputSource from hdmi1 to vga: {verdict}", time)
    story.write(20, 47, "ok", "failed", "sicpContrast")
    assert story.broken() == ["not applied"] * broken


def test_an_action_run_twice(story):
    for time in (10, 14):
        story.write(time, "up", "ok", "confirmed", "sicpVolumeStep", kind="action")
        story.steps(time + 0.2)
    assert story.broken() == []
    story.steps(14.7)
    assert story.broken() == ["action twice"]


def test_a_display_that_does_not_converge(story):
    cell = ("d1", "sicpVolume")
    story.has(10, "d1", "volume", 31)
    assert rules(oracle.judge_convergence(story.history, {cell: "31"}, [cell])) == []
    assert rules(oracle.judge_convergence(story.history, {cell: "11"}, [])) == ["not converged"]
    assert rules(oracle.judge_convergence(story.history, {}, [cell])) == ["not converged"]


def test_growth():
    warming = [Sample(9000 + 200 * min(second, 10), 130) for second in range(30)]
    leaking = [Sample(9000 + 60 * second, 130) for second in range(30)]
    assert rules(oracle.judge_memory(warming)) == []
    assert rules(oracle.judge_memory(leaking)) == ["memory"]
    assert rules(oracle.judge_descriptors(Sample(1, 130), Sample(1, 130))) == []
    assert rules(oracle.judge_descriptors(Sample(1, 130), Sample(1, 131))) == ["descriptors"]


def test_an_unclean_exit():
    assert rules(oracle.judge_exit(0, "d1: reachable again")) == []
    assert rules(oracle.judge_exit(-11, "")) == ["exit"]
    assert rules(oracle.judge_exit(0, "WARNING: ThreadSanitizer: data race")) == ["exit"]


def test_an_agent_that_does_nothing(story):
    story.write(10, 31, "inconsistentValue")
    assert rules(oracle.judge_activity(100, story.journal.writes)) == ["idle"]
    story.write(20, 41, "ok")
    assert rules(oracle.judge_activity(100, story.journal.writes)) == []
    assert rules(oracle.judge_activity(0, story.journal.writes)) == ["idle"]
