"""The table that the benchmark prints, a row as soon as it is measured."""

from statistics import median, quantiles


def percentile(values, rank):
    return quantiles(values, n=100, method="inclusive")[rank - 1]


class Table:
    LAYOUT = "{:<50} {:>13} {:>13} {:>9}  {:<9} {}"

    def __init__(self):
        self.misses = 0
        self._print("case", "measured", "beside", "result", "target", "")

    def _print(self, *cells):
        print(self.LAYOUT.format(*cells).rstrip(), flush=True)

    def _row(self, case, measured, beside, result, most=None, least=None):
        target = f"<= {most}" if most is not None else f">= {least}" if least is not None else ""
        missed = (most is not None and result > most) or (least is not None and result < least)
        self.misses += missed
        self._print(case, measured, beside, f"{result:.3g}" if result < 1000 else f"{result:.0f}",
                    target, "MISSED" if missed else "")

    def figure(self, case, value, **target):
        self._row(case, "", "", value, **target)

    def _unmeasured(self, case):
        self.misses += 1
        self._print(case, "", "", "noise", "", "MISSED")

    def ratio(self, case, unit, measured, beside, **target):
        """A cost of nothing, or less, shows a failed measurement, and would meet any limit."""
        if not (measured > 0 and beside > 0):
            self._unmeasured(case)
            return
        self._row(case, f"{measured:.4g} {unit}", f"{beside:.4g} {unit}", measured / beside,
                  **target)

    def added_cost(self, kind, unit, sizes, turns, **target):
        """What a display adds above the middle of three sizes, beside what it adds below. Each turn
        has a cost for each size. Differences leave out what a process costs with no display."""
        case = f"{kind} per display above {sizes[1]}, beside below"
        below, above = ([(turn[i + 1] - turn[i]) / (sizes[i + 1] - sizes[i]) for turn in turns]
                        for i in (0, 1))
        if min(below + above) <= 0:
            self._unmeasured(case)
        else:
            self.ratio(case, unit, median(above), median(below), **target)

    def paired(self, case, unit, turns, **target):
        """Each turn has two costs that were measured one after the other. Their ratio is taken
        first and the median then, so that a change of the machine's speed spoils only one turn."""
        measured, beside = map(median, zip(*turns))
        self._row(case, f"{measured:.4g} {unit}", f"{beside:.4g} {unit}",
                  median(first / second for first, second in turns), **target)

    def excess(self, case, unit, measured, beside, **target):
        self._row(case, f"{measured:.4g} {unit}", f"{beside:.4g} {unit}", measured - beside,
                  **target)
