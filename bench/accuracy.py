"""The accuracy and speed of method="auto" beside Tikhonov, DeerLab and ILTpy.

The peers come with the extra `bench`. Their scores are kept in build/, as they take most of the
first run's time.
"""

import argparse
import functools
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import baselines
import functions
import shapes
import unlaplace
from cases import Case, distribution_cases, signed_cases
from measure import geometric_mean, machine, seconds, table

Score = dict[str, Any]


def covered(result: Any, truth: Any, where: Any) -> float:
    return float(np.mean(((result.lower <= truth) & (truth <= result.upper))[:, where]))


def fraction_holds(result: Any, truth: Any) -> float:
    """At cut-offs between bins, near the 10th to the 90th percentile."""
    below, edges = truth.cumsum(), np.sqrt(shapes.TAU[1:] * shapes.TAU[:-1])
    cuts = np.searchsorted(below, [0.1, 0.3, 0.5, 0.7, 0.9])
    lower, upper = np.array([result.fraction_interval(edges[j]) for j in cuts]).T
    return float(np.mean((lower - 1e-9 <= below[cuts]) & (below[cuts] <= upper + 1e-9)))


def score_signed(case: Case) -> Score:
    t, draws, c = functions.T, case.draws(), case.truth.c
    solve = functools.partial(unlaplace.invert, case.x, draws, t, shift=c)
    result = solve(noise=case.sigma)
    return {
        "case": case,
        "auto": case.median_error(result.f),
        "auto, noise=None": case.median_error(solve().f),
        "logtime": case.median_error(solve(method="logtime", noise=case.sigma).f),
        "Tikhonov": case.median_error(
            baselines.tikhonov(case.x, g, t, case.sigma, c) for g in draws
        ),
        "in band": covered(result, case.truth.f(t), slice(None)),
    }


def score_distribution(case: Case) -> Score:
    tau, truth = shapes.TAU, case.truth.amplitude
    solve = functools.partial(unlaplace.distribution, case.x, case.draws(), tau)
    result = solve(noise=case.sigma)

    return {
        "case": case,
        "auto": case.median_error(result.amplitude),
        "auto, noise=None": case.median_error(solve().amplitude),
        "logtime": case.median_error(solve(method="logtime", noise=case.sigma).amplitude),
        "DeerLab": case.peer_score("deerlab", baselines.deerlab),
        "ILTpy": case.peer_score("ilt-py-lib", baselines.iltpy),
        "in band": covered(result, truth, truth > 0.05 * truth.max()),
        "fraction holds": fraction_holds(result, truth),
    }


def report(scores: Sequence[Score], peers: Sequence[str], each: bool) -> None:
    shares = [key for key in ("in band", "fraction holds") if key in scores[0]]

    def over_best(score: Score) -> float:
        return score["auto"] / min(score[peer] for peer in peers)

    def row(name: str, group: Sequence[Score]) -> list[Any]:
        def ratio(top: str, bottom: str) -> float:
            return geometric_mean(score[top] / score[bottom] for score in group)

        return [
            name,
            len(group),
            geometric_mean(score["auto"] for score in group),
            *(ratio("auto", peer) for peer in peers),
            max(map(over_best, group)),
            *(f"{np.mean([score[key] for score in group]):.1%}" for key in shares),
            ratio("auto, noise=None", "auto"),
            ratio("logtime", peers[0]),
        ]

    groups = {"**all**": list(scores)}
    for name, listed in (("**listed**", True), ("**not listed**", False)):
        groups[name] = [score for score in scores if score["case"].truth.listed == listed]
    for score in scores:
        groups.setdefault(score["case"].name if each else score["case"].truth.name, []).append(
            score
        )
    heads = ["", "cases", "error", *(f"over {peer}" for peer in peers), "worst case", *shares]
    print(
        table(
            [*heads, "noise=None", f"logtime over {peers[0]}"],
            (row(*group) for group in groups.items()),
        )
    )
    lost = sorted(
        (score for score in scores if over_best(score) > 1.1), key=over_best, reverse=True
    )
    print("Cases lost by more than 10%:\n")
    print(
        table(
            ["", "auto", *peers],
            ([s["case"].name, s["auto"], *(s[p] for p in peers)] for s in lost),
        )
    )


def time_calls(pairs: list[functions.Pair], truths: list[shapes.Shape]) -> None:
    def signed(case: Case, g: Any) -> tuple[Callable[[], Any], Callable[[], Any]]:
        s, t, c = case.x, functions.T, case.truth.c
        ours = functools.partial(unlaplace.invert, s, g, t, noise=case.sigma, shift=c)
        return ours, functools.partial(baselines.iltpy_signed, s, g, t, case.sigma, c)

    def decay(case: Case, y: Any) -> tuple[Callable[[], Any], Callable[[], Any]]:
        ours = functools.partial(unlaplace.distribution, case.x, y, shapes.TAU, noise=case.sigma)
        return ours, functools.partial(baselines.iltpy, case.x, y, shapes.TAU, case.sigma)

    groups = {
        "signed, 29 to 200 samples": (signed, list(signed_cases(pairs))[::4]),
        "distribution, 2,000 echoes": (
            decay,
            [c for c in distribution_cases(truths) if len(c.x) == 2000],
        ),
    }
    rows = []
    for name, (calls, cases) in groups.items():
        times = [
            [seconds(call, 0, least=2) for call in calls(case, case.draws()[0])] for case in cases
        ]
        ours, theirs = map(geometric_mean, zip(*times, strict=True))
        rows.append([name, 1e3 * ours, 1e3 * theirs, f"1/{theirs / ours:.1f}"])
    print(table(["one call", "auto, ms", "ILTpy, ms", "ratio"], rows))

    rows = []
    for count in (10**3, 10**4, 10**5, 10**6):
        time = np.arange(1, count + 1) * 2 / count
        signal = (
            np.exp(-time / 0.02)
            + np.exp(-time / 0.2)
            + np.random.default_rng(0).normal(0, 0.01, count)
        )
        rows.append(
            [f"{count:,}", 1e3 * seconds(functools.partial(unlaplace.distribution, time, signal))]
        )
    print(table(["samples", "distribution, ms"], rows))


def main() -> None:
    parts = ("signed", "distributions", "time")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument(
        "--tuning", action="store_true", help="use the half that constants are tuned on"
    )
    parser.add_argument("--each", action="store_true", help="a row for every case")
    options = parser.parse_args()
    pairs = functions.TUNING if options.tuning else functions.HELD_OUT
    truths = (
        shapes.TUNING + shapes.NATURAL_TUNING + shapes.BROAD_TUNING
        if options.tuning
        else shapes.HELD_OUT + shapes.NATURAL_HELD_OUT + shapes.BROAD_HELD_OUT
    )

    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    print(machine(), end="\n\n")
    if options.only in (None, "signed"):
        report(list(map(score_signed, signed_cases(pairs))), ["Tikhonov"], options.each)
    if options.only in (None, "distributions"):
        report(
            list(map(score_distribution, distribution_cases(truths))),
            ["DeerLab", "ILTpy"],
            options.each,
        )
    if options.only in (None, "time"):
        time_calls(pairs, truths)


if __name__ == "__main__":
    main()
