"""Runs feigen and its peers in turn on the same work, checks that their answers agree, and prints
the table of docs/performance.md. Start it with scripts/bench/run, on an idle machine.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

import h5py
import numpy as np

from workloads import HENON, LORENZ, YARDSTICKS

PEERS = Path(__file__).resolve().parent / "peers"
ROSSLER = "x' = -y - z; y' = x + 0.2*y; z' = 0.2 + z*(x - c); par c=5.7; init x=1, y=1, z=1"
VAN_DER_POL = "x' = y; y' = mu*(1 - x^2)*y - x; par mu=1000; init x=2"

Command = Sequence[str]
Row = tuple[str, str, float, float, str]  # work, peer, feigen's seconds, the peer's, remark


@dataclass(frozen=True)
class Bench:
    build: Path
    folder: Path
    threads: int
    repeats: int
    architecture: str

    def run(self, command: Command, **environment: str) -> tuple[float, str]:
        """The whole process's wall time, and what it printed."""
        threads = str(self.threads)
        if "result.h5" in command:
            (self.folder / "result.h5").unlink(missing_ok=True)
        began = time.perf_counter()
        done = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, check=False,
            env={**os.environ, "OMP_NUM_THREADS": threads, "NUMBA_NUM_THREADS": threads,
                 "FEIGEN_CACHE": str(self.folder / "kernels"), **environment})
        seconds = time.perf_counter() - began
        if done.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
        return seconds, done.stdout

    def race(self, *commands: Command, repeats: int = 0, **environment: str) -> list[float]:
        """Each command's median time, taking turns."""
        turns = [[self.run(command, **environment)[0] for command in commands]
                 for _ in range(repeats or self.repeats)]
        return [statistics.median(times) for times in zip(*turns)]

    def feigen(self, *arguments: str) -> Command:
        """The command, which has been run once so that its kernel is cached."""
        command = [str(self.build / "feigen"), *arguments, "--figure", "none", "-o", "result.h5"]
        self.run(command)
        return command

    def dataset(self, name: str) -> Any:
        with h5py.File(self.folder / "result.h5") as file:
            return file[name][...]

    def numbers(self, command: Command) -> Any:
        return np.array(self.run(command)[1].split(), dtype=float)

    def peer(self, name: str, *libraries: str) -> str:
        program = self.folder / name
        self.run(["cc", "-O3", f"-march={self.architecture}", "-fopenmp", str(PEERS / f"{name}.c"),
                  "-o", str(program), *(f"-l{library}" for library in libraries), "-lm"])
        return str(program)


def require(agrees: bool, what: str) -> None:
    if not agrees:
        sys.exit(f"The answers differ: {what}")


def mean_answer(bench: Bench, analysis: str) -> float:
    if analysis == "bifurcation":
        return float(np.mean(np.count_nonzero(bench.dataset("density"), axis=-1)))
    return float(np.mean(bench.dataset("exponents")[..., 0]))


def yardsticks(bench: Bench) -> Iterator[Row]:
    tuned, ratios = bench.peer("tuned", "sleef"), []
    for name, work in YARDSTICKS.items():
        ours, theirs = bench.feigen(*work.arguments()), [tuned, name, str(work.rows * work.columns)]
        answer, expected = mean_answer(bench, work.analysis), bench.numbers(theirs)[0]
        require(abs(answer / expected - 1) < 5e-3, f"{name}: {answer} and tuned's {expected}")
        seconds = bench.race(ours, theirs, repeats=3 * bench.repeats)
        ratios.append(seconds[1] / seconds[0])
        yield name, "`tuned`", seconds[0], seconds[1], "at least 0.8"
    yield "geometric mean", "`tuned`", 0, statistics.geometric_mean(ratios), "at least 1"


def taylor(bench: Bench) -> Iterator[Row]:
    """Rossler's flow with default options. The error is as in rossler()."""
    peer, sweep = bench.peer("taylor"), ["-e", ROSSLER, "--sweep", "c=2:6:2048"]
    tree, exponent = [peer, "tree", "2048"], [peer, "lyapunov", "2048"]
    drawing = ["bifurcation", *sweep, *"--maxima x --range 0:13 --keep 1".split()]
    bench.feigen(*drawing, *"--solver dop853 --rtol 1e-14".split())
    truth = bench.dataset("samples")[:300, 0]
    ours = bench.feigen(*drawing)
    errors = [np.mean(np.abs(maxima[:300] - truth))
              for maxima in (bench.dataset("samples")[:, 0], bench.numbers(tree))]
    require(errors[0] <= errors[1] < 1e-8, f"the maxima are off by {errors}")
    largest = bench.feigen("lyapunov", *sweep, "--exponents", "1")
    gap = np.mean(bench.dataset("exponents")[:, 0] - bench.numbers(exponent))
    require(abs(gap) < 1e-3, f"the exponents differ by {gap} in the mean")
    for work, command, theirs, aim in (
            ("tree", ours, tree, f"at least 0.8; errors {errors[0]:.0e} and {errors[1]:.0e}"),
            ("largest exponent", largest, exponent, "at least 0.8"),
            ("periods", bench.feigen("period", *sweep), exponent, "at least 0.67"),
            ("tree, followed both ways", bench.feigen(*drawing, "--follow", "both"), tree,
             "at least 0.067")):
        seconds = bench.race(command, theirs)
        yield f"Rossler {work}", f"`taylor {theirs[1]}`", seconds[0], seconds[1], aim


