"""The panels of a master curve: the usual three, and the shifts against the temperature."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from unlaplace._models.shift_laws import arrhenius, wlf
from unlaplace._plots.samples import label_axes


def _draw_shifts(ax: Axes, result: Any, colours: list[Any]) -> None:
    reference, parts = result.reference_temperature, result.parts
    kelvin = [part.temperature for part in parts]
    for part, colour in zip(parts, colours, strict=True):
        ax.vlines(part.temperature, *part.log_shift_interval, color=colour)
        ax.plot(part.temperature, part.log_shift, "o", color=colour, markersize=4)
    line = np.linspace(min(kelvin), max(kelvin), 200)
    style: dict[str, Any] = {"color": "0.3", "linewidth": 1, "zorder": 1}
    if result.wlf_c1 is not None:
        label = f"WLF: $C_1$ = {result.wlf_c1:.1f}, $C_2$ = {result.wlf_c2:.0f} K"
        ax.plot(line, wlf(line, reference, result.wlf_c1, result.wlf_c2), label=label, **style)
    label = f"Arrhenius: {result.activation_energy:.0f} kJ/mol"
    ax.plot(line, arrhenius(line, reference, result.activation_energy), "--", label=label, **style)
    ax.legend(frameon=False, fontsize="small", loc="upper right")
    label_axes(ax, "temperature (K)", "log₁₀ of the shift factor")


def master_axes(figure: Figure, result: Any, colours: list[Any]) -> Any:
    """Draws the shifts, in the isotherms' colours, and returns the other three axes."""
    halves = figure.add_gridspec(1, 2, width_ratios=[1.3, 1])
    left, right = halves[0].subgridspec(2, 1, height_ratios=[4, 1]), halves[1].subgridspec(2, 1)
    data = figure.add_subplot(left[0])
    data.tick_params(labelbottom=False)
    data.set_title(f"master curve at {result.reference_temperature:.5g} K", fontsize="medium")
    _draw_shifts(figure.add_subplot(right[0]), result, colours)
    return np.array([data, figure.add_subplot(left[1], sharex=data), figure.add_subplot(right[1])])
