"""The samples with their fit, and below them the residuals."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from unlaplace._plots.curve import Curve
from unlaplace._plots.frames import plain_ticks, start_at_zero, typeset
from unlaplace._support.checks import Floats

_MOST_POINTS = 5000
_MOST_NAMED = 12
_DECADES = 2  # of a signal, from which its axis is logarithmic


def label_axes(ax: Axes, x: str, y: str) -> None:
    ax.set_xlabel(typeset(x), parse_math=False)
    ax.set_ylabel(typeset(y), parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    plain_ticks(ax)


def add_legend(ax: Axes, handles: list[Any], labels: list[str]) -> None:
    """A label that starts with an underscore would be dropped, and one with $ read as a formula."""
    texts = [f" {label}" for label in labels]
    legend = ax.legend(handles, texts, frameon=False, fontsize="small", ncols=1 + len(texts) // 13)
    for text in legend.get_texts():
        text.set_parse_math(False)


def is_logarithmic(x: Floats) -> bool:
    return bool(len(x) > 2 and x.min() >= 0 and np.median(x) < 0.12 * x.max())


def _fitted(curve: Curve) -> Any:
    """The indices of those samples, along the axis."""
    order = np.argsort(curve.x, kind="stable")
    if curve.left_out is None:
        order = order[curve.skipped :]
    return order[np.isfinite(curve.y[order]) & (curve.left_out is None or ~curve.left_out[order])]


def _spans_decades(curve: Curve) -> bool:
    """A tail that is lost in the noise does not count."""
    y, fit = curve.y[_fitted(curve)], curve.fit[_fitted(curve)]
    if not (len(y) and (fit > 0).all() and np.mean(y > 0) > 0.98):
        return False
    return bool(min(np.ptp(np.log10(fit)), np.ptp(np.log10(y[y > 0]))) > _DECADES)


def _falls_early(curve: Curve) -> bool:
    """As a power law does, and no exponential."""
    middle = np.sqrt(curve.fit.max() * curve.fit.min())
    return bool(
        not curve.pulsed
        and curve.x.min() > 0
        and curve.x[curve.fit >= middle].max() < 0.15 * curve.x.max()
    )


def _parts(curve: Curve) -> list[tuple[Curve, str]]:
    if not np.iscomplexobj(curve.fit):
        return [(curve, "data")]
    masks = (None, None) if curve.left_out is None else curve.left_out.reshape(2, -1)
    return [
        (replace(curve, y=of(curve.y), fit=of(curve.fit), sigma=of(curve.sigma), left_out=m), name)
        for of, name, m in zip((np.real, np.imag), curve.parts, masks, strict=True)
    ]


def _draw_part(top: Axes, bottom: Axes, curve: Curve, name: str, colour: Any, dot: Any) -> None:
    fitted, stride = _fitted(curve), 1 + len(curve.x) // _MOST_POINTS
    used = fitted[::stride]
    size = 5 if len(used) < 120 else 2
    dots: dict[str, Any] = {"color": dot, "linestyle": "", "marker": ".", "markersize": size}
    if name == curve.parts[1]:  # open circles, as is usual for the loss modulus
        dots |= {"marker": "o", "fillstyle": "none", "markersize": 1 + size / 2, "mew": 0.7}
    top.plot(curve.x[used], curve.y[used], label=name, **dots)
    if not curve.fitted:
        return
    label = "fit" * (name != curve.parts[0])
    top.plot(curve.x[used], curve.fit[used], color=colour, linewidth=1.3, label=label)
    wild = np.setdiff1d(np.flatnonzero(np.isfinite(curve.y) & (curve.y != 0)), fitted)
    wild = wild[:: 1 + len(wild) // _MOST_POINTS]
    if len(wild):
        size = 5 if len(wild) < 20 else 2
        label = "left out" * all(line.get_label() != "left out" for line in top.lines)
        top.plot(
            curve.x[wild], curve.y[wild], "x", color="0.1", markersize=size, label=label, zorder=1
        )
    scaled = (curve.y - curve.fit) / np.where(curve.sigma > 0, curve.sigma, np.nan)
    bottom.plot(curve.x[used], scaled[used], **dots)


def _frame_fitted(ax: Axes) -> None:
    """A left-out sample that would flatten the fit becomes an arrowhead on the frame."""
    crosses = [line for line in ax.lines if line.get_marker() == "x"]
    kept = np.concatenate([[], *(line.get_ydata() for line in ax.lines if line not in crosses)])
    if not len(kept := kept[np.isfinite(kept)]):
        return
    style: dict[str, Any] = {"color": "0.1", "markersize": 3, "clip_on": False, "in_layout": False}
    style |= {"label": "off the scale", "transform": ax.get_xaxis_transform()}
    for line in crosses:
        x, y = np.array(line.get_data())
        below, above = y < kept.min() - np.ptp(kept), y > kept.max() + np.ptp(kept)
        line.set_data(x[~below & ~above], y[~below & ~above])
        for edge, far in enumerate([x[below], x[above]]):
            if len(far):
                ax.plot(far, 0 * far + edge, "v^"[edge], **style)
                ax.relim()


def _draw_response(ax: Axes, curve: Curve, response: Floats) -> None:
    """Scaled to the signal's top."""
    order, highest = np.argsort(curve.x), np.nanmax(curve.y, initial=1e-300)
    scaled = np.where(response > 0, response * highest / response.max(), np.nan)
    ax.plot(curve.x[order], scaled[order], color="C1", linewidth=0.6, label="response", zorder=1)