def slower_peers(bench: Bench) -> Iterator[Row]:
    """These take long, and are run once."""
    plain = bench.peer("plain")
    for name, work in YARDSTICKS.items():
        points = str(work.rows * work.columns)
        compiled, interpreted = bench.race(
            bench.feigen(*work.arguments()),
            bench.feigen(*work.arguments(), "--engine", "interpreted"))
        answer = mean_answer(bench, work.analysis)
        plain_seconds, plain_answer = bench.run([plain, name, points])
        numba_answer, numba_seconds = bench.numbers(
            [sys.executable, str(PEERS / "numba_loops.py"), name, points])
        for other in float(plain_answer), numba_answer:
            require(abs(answer / other - 1) < 5e-3, f"{name}: {answer} and {other}")
        yield name, "`plain`", compiled, plain_seconds, ""
        yield name, "Numba", compiled, numba_seconds, ""
        yield f"{name}, interpreted", "compiled", interpreted, compiled, "at least 0.2"
        yield (f"{name}, interpreted", "`plain`", interpreted, plain_seconds,
               "" if name == "lorenz" else "at least 1")


def chart(bench: Bench) -> Iterator[Row]:
    ours = bench.feigen("period", "-e", HENON, "--sweep", "a=0:1.4:1000",
                        "--sweep", "b=-0.3:0.3:1000", "--transient", "2000")
    seconds = bench.race(ours, [bench.peer("henon_chart"), "1000", "2000", "periods"])
    same = np.mean(bench.dataset("period").ravel() == np.fromfile(bench.folder / "periods", "u1"))
    require(same > 0.98, f"only {same:.1%} of the periods are the same")
    yield "Henon period chart", "plain C", seconds[0], seconds[1], "at least 10"


def matched(bench: Bench, peer: Command, error_of: Callable[[Any], float],
            error: float, tightest: float = -12) -> tuple[Command, str]:
    """The peer at a tolerance that leaves it just less accurate than feigen, found by bisection."""
    chosen, loose, tight = None, -4.0, tightest
    for _ in range(7):
        power = (loose + tight) / 2
        command = [*peer, f"{10 ** power:.3g}"]
        own = error_of(bench.numbers(command))
        if own < error:
            tight = power
        else:
            loose, chosen = power, (command, f"errors {error:.1e} and {own:.1e}")
    if not chosen or tight == tightest:
        sys.exit(f"{peer[0]} cannot be brought to the error {error}")
    return chosen


def xppaut_maxima(bench: Bench) -> tuple[float, Any]:
    """The time of a range run that takes the same maxima, and the last for each c."""
    (bench.folder / "rossler.ode").write_text(
        ROSSLER.replace("; ", "\n") + "\naux cc=c\n"
        "@ meth=8,toler=1e-9,atoler=1e-9,dt=0.05,total=1500,trans=500,bound=1e6,maxstor=1000000\n"
        "@ poimap=max,poivar=x,range=1,rangeover=c,rangestep=1999,rangelow=2,rangehigh=6\n"
        "@ rangereset=no,rangeoldic=yes\ndone\n")
    seconds = bench.run(["xppaut", "rossler.ode", "-silent"])[0]
    table = np.loadtxt(bench.folder / "output.dat")
    return seconds, table[np.append(np.diff(table[:, -1]) != 0, True), 1]


def rossler(bench: Bench) -> Iterator[Row]:
    """The error is that of the last maximum, over the values of c that have period 1."""
    peer = [bench.peer("rossler_gsl", "gsl", "gslcblas"), "2000"]
    truth = bench.numbers([*peer, "1e-14"])[:300]

    def error_of(maxima: Any) -> float:
        return float(np.mean(np.abs(maxima[:300] - truth)))

    ours = bench.feigen("bifurcation", "-e", ROSSLER, *"--sweep c=2:6:2000 --maxima x --range 0:13 "
                        "--keep 1 --transient 500 --time 1000".split())
    error = error_of(bench.dataset("samples")[:, 0])
    require(error < 1e-6, f"the maxima are off by {error}")
    theirs, errors = matched(bench, peer, error_of, error)
    seconds = bench.race(ours, theirs)
    yield "Rossler tree", "GSL `rk8pd`", seconds[0], seconds[1], f"at least 5; {errors}"
    xppaut_seconds, maxima = xppaut_maxima(bench)
    require(error_of(maxima) < 1e-2, f"XPPAUT's maxima are off by {error_of(maxima)}")
    yield ("Rossler tree", "XPPAUT, one thread", seconds[0], xppaut_seconds,
           f"errors {error:.0e} and {error_of(maxima):.0e}")


