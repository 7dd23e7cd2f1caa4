"""An axis's label, scale, limits and ticks."""

import math
from typing import Literal

from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis

from .description import Axis
from .labels import typeset


def set_up(ax: Axes, name: Literal["x", "y"], axis: Axis, *, is_of_sites: bool) -> None:
    drawn, shared = (
        (ax.xaxis, ax.get_shared_x_axes()) if name == "x" else (ax.yaxis, ax.get_shared_y_axes())
    )
    low, high = axis["limits"]
    if any(sibling.has_data() for sibling in shared.get_siblings(ax)):
        # What the user has drawn already stays in view.
        ends = [end for end in drawn.get_view_interval() if end > 0 or not axis["logarithmic"]]
        low, high = min([low, *ends]), max([high, *ends])
    drawn.set_label_text(typeset(axis["label"]))
    if axis["words"]:
        drawn.set_ticks(range(len(axis["words"])), [typeset(word) for word in axis["words"]])
    ax.set(**{f"{name}lim": (low, high)})
    if axis["logarithmic"]:
        ax.set(**{f"{name}scale": "log"})
        _tick_within_decades(drawn, math.log10(high / low))
    elif is_of_sites:
        drawn.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def _tick_within_decades(drawn: DrawnAxis, decades: float) -> None:
    """On a short logarithmic axis, matplotlib's own labels are as few as 9×10⁰ and 10¹."""
    if decades >= 2:
        return
    if decades < 1:
        drawn.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10]))
        drawn.set_minor_locator(ticker.NullLocator())
    else:
        drawn.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    drawn.set_major_formatter(ticker.FuncFormatter(_number))
    drawn.set_minor_formatter(ticker.NullFormatter())


def _number(value: float, _position: int) -> str:
    if value <= 0 or 1e-3 <= value < 1e5:
        return f"{value:g}"
    mantissa, exponent = f"{value:.5e}".split("e")
    factor = "" if float(mantissa) == 1 else rf"{float(mantissa):g}{{\times}}"
    return f"${factor}10^{{{int(exponent)}}}$"
