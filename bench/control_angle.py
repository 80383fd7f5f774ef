"""Echo trains whose later pulses are lowered: the myelin share, and the angle on either side."""

import warnings
from typing import Any

import numpy as np

import echoes
import unlaplace
from measure import table

TIME, ROWS, NOISE = 10.0 * np.arange(1, 33), 1000, 4e-3


def holds(ends: Any, truth: Any) -> str:
    return f"{np.mean((ends[:, 0] <= truth) & (truth <= ends[:, 1])):.0%}"


def measured(control_angle: float, stated: bool, pool: bool) -> list[Any]:
    rng = np.random.default_rng(1)
    angle, share = rng.uniform(120, 220, ROWS), rng.uniform(0.05, 0.25, ROWS)
    pools = echoes.bloch(len(TIME), 10, [20, 80], angle[:, None], control_angle=control_angle)
    exact = np.einsum("ij,ijk->ik", np.c_[share, 1 - share], pools)
    signal = np.abs(exact + rng.normal(0, NOISE, (*exact.shape, 2)) @ [1, 1j])
    plan = unlaplace.Plan(
        TIME, kernel="cpmg", unit="ms", control_angle=control_angle if stated else None
    )
    result = plan.solve(signal, pool=pool)
    return [
        float(np.abs(result.fraction(echoes.CUT_OFF) - share).mean()),
        holds(result.fraction_interval(echoes.CUT_OFF), share),
        f"{np.mean(np.abs(result.refocusing_angle - angle) > 10):.0%}",
        holds(result.refocusing_angle_interval, angle),
    ]


def main() -> None:
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    rows = [["130", "alone, with β not stated", *measured(130, False, False)]]
    for control_angle in (130, 150, 170):
        for route, pool in (("alone", False), ("pooled", True)):
            rows += [[str(control_angle), route, *measured(control_angle, True, pool)]]
    heads = ["β", "route", "share's error", "holds", "angle off by 10°", "holds"]
    print(table(heads, rows))


if __name__ == "__main__":
    main()
