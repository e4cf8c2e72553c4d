"""A short soak, and each of its rules broken by a doctored record."""

import json

import pytest

from soak import oracle
from soak.faults import KINDS
from soak.record import History, Sample, Write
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
    """A record in the words of the simulator's log. d1 starts at volume 11, and d2 at 22."""

    def __init__(self):
        self.history, self.writes = History(), []
        self.has(0, "d1", "volume", 11)
        self.has(0, "d2", "volume", 22)

    def _log(self, **event):
        self.history.feed(json.dumps(event, separators=(",", ":")).encode())

    def has(self, time, display, setting, value, **label):
        self._log(t=time, event="value", display=display, setting=setting, instance=1, value=value,
                  **label)

    def applies(self, time, display, value):
        self._log(t=time, event="rx", display=display)
        self._log(t=time, event="set", display=display, setting="volume", instance=1, value=value)
        self.has(time, display, "volume", value)

    def selects(self, time, source):
        self._log(t=time, event="rx", display="d1")
        self._log(t=time, event="set", display="d1", setting="input-source", instance=1,
                  value=source)

    def steps(self, time):
        self._log(t=time, event="rx", display="d1")
        self._log(t=time, event="action", display="d1", setting="volume-step", instance=1, value=3,
                  label="up")

    def write(self, time, value, name="sicpVolume", **keys):
        self.writes.append(Write(time, ("d1", name), str(value), **keys))

    def served(self, time, name, value):
        return rules(oracle.judge_values(self.history, {("d1", name): value}, time, time + 1, {}))

    def broken(self):
        return rules(oracle.judge_frames(self.history, self.writes))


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
    ("temperature", "sicpTemperature", 40), ("contrast", "sicpContrast", 150)])
def test_a_stale_value(story, setting, name, limit):
    story.has(0, "d1", setting, 1)
    story.has(10, "d1", setting, 2)
    assert story.served(10 + limit - 1, name, "1") == []
    assert story.served(10 + limit + 1, name, "1") == ["stale"]


def test_hours_may_be_old_but_not_untrue(story):
    for time in (0, 10):
        story.has(time, "d1", "operating-hours", time)
    assert story.served(500, "sicpOperatingHours", "0") == []
    assert story.served(500, "sicpOperatingHours", "5") == ["never had"]


def test_a_source_counts_from_its_set(story):
    story.selects(10, "vga")
    assert story.served(5, "sicpInputSource", "vga") == ["never had"]
    assert story.served(11, "sicpInputSource", "vga") == []
    assert story.served(51, "sicpInputSource", "vga") == ["stale"]


@pytest.mark.parametrize("time, display, value, wrong", [
    (11, "d1", 31, False), (189, "d1", 31, False),
    (11, "d2", 31, True), (11, "d1", 32, True), (9, "d1", 31, True), (191, "d1", 31, True)])
def test_a_set_that_nobody_asked_of_that_display(story, time, display, value, wrong):
    story.write(10, 31)
    story.applies(time, display, value)
    assert story.broken() == ["wrong display"] * wrong


@pytest.mark.parametrize("may_be_undone, restored, wrong", [
    (True, 21, False), (True, 22, True), (True, 11, True), (False, 21, True)])
def test_undoing_restores_only_a_recent_value_of_its_own(story, may_be_undone, restored, wrong):
    story.has(10, "d1", "volume", 21)
    story.write(200, 31, may_be_undone=may_be_undone)
    story.applies(200.2, "d1", 31)
    story.applies(200.6, "d1", restored)
    assert story.broken() == ["wrong display"] * wrong


def test_an_action_run_twice(story):
    story.write(10, "up", "sicpVolumeStep")  # it never runs, and leaves no excuse for later
    for time in (200, 400):
        story.write(time, "up", "sicpVolumeStep")
        story.steps(time + 0.2)
    assert story.broken() == []
    story.steps(430)
    assert story.broken() == ["action twice"]


def test_a_file_that_is_mistaken():
    assert rules(oracle.judge_reload("bad", {"bad": 1})) == []
    assert rules(oracle.judge_reload("bad", {"good": 1})) == ["reload"]
    assert rules(oracle.judge_reload("good", {"bad": 1})) == ["reload"]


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
    story.applies(10, "d1", 31)
    story.steps(20)
    setting, action = story.history.frames
    assert rules(oracle.judge_activity(100, [setting, action])) == []
    for values, frames in [(0, [setting, action]), (100, [setting]), (100, [action])]:
        assert rules(oracle.judge_activity(values, frames)) == ["idle"]
