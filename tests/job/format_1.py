"""What a later version's result must share with each file of tests/fixtures/format-1.

A dataset keeps its bits unless the fixture's rule below takes it and holds it to something else.
"""
import re
from decimal import Decimal
from typing import Any, Callable, Dict, Tuple

import h5py
import numpy as np

Data = Dict[str, Any]  # datasets by name, and root attributes by @name
EPSILON = 2.0**-52
MAX_ERROR_GROWTH = 10  # a result cannot come to agree by claiming a vast error


def load(path: str) -> Data:
    """Flags become their words, so that a version may add flags."""
    with h5py.File(path, "r") as file:
        data = {"@" + name: value for name, value in file.attrs.items()}
        for name, dataset in file.items():
            values = np.array(dataset.asstr()[()] if dataset.dtype == object else dataset[()])
            words = dataset.attrs.get("flag_meanings")
            data[name] = np.array(np.array(words.split())[values]) if words else values
            data[name + "@dimensions"] = dataset.attrs.get("feigen_dimensions", "")
    return data


class Comparison:
    def __init__(self, old: Data, new: Data) -> None:
        assert not old.keys() - new.keys(), f"{old.keys() - new.keys()} are gone"
        self.old, self.new, self.unchecked = old, new, set(old)

    def take(self, name: str) -> Tuple[Any, Any]:
        self.unchecked.discard(name)
        return self.old[name], self.new[name]

    def free(self, *names: str) -> None:
        self.unchecked -= set(names)

    def same(self, name: str) -> None:
        old, new = map(np.asarray, self.take(name))
        assert old.shape == new.shape, f"{name} has another shape"
        if old.dtype.kind in "OU":
            assert old.tolist() == new.tolist(), f"{name} is {new}, not {old}"
        else:
            assert old.dtype == new.dtype and old.tobytes() == new.tobytes(), \
                f"{name} has other bits"

    def near(self, name: str, bound: Any, expected: Any = None) -> None:
        """Within `bound` of the old values, or of `expected`, and NaN where those are."""
        old, new = self.take(name)
        expected = old if expected is None else expected
        assert np.shape(new) == np.shape(expected), f"{name} has another shape"
        good = (abs(new - expected) <= bound) | (np.isnan(new) & np.isnan(expected))
        assert np.all(good), f"{name} is {new}, not {expected} within {bound}"

    def errors(self, name: str, negligible: float = 0) -> Any:
        """The sum of both stated errors, by which two right answers may differ."""
        old, new = (np.asarray(error).astype(float) for error in self.take(name))
        assert np.all((0 <= new) & (new <= np.maximum(MAX_ERROR_GROWTH * old, negligible))), \
            f"{name} grew from {old} to {new}"
        return old + new

    def digits(self, name: str, bounds: Any) -> None:
        old, new = (np.ravel(texts) for texts in self.take(name))
        assert len(old) == len(new), f"{name} has another shape"
        for before, after, bound in zip(old, new, np.ravel(bounds)):
            assert abs(Decimal(after) - Decimal(before)) <= Decimal(bound), \
                f"{name} is {after}, not {before} within {bound}"


def map_orbits(_: Comparison) -> None:
    """A map keeps every bit."""


def spectrum(c: Comparison) -> None:
    """Lorenz's chaos parts any two solvers within the run, so the stated errors are the bound."""
    errors = c.errors("exponent_error")
    c.near("exponents", errors)
    c.near("t", 1e-12)
    c.near("convergence", errors * np.sqrt(20 / c.old["t"])[:, None])  # errors fall as t^-1/2
    # D = 2 + (l1 + l2) / |l3|
    c.near("kaplan_yorke", (errors[0] + errors[1]) / abs(c.old["exponents"][2]))
    # On any orbit the exponents add up to the Jacobian's trace, -(sigma + 1 + beta). Tangents need
    # not be under step control, so this is far looser than the solver's tolerance.
    for name in "exponents", "convergence":
        assert np.all(abs(c.new[name].sum(axis=-1) + 41 / 3) < 1e-3), f"the sum of {name} is wrong"


def section(c: Comparison) -> None:
    """A step errs by rtol times the orbit's size, 12. The steps of a turn add up to about ten of
    those, and Rossler's exponent, 0.07, stretches them over the 50 units of time."""
    stated = re.findall(r"^rtol = (.*)", f"{c.old['settings']}{c.new['settings']}", re.M)
    assert max(map(float, stated)) <= 1e-6, "the tolerance is too loose to check anything"
    bound = sum(map(float, stated)) * 12 * 10 * np.exp(0.07 * 50)
    c.near("state", bound)
    c.near("time", bound)  # the orbit crosses at a speed above 1
    c.near("covered", 1)  # seen at the ends of steps: a step of 0.8 misses 11 (1 - cos 0.4)


