"""One run: start the site, let everything loose, lift the faults, and judge."""

import os
import re
import subprocess
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from harness.common import BUILD
from harness.site import Site
from soak import oracle
from soak.faults import Faults
from soak.layout import Layout
from soak.oracle import Violation
from soak.record import POWER, Record, Sample
from soak.traffic import HOT_COLUMNS, Managers
from soak.upsets import Upsets

WRITERS = 3
CONVERGENCE_LIMIT = 240
# What has to be served in the end. Another setting may be absent, as one that is asked rarely.
REQUIRED = [*sorted(oracle.LIVE), "sicpOperatingHours", "sicpSerialCode"]


@dataclass
class Report:
    figures: dict[str, str] = field(default_factory=dict)
    played: Counter[str] = field(default_factory=Counter)
    violations: list[Violation] = field(default_factory=list)


def _counts(counter: Counter[str]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counter.most_common())


class Soak:
    def __init__(self, site: Site, seed: int) -> None:
        self._site, self._seed = site, seed
        self._layout = Layout(site, self._random("layout"))
        self._samples: list[Sample] = []
        self.report = Report()
        self._layout.write_config(set(), {})
        log = site.folder / "sicpd.log"
        log.touch()
        self._record = Record(site.sim.log, log)
        random = self._random("values")
        with self._record as record:
            for unit in self._layout.units:
                site.sim.tell(unit.name, *unit.own_values(record.history, random))
        site.snmpd.start()
        site.launch()
        site.snmp.wait_for("sicpReachableCount.0", len(self._layout.units), timeout=120)
        site.settle(timeout=120)
        self._managers = Managers(self._layout, self._record)

    def _random(self, purpose: str) -> Random:
        return Random(f"{self._seed} {purpose}")

    def _sample(self) -> Sample:
        process = Path(f"/proc/{self._site.sicpd.process.pid}")
        resident = re.search(r"VmRSS:\s*(\d+)", (process / "status").read_text())
        return Sample(int(resident[1]) if resident else 0, len(os.listdir(process / "fd")))

    def _sample_at_rest(self) -> Sample:
        """A link that is being reopened has no descriptor for a moment."""
        samples = []
        for _ in range(20):
            samples.append(self._sample())
            time.sleep(0.05)
        return max(samples, key=lambda sample: sample.descriptors)

    def _is_alive(self) -> bool:
        return self._site.sicpd.process.poll() is None

    def _let_loose(self, seconds: float) -> None:
        managers, stop = self._managers, threading.Event()
        faults = Faults(self._layout, self._record, managers, self._random("faults"))
        upsets = Upsets(self._layout, self._record, managers)
        with ThreadPoolExecutor(5 + WRITERS) as pool:
            actors = [
                pool.submit(faults.play, stop),
                pool.submit(upsets.upset_snmpd, stop, self._random("snmpd")),
                pool.submit(upsets.reload, stop, self._random("reloads")),
                pool.submit(managers.read, stop, self._random("hot"), HOT_COLUMNS),
                pool.submit(managers.read, stop, self._random("all"), managers.columns),
                *(pool.submit(managers.write, stop, self._random(f"writer {number}"))
                  for number in range(WRITERS))]
            end = time.monotonic() + seconds
            try:
                while (time.monotonic() < end and self._is_alive()
                       and not any(actor.done() for actor in actors)):
                    self._samples.append(self._sample())
                    time.sleep(0.5)
            finally:
                stop.set()
        for actor in actors if self._is_alive() else []:
            actor.result()
        self.report.played = faults.played + upsets.played
        self.report.violations += upsets.violations
        with self._record as record:
            self.report.violations += oracle.judge_activity(managers.values_read,
                                                            record.history.frames)
        self.report.figures.update({
            "faults": f"{faults.played.total()}, of {len(faults.played)} kinds",
            "upsets": _counts(upsets.played),
            "changes at displays": str(faults.changes)})

    def _differences(self, column: str) -> list[Violation]:
        served = self._managers.walk(column)
        if served is None:
            return [Violation("not converged", f"{column} cannot be walked")]
        required = [(unit.name, column) for unit in self._layout.units if column in REQUIRED]
        with self._record as record:
            return list(oracle.judge_convergence(record.history, served, required))

    def _switch_on(self) -> None:
        with self._record as record:
            for unit in self._layout.units:
                if record.history.now((unit.name, POWER)) == "off":
                    self._site.sim.tell(unit.name, power="on")

    def _converge(self) -> None:
        """All are switched on, since some say nothing in standby; and again if a write that was
        still under way switches one off. Settings come last, as they are read last."""
        start = time.monotonic()
        differences: list[Violation] = []
        for column in [*REQUIRED, *self._managers.columns]:
            while self._is_alive():
                self._switch_on()
                left = self._differences(column)
                if not left or time.monotonic() > start + CONVERGENCE_LIMIT:
                    differences += left
                    break
                time.sleep(0.5)
        self.report.violations += differences
        self.report.figures["converged"] = (
            "no" if differences else f"within {time.monotonic() - start:.0f} s of the last fault")

    def _judge_resources(self, before: Sample) -> None:
        after = self._sample_at_rest()
        self.report.violations += oracle.judge_descriptors(before, after)
        peak = max(sample.descriptors for sample in [before, after, *self._samples])
        self.report.figures["descriptors"] = (
            f"{before.descriptors} before, {after.descriptors} after, {peak} at most")
        # A sanitizer holds freed memory back, and looks for leaks by itself.
        if re.search(rb"__[at]san_init", (BUILD / "sicpd").read_bytes()):
            self.report.figures["resident memory"] = "not judged under a sanitizer"
            return
        self.report.violations += oracle.judge_memory(self._samples)
        self.report.figures["resident memory"] = "{}, {} and {} KiB in the three thirds".format(
            *oracle.resident_by_third(self._samples))

    def _end_sicpd(self) -> None:
        sicpd = self._site.sicpd
        with suppress(AssertionError, subprocess.TimeoutExpired):
            sicpd.stop()
        self.report.violations += oracle.judge_exit(sicpd.process.wait(), sicpd.log)

    def _judge_traffic(self) -> None:
        managers = self._managers
        with self._record as record:
            history, writes = record.history, record.writes
        self.report.violations += [*managers.violations, *oracle.judge_frames(history, writes)]
        self.report.figures.update({
            "requests to displays": str(history.requests),
            "values checked": f"{managers.values_read}, of {len(managers.columns)} objects",
            "stalest values": ", ".join(f"{kind} {managers.oldest.get(kind, 0):.1f} s"
                                        for kind in oracle.AGE_LIMITS),
            "SETs": _counts(managers.sets),
            "their answers": _counts(managers.answers),
            "Sets applied": f"{len(history.frames)}, of which"
                            f" {sum(frame.is_action for frame in history.frames)} actions"})

    def run(self, seconds: float) -> None:
        links = {unit.link for unit in self._layout.units}
        self.report.figures["site"] = f"{len(self._layout.units)} displays on {len(links)} links"
        self.report.figures["run"] = f"{seconds:g} s, seed {self._seed}"
        before = self._sample_at_rest()
        self._let_loose(seconds)
        if self._is_alive():
            self._converge()
        if self._is_alive():
            self._judge_resources(before)
        self._end_sicpd()
        self._judge_traffic()


def soak(folder: Path, seconds: float, seed: int) -> Report:
    """Leaves the configuration and the logs in `folder`."""
    site = Site(folder)
    report = Report()
    try:
        run = Soak(site, seed)
        report = run.report
        run.run(seconds)
    finally:
        # Closing asserts a clean exit too, and the report says it better.
        with suppress(*[AssertionError] * any(rule == "exit" for rule, _ in report.violations)):
            site.close()
    return report
