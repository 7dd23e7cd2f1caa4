"""Draws a figure's description with matplotlib. Nothing here knows any figure by name."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import axes, legend, overlay, rows, series
from .choices import chosen
from .description import Description
from .labels import typeset

if TYPE_CHECKING:
    from matplotlib.typing import ColorType


def draw(
    figure: Description,
    ax: Axes | None,
    *,
    name: str,
    label: str | None,
    color: ColorType | None,
    only: str | Iterable[str] | None,
) -> Axes:
    """`name` is that of the scan."""
    layer = overlay.Layer(name, label, chosen(figure, only, color))
    if ax is not None:
        if not isinstance(ax, Axes):
            raise TypeError(f"ax is of type {type(ax).__name__}; give one matplotlib Axes")
        overlay.set_apart(layer.figure, overlay.layers_of(ax), keeps_colours=color is not None)
        _add_layer(ax, layer)
        legend.draw(ax, overlay.layers_of(ax), offset=None)
        return ax

    from matplotlib import pyplot

    page, ax = pyplot.subplots(layout="compressed")
    key = legend.draw(ax, [layer], offset=_add_layer(ax, layer))
    if key is not None:
        _widen(page, key.get_window_extent().width)
    return ax


def _add_layer(ax: Axes, layer: overlay.Layer) -> float:
    """Returns the width of what it writes on the right, in points."""
    layers = overlay.layers_of(ax)
    before = set(map(id, [*ax.get_children(), *ax.containers]))
    width = _panel(ax, layer.figure)
    layer.artists = [artist for artist in ax.get_children() if id(artist) not in before]
    entries = zip(*ax.get_legend_handles_labels(), strict=True)
    # matplotlib lists all lines before all error bars, which would part a fit from its points.
    order = [typeset(one["label"]) for one in layer.figure["series"]]
    own = [entry for entry in entries if id(entry[0]) not in before]
    layer.entries = sorted(own, key=lambda entry: order.index(entry[1]))
    layers.append(layer)
    overlay.name_layers(ax, layers)
    return width


def _widen(page: Figure, pixels: float) -> None:
    """So that the legend takes nothing from the panel."""
    page.set_figwidth(page.get_figwidth() + pixels / page.dpi)


def _panel(ax: Axes, figure: Description) -> float:
    """Returns the width of what it writes on the right, in points."""
    stacked = figure["rows"]
    axes.set_up(ax, "x", figure["x"], is_of_sites=figure["true_to_scale"])
    if stacked is None:
        axes.set_up(ax, "y", figure["y"], is_of_sites=figure["true_to_scale"])
    for one in figure["series"]:
        if stacked is not None and one["style"] == "bars":
            rows.bars(ax, one, stacked)
        # The columns beside the rows give the shares.
        elif one["style"] != "share":
            series.draw(ax, one)
    if figure["true_to_scale"]:
        ax.set_aspect("equal")
    if heading := typeset(figure["heading"]):
        # In short lines, since a journal's panel is narrow.
        ax.set_title(heading.replace("; ", ";\n"), fontsize="medium")
    return 0.0 if stacked is None else rows.frame(ax, stacked)
