"""The table that the benchmark prints, a row as soon as it is measured."""

from statistics import quantiles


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

    def ratio(self, case, unit, measured, beside, **target):
        self._row(case, f"{measured:.4g} {unit}", f"{beside:.4g} {unit}", measured / beside,
                  **target)

    def excess(self, case, unit, measured, beside, **target):
        self._row(case, f"{measured:.4g} {unit}", f"{beside:.4g} {unit}", measured - beside,
                  **target)
