"""`invert` on exact and noisy values of known transforms, beside Stehfest's method and AAA.

Errors are relative L2 over t = 0.5, 1, ..., 15, floored at 1e-8. Noise is relative to each value.
"""

import argparse
import math
import warnings
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import AAA

import unlaplace
from classic_functions import OTHERS, SIXTEEN, TUNING, Classic, T
from measure import geometric_mean, machine, relative_error, table

S, LEVELS, FLOOR = np.geomspace(0.03, 30, 120), (0, 1e-6, 1e-3), 1e-8


def stehfest(g: Callable[[Any], Any], terms: int) -> Any:
    half, k = terms // 2, np.arange(1, terms + 1)
    weights = [
        (-1) ** (n + half)
        * sum(
            j ** (half + 1) * math.comb(half, j) * math.comb(2 * j, j) * math.comb(j, n - j)
            for j in range((n + 1) // 2, min(n, half) + 1)
        )
        / math.factorial(half)
        for n in k.tolist()
    ]
    return g(np.outer(np.log(2) / T, k)) @ weights * np.log(2) / T


def rational(g: Callable[[Any], Any]) -> Any:
    """From 300 samples, as the sum over the poles that could belong to a transform."""
    s = np.geomspace(0.02, 200, 300)
    fit = AAA(s, g(s))
    stable = fit.poles().real < 0.2
    return (np.exp(np.outer(T, fit.poles()[stable])) @ fit.residues()[stable]).real


def error(case: Classic, f: Any) -> float:
    found = relative_error(f[case.scored], case.f(T)[case.scored])
    return max(found, FLOOR) if np.isfinite(found) else np.inf


def noisy(case: Classic, level: float) -> Callable[[Any], Any]:
    rng = np.random.default_rng(zlib.crc32(f"{case.name} {level}".encode()))
    return lambda s: case.g(s) * rng.normal(1, level, np.shape(s))


def from_samples(case: Classic, level: float, **options: Any) -> Any:
    g = noisy(case, level)(S)
    return unlaplace.invert(S, g, T, noise=level * np.abs(g) if level else None, **options)


def from_function(case: Classic, level: float) -> Any:
    return unlaplace.invert_function(noisy(case, level), T, noise=level or None)


def score(case: Classic, result: Any) -> list[float]:
    """The error, the share of the points in the band, its half-width, and whether it warns."""
    f, lower, upper = (a[case.scored] for a in (case.f(T), result.lower, result.upper))
    slack, half = 1e-13 * np.abs(f).max(), np.linalg.norm(upper - lower) / 2 / np.linalg.norm(f)
    holds = np.mean((lower - slack <= f) & (f <= upper + slack))
    return [error(case, result.f), holds, max(half, FLOOR), bool(result.warnings)]


def summary(cases: list[Classic], solve: Callable[..., Any]) -> list[Any]:
    scores = np.array([[score(case, solve(case, level)) for level in LEVELS] for case in cases])
    errors, holds, halves, warned = scores.transpose(2, 0, 1)
    by_terms = np.array([[error(c, stehfest(c.g, n)) for n in range(8, 22, 2)] for c in cases])
    exact, usual = errors[:, 0], by_terms[:, 4]
    return [
        geometric_mean(exact / usual),
        geometric_mean(exact / by_terms.min(axis=1)),
        geometric_mean(exact / [error(case, rational(case.g)) for case in cases]),
        np.sum((exact > 2 * usual) & (exact > 1e-6)),
        np.sum(exact > errors[:, 1]),
        ", ".join(f"{share:.0%}" for share in holds.mean(axis=0)),
        ", ".join(f"{geometric_mean(ratios):.2g}" for ratios in (halves / errors).T),
        f"{np.sum((holds < 0.6) & (warned == 0))} of {holds.size}",
    ]


def by_method(case: Classic) -> list[Any]:
    even = np.linspace(0.25, 7.25, 29)
    found = [
        *(from_samples(case, level).f for level in LEVELS),
        from_samples(case, 0, method="logtime").f,
        unlaplace.invert(even, case.g(even), T, method="harmonic").f,
        stehfest(case.g, 16),
        rational(case.g),
    ]
    return [case.name, *(f"{error(case, f):.0e}" for f in found)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help="use the set that is tuned on")
    sets = (
        {"tuning": TUNING}
        if parser.parse_args().tuning
        else {"the sixteen": SIXTEEN, "others": OTHERS}
    )
    warnings.simplefilter("ignore")
    print(machine(), end="\n\n")
    names = [
        "Exact g: error over Stehfest's with 16 terms",
        "… with its best number",
        "… over AAA's",
        "Functions with twice Stehfest's error, and over 1e-6",
        "Functions that do worse exact than with noise of 1e-6",
        "The band holds, at noise of 0, 1e-6 and 1e-3",
        "Its half-width over the error",
        "Cases under 60% with no warning",
    ]
    calls = {"`invert`": from_samples, "`invert_function`": from_function}
    columns = {
        f"{call}, {name}": summary(sets[name], calls[call]) for call in calls for name in sets
    }
    print(table(["", *columns], zip(names, *columns.values(), strict=True)))
    heads = ["f(t)", "auto", "at 1e-6", "at 1e-3", "logtime", "harmonic", "Stehfest", "AAA"]
    for cases in sets.values():
        print(table(heads, map(by_method, cases)))


if __name__ == "__main__":
    main()
