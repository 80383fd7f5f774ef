"""The other kernels beside non-negative Tikhonov, and their time beside a plain decay's.

Ours is told nothing of the noise, the shift or the background. Tikhonov is given all three, and the
exact kernel, and takes its weight from the discrepancy principle.
"""

import argparse
import functools
import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

import shapes
import unlaplace
from measure import geometric_mean, machine, seconds, table
from shapes import TAU


@dataclass(frozen=True)
class Problem:
    x: Any
    matrix: Any
    options: Callable[[np.random.Generator], dict[str, Any]]
    relative: float = 0  # the noise: this share of each part, or white, or else photon counts
    white: float = 0
    background: float = 0

    def exact(self, amplitude: Any) -> tuple[Any, float]:
        """The signal, and the total amplitude that it has."""
        signal = self.matrix @ amplitude
        total = 1 if self.relative or self.white else 1e4 / signal.max()
        return total * signal + self.background, total

    def sigma(self, exact: Any) -> Any:
        noise = self.relative * parts(exact) + self.white
        return noise if noise.any() else np.sqrt(exact)

    def draw(self, exact: Any, rng: np.random.Generator) -> Any:
        if not (self.relative or self.white):
            return rng.poisson(exact)
        noisy = rng.normal(parts(exact), self.sigma(exact))
        return [1, 1j] @ noisy.reshape(2, -1) if np.iscomplexobj(exact) else noisy


def parts(values: Any) -> Any:
    return np.concatenate([values.real, values.imag]) if np.iscomplexobj(values) else values


def gaussian(x: Any, tau: Any) -> Any:
    return np.exp(-((x / tau) ** 2))


def pulsed(count: int, step: float, width: float) -> Problem:
    """A Gaussian response, convolved in closed form, and recorded 2.3 channels early."""
    time = step * np.arange(count)
    z = (time[:, None] - count * step / 10) / width
    late = width / TAU - z
    matrix = np.where(
        late > 0,
        special.erfcx(np.abs(late) / np.sqrt(2)) * np.exp(-z * z / 2),
        special.erfc(late / np.sqrt(2)) * np.exp(np.minimum((late**2 - z * z) / 2, 0)),
    )
    response = 5e4 * np.exp(-0.5 * (z[:, 0] + 2.3 * step / width) ** 2) + 2
    return Problem(time, matrix / 2, lambda rng: {"response": rng.poisson(response)}, background=5)


def problems(count: int | None = None) -> dict[str, Problem]:
    x, omega = np.geomspace(1e-3, 3, count or 100), np.geomspace(0.3, 1e3, count or 50)
    product, time = 1j * np.outer(omega, TAU), 2e-3 * (np.arange(count or 1024) - 100)
    started = (time >= 0)[:, None] * np.exp(-np.abs(time[:, None]) / TAU)
    return {
        "own: Gaussian decays": Problem(
            x, gaussian(x[:, None], TAU), lambda _: {"kernel": gaussian}, white=3e-3
        ),
        "origin": Problem(time, started, lambda _: {"origin": 0}, background=5),
        "response": pulsed(count or 1024, 2e-3, 6e-3),
        "moduli": Problem(
            omega, product / (1 + product), lambda _: {"kernel": "moduli"}, relative=0.01
        ),
    }


def tikhonov(matrix: Any, y: Any) -> Any:
    """For white noise of 1."""
    r = np.linalg.qr(np.c_[matrix, y], mode="r")

    def solve(log_weight: float) -> Any:
        stacked = np.vstack([r[:, :-1], np.exp(log_weight) * np.eye(len(TAU))])
        return optimize.nnls(stacked, np.pad(r[:, -1], (0, len(TAU))), maxiter=10**4)[0]

    def squares(log_weight: float) -> float:
        return float(np.sum((r[:, :-1] @ solve(log_weight) - r[:, -1]) ** 2))

    # Where even the closest fit misses the bound, it is raised to just above that fit.
    top = np.log(np.linalg.norm(matrix, 2))
    bound = max(len(y), squares(top - 18) + 8)
    return solve(optimize.brentq(lambda w: squares(w) - bound, top - 18, top + 2, xtol=0.02))


def scores(name: str, problem: Problem, pool: list[shapes.Shape], draws: int) -> Iterator[Any]:
    for shape in pool:
        rng = np.random.default_rng(zlib.crc32(f"{name}, {shape.name}".encode()))
        exact, total = problem.exact(shape.amplitude)
        sigma, truth, found = problem.sigma(exact), np.exp(shape.amplitude @ shapes.U), []
        for _ in range(draws):
            y = problem.draw(exact, rng)
            result = unlaplace.distribution(problem.x, y, TAU, **problem.options(rng))
            peer = tikhonov(
                parts(problem.matrix) / sigma[:, None], parts(y - problem.background) / sigma
            )
            low, high = result.log_mean_interval
            found.append(
                [*(shape.error(a / total) for a in (result.amplitude, peer)), low <= truth <= high]
            )
        ours, theirs, holds = np.array(found).T
        yield np.median(ours), np.median(ours) / np.median(theirs), holds.mean()


def relative_times() -> dict[str, float]:
    """On 4,096 samples."""
    rng, amplitude = np.random.default_rng(0), shapes.NATURAL_HELD_OUT[1].amplitude
    time = 2e-3 * np.arange(4096)
    decay = rng.poisson(1e4 * np.exp(-time[:, None] / TAU) @ amplitude + 5)
    plain = seconds(functools.partial(unlaplace.distribution, time, decay, TAU, offset=True))
    times = {}
    for name, problem in problems(4096).items():
        y, options = problem.draw(problem.exact(amplitude)[0], rng), problem.options(rng)
        times[name] = (
            seconds(functools.partial(unlaplace.distribution, problem.x, y, TAU, **options)) / plain
        )
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--tuning", action="store_true", help="use the shapes that constants are tuned on"
    )
    parser.add_argument("--draws", type=int, default=12)
    options = parser.parse_args()
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    pool, times, rows = (
        shapes.NATURAL_TUNING if options.tuning else shapes.NATURAL_HELD_OUT,
        relative_times(),
        [],
    )
    for name, problem in problems().items():
        errors, ratios, holds = zip(*scores(name, problem, pool, options.draws), strict=True)
        rows.append(
            [
                name,
                geometric_mean(errors),
                geometric_mean(ratios),
                max(ratios),
                f"{np.mean(holds):.0%}",
                times[name],
            ]
        )
    print(machine(), end="\n\n")
    print(
        table(
            ["kernel", "error", "over Tikhonov", "worst shape", "holds", "time over a decay's"],
            rows,
        )
    )


if __name__ == "__main__":
    main()
