"""The command line of scripts/soak."""

import argparse
import shutil
import signal
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from harness.common import BUILD
from soak.run import soak

SHOWN = 20  # violations of each rule


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="scripts/soak",
        description="Runs sicpd among 200 simulated displays and random faults, and judges it by"
        " the simulator's log. SICP_BUILD names the build folder (build).")
    parser.add_argument("--seconds", type=int, default=60, metavar="N", help="of faults (60)")
    parser.add_argument("--seed", type=int, default=1, metavar="S", help="for all choices (1)")
    options = parser.parse_args()
    if options.seconds < 10:
        parser.error("--seconds must be at least 10")
    if not (BUILD / "sicpd").exists():
        parser.error(f"there is no sicpd in {BUILD}: build it, or set SICP_BUILD")

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the site is closed
    folder = Path(tempfile.mkdtemp(prefix="sicp-soak-"))
    print(f"Logs are in {folder}, and stay there if the run fails.", flush=True)
    report = soak(folder, options.seconds, options.seed)
    for name, figure in {**report.figures, "violations": len(report.violations)}.items():
        print(f"{name:22}{figure}")
    by_rule = defaultdict(list)
    for rule, text in report.violations:
        by_rule[rule].append(text)
    for rule, texts in by_rule.items():
        print(f"\n{rule}: {len(texts)}", *texts[:SHOWN], sep="\n  ")
    if report.violations:
        (folder / "violations").write_text(
            "".join(f"{rule}: {text}\n" for rule, text in report.violations))
        return 1
    shutil.rmtree(folder)
    return 0


sys.exit(main())
