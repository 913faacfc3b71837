"""The tests that test_format_1.c runs, each in a scratch folder."""
import csv
import gzip
import hashlib
import io
import subprocess
from pathlib import Path
from typing import Any, Callable, List, Tuple

import numpy as np
from PIL import Image

from format_1 import RULES, compare, load

FIXTURES = Path(__file__).parent.parent / "fixtures" / "format-1"

# SHA-256. These files are never remade, so these sums never change.
FILE_SUMS = {
    "branches.h5": "437155275b37359389e0e8539581da6bf1179bfd48f69caeda1fffd6fd86b057",
    "cascade.h5.gz": "9115ddbb48149899d1b39b50a150d485ef33c89542486576be49733e4a6eace1",
    "constants.h5": "16a2bd4abfe5052b71a11374276aa637268b0c10851093c6d1628238eda7165e",
    "errors.h5": "4721614479627850a88b7480af4674f4c255e1cabd1c8384e887a1532647fa1f",
    "periods.h5": "651d1a51128c6381aa594724be2d65c990aa42402988b5a7b6e04db777ab0438",
    "section.h5": "f33a0dfd3cf29f3f1151e824a0e7970e78fbf6acfd2d774307ff2daf2939ca6e",
    "spectrum.h5": "fa641890612d2710e2da2a33c7a85802f6b1513726ac091166352639868f749b",
    "study.ini": "66e6939986c4b2fe6734b60e59058ce5d7ddb27e70771c4ab1a3815c5f7b7e63",
    "tree.h5": "48e9e51f9e2cef90090e0ef23da583342c9975e99052df063176b8587bb6b1a6",
}

# Of what `feigen export` printed in version 0.1.0.
EXPORT_SUMS = {
    "tree": "651f79683a32401f7fa54c5d1b5a7f8ed26e0c9291b9953d2f35b6f18f3389c8",
    "periods": "fac0be2e511220c2c1c7c42c2c021e6c30268b323e784788aef02e9450362635",
    "spectrum": "d1c801c0a74ccdba4d57a5fb8c801a2ced1626f16260403e3fb2ea65a9e0d8cc",
    "section": "21705ae07d6c37b2df43394f96d036ef6b1694dab8c65b36973d9d3bf27a85bf",
    "errors": "75da57b4f71c0955ecdd3a7d051cd607e2395819af0229e20d7ebbe816bcb9e3",
    "cascade": "c12be134c6c854b41617a9379e0432fe2439e55bb8aec2b6dbd96983c474fe38",
    "constants": "575e1c9e6e0b88660e18c571d910742917f210cf652e57ac48eba33a75c602b0",
    "branches": "af41c5f3d6f780502dc47be6edd0c400aa5f62d86e33680ddee037205e20089a",
}

# A part of each summary in version 0.1.0.
SUMMARIES = {"tree": "-0.02:1.02", "periods": "-0.550508", "spectrum": "2.045",
             "section": "46.7207234124", "errors": "0.0617203", "cascade": "3.56994",
             "constants": "4.66920160910299067185", "branches": "0.3849"}


def feigen(*arguments: str) -> str:
    return subprocess.run(["feigen", *arguments], check=True, stdout=subprocess.PIPE,
                          encoding="utf-8").stdout


def stored(name: str) -> str:
    """A copy in the scratch folder. The largest is kept gzipped."""
    path, = FIXTURES.glob(name + ".h5*")
    content = path.read_bytes()
    Path(name + ".h5").write_bytes(gzip.decompress(content) if path.suffix == ".gz" else content)
    return name + ".h5"


def the_files_are_never_remade() -> None:
    assert FILE_SUMS == {path.name: hashlib.sha256(path.read_bytes()).hexdigest()
                         for path in FIXTURES.iterdir()}


def every_result_opens_and_plots() -> None:
    for name in RULES:
        path = stored(name)
        described = feigen("info", path)
        assert all(key in described for key in load(path) if "@" not in key), name
        assert SUMMARIES[name] in feigen("plot", path), name
        with Image.open(name + ".png") as picture:
            assert (np.asarray(picture.convert("L")) < 200).mean() > 0.005, f"{name} is blank"


