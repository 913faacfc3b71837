#!/usr/bin/python3
"""Times what switches cost, and prints those tables of docs/performance.md.

Each switched sweep runs against its smooth twin. With --baseline, each smooth sweep also runs
against another feigen. Times are the least processor time on one thread, over runs that take turns.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
SAME_RETURNS = 0.25  # twins do the same work if their trees' counts differ by less than this share
SAME_ANSWER = 0.02  # the share by which two versions' mean answers may differ, as chaos parts them


@dataclass(frozen=True)
class Sweep:
    model: str
    axis: str
    tree: str  # its sampling and range
    time: float  # measured, after a transient of a quarter of that
    points: tuple[int, int]  # of the tree, and of the exponents

    def arguments(self, analysis: str) -> list[str]:
        is_tree = analysis == "bifurcation"
        own = f"{self.tree} --bins 100 --keep 1" if is_tree else "--exponents 2"
        return [analysis, "-e", self.model, "--sweep", f"{self.axis}:{self.points[not is_tree]}",
                "--transient", str(self.time / 4), "--time", str(self.time), *own.split()]


def relay(output: str) -> Sweep:
    return Sweep(f"x'=y; y'=z; z'=-a*z-y-x+{output}; par a=0.6; init y=1", "a=0.55:0.9",
                 "--maxima x --range -4:4", 1000, (1024, 512))


def friction(force: str) -> Sweep:
    return Sweep(f"x'=v; v'=-x-f*{force}+cos(0.5*t); par f=0.4", "f=0.2:0.8",
                 "--strobe 4*pi --range -4:4", 1000, (512, 320))


def chua(diode: str) -> Sweep:
    return Sweep(f"x'=a*(y-({diode})); y'=x-y+z; z'=-100/7*y; par a=9; init x=0.7", "a=8:10",
                 "--maxima x --range -4:4", 400, (1024, 512))


def duffing(drive: str) -> Sweep:
    return Sweep(f"x'=v; v'=-0.2*v+x-x^3+g*{drive}; par g=0.3; init x=1", "g=0.2:0.35",
                 "--strobe 2*pi --range -4:4", 1000, (1536, 768))


IZHIKEVICH = Sweep("v'=0.04*v^2+5*v+41-u; u'=0.2*(2*v-u); global 1 v-30 {v=-56; u=u+d}; "
                   "par d=-16; init v=-56, u=-110", "d=-17:-11", "--resets --range 0:50",
                   1000, (384, 256))
HINDMARSH_ROSE = Sweep("x'=y-x^3+3*x^2-z+i; y'=1-5*x^2-y; z'=0.006*(4*(x+1.6)-z); par i=3.25; "
                       "init x=-1, y=-5, z=3", "i=2.8:3.6", "--maxima x --range -4:4",
                       3200, (384, 256))
TWINS = {
    "relay": (relay("sign(x)"), relay("tanh(5*x)")),
    "friction": (friction("sign(v)"), friction("tanh(10*v)")),
    "chua": (chua("2/7*x-3/14*(abs(x+1)-abs(x-1))"), chua("x^3/16-x/6")),
    "pulses": (duffing("2*heav(1.8-mod(t,2*pi))"), duffing("cos(t)")),
    "izhikevich": (IZHIKEVICH, HINDMARSH_ROSE),
}
SMOOTH = {
    "rossler": Sweep("x'=-y-z; y'=x+0.2*y; z'=0.2+z*(x-c); par c=5.7; init x=1, y=1", "c=2:6",
                     "--maxima x --range 0:13", 1000, (1280, 640)),
    "duffing": duffing("cos(t)"),
    "hindmarsh-rose": HINDMARSH_ROSE,
    "hastings-powell": Sweep(
        "f=5*x/(1+b*x)*y; g=0.1*y/(1+2*y)*z; x'=x*(1-x)-f; y'=f-g-0.4*y; z'=g-0.01*z; par b=3; "
        "init x=0.8, y=0.2, z=8", "b=2.2:3.2", "--maxima z --range 0:15", 4000, (2560, 832)),
    "hodgkin-huxley": Sweep(
        "v'=i-120*m^3*h*(v-50)-36*n^4*(v+77)-0.3*(v+54.4); "
        "m'=0.1*(v+40)/(1-exp(-(v+40)/10))*(1-m)-4*exp(-(v+65)/18)*m; "
        "h'=0.07*exp(-(v+65)/20)*(1-h)-h/(1+exp(-(v+35)/10)); "
        "n'=0.01*(v+55)/(1-exp(-(v+55)/10))*(1-n)-0.125*exp(-(v+65)/80)*n; "
        "par i=10; init v=-65, m=0.05, h=0.6, n=0.32", "i=10:60", "--maxima v --range -80:60",
        200, (1024, 192)),
}
ANALYSES = {"bifurcation": "tree", "lyapunov": "exponents"}

Job = tuple[Path, Sweep]  # a feigen, and its work


def run(command: Sequence[Any], folder: Path) -> float:
    """The command's processor time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False,
                          env={**os.environ, "FEIGEN_CACHE": str(folder / "kernels")})
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def built(revision: str, folder: Path) -> Path:
    run(["git", "-C", ROOT, "archive", "--prefix=baseline/", "-o", folder / "baseline.tar",
         revision], folder)
    run(["tar", "xf", "baseline.tar"], folder)
    run(["cmake", "-S", "baseline", "-B", "baseline/build", "-DFEIGEN_TESTS=OFF"], folder)
    run(["cmake", "--build", "baseline/build", "--target", "feigen", "--parallel",
         str(os.cpu_count())], folder)
    return folder / "baseline/build/feigen"


