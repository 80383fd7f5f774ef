"""`unlaplace demo`: the paper's three examples, by each method."""

from argparse import Namespace

import numpy as np

from unlaplace import examples
from unlaplace._api.invert import invert
from unlaplace._cli import output
from unlaplace._text.layout import aligned

_LEVEL = 1e-5
_COLOURS = {"harmonic": "C1", "logtime": "C2", "auto": "C0"}


def run(options: Namespace) -> int:
    from matplotlib.figure import Figure

    output.check_outputs([], None, options.plot)
    figure = Figure(figsize=(11, 3.3), layout="constrained")
    t = np.linspace(0, 10, 501)
    rows = [["example", *_COLOURS]]
    for number in (1, 2, 3):
        example, ax = examples.paper(number), figure.add_subplot(1, 3, number)
        s, damping = example.grid.x, np.exp(-example.c * t)
        g, sigma = examples.add_noise(example.g(s), _LEVEL, seed=number)
        rows.append([f"{number}: {example.name}"])
        for method, colour in _COLOURS.items():
            result = invert(s, g, t, method=method, noise=sigma, shift=example.c)
            rows[-1].append(f"{example.error(t, result.f):.2g}")
            ax.plot(
                t,
                damping * result.f,
                color=colour,
                label=method,
                linewidth=2.5 if method == "auto" else 1.2,
            )
        ax.plot(t, damping * example.f(t), "k--", linewidth=1, label="exact")
        ax.set(
            title=f"Example {rows[-1][0]}",
            xlabel="t",
            ylabel=f"exp(-{example.c:g} t) f(t)" if example.c else "f(t)",
        )
        ax.spines[["top", "right"]].set_visible(False)
    figure.axes[0].legend(frameon=False)
    output.write_picture(options.plot, figure)
    print(f"Relative L2 error of f on [0, 10], from real samples with {_LEVEL:.3%} noise\n")
    print(aligned(rows, "  "))
    print("\nThese three are among the shapes that auto tries. On others it gains much less.")
    print(f"The figure is in {options.plot}")
    return 0