def errors(c: Comparison) -> None:
    """Euler's row keeps its bits. Where the adaptive solver steps, and how often, is its own
    affair, but its solution must follow the logistic curve with the errors that it reports."""
    c.free("seconds", "adaptive_seconds", "adaptive_solution_time")
    times = c.new["adaptive_solution_time"]
    assert np.isnan(times[0]).all() and times[1, 0, -1] == 5, "the adaptive run is not whole"
    exact = 30 / (1 + 2 * np.exp(-2 * times))
    bound = 10 * 1e-6 * 30  # ten steps' tolerance at the solution's size: this flow contracts
    c.near("adaptive_solution", bound, exact[..., None])
    c.near("adaptive_error", bound)
    misses = abs(c.new["adaptive_solution"][..., 0] - exact)
    c.near("adaptive_final_error", 1e-12, misses[..., -1])
    history = c.take("adaptive_error_history")[1]
    assert np.nanmax(history) == c.new["adaptive_error"][1, 0], "the history misses the error"
    assert not np.any(misses > history + 1e-12), "the history hides an error"
    old, new = c.take("adaptive_evaluations")
    assert np.array_equal(old > 0, new > 0), "the evaluations are not counted"


def mean_orbit(data: Data) -> Any:
    counts = data["approach_density"]
    return counts @ data["approach_bin"] / counts.sum(axis=1)


def cascade(c: Comparison) -> None:
    """The tree is a map's, and keeps its bits. The levels are roots, and the limits estimates."""
    for limit in "delta", "alpha", "accumulation":
        bound = c.errors(limit + "_error")
        c.digits(limit, bound)
        c.near("distance" if limit == "accumulation" else f"@{limit}_extrapolated", bound)
    bounds = c.errors("doubling_error", negligible=EPSILON)
    c.near("doubling", bounds + 4 * EPSILON)
    c.digits("doubling_decimal", 100 * bounds)  # rounding drops up to two doubtful digits
    for name in "superstable", "critical_point":
        c.near(name, 4 * EPSILON)  # one unit in the last place, below 4
    for name in "ratio", "superstable_ratio", "spacing_ratio":
        c.near(name, 1e-10)  # 5 times such a unit over the least gap, 2e-4, with room to spare
    old, new = (re.findall(r"^a cascade|\d+|rises", str(text)) for text in c.take("finding"))
    assert new[:len(old)] == old, "the finding is another"
    # The second tree hangs from the accumulation, and moves if that does.
    if not np.array_equal(c.old["distance"], c.new["distance"]):
        c.free("approach", "approach_bin", "approach_density")
        expected = np.interp(c.new["approach"], c.old["approach"], mean_orbit(c.old),
                             left=np.nan, right=np.nan)
        width = c.old["approach_bin"][1] - c.old["approach_bin"][0]
        assert np.nanmax(abs(mean_orbit(c.new) - expected)) < 2 * width, "the approach is another"


def constants(c: Comparison) -> None:
    for name in "delta", "alpha":
        c.digits(name, c.errors(name + "_error"))
    for name in "g", "g_twice":
        c.near(name, 4 * EPSILON)  # 20 digits, rounded to doubles
    c.free("nodes", "delta_decimals", "alpha_decimals")  # how the digits were reached


def branches(c: Comparison) -> None:
    """The points may lie anywhere on r = x^3 - x, if they run along all of it."""
    tolerance = 1e-9  # Newton's method ends far below this
    c.free("point", "region_low", "region_high", "@starts")
    old, new = (state[:, 0] for state in c.take("state"))
    steps = np.diff(new) * np.sign(new[-1] - new[0])
    assert np.all((steps >= 0) & (steps < 10 * np.diff(old).max())), "the branch is broken"
    assert np.all(abs(np.sort(new[[0, -1]]) - old[[0, -1]]) < tolerance), "the branch is cut short"
    slopes = 1 - 3 * new**2
    c.near("parameter", tolerance, new**3 - new)
    c.near("eigenvalue_real", tolerance, slopes[:, None])
    c.near("eigenvalue_imag", 0, 0 * slopes[:, None])
    for name in "branch", "period", "phase", "free_directions":
        c.near(name, 0, np.full(len(new), c.old[name][0]))
    # At a fold r varies as the square of x, so x is known to the root of the tolerance.
    c.near("special_parameter", tolerance)
    c.near("special_state", tolerance**0.5)
    rows = c.take("special_point")[1]
    assert np.all(rows < len(new)) and np.all(new[rows] == c.new["special_state"][:, 0]), \
        "special_point names other rows"
    clear = abs(slopes) > 4 * tolerance**0.5
    for name, expected in (("stable", slopes < 0), ("unstable_directions", slopes > 0),
                           ("stability", np.where(slopes < 0, "stable", "unstable"))):
        assert np.all((c.take(name)[1] == expected)[clear]), f"{name} is wrong"


RULES: Dict[str, Callable[[Comparison], None]] = {
    "tree": map_orbits, "periods": map_orbits, "spectrum": spectrum, "section": section,
    "errors": errors, "cascade": cascade, "constants": constants, "branches": branches}


def compare(fixture: str, old: Data, new: Data, rerun: bool) -> None:
    """A rerun has the stored model and settings. A study takes today's catalog and defaults."""
    c = Comparison(old, new)
    c.free("@feigen_version", "@solver", "model", "settings")  # @solver is a caption
    if rerun:
        c.same("model")
        lost = set(str(old["settings"]).splitlines()) - set(str(new["settings"]).splitlines())
        assert not lost, f"the settings {lost} are gone"
    before, after = c.take("@table")
    assert set(before.split()) <= set(after.split()), "the table has lost columns"
    RULES[fixture](c)
    for name in sorted(c.unchecked):
        c.same(name)
