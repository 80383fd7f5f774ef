"""The panels of a master curve: the usual three, and the shifts against the temperature."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from unlaplace._models.shift_laws import arrhenius, wlf
from unlaplace._models.units import ZERO_CELSIUS
from unlaplace._plots.frames import typeset
from unlaplace._plots.samples import label_axes
from unlaplace._text.summary import temperature


def _draw_shifts(ax: Axes, result: Any, colours: list[Any]) -> None:
    reference, parts = result.reference_temperature, result.parts
    kelvin = [part.temperature for part in parts]
    for part, colour in zip(parts, colours, strict=True):
        celsius = part.temperature - ZERO_CELSIUS
        ax.vlines(celsius, *part.log_shift_interval, color=colour)
        ax.plot(celsius, part.log_shift, "o", color=colour, markersize=4)
    line = np.linspace(min(kelvin), max(kelvin), 200)
    x = line - ZERO_CELSIUS
    style: dict[str, Any] = {"color": "0.3", "linewidth": 1, "zorder": 1}
    if result.wlf_c1 is not None:
        label = f"WLF: $C_1$ = {result.wlf_c1:.1f}, $C_2$ = {result.wlf_c2:.0f} K"
        ax.plot(x, wlf(line, reference, result.wlf_c1, result.wlf_c2), label=label, **style)
    label = f"Arrhenius: {result.activation_energy:.0f} kJ/mol"
    ax.plot(x, arrhenius(line, reference, result.activation_energy), "--", label=label, **style)
    ax.legend(frameon=False, fontsize="small", loc="upper right")
    label_axes(ax, "temperature (°C)", "log₁₀ of the shift factor")


def master_axes(figure: Figure, result: Any, colours: list[Any]) -> Any:
    """Draws the shifts, in the isotherms' colours, and returns the other three axes."""
    halves = figure.add_gridspec(1, 2, width_ratios=[1.3, 1])
    left, right = halves[0].subgridspec(2, 1, height_ratios=[4, 1]), halves[1].subgridspec(2, 1)
    data = figure.add_subplot(left[0])
    data.tick_params(labelbottom=False)
    data.set_title(
        typeset(f"master curve at {temperature(result.reference_temperature)}"), fontsize="medium"
    )
    _draw_shifts(figure.add_subplot(right[0]), result, colours)
    return np.array([data, figure.add_subplot(left[1], sharex=data), figure.add_subplot(right[1])])
