"""compare_xppaut.py FEIGEN FILE.ode...: the work of scripts/compare-xppaut.

Both programs run one temporary copy of each file. They must cover the same span of time, and agree
on every variable and aux value over the first rows; later, chaos would part any two programs.
A file with `global` is compared until well after its first reset.
"""

import bisect
import math
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROWS = 100
TOLERANCE = 1e-6  # of a column's largest value; XPPAUT stores single precision

# What XPPAUT assumes where a file is silent, and feigen does not.
FLOW_DEFAULTS = "@ meth=rungekutta,dt=0.05,total=20\n"
MAP_DEFAULTS = "@ total=20\n"
# One run with every step written, and adaptive solvers held well inside TOLERANCE.
OVERRIDES = (
    "\n@ toler=1e-10,atoler=1e-12,dtmin=1e-14,bound=1e30,maxstor=1000000"
    "\n@ nout=1,range=0,output=output.dat\n"
)
# Where the two programs' solvers are not the same method, this takes them out of the question.
SAME_SOLVER = "@ meth=rungekutta,dt=0.001,nout=50,total=5,trans=0\n"
# XPPAUT puts a reset on the chord of its step, so only a fine step brings it within TOLERANCE.
RESET_STEP = 1e-4
LEAST_RESET_SPAN, FIRST_RESET_BY = 5, 1000
ORBIT = "orbit model.ode -o orbit.h5 --figure none".split()

Table = list[list[float]]


def prepared(text: str) -> str:
    """Without `only` and `set`, which change what XPPAUT writes and where."""
    body = re.split(r"(?im)^\s*d(?:one.*)?\s*$", text)[0]
    body = re.sub(r"(?im)^\s*(only|set)\s(.*\\\s*\n)*.*$", "", body)
    return (MAP_DEFAULTS if "(t+1)" in body.lower() else FLOW_DEFAULTS) + body + OVERRIDES


def run(folder: Path, *command: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                          text=True, errors="replace", timeout=300, check=False)


def same_time(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=TOLERANCE, abs_tol=1e-9)


def paired_rows(ours: Table, theirs: Table) -> list[tuple[list[float], list[float]]]:
    times = [row[0] for row in ours]
    pairs = []
    for row in theirs[:ROWS]:
        after = bisect.bisect_left(times, row[0])
        pairs += [(near, row) for near in ours[max(after - 1, 0):after + 1]
                  if same_time(near[0], row[0])][:1]
    return pairs


def difference(a: float, b: float) -> float:
    if math.isfinite(a) and math.isfinite(b):
        return abs(a - b)
    return math.inf if math.isfinite(a) or math.isfinite(b) else 0


def judge(names: list[str], ours: Table, theirs: Table) -> tuple[str, str]:
    if len(names) != len(theirs[0]):
        return "DIFFERS", f"{len(names)} columns against {len(theirs[0])}"
    spacing = max(ours[1][0] - ours[0][0], theirs[-1][0] - theirs[-2:][0][0])
    if max(abs(ours[end][0] - theirs[end][0]) for end in (0, -1)) > 1.01 * spacing:
        return "DIFFERS", f"t is {ours[0][0]}:{ours[-1][0]} against {theirs[0][0]}:{theirs[-1][0]}"
    pairs = paired_rows(ours, theirs)
    if len(pairs) < max(min(ROWS, len(theirs)) - 1, 1):
        return "DIFFERS", f"only {len(pairs)} times are shared"
    errors = []
    for column, name in enumerate(names[1:], 1):
        scale = max([abs(b[column]) for _, b in pairs if math.isfinite(b[column])] + [1e-6])
        errors.append((max(difference(a[column], b[column]) for a, b in pairs) / scale, name))
    error, name = max(errors)
    return "agrees" if error <= TOLERANCE else "DIFFERS", f"{error:.1e} in {name}"


def exported(folder: Path, feigen: str) -> tuple[list[str], Table]:
    header, *rows = run(folder, feigen, "export", "orbit.h5").stdout.splitlines()
    return header.split(","), [[float(x or "nan") for x in row.split(",")] for row in rows]


def compare_in(folder: Path, feigen: str, text: str, every: int = 1) -> tuple[str, str]:
    (folder / "model.ode").write_text(text + "done\n", "latin-1")
    orbit = run(folder, feigen, *ORBIT, "--every", str(every))
    missing = re.search("does not implement (.*)", orbit.stderr)
    if orbit.returncode == 2 and missing:
        return "refused by name", missing[1]
    run(folder, "xppaut", "model.ode", "-silent")
    output = folder / "output.dat"
    lines = output.read_text().splitlines() if output.exists() else []
    if not lines:
        return "XPPAUT fails", "feigen runs it" if orbit.returncode == 0 else "so does feigen"
    if orbit.returncode != 0:
        return "DIFFERS", orbit.stderr.strip()
    names, ours = exported(folder, feigen)
    theirs = [[float(x) for x in line.split()] for line in lines]
    # XPPAUT has no column for a parameter that a reset assigns.
    parameters = re.findall(r"(\w+)=", " ".join(re.findall(r"(?im)^p\w* +\w.*", text)))
    kept = [i for i, name in enumerate(names) if name not in parameters]
    return judge([names[i] for i in kept], [[row[i] for i in kept] for row in ours], theirs)


def compare_resets(feigen: str, text: str) -> tuple[str, str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.ode").write_text(text, "latin-1")
        if run(folder, feigen, *ORBIT, "--resets", "--time", str(FIRST_RESET_BY)).returncode:
            return compare_in(folder, feigen, text)
        times = [row[1] for row in exported(folder, feigen)[1] if math.isfinite(row[1])]
        if not times:
            return "DIFFERS", "no reset fires"
        span = max(LEAST_RESET_SPAN, math.ceil(1.5 * times[0]))
        every = round(span / ROWS / RESET_STEP)
        solver = f"@ meth=rungekutta,dt={RESET_STEP},nout={every},total={span},trans=0\n"
        verdict, detail = compare_in(folder, feigen, text + solver, every)
    return verdict, f"{detail}; resets: {bisect.bisect(times, span)}"


def compare(feigen: str, text: str) -> tuple[str, str]:
    if re.search(r"(?im)^g\w* +[-+]?[01] ", text):
        return compare_resets(feigen, text)
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        verdict, detail = compare_in(Path(first), feigen, text)
        other_method = re.search(r"(?i)meth\w*=[abcgqsy258]", text)
        if verdict == "DIFFERS" and other_method:
            again, closer = compare_in(Path(second), feigen, text + SAME_SOLVER)
            if again == "agrees":
                return "agrees with RK4", f"{closer}; with its own method, {detail}"
    return verdict, detail


def main() -> int:
    verdicts: Counter[str] = Counter()
    for path in map(Path, sys.argv[2:]):
        verdict, detail = compare(sys.argv[1], prepared(path.read_text("latin-1")))
        verdicts[verdict] += 1
        print(f"{path.name:22}{verdict:17}{detail}", flush=True)
    print(", ".join(f"{verdict}: {count}" for verdict, count in verdicts.most_common()))
    return int(verdicts["DIFFERS"] > 0 or verdicts["agrees"] == 0)


if __name__ == "__main__":
    sys.exit(main())
