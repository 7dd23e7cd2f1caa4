"""The legend."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.transforms import ScaledTranslation

from .description import Description
from .labels import typeset
from .series import arrow


def draw(ax: Axes, figure: Description, *, offset: float | None) -> Legend | None:
    """Beside the panel by `offset` points or, with none, where it covers least."""
    for meaning, sense in figure["arrows"]:
        ax.plot([], [], color="black", label=meaning, **arrow(sense, start=-0.5))
    # matplotlib lists all lines before all error bars, which would part a fit from its points.
    order = [typeset(series["label"]) for series in figure["series"]]
    order += [meaning for meaning, _ in figure["arrows"]]
    entries = sorted(
        zip(*ax.get_legend_handles_labels(), strict=True),
        key=lambda entry: order.index(entry[1]) if entry[1] in order else -1,
    )
    if not entries:
        return None
    place: dict[str, Any] = {"loc": "best"}
    if offset is not None:
        shift = ScaledTranslation(offset / 72, 0, ax.figure.dpi_scale_trans)
        place = {
            "loc": "upper left",
            "bbox_to_anchor": (1, 1),
            "bbox_transform": ax.transAxes + shift,
            "frameon": False,
        }
    handles, labels = zip(*entries, strict=True)
    return ax.legend(handles, labels, fontsize="small", **place)
