#!/usr/bin/python3
"""Times `feigen period` against another feigen, on sweeps in which a few points are slow.

Times are the least processor time on one thread, over runs that take turns.
"""
import argparse
import tempfile
from pathlib import Path

import h5py
import numpy as np

from switches import ROOT, built, run

GATES = ("am=0.1*(v+40)/(1-exp(-(v+40)/10)); bm=4*exp(-(v+65)/18); ah=0.07*exp(-(v+65)/20); "
         "bh=1/(1+exp(-(v+35)/10)); an=0.01*(v+55)/(1-exp(-(v+55)/10)); bn=0.125*exp(-(v+65)/80); "
         "m'=am*(1-m)-bm*m; h'=ah*(1-h)-bh*h; n'=an*(1-n)-bn*n; init v=-65, m=0.05, h=0.6, n=0.32")


def neuron(current: str) -> str:
    return (f"v'={current}-120*m^3*h*(v-50)-gk*n^4*(v+77)-0.3*(v+54.4); {GATES}; "
            "par i=10, gk=36, w=0.3")


SWEEPS = {
    "rossler": ("x'=-y-z; y'=x+0.2*y; z'=0.2+z*(x-c); par c=3; init x=1, y=1, z=1",
                "--sweep c=2:6:1024"),
    "neuron": (neuron("i"), "--sweep i=0:60:32 --sweep gk=20:40:32"),
    "driven-neuron": (neuron("i*sin(w*t)"), "--sweep i=1:6:8 --sweep w=0.2:0.8:16 --strobe 2*pi/w"),
    "henon": ("x(t+1)=1-a*x*x+y; y(t+1)=b*x; par a=1.4, b=0.3",
              "--sweep a=0:1.4:1000 --sweep b=-0.3:0.3:1000"),
    "tori": ("x(t+1)=a*x*(1-y); y(t+1)=x+b*y; par a=2, b=0; init x=0.1, y=0.1",
             "--sweep a=1.9:2.25:256 --sweep b=-0.1:0.1:128"),
}


def race(feigens: list[Path], name: str, repeats: int, folder: Path) -> str:
    model, options = SWEEPS[name]
    commands = [[feigen, "period", "-e", model, *options.split(), "--engine", "compiled",
                 "--threads", "1", "--figure", "none", "-o", "result.h5"] for feigen in feigens]
    periods = []
    for command in commands:
        run(command, folder)
        with h5py.File(folder / "result.h5") as file:
            periods.append(file["period"][...])
    turns = [[run(command, folder) for command in commands] for _ in range(repeats)]
    ours, theirs = np.min(turns, axis=0)
    same = np.mean(periods[0] == periods[1])
    return f"| {name} | {ours:.3f} | {theirs:.3f} | {theirs / ours:.2f} | {same:.1%} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", help="the path of a feigen, or a git revision to build")
    parser.add_argument("--feigen", type=Path, default=ROOT / "build/feigen")
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--only", nargs="+", choices=SWEEPS)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, given = Path(scratch), Path(options.baseline)
        baseline = given.resolve() if given.is_file() else built(options.baseline, folder)
        print("| Sweep | feigen (s) | Baseline (s) | Times as fast | Same period |\n"
              "|---|---|---|---|---|")
        for name in options.only or SWEEPS:
            print(race([options.feigen.resolve(), baseline], name, options.repeats, folder),
                  flush=True)


if __name__ == "__main__":
    main()
