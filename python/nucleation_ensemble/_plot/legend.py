"""The legend."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.transforms import ScaledTranslation

from .overlay import Layer
from .series import arrow


def draw(ax: Axes, layers: list[Layer], *, offset: float | None) -> Legend | None:
    """Beside the panel by `offset` points or, with none, where it covers least."""
    arrows = {meaning: sense for layer in layers for meaning, sense in layer.figure["arrows"]}
    for meaning, sense in arrows.items():
        if meaning not in ax.get_legend_handles_labels()[1]:
            ax.plot([], [], color="black", label=meaning, **arrow(sense, start=-0.5))
    # The user's own entries come first, and the arrows last.
    places = {id(own): k for k, (own, _) in enumerate(e for it in layers for e in it.entries)}
    entries = sorted(
        zip(*ax.get_legend_handles_labels(), strict=True),
        key=lambda entry: places.get(id(entry[0]), len(places) if entry[1] in arrows else -1),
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
