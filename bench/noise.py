"""How `distribution` and `invert` fare on noise that is not white, when they are told nothing.

The baseline is noise="white".
"""

import argparse
import sys
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

import functions
import shapes
import unlaplace
from measure import geometric_mean, machine, table
from noises import KINDS, Kind

SAMPLINGS = [np.arange(1, 501) * 2e-3, np.arange(1, 1501) * 1e-3, np.geomspace(1e-3, 3, 100)]


def draws_of(kind: Kind, name: str, exact: Any, count: int) -> Any:
    rng = np.random.default_rng(zlib.crc32(f"{kind.name}, {name}".encode()))
    return np.array([kind.draw(exact, rng) for _ in range(count)])


def distribution_scores(kind: Kind, options: argparse.Namespace) -> Iterator[dict[str, float]]:
    pool = shapes.NATURAL_TUNING if options.tuning else shapes.NATURAL_HELD_OUT
    for i, shape in enumerate(pool):
        time, truth = SAMPLINGS[i % len(SAMPLINGS)], shape.amplitude @ shapes.U
        exact = shape.signal(time)
        draws = draws_of(kind, shape.name, exact, options.draws)

        def error(result: Any, shape: shapes.Shape = shape) -> float:
            return float(np.median(list(map(shape.error, result.amplitude))))

        def holds(result: Any, truth: float = truth) -> float:
            low, high = np.log(result.log_mean_interval).T
            return float(np.mean((low <= truth) & (truth <= high)))

        ours = unlaplace.distribution(time, draws, shapes.TAU)
        plain = unlaplace.distribution(time, draws, shapes.TAU, noise="white")
        known = kind.covariance and unlaplace.distribution(
            time, draws, shapes.TAU, covariance=kind.covariance(exact)
        )
        half_width = np.median(np.diff(np.log(ours.log_mean_interval))) / 2
        yield {
            "error": error(ours),
            "over baseline": error(ours) / error(plain),
            "over known": error(ours) / error(known) if known else np.nan,
            "half-width / scatter": half_width / np.log(ours.log_mean).std(ddof=1),
            "holds": holds(ours),
            "baseline holds": holds(plain),
        }


def signed_scores(kind: Kind, options: argparse.Namespace) -> Iterator[dict[str, float]]:
    s, t = np.linspace(0, 7, 200), functions.T
    pool = functions.TUNING if options.tuning else functions.HELD_OUT
    positive = [p for p in pool if not p.listed and p.c == 0 and (p.transform(s) > 0).all()]
    for pair in positive[:4]:
        scale = pair.transform(s).max()
        exact, truth = pair.transform(s) / scale, pair.f(t) / scale
        draws = draws_of(kind, pair.name, exact, options.draws // 2)

        def error(result: Any, truth: Any = truth) -> float:
            return float(
                np.median(np.linalg.norm(result.f - truth, axis=1)) / np.linalg.norm(truth)
            )

        def holds(result: Any, truth: Any = truth) -> float:
            return float(np.mean((result.lower <= truth) & (truth <= result.upper)))

        ours, plain = (
            unlaplace.invert(s, draws, t),
            unlaplace.invert(s, draws, t, noise="white"),
        )
        yield {
            "error": error(ours),
            "over baseline": error(ours) / error(plain),
            "holds": holds(ours),
            "baseline holds": holds(plain),
        }


def report(scores: dict[str, list[dict[str, float]]], kinds: list[Kind]) -> None:
    def cell(key: str, group: list[dict[str, float]]) -> Any:
        values = [score[key] for score in group if np.isfinite(score[key])]
        return (
            ""
            if not values
            else f"{np.mean(values):.0%}"
            if "holds" in key
            else geometric_mean(values)
        )

    for name, modelled in (("**modelled, not white**", True), ("**not modelled**", False)):
        scores[name] = [
            s for k in kinds if k.modelled == modelled and k.name != "white" for s in scores[k.name]
        ]
    keys = list(scores[kinds[0].name][0])
    print(
        table(
            ["noise", *keys],
            ([name, *(cell(key, group) for key in keys)] for name, group in scores.items()),
        )
    )


def steadiness() -> None:
    """How much the log-mean's interval changes when the README's signal is rounded."""
    time = np.arange(1, 2001) * 1e-3
    signal = 0.4 / (1 + time / 0.1) ** 8 + 0.6 / (1 + time / 1.5) ** 10
    draws = signal + np.random.default_rng(0).normal(0, 0.003, (200, len(time)))
    before, after = (
        np.diff(unlaplace.distribution(time, y).log_mean_interval) for y in (draws, draws.round(5))
    )
    change = np.abs(np.log(after / before))
    print(
        f"Rounding to five decimals changes the interval's width by "
        f"{np.expm1(np.median(change)):.1%}, at most {np.expm1(change.max()):.1%}\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)

    parser.add_argument("--only", choices=("distribution", "invert", "steadiness"))
    parser.add_argument("--kind", action="append", choices=[kind.name for kind in KINDS])
    parser.add_argument(
        "--tuning", action="store_true", help="use the shapes that constants are tuned on"
    )
    parser.add_argument("--draws", type=int, default=12)
    options = parser.parse_args()
    kinds = [kind for kind in KINDS if not options.kind or kind.name in options.kind]
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    print(machine(), end="\n\n")
    for name, score in (("distribution", distribution_scores), ("invert", signed_scores)):
        if options.only in (None, name):
            report({kind.name: list(score(kind, options)) for kind in kinds}, kinds)
            sys.stdout.flush()
    if options.only in (None, "steadiness"):
        steadiness()


if __name__ == "__main__":
    main()
