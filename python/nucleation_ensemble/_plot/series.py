"""Each style of series as matplotlib's own artists, in the data's units, ready to be restyled."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import NDArray

from .description import Series
from .labels import typeset

MARKERS = "os^Dv"
MARKER_STYLES = ("points", "open points", "crosses", "stars")
# With their widths, as shares of matplotlib's `lines.linewidth`.
LINE_STYLES = {"line": ("-", 1.0), "thin": ("-", 0.5), "dashed": ("--", 0.8), "dotted": (":", 0.9)}
BAND_OPACITY = 0.2
# What has no place along y stands at these shares of the panel's height.
ABSENT_HEIGHT, ZERO_HEIGHT = 0.045, 0.06


def columns(series: Series) -> NDArray[np.float64]:
    """x, y, low and high, with NaN for what is missing and between two paths."""
    gap = (None,) * 4
    data = [datum for path in series["paths"] for datum in (gap, *path)][1:]
    return np.array(data, dtype=float).reshape(-1, 4).T


def arrow(sense: float, *, start: float = 0.0) -> dict[str, Any]:
    """The look of a line of arrows, up if `sense` is 1 and down if it is −1."""
    corners = np.array([(0, 0), (0, 1), (-0.2, 0.67), (0, 1), (0.2, 0.67)]) + np.array([0, start])
    path = Path(sense * corners, [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO])
    size = 4 * mpl.rcParams["lines.markersize"] * (1 + start)
    return {"marker": path, "markersize": size, "fillstyle": "none", "linestyle": "none"}


def draw(ax: Axes, series: Series) -> None:
    # A legend leaves out a label that starts with an underscore.
    label = ("" if series["is_named"] else "_") + typeset(series["label"])
    if series["style"] in MARKER_STYLES:
        _markers(ax, series, label)
    elif series["style"] in LINE_STYLES:
        _line(ax, series, label)
    elif series["style"] == "absent":
        _at_foot(ax, columns(series)[0], ABSENT_HEIGHT, **_slashed_circle(series), label=label)
    else:
        _area(ax, series, label)


def _slashed_circle(series: Series) -> dict[str, Any]:
    slash = Path([(-1.3, -1.3), (1.3, 1.3)], [Path.MOVETO, Path.LINETO])
    marker = Path.make_compound_path(Path.unit_circle(), slash)
    return {"marker": marker, "fillstyle": "none", "linestyle": "none", "color": series["colour"]}


def _at_foot(ax: Axes, x: NDArray[np.float64], height: float, **look: Any) -> None:
    ax.plot(x, np.full(len(x), height), transform=ax.get_xaxis_transform(), scaley=False, **look)


def _marker_look(series: Series) -> dict[str, Any]:
    own = {"crosses": "x", "stars": (6, 2, 90)}.get(series["style"], MARKERS[series["marker"]])
    return {
        "marker": own,
        "markersize": 0.8 * mpl.rcParams["lines.markersize"],
        "markerfacecolor": "white" if series["style"] == "open points" else "auto",
        "color": series["colour"],
        "linestyle": "none",
    }


def _markers(ax: Axes, series: Series, label: str) -> None:
    """A bound's marker has an arrow towards what it allows. So has a zero on a logarithmic axis."""
    x, y, low, high = columns(series)
    is_bound, has_low = np.isnan(y), ~np.isnan(low)
    marked = np.where(is_bound, np.where(has_low, low, high), y)
    is_shown = marked > 0 if ax.get_yscale() == "log" else ~np.isnan(marked)
    reach = np.nan_to_num([marked - low, high - marked]).clip(min=0)
    look, colour = _marker_look(series), series["colour"]
    ax.errorbar(
        x[is_shown],
        marked[is_shown],
        yerr=reach[:, is_shown] if reach.any() else None,
        elinewidth=0.6 * mpl.rcParams["lines.linewidth"],
        label=label,
        **look,
    )
    for sense, has_arrow in ((1, is_bound & has_low), (-1, is_bound & ~has_low)):
        if (chosen := has_arrow & is_shown).any():
            ax.plot(x[chosen], marked[chosen], color=colour, zorder=1.9, **arrow(sense))
    if (is_zero := ~is_shown & ~np.isnan(marked) & ~(is_bound & has_low)).any():
        _at_foot(ax, x[is_zero], ZERO_HEIGHT, color=colour, **arrow(-1))
        _at_foot(ax, x[is_zero], ZERO_HEIGHT, **look)
        has_top = is_zero & (high > 0)
        ax.vlines(x[has_top], 0, high[has_top], colour, lw=0.6 * mpl.rcParams["lines.linewidth"])


def _line(ax: Axes, series: Series, label: str) -> None:
    x, y, low, high = columns(series)
    dashes, width = LINE_STYLES[series["style"]]
    look: dict[str, Any] = {
        "color": series["colour"],
        "linestyle": dashes,
        "linewidth": width * mpl.rcParams["lines.linewidth"],
        "label": label,
    }
    if series["is_vertical"]:
        ax.axvline(x[0], **look)
        return
    if (has_band := ~np.isnan(low + high)).any():
        ends = x[has_band], low[has_band], high[has_band]
        ax.fill_between(*ends, color=series["colour"], alpha=BAND_OPACITY, linewidth=0)
    ax.plot(x, y, **look)


def _area(ax: Axes, series: Series, label: str) -> None:
    """A hole's outline runs the other way round, so it stays empty."""
    loops = [[datum[:2] for datum in (*loop, loop[0])] for loop in series["paths"] if loop]
    path = Path.make_compound_path(*(Path(np.array(loop), closed=True) for loop in loops))
    ax.add_patch(PathPatch(path, facecolor=series["colour"], linewidth=0, label=label))
