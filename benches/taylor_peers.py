"""The peers of benches/taylor.rs. Prints the best time in seconds, and a value to compare."""

import sys
import time
from collections.abc import Callable

import flint
from daceypy import DA  # type: ignore[import-untyped, unused-ignore]


def dace() -> float:
    total = DA(1) + DA(2) + DA(3) + DA(4) + DA(5) + DA(6)
    series = total.sin().exp() / (1 + total * total).sqrt()
    return float(series.getCoefficient([2, 2, 2, 2, 1, 1]))


def rational() -> float:
    coefficients = flint.fmpq_series([0, 1], prec=1001).sin().exp().coeffs()
    return float(len(str(coefficients[1000])))


def main() -> None:
    DA.init(10, 6)
    flint.ctx.cap = 1001
    job: Callable[[], float] = dace if sys.argv[1] == "doubles" else rational
    times = []
    for _ in range(int(sys.argv[2])):
        start = time.perf_counter()
        value = job()
        times.append(time.perf_counter() - start)
    print(min(times), value)


main()
