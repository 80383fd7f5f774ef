"""`unlaplace demo`: the paper's three examples by each method, and a decay from a file."""

import itertools
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from unlaplace import examples
from unlaplace._api.distribution import distribution
from unlaplace._api.invert import invert
from unlaplace._cli import output
from unlaplace._readers import read
from unlaplace._text.layout import aligned

_LEVEL = 1e-5
_COLOURS = {"harmonic": "C1", "logtime": "C2", "auto": "C0"}


def _show_examples(figure: Any) -> None:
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
    print(f"Relative L2 error of f on [0, 10], from real samples with {_LEVEL:.3%} noise\n")
    print(aligned(rows, "  "))
    print("\nThese three are among the shapes that auto tries. On others it gains much less.")


def _write_decay() -> Path:
    """To decay.csv, or to the next free name if a file of the user's is there."""
    time = np.arange(1, 2001)
    signal = 0.4 / (1 + time / 100) ** 8 + 0.6 / (1 + time / 1500) ** 10
    signal += np.random.default_rng(0).normal(0, 0.003, len(time))
    rows = "".join(f"{x},{y:.5f}\n" for x, y in zip(time, signal, strict=True))
    content = f"time (ms),signal\n{rows}".encode()
    for number in itertools.count(1):
        path = Path("decay.csv" if number == 1 else f"decay-{number}.csv")
        try:
            with path.open("xb") as stream:
                stream.write(content)
            break
        except FileExistsError:
            same_size = path.is_file() and path.stat().st_size == len(content)
            if same_size and path.read_bytes() == content:
                break
    return path


def _show_decay(figure: Any) -> None:
    from unlaplace._plots.draw import three_axes

    data = read(path := _write_decay())
    result = distribution(data.x, data.y, unit=data.unit)
    result.plot(three_axes(figure))
    print(f"\n{path} holds a made-up decay, with 40% near 13 ms and 60% near 160 ms.")
    print(f"This is what `unlaplace distribution {path}` finds in it.\n\n{result}")


def run(options: Namespace) -> int:
    from matplotlib.figure import Figure

    output.check_outputs([], None, options.plot)
    figure = Figure(figsize=(11, 7.5), layout="constrained")
    rows = figure.add_gridspec(2, height_ratios=[3.3, 4.2])
    _show_examples(figure.add_subfigure(rows[0]))
    _show_decay(figure.add_subfigure(rows[1]))
    output.write_picture(options.plot, figure)
    print(f"\nThe figure is in {options.plot}")
    return 0