def every_result_exports_its_values() -> None:
    for name in RULES:
        path = stored(name)
        table = feigen("export", path)
        assert hashlib.sha256(table.encode()).hexdigest() == EXPORT_SUMS[name], name
        for key, values in load(path).items():
            if "@" in key:
                continue
            rows = list(csv.reader(io.StringIO(feigen("export", path, "--dataset", key))))[1:]
            width = values.size // len(rows)
            cells = [cell for row in rows for cell in row[-width:]] or [""]
            if values.dtype.kind in "OU":
                assert cells == values.ravel().tolist(), (name, key)
            else:
                assert np.array_equal(list(map(float, cells)), values.ravel(), True), (name, key)


def every_result_repeats() -> None:
    for name in RULES:
        path = stored(name)
        feigen("run", path, "-o", "again.h5", "--figure", "none")
        compare(name, load(path), load("again.h5"), rerun=True)


def the_study_repeats() -> None:
    feigen("run", str(FIXTURES / "study.ini"), "-o", "again")
    for name in RULES:
        compare(name, load(stored(name)), load(f"again/{name}.h5"), rerun=False)


def right_answers_by_other_means_pass() -> None:
    solvers = ["--solver dopri5 --rtol 1e-7", "--solver dop853 --rtol 1e-13",
               "--solver rosenbrock"]
    jobs = [("spectrum", "lyapunov lorenz --transient 5 --time 20 " + s) for s in solvers]
    jobs += [("section", "orbit rossler --section y=0 --time 50 " + s) for s in solvers]
    jobs += [("constants", "feigenbaum --digits 40"),
             ("errors", "accuracy logistic-flow --sweep dt=0.025:0.1:3:log --tolerances 1e-6 "
                        "--solver euler,dop853"),
             ("branches", "equilibria -e x'=r+x-x^3;par\tr=0 --sweep r=-1:1:150")]
    for name, command in jobs:
        feigen(*command.split(" "), "-o", "other.h5", "--figure", "none")
        old, new = load(stored(name)), load("other.h5")
        new.update({key: old[key] for key in ("solver", "expected_order", "@title") if key in old})
        new["added"] = np.zeros(3)
        compare(name, old, new, rerun=False)
    old = load(stored("cascade"))
    compare("cascade", old, dict(old, distance=old["distance"] - 1e-9, delta=np.array("4.669"),
                                 delta_error=np.array("3e-4")), rerun=True)


def wrong_answers_fail() -> None:
    def last_bit(values: Any) -> Any:
        return np.nextafter(values, np.inf)

    faults: List[Tuple[str, str, Callable[[Any], Any]]] = [
        ("tree", "samples_down", last_bit), ("periods", "multiplier", last_bit),
        ("periods", "regime", np.flip), ("errors", "solution", last_bit),
        ("errors", "adaptive_solution", lambda x: x + 1e-3),
        ("errors", "adaptive_error", lambda x: x / 2),
        ("spectrum", "exponents", lambda x: x * 1.001),
        ("spectrum", "exponents", lambda x: x + [1.5, 0, -1.5]),
        ("spectrum", "exponent_error", lambda x: x * 20),
        ("section", "state", lambda x: x + 2e-5), ("section", "time", lambda x: x[:-1]),
        ("section", "settings", lambda x: np.array(str(x).replace("time = 50", "time = 5"))),
        ("cascade", "density", np.flip), ("cascade", "approach_density", np.flip),
        ("cascade", "doubling", lambda x: x + 1e-14), ("cascade", "delta", lambda x: "4.8"),
        ("cascade", "finding", lambda x: "a cascade: 6 doublings from period 1 as r rises"),
        ("cascade", "doubling_decimal", lambda x: [text[:-6] or text for text in x]),
        ("constants", "delta", lambda x: "4.66920160910299067187"),
        ("branches", "parameter", lambda x: x + 1e-8), ("branches", "stable", lambda x: 1 - x),
        ("branches", "special_parameter", lambda x: x + 1e-8),
        ("branches", "special_point", lambda x: x + 1), ("branches", "phase", lambda x: None)]
    for name, key, spoil in faults:
        old = load(stored(name))
        compare(name, old, old, rerun=True)
        new = {k: v for k, v in {**old, key: spoil(old[key])}.items() if v is not None}
        try:
            compare(name, old, new, rerun=True)
        except AssertionError:
            continue
        raise AssertionError(f"a wrong {key} in {name} passes")
