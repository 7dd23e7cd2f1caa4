"""Draws a figure's description with matplotlib. Nothing here knows any figure by name."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import axes, legend, rows, series
from .description import Description
from .labels import typeset


def draw(figure: Description, ax: Axes | None) -> Axes:
    if ax is not None:
        if not isinstance(ax, Axes):
            raise TypeError(f"ax is of type {type(ax).__name__}; give one matplotlib Axes")
        _panel(ax, figure)
        legend.draw(ax, figure, offset=None)
        return ax

    from matplotlib import pyplot

    page, ax = pyplot.subplots(layout="compressed")
    key = legend.draw(ax, figure, offset=_panel(ax, figure))
    if key is not None:
        _widen(page, key.get_window_extent().width)
    return ax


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
