"""How often the bounds hold, how wide they are, which peaks they prove, and how long they take.

All data are made up, and the package is told nothing of their noise.
"""

import argparse
import warnings
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, stats

import kernels
import shapes
import unlaplace
from measure import machine, seconds, table
from shapes import TAU, line, normal

NATURAL = shapes.NATURAL_HELD_OUT + shapes.HELD_OUT[:2]
# Each has a simpler shape that fits about as well.
MISLEADING = [
    shapes.Shape(name, False, shapes.unit(amplitude))
    for name, amplitude in {
        "three lines in a row": line(0.025) + line(0.06) + line(0.144),
        "five lines in a row": sum(line(0.015 * 2**k) for k in range(5)),
        "a close, unequal pair": 0.8 * line(0.05) + 0.2 * line(0.09),
        "a line on a broad peak": 0.25 * line(0.07) + 0.75 * normal(0.05, 0.8),
        "4% beside a line": 0.04 * line(0.03) + 0.96 * line(0.08),
        "a notched peak": normal(0.06, 0.7) * (np.abs(shapes.z(0.06, 1)) > 0.25),
        "a rippled peak": normal(0.05, 0.8) * (1 + np.cos(shapes.z(0.05, 0.16))),
        "a box with horns": shapes.plateau(0.02, 0.15, 0.01) + 0.2 * (line(0.02) + line(0.15)),
        "a hidden fast line": 0.1 * line(0.0018) + 0.9 * normal(0.08, 0.4),
        "two split peaks": line(0.014) + line(0.026) + line(0.15) + line(0.28),
        "one line": line(0.047),
        "a line with shoulders": 0.1 * (line(0.03) + line(0.12)) + 0.8 * line(0.06),
    }.items()
]
BINS = np.geomspace(1e-3, 3, 89)  # the true amplitudes, at TAU, lie between these
CUTS = (0.012, 0.033, 0.055, 0.1, 0.2)
PAIR = 0.5 * normal(0.02, 0.25) + 0.5 * normal(0.2, 0.25)


def problems() -> dict[str, kernels.Problem]:
    echoes, delays = 2e-3 * np.arange(1, 1001), np.geomspace(1e-3, 10, 32)
    recovery = 1 - 1.9 * np.exp(-delays[:, None] / TAU)
    return {
        "decay": kernels.Problem(echoes, np.exp(-echoes[:, None] / TAU), lambda _: {}, 0, 1 / 300),
        "inversion": kernels.Problem(
            delays, recovery, lambda _: {"kernel": "inversion"}, 0, 1 / 300
        ),
        "moduli": kernels.problems()["moduli"],
        "response": kernels.problems()["response"],
    }


def smoothing(x: Any, width: float) -> Any:
    """From the amplitudes at TAU to the mollified curve at x."""
    return stats.norm.pdf(np.log10(x[:, None] / TAU), scale=width)


def count_peaks(amplitude: Any, width: float) -> int:
    curve = np.pad(smoothing(np.geomspace(1e-3, 3, 1000), width) @ amplitude, 1)
    return int(np.sum((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:])))


@dataclass(frozen=True)
class Draw:
    holds: bool  # the band and the shares, together
    auto_holds: bool  # its five intervals, together
    auto_each: float
    false_peak: bool
    resolution: float


def judged(result: Any, truth: Any) -> Draw:
    bounds, shares = result.bounds(), [truth[cut > TAU].sum() / truth.sum() for cut in CUTS]
    band = bounds.mollified()
    curve = smoothing(band.x, band.width) @ truth
    slack = 1e-7 * curve.max()  # the mollifier ends at six widths
    in_band = np.all((band.lower - slack <= curve) & (curve <= band.upper + slack))

    def within(interval: Any) -> list[bool]:
        ends = np.array([interval(cut) for cut in CUTS])
        return list((ends[:, 0] - 1e-9 <= shares) & (shares <= ends[:, 1] + 1e-9))

    auto = within(result.fraction_interval)
    return Draw(
        bool(in_band) and all(within(bounds.fraction)),
        all(auto),
        float(np.mean(auto)),
        bounds.least_peaks > count_peaks(truth, bounds.peak_width),
        bounds.resolution,
    )


