#!/usr/bin/env python3
"""Measures the sweep engine, and prints the table of docs/clusters.md.

Run it on an idle machine, after scripts/run has built feigen. It writes up to 5 GB to --folder.
"""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Callable, Iterator, Sequence

from workloads import YARDSTICKS

BUILD = Path(__file__).resolve().parents[2] / "build"
CHART = "period henon --sweep a=0:1.4:{0} --sweep b=-0.3:0.3:{0}"
SCALING = {
    "an even grid": "lyapunov logistic --sweep r=3.5:4:262144 --time 500000",
    "a grid whose second half escapes": "lyapunov logistic --sweep r=3.5:4.5:524288 --time 500000",
}

# Ranks stay on this machine. Other MPI libraries ignore Open MPI's variables.
ENVIRONMENT = {
    "FEIGEN_TALLY": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
}

Row = tuple[str, str, str]  # what, measured, aim


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_megabytes: float
    stderr: str

    def tally(self, name: str) -> tuple[int, int, float]:
        """The tiles, bytes and seconds that FEIGEN_TALLY reported."""
        found = re.search(name + r": tiles=(\d+) bytes=(\d+) seconds=(\S+)", self.stderr)
        if not found:
            sys.exit(f"no {name} tally in: {self.stderr}")
        return int(found[1]), int(found[2]), float(found[3])


@dataclass(frozen=True)
class Bench:
    build: Path
    folder: Path
    repeats: int

    def command(self, job: str, threads: int = 2, ranks: int = 0,
                figure: str = "none") -> list[str]:
        program = ([str(self.build / "feigen")] if ranks == 0 else
                   ["mpirun", "-n", str(ranks), str(self.build / "feigen-mpi")])
        return [*program, *shlex.split(job), "--threads", str(threads), "--figure", figure,
                "-o", str(self.folder / "bench.h5")]

    def run(self, command: Sequence[str]) -> Run:
        (self.folder / "bench.h5").unlink(missing_ok=True)
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                              text=True, env={**os.environ, **ENVIRONMENT}) as process:
            stderr = process.stderr.read() if process.stderr else ""
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status != 0:
            sys.exit(f"{' '.join(command)} failed: {stderr}")
        return Run(seconds, usage.ru_maxrss * 1024 / 1e6, stderr)

    def fastest(self, *commands: Sequence[str]) -> list[Run]:
        """The commands take turns, so that a slow spell of the machine hits them alike."""
        rounds = [[self.run(command) for command in commands] for _ in range(self.repeats)]
        return [min(runs, key=attrgetter("seconds")) for runs in zip(*rounds)]

    def has_mpi(self) -> bool:
        return (self.build / "feigen-mpi").exists() and shutil.which("mpirun") is not None


def size_rows(bench: Bench) -> Iterator[Row]:
    for name, work in YARDSTICKS.items():
        usual, large = bench.fastest(*(bench.command(shlex.join(work.arguments(n)))
                                       for n in (1, 10)))
        shares = (f"{run.tally('journal')[2] / (2 * run.seconds):.1%}" for run in (usual, large))
        yield (f"Journal's share of the threads' time, `{name}` at 1 and 10 times its size",
               ", ".join(shares), "under 3%")
        yield (f"Time per point, `{name}` at 10 times its size over 1",
               f"{large.seconds / 10 / usual.seconds:.2f}", "about 1")
    usual, large = bench.fastest(*(bench.command(CHART.format(n)) for n in (1000, 3162)))
    yield ("Time per point, period chart of 3162² over 1000²",
           f"{large.seconds / 10 / usual.seconds:.2f}", "about 1")


def thread_rows(bench: Bench) -> Iterator[Row]:
    for name, job in SCALING.items():
        one, two = bench.fastest(*(bench.command(job, threads=n) for n in (1, 2)))
        yield f"Speed of 2 threads over 1, {name}", f"{one.seconds / two.seconds:.2f}", "1.8"


def rank_rows(bench: Bench) -> Iterator[Row]:
    if not bench.has_mpi():
        yield "Ranks", "not measured: there is no feigen-mpi", ""
        return
    for name, job in SCALING.items():
        one, two = bench.fastest(*(bench.command(job, threads=1, ranks=n) for n in (1, 2)))
        yield f"Speed of 2 ranks over 1, {name}", f"{one.seconds / two.seconds:.2f}", "1.8"
    jobs = {name: shlex.join(YARDSTICKS[name].arguments(5))
            for name in ("lorenz", "tree")}
    for name, job in {**jobs, "period chart": CHART.format(1500)}.items():
        run, = bench.fastest(bench.command(job, threads=1, ranks=2))
        tiles, size, seconds = run.tally("relay")
        yield (f"Traffic and coordinator's time per tile, {name}",
               f"{size / tiles / 1e3:.0f} kB, {1e3 * seconds / tiles:.2f} ms", "")
        yield (f"Threads that would keep the coordinator busy (estimate), {name}",
               f"{run.seconds / seconds:.0f}", "")


def memory_rows(bench: Bench) -> Iterator[Row]:
    jobs = {"period chart of 10000²": CHART.format(10000) + " --transient 50 --time 50",
            "orbit of 1e8 steps": "orbit henon --time 1e8"}
    for name, job in jobs.items():
        run = bench.run(bench.command(job, figure="png"))
        yield (f"Peak memory with the figure, {name}", f"{run.peak_megabytes:.0f} MB",
               "under 256 MB")


PARTS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "size": size_rows, "threads": thread_rows, "ranks": rank_rows, "memory": memory_rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="repeatable")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest of these counts")
    parser.add_argument("--build", type=Path, default=BUILD)
    parser.add_argument("--folder", type=Path, default=BUILD, help="on the disk to be measured")
    options = parser.parse_args()
    if options.repeats < 1 or not (options.build / "feigen").exists():
        parser.error("it needs a built feigen, and at least one repeat")
    print("| What | Measured | Aim |\n|---|---|---|")
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        bench = Bench(options.build, Path(folder), options.repeats)
        for part in options.only or PARTS:
            for row in PARTS[part](bench):
                print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