def answer(path: Path) -> float:
    """A tree's mean count of returns, or the mean size of the exponents."""
    with h5py.File(path) as file:
        if np.any(file["status"][...]):
            sys.exit(f"Some points did not run to the end:\n{file['model'].asstr()[()]}")
        if "density" in file:
            return float(np.mean(np.sum(file["density"], axis=-1)))
        return float(np.mean(np.sum(np.abs(file["exponents"]), axis=-1)))


def race(jobs: Sequence[Job], analysis: str, tolerance: float, repeats: int, folder: Path) -> str:
    """The cells of two jobs' times and their ratio. A first run of each fills the kernel cache."""
    commands = [[feigen, *sweep.arguments(analysis), "--engine", "compiled", "--threads", "1",
                 "--figure", "none", "-o", "result.h5"] for feigen, sweep in jobs]
    answers = []
    for command in commands:
        run(command, folder)
        answers.append(answer(folder / "result.h5"))
    if not abs(answers[0] - answers[1]) <= tolerance * answers[1]:
        sys.exit(f"The answers differ, {answers[0]} and {answers[1]}: {jobs[0][1].model}")
    turns = [[run(command, folder) for command in commands] for _ in range(repeats)]
    first, second = np.min(turns, axis=0)
    return f"{ANALYSES[analysis]} | {first:.3f} | {second:.3f} | {first / second:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--feigen", type=Path, default=ROOT / "build/feigen")
    parser.add_argument("--baseline", help="the path of a feigen, or a git revision to build")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=[*TWINS, *SMOOTH])
    options = parser.parse_args()
    if not options.baseline and set(options.only or ()) & set(SMOOTH):
        parser.error("a smooth model needs --baseline")
    feigen, chosen = options.feigen.resolve(), options.only or [*TWINS, *SMOOTH]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if twins := [name for name in chosen if name in TWINS]:
            print("| Model | Work | Switched (s) | Smooth (s) | Ratio |\n|---|---|---|---|---|")
        for name in twins:
            for analysis in ANALYSES:
                cells = race([(feigen, sweep) for sweep in TWINS[name]], analysis,
                             SAME_RETURNS if analysis == "bifurcation" else np.inf,
                             options.repeats, folder)
                print(f"| {name} | {cells} |", flush=True)
        smooth = [name for name in chosen if name in SMOOTH]
        if not (options.baseline and smooth):
            return
        given = Path(options.baseline)
        baseline = given.resolve() if given.is_file() else built(options.baseline, folder)
        print("\n| Model | Work | feigen (s) | Baseline (s) | Ratio |\n|---|---|---|---|---|")
        for name in smooth:
            for analysis in ANALYSES:
                cells = race([(feigen, SMOOTH[name]), (baseline, SMOOTH[name])], analysis,
                             SAME_ANSWER, options.repeats, folder)
                print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