def results(problem: kernels.Problem, name: str, amplitude: Any, draws: int) -> Any:
    """Each with the true amplitudes."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    exact, total = problem.exact(amplitude)
    for _ in range(draws):
        y = problem.draw(exact, rng)
        yield unlaplace.distribution(problem.x, y, BINS, **problem.options(rng)), total * amplitude


def coverage(draws: int) -> str:
    rows = []
    for kernel, problem in problems().items():
        for kind, pool in (("natural", NATURAL), ("misleading", MISLEADING)):
            found = np.array(
                [
                    [
                        list(vars(judged(*pair)).values())
                        for pair in results(problem, kernel + shape.name, shape.amplitude, draws)
                    ]
                    for shape in pool
                ]
            )
            holds, auto, each, false, _ = 100 * found.mean(axis=1).T
            rows.append(
                [
                    kernel,
                    kind,
                    *(f"{own.mean():.1f}%, {own.min():.0f}%" for own in (holds, auto, each)),
                    f"{false.mean():.1f}%, {false.max():.0f}%",
                    f"{np.median(found[..., -1]):.2f}",
                ]
            )
    heads = "the band and five shares", "auto's five shares", "one of auto's shares", "a false peak"
    return table(["kernel", "shapes", *heads, "resolution"], rows)


class Exact:
    """The bounds on the bins for a known white noise, by SciPy's non-negative least squares.

    They keep the directions in which a unit amplitude would exceed the noise.
    """

    def __init__(self, matrix: Any, y: Any, sigma: float) -> None:
        vectors, values, _ = np.linalg.svd(matrix / sigma, full_matrices=False)
        kept = vectors[:, values > 1].T
        self.matrix, self.y = kept @ matrix / sigma, kept @ y / sigma
        self.closest, least = optimize.nnls(self.matrix, self.y, maxiter=10**4)
        self.limit = max(stats.chi2.ppf(0.95, len(kept)), least**2 + stats.chi2.ppf(0.95, 1))

    def excess(self, row: Any, value: float) -> float:
        """Of the least squares, given that row @ a = value."""
        stiff = 1e7
        both = np.vstack([self.matrix, stiff * row]), np.r_[self.y, stiff * value]
        return optimize.nnls(*both, maxiter=10**4)[1] ** 2 - self.limit

    def ends(self, weights: Any, is_share: bool) -> tuple[float, float]:
        def excess(value: float) -> float:
            return self.excess(weights - value, 0) if is_share else self.excess(weights, value)

        inner = weights @ self.closest / (self.closest.sum() if is_share else 1)
        low, high = (
            end if excess(end) < 0 else optimize.brentq(excess, inner, end, xtol=1e-9)
            for end in (0, 1 if is_share else 1e3)
        )
        return low, high


def widths(draws: int) -> str:
    problem, found = problems()["decay"], []
    x = np.geomspace(0.005, 0.5, 12)
    for shape in NATURAL + MISLEADING:
        ratios = []
        for result, _ in results(problem, shape.name, shape.amplitude, draws):
            bounds, exact = result.bounds(), Exact(problem.matrix, result.signal, problem.white)
            band = bounds.mollified(0.2, x)
            shares = [
                (np.ptp(bounds.fraction(c)), np.ptp(exact.ends(1.0 * (c > TAU), True)))
                for c in CUTS
            ]
            ratios.append(
                [
                    np.sum(band.upper - band.lower)
                    / sum(np.ptp(exact.ends(row, False)) for row in smoothing(x, 0.2)),
                    np.divide(*np.sum(shares, axis=0)),
                ]
            )
        found.append(np.mean(ratios, axis=0))
    rows = zip(("the band", "the shares"), np.mean(found, 0), np.max(found, 0), strict=True)
    return table(["width over the exact bounds'", "mean", "worst shape"], rows)


def pairs_and_times(draws: int) -> str:
    rows = []
    for kernel, problem in problems().items():
        proven = [r.bounds().least_peaks == 2 for r, _ in results(problem, "pair", PAIR, draws)]
        rng, ratios = np.random.default_rng(0), []
        for shape in NATURAL[::3] + MISLEADING[::3]:
            y, options = problem.draw(problem.exact(shape.amplitude)[0], rng), problem.options(rng)

            def fit(problem: Any = problem, y: Any = y, options: Any = options) -> Any:
                return unlaplace.distribution(problem.x, y, BINS, workers=1, **options)

            def bound(result: Any = fit()) -> None:  # noqa: B008
                bounds = result.bounds()
                repr(bounds)
                bounds.mollified(x=np.geomspace(1e-3, 3, 50))

            ratios.append(seconds(bound, 0.1) / seconds(fit, 0.1))
        rows.append([kernel, f"{np.mean(proven):.0%}", float(np.median(ratios)), max(ratios)])
    return table(["kernel", "a pair is proven", "time over the fit's", "at worst"], rows)


def main() -> None:
    parts = {"coverage": coverage, "widths": widths, "pairs": pairs_and_times}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=40)
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    print(f"{machine()}; {options.draws} draws. Of two figures, the second is the worst shape's.\n")
    for name in [options.only] if options.only else parts:
        print(parts[name](options.draws), flush=True)


if __name__ == "__main__":
    main()
