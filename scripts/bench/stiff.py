#!/usr/bin/python3
"""One orbit of each stiff model against XPPAUT's CVODE, and a ring against CVODE itself.

Usage: scripts/bench/stiff.py --build FOLDER, once scripts/bench/run has installed the peers.
Every run of feigen starts with an empty cache, so any compiling is included. An error is the
largest distance from a run at 1e-13, in units of the variable's range. XPPAUT prints 8 digits.
"""

import argparse
import re
import shutil
import statistics
import tempfile
from pathlib import Path
from typing import Any, Iterator

import numpy as np

from speed import Bench, Command, matched, require
from stiff_models import CELLS, Model, ring

EXAMPLES = Path("/usr/share/doc/xppaut/examples/ode")
EXAMPLE_TIMES = {"fieldnoy": 3000, "hhred": 5000, "itoy": 20, "waterwheel": 20}
POINTS = 1000


def examples() -> Iterator[Model]:
    """XPPAUT's own, without their options."""
    for name, time in EXAMPLE_TIMES.items():
        lines = (EXAMPLES / f"{name}.ode").read_text(encoding="latin-1").splitlines()
        yield Model(f"{name}.ode",
                    [line for line in lines if not re.match(r"\s*(@|d(one)?\s*$)", line)], time)


def orbit(bench: Bench, model: Model, rtol: str, points: int) -> Command:
    (bench.folder / "ours.ode").write_text(model.text)
    return [str(bench.build / "feigen"), "orbit", "ours.ode", "--time", str(model.time),
            "--dt", str(model.time / points), "--rtol", rtol, "--figure", "none", "-o", "result.h5"]


def states(bench: Bench, command: Command) -> Any:
    bench.run(command)
    return bench.dataset("state")


def error_of(values: Any, truth: Any) -> float:
    return float(np.max(np.abs(values - truth) / np.maximum(np.ptp(truth, axis=0), 1e-300)))


def first_runs(bench: Bench, ours: Command, theirs: Command) -> list[float]:
    turns = []
    for _ in range(bench.repeats):
        shutil.rmtree(bench.folder / "kernels", ignore_errors=True)
        turns.append(bench.race(ours, theirs, repeats=1))
    return [statistics.median(times) for times in zip(*turns)]


def show(name: str, size: int, peer: str, seconds: list[float], errors: str) -> None:
    print(f"| {name} | {size} | {peer} | {seconds[0]:.3f} | {seconds[1]:.3f} | "
          f"{seconds[1] / seconds[0]:.2f} | {errors} |", flush=True)


def cells(bench: Bench) -> None:
    """Both run at 1e-10, and feigen must be at least as accurate."""
    ratios = []
    for model in *CELLS, *examples():
        truth = states(bench, orbit(bench, model, "1e-13", POINTS))
        ours = orbit(bench, model, "1e-10", POINTS)
        (bench.folder / "theirs.ode").write_text(
            f"{model.text}@ meth=cvode,toler=1e-10,atoler=1e-10,total={model.time},"
            f"dt={model.time / POINTS},bound=1e30,maxstor={2 * POINTS}\ndone\n")
        (bench.folder / "output.dat").unlink(missing_ok=True)
        own = error_of(states(bench, ours), truth)
        seconds = first_runs(bench, ours, ["xppaut", "theirs.ode", "-silent"])
        table = np.loadtxt(bench.folder / "output.dat")[:POINTS, 1:1 + truth.shape[1]]
        other = error_of(table, truth[:POINTS])
        require(own <= other < 1e-2, f"{model.name}: the errors are {own} and {other}")
        show(model.name, truth.shape[1], "XPPAUT", seconds, f"errors {own:.1e} and {other:.1e}")
        if truth.shape[1] >= 10:
            ratios.append(seconds[1] / seconds[0])
    print(f"| median, from 10 variables on | | XPPAUT | | | {statistics.median(ratios):.2f} | |")


def rings(bench: Bench) -> None:
    """feigen runs at its default tolerance, and CVODE at one that leaves it just less accurate."""
    program = bench.peer("ring_cvode", "sundials_cvode", "sundials_nvecserial")
    for size in 150, 1500:
        model = ring(size)
        points = int(model.time)
        truth = states(bench, orbit(bench, model, "1e-13", points))[:, :2]
        ours = orbit(bench, model, "1e-9", points)

        def peer_error(values: Any, truth: Any = truth) -> float:
            return error_of(values.reshape(-1, 2), truth)

        theirs, errors = matched(bench, [program, str(size // 2)], peer_error,
                                 error_of(states(bench, ours)[:, :2], truth), tightest=-14)
        show(model.name, size, "CVODE, banded", first_runs(bench, ours, theirs), errors)


def main() -> None:
    parts = {"cells": cells, "rings": rings}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    print("| Model | Variables | Against | feigen (s) | Other (s) | Times as fast | |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory(dir=options.build) as folder:
        bench = Bench(options.build.resolve(), Path(folder).resolve(), 1, options.repeats, "native")
        for part in options.only:
            parts[part](bench)


if __name__ == "__main__":
    main()