def stiff(bench: Bench) -> Iterator[Row]:
    """The error is the median of that in x at the end."""
    peer = [bench.peer("van_der_pol_cvode", "sundials_cvode", "sundials_nvecserial"), "1000"]
    truth = bench.numbers([*peer, "1e-13"])

    def error_of(finals: Any) -> float:
        return float(np.median(np.abs(finals - truth)))

    ours = bench.feigen("orbit", "-e", VAN_DER_POL,
                        *"--sweep mu=100:1000:1000 --time 2000 --dt 2000 "
                        "--solver rosenbrock --rtol 1e-6 --atol 1e-6".split())
    error = error_of(bench.dataset("state")[:, -1, 0])
    require(error < 1e-4, f"the final states are off by {error}")
    theirs, errors = matched(bench, peer, error_of, error)
    seconds = bench.race(ours, theirs)
    yield "1000 stiff van der Pol runs", "CVODE", seconds[0], seconds[1], f"at least 5; {errors}"


def single(bench: Bench) -> Iterator[Row]:
    """On one thread, 500 of plain's points are the steps of one run 500 times as long."""
    ours = bench.feigen("lyapunov", "-e", LORENZ,
                        *"--solver rk4 --dt 0.01 --transient 10000 --time 100000".split())
    require(abs(bench.dataset("exponents")[0] - 0.9056) < 5e-3, "Lorenz's exponent")
    seconds = bench.race(ours, [bench.peer("plain"), "lorenz", "500"], OMP_NUM_THREADS="1")
    yield "one Lorenz spectrum", "`plain`", seconds[0], seconds[1], "at least 1"


def first_runs(bench: Bench) -> Iterator[Row]:
    """Rings of ten variables. The slowest analysis to compile is shown for each."""
    rings = {"map": ("x{0}(t+1) = 0.7*r*x{0}*(1 - x{0}) + 0.3*x{1}", "par r=3.9; init x0=0.3",
                     [""]),
             "flow": ("x{0}' = (x{3} - x{2})*x{1} - x{0} + r", "par r=8; init x0=1",
                      ["", "--solver rk4", "--solver rosenbrock"])}
    for kind, (rule, values, solvers) in rings.items():
        model = "; ".join([rule.format(*((i + j) % 10 for j in (0, -1, -2, 1))) for i in range(10)])
        times = []
        for analysis in "bifurcation", "period", "lyapunov":
            for solver in solvers:
                command = bench.feigen(analysis, "-e", f"{model}; {values}", *solver.split(),
                                       *"--transient 1 --time 1 --engine compiled".split())
                cached = bench.race(command)[0]
                shutil.rmtree(bench.folder / "kernels")
                times.append((bench.run(command)[0], cached, f"{analysis} {solver}".strip()))
        first, cached, job = max(times)
        yield f"first run of a {kind} of 10 variables", "a cached run", first, cached, \
            f"at most 1 s more; `{job}`"


def with_figure(bench: Bench) -> Iterator[Row]:
    for job, aim in ("bifurcation logistic", 0.28), ("orbit lorenz --time 10000", 0.74):
        seconds = bench.race([str(bench.build / "feigen"), *job.split()],
                             bench.feigen(*job.split()))
        yield f"`{job}` with its figure", "without", seconds[0], seconds[1], f"at most {aim} s more"


PARTS = {part.__name__: part for part in
         (yardsticks, taylor, chart, rossler, stiff, single, first_runs, with_figure, slower_peers)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--avx2", action="store_true", help="keep both sides off AVX-512")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    options = parser.parse_args()
    print("| Work | Against | feigen (s) | Other (s) | Times as fast | Aim |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory(dir=options.build) as folder:
        bench = Bench(options.build.resolve(), Path(folder).resolve(), options.threads,
                      options.repeats, "x86-64-v3" if options.avx2 else "native")
        for part in options.only:
            for work, peer, ours, theirs, remark in PARTS[part](bench):
                cells = (f"{ours:.3f} | {theirs:.3f} | {theirs / ours:.2f}" if ours
                         else f" | | {theirs:.2f}")
                print(f"| {work} | {peer} | {cells} | {remark} |", flush=True)


if __name__ == "__main__":
    main()
