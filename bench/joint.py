"""Nine repeats with their own gains beside one of them, and how often one that differs is named."""

import argparse
import warnings

import numpy as np

import shapes
import unlaplace
from measure import geometric_mean, machine, table
from shapes import SAMPLINGS, TAU


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--tuning", action="store_true", help="use the shapes that constants are tuned on"
    )
    parser.add_argument("--draws", type=int, default=8)
    options = parser.parse_args()
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    pool, rows = shapes.NATURAL_TUNING if options.tuning else shapes.NATURAL_HELD_OUT, []
    for name, (time, snr) in list(SAMPLINGS.items())[:2]:
        rng, errors, widths, held, wrongly, named = np.random.default_rng(0), [], [], [], [], []
        for shape in pool * options.draws:
            gains = np.r_[1, rng.uniform(0.7, 1.4, 8)][:, None]
            signals = rng.normal(gains * shape.signal(time), 1 / snr)
            one, nine = (
                unlaplace.distribution(time, signals[0], TAU),
                unlaplace.joint([(time, signals)], TAU),
            )
            errors.append(shape.error(nine.amplitude) / shape.error(one.amplitude))
            widths.append(np.ptp(nine.log_mean_interval) / np.ptp(one.log_mean_interval))
            low, high = nine.log_mean_interval
            held.append(low <= np.exp(shape.amplitude @ shapes.U) <= high)
            wrongly.append(not all(part.included for part in nine.parts))
            signals[4] += 0.05 * np.exp(-time / 2)
            named.append(not unlaplace.joint([(time, signals)], TAU).parts[4].included)
        shares = (f"{np.mean(flags):.0%}" for flags in (held, wrongly, named))
        rows.append([name, geometric_mean(errors), geometric_mean(widths), *shares])
    print(machine(), end="\n\n")
    print(
        table(
            [
                "samples",
                "error / a single run's error",
                "width / a single run's width",
                "holds",
                "a good one left out",
                "a 5% slow part named",
            ],
            rows,
        )
    )


if __name__ == "__main__":
    main()
