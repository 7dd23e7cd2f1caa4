"""Histograms stacked in rows. Along y, each row is one unit high."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from .description import Rows, Series
from .labels import typeset
from .series import BAND_OPACITY, columns

SOLID_OPACITY = 0.5
COLUMN_GAP_POINTS = 8.0


def bars(ax: Axes, series: Series, rows: Rows) -> None:
    """Solid up to the low end of each bar's interval, and pale up to its high end."""
    row = series["row"] or 0
    floor = len(rows["labels"]) - 1 - row
    x = np.ravel(series["spans"])
    y, low, high = floor + np.nan_to_num(columns(series)[1:]).repeat(2, axis=1) / rows["tops"][row]
    for roof, opacity in ((high, BAND_OPACITY), (low, SOLID_OPACITY)):
        ax.fill_between(x, floor, roof, color=series["colour"], alpha=opacity, linewidth=0)
    ax.plot(
        np.r_[x[0], x, x[-1]],
        np.r_[floor, y, floor],
        color=series["colour"],
        linewidth=0.5 * mpl.rcParams["lines.linewidth"],
        label="_" + typeset(series["label"]),
    )


def frame(ax: Axes, rows: Rows) -> float:
    """Draws the rules, the labels and the columns. Returns the columns' width, in points."""
    count = len(rows["labels"])
    middles = count - 0.5 - np.arange(count)
    ax.set_ylim(0, count)
    ax.set_ylabel(typeset(rows["parameter"]))
    ax.set_yticks(middles, [typeset(label) for label in rows["labels"]])
    ax.tick_params(axis="y", which="both", length=0)
    for height in range(1, count):
        ax.axhline(height, color="#bbbbbb", linewidth=0.5, zorder=0)

    offset = 0.0
    for column in rows["columns"]:
        offset += COLUMN_GAP_POINTS
        cells = [
            (cell, middle, "center") for cell, middle in zip(column["cells"], middles, strict=True)
        ]
        texts = [
            ax.annotate(
                typeset(label),
                (1, height),
                xycoords=("axes fraction", "data"),
                xytext=(offset, 0),
                textcoords="offset points",
                verticalalignment=alignment,
                fontsize="small",
                annotation_clip=False,
            )
            for label, height, alignment in [(column["header"], count, "bottom"), *cells]
        ]
        offset += max(text.get_window_extent().width for text in texts) * 72 / ax.figure.dpi
    return offset
