"""The rows of the benchmark's table, and the clocks and checks behind them."""

import resource
import statistics
import sys
import timeit
from typing import NamedTuple


class Row(NamedTuple):
    """`met` is None where there is no target."""

    measure: str
    target: str
    reached: str
    met: bool | None


def seconds(call, repeat=1):
    """The median time on the wall."""
    return statistics.median(timeit.repeat(call, "gc.enable()", number=1, repeat=repeat))


def rounded(number, digits=2):
    return f"{float(f'{number:.{digits}g}'):,g}"


def period(time):
    scale, unit = (1, "s") if time >= 0.9995 else (1e3, "ms") if time >= 1e-5 else (1e6, "µs")
    return f"{rounded(scale * time)} {unit}"


def ratio(measure, plain, ours, least):
    reached = f"{rounded(plain / ours, 3)} × ({period(ours)} against {period(plain)})"
    return Row(measure, f"{least:,} ×", reached, bool(plain / ours >= least))


def within(measure, time, most=None):
    if most is None:
        return Row(measure, "", period(time), None)
    return Row(measure, period(most), period(time), time <= most)


def memory(measure, most=None, of=resource.RUSAGE_SELF):
    """The most that this process has held so far, in GB."""
    peak = resource.getrusage(of).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    if most is None:
        return Row(measure, "", f"{peak:.2f} GB", None)
    return Row(measure, f"{most:g} GB", f"{peak:.2f} GB", peak <= most)


def not_run(measure, why):
    return Row(measure, "", f"not run: {why}", None)


def agree(what, gap, most):
    """Stop unless the baseline gives tunnelkit's numbers: a ratio would then mean nothing."""
    if not gap <= most:
        sys.exit(f"The baseline and tunnelkit differ in {what} by {gap:.3g}, more than {most:g}.")
