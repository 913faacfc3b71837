"""The workloads of plain.c as parallel Numba loops.

Usage: numba_loops.py WORKLOAD POINTS. Prints the mean result, then the seconds without compiling.
"""

import math
import sys
import time
from typing import Any, Callable, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(function))


@compiled
def logistic(i: int, n: int) -> float:
    r, x, total = 3.5 + 0.5 * i / (n - 1), 0.3, 0.0
    for _ in range(1000):
        x = r * x * (1 - x)
    for _ in range(10000):
        total += math.log(abs(r * (1 - 2 * x)))
        x = r * x * (1 - x)
    return total / 10000


@compiled
def ricker(i: int, n: int) -> float:
    r, x, total = 2.7 + 0.8 * i / (n - 1), 0.3, 0.0
    for _ in range(1000):
        x *= math.exp(r * (1 - x))
    for _ in range(10000):
        growth = math.exp(r * (1 - x))
        total += math.log(abs(growth * (1 - r * x)))
        x *= growth
    return total / 10000


@compiled
def henon(i: int, n: int) -> float:
    side = round(math.sqrt(n))
    a, b = 1 + 0.4 * (i // side) / (side - 1), 0.1 + 0.2 * (i % side) / (side - 1)
    x, y, u, v, total = 0.0, 0.0, 1.0, 0.0, 0.0
    for t in range(11000):
        if t >= 1000:
            u, v = v - 2 * a * x * u, b * u
            norm = math.sqrt(u * u + v * v)
            total += math.log(norm)
            u, v = u / norm, v / norm
        x, y = 1 - a * x * x + y, b * x
    return total / 10000


@compiled
def lorenz_step(size: int, rho: float, s: Any, m: Any, k: Any) -> None:
    for stage in range(4):
        for j in range(size):
            m[j] = s[j] + (0.01 if stage == 3 else 0.005) * k[stage - 1, j] if stage else s[j]
        k[stage, 0] = 10 * (m[1] - m[0])
        k[stage, 1] = m[0] * (rho - m[2]) - m[1]
        k[stage, 2] = m[0] * m[1] - 8 / 3 * m[2]
        for j in range(3, size, 3):
            k[stage, j] = 10 * (m[j + 1] - m[j])
            k[stage, j + 1] = m[j] * (rho - m[2]) - m[j + 1] - m[0] * m[j + 2]
            k[stage, j + 2] = m[j] * m[1] + m[0] * m[j + 1] - 8 / 3 * m[j + 2]
    for j in range(size):
        s[j] += 0.01 / 6 * (k[0, j] + 2 * (k[1, j] + k[2, j]) + k[3, j])


@compiled
def lorenz(i: int, n: int) -> float:
    rho, total = 25 + 75 * i / (n - 1), 0.0
    s = np.array([1.0, 1, 1, 1, 0, 0, 0, 1, 0, 0, 0, 1])
    m, k = np.zeros(12), np.zeros((4, 12))
    for _ in range(2000):
        lorenz_step(3, rho, s, m, k)
    for t in range(1, 20001):
        lorenz_step(12, rho, s, m, k)
        for v in range(3, 12 if t % 10 == 0 else 0, 3):
            for w in range(3, v, 3):
                along = s[v] * s[w] + s[v + 1] * s[w + 1] + s[v + 2] * s[w + 2]
                for j in range(3):
                    s[v + j] -= along * s[w + j]
            norm = math.sqrt(s[v] ** 2 + s[v + 1] ** 2 + s[v + 2] ** 2)
            for j in range(3):
                s[v + j] /= norm
            total += math.log(norm) * (v == 3)
    return total / 200


@compiled
def tree(i: int, n: int) -> float:
    r, x = 3.5 + 0.5 * i / (n - 1), 0.3
    counts = np.zeros(1025, np.uint32)
    for _ in range(1000):
        x = r * x * (1 - x)
    for _ in range(100000):
        x = r * x * (1 - x)
        counts[int(x * 1024)] += 1
    return float(np.count_nonzero(counts[:1024]))


def main() -> None:
    point = {f.__name__: f for f in (logistic, ricker, henon, lorenz, tree)}[sys.argv[1]]

    def mean(n: int) -> float:
        total = 0.0
        for i in numba.prange(n):
            total += point(numba.int64(i), n)
        return total / n

    parallel_mean = numba.njit(mean, parallel=True)
    parallel_mean(4)
    began = time.perf_counter()
    print(parallel_mean(int(sys.argv[2])), time.perf_counter() - began)


if __name__ == "__main__":
    main()