def _key(ax: Axes, curve: Curve, colour: str | None) -> list[Line2D]:
    """One of each kind of line and marker that was drawn, in its own colour or in this one."""
    drawn, key = {line.get_label(): line for line in ax.lines}, []
    for name in ("data", *curve.parts, "fit", "left out", "off the scale", "response"):
        if name in drawn:
            key.append(Line2D([], []))
            key[-1].update_from(drawn[name])
            if colour and name in ("data", *curve.parts, "fit"):
                key[-1].set_color(colour)
    return key


def draw_samples(
    top: Axes, bottom: Axes, curves: list[Curve], colours: list[Any], named: bool = False
) -> None:
    alone, first = len(curves) == 1, curves[0]
    parts = [_parts(curve) for curve in curves]
    for own, colour in zip(parts, colours, strict=True):
        for (part, name), dot in zip(own, ("0.55", "C1"), strict=False):
            _draw_part(top, bottom, part, name, colour, dot if alone else colour)
    if any(curve.fitted for curve in curves):
        bottom.axhline(0, color="0.2", linewidth=0.8)
    else:
        bottom.set_yticks([])
        bottom.text(0.5, 0.5, "none: g is not fitted", ha="center", transform=bottom.transAxes)
    if first.response is not None:
        _draw_response(top, first, first.response)

    spectrum, wide = (
        first.spectrum,
        all(_spans_decades(p) for own in parts for p, _ in own),
    )
    if spectrum or wide or first.response is not None:
        values = np.concatenate([part.y for own in parts for part, _ in own])
        if len(values := values[values > 0]):
            top.set_yscale("log", nonpositive="mask")
            top.set_ylim(max(values.min(), 1e-12 * values.max()) / 2, 2 * values.max())
    else:
        _frame_fitted(top)
    if spectrum or is_logarithmic(first.x) or (wide and _falls_early(parts[0][0][0])):
        x = first.x
        for ax in (top, bottom):
            scale: dict[str, Any] = {} if x.min() > 0 else {"linthresh": x[x > 0].min()}
            ax.set_xscale("symlog" if scale else "log", **scale)
    for ax in (top, bottom):
        start_at_zero(ax)
    handles = _key(top, first, None if alone else "0.3")
    if named and 1 < len(curves) <= _MOST_NAMED:
        pairs = zip(curves, colours, strict=True)
        handles += [Line2D([], [], color=colour, label=c.label) for c, colour in pairs]
    add_legend(top, handles, [str(handle.get_label()) for handle in handles])
