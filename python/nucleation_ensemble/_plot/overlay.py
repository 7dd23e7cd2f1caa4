"""Telling apart the results that are drawn on one Axes, by their colours, markers and labels."""

from dataclasses import dataclass, field
from itertools import chain, cycle
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from .description import Description
from .labels import as_text, typeset
from .series import MARKERS

# Okabe and Ito's palette, as in the report.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
# The layers are kept on the Axes, so that they live as long as it does.
ATTRIBUTE = "_ensemble_layers"


@dataclass
class Layer:
    """What one call draws. `name` is that of its scan, and `label` is the caller's."""

    name: str
    label: str | None
    figure: Description
    # Each of its artists that the legend lists, with the label that it was drawn with.
    entries: list[tuple[Any, str]] = field(default_factory=list)
    artists: list[Any] = field(default_factory=list)

    def settings(self) -> list[str]:
        parts = typeset(self.figure["heading"]).replace("; ", ", ").split(", ")
        return [part for part in parts if part]


def layers_of(ax: Axes) -> list[Layer]:
    """Those that it still shows."""
    shown = set(map(id, ax.get_children()))
    layers: list[Layer] = getattr(ax, ATTRIBUTE, [])
    layers = [layer for layer in layers if any(id(artist) in shown for artist in layer.artists)]
    setattr(ax, ATTRIBUTE, layers)
    return layers


def set_apart(figure: Description, earlier: list[Layer], *, keeps_colours: bool) -> None:
    """Gives its series other markers than the earlier layers have, and other colours."""
    # The pictures of a lattice use their colours as a key.
    if not earlier or figure["true_to_scale"]:
        return
    before = [one for layer in earlier for one in layer.figure["series"]]
    taken = {to_hex(one["colour"]) for one in before}
    every = [*PALETTE, *map(to_hex, mpl.colormaps["tab20"](range(20)))]
    unused = chain((colour for colour in every if colour not in taken), cycle(every))
    colours = {
        own: next(unused) for own in dict.fromkeys(one["colour"] for one in figure["series"])
    }
    for one in figure["series"]:
        one["marker"] = (one["marker"] + len(earlier)) % len(MARKERS)
        if not keeps_colours:
            one["colour"] = colours[one["colour"]]


def name_layers(ax: Axes, layers: list[Layer]) -> None:
    """Puts what differs between the layers into their labels, and leaves the rest in the title."""
    shared = [own for own in layers[0].settings() if all(own in it.settings() for it in layers)]
    if len({typeset(layer.figure["heading"]) for layer in layers}) > 1:
        ax.set_title(", ".join(shared), fontsize="medium")
    for layer, prefix in zip(layers, _prefixes(layers, shared), strict=True):
        # A label alone names the only series, or the data beside their guides.
        is_alone = layer.label is not None and len(layer.entries) == 1
        for artist, own in layer.entries:
            parts = [prefix] if prefix and (is_alone or own == "measured") else [prefix, own]
            artist.set_label(", ".join(filter(None, parts)))


def _prefixes(layers: list[Layer], shared: list[str]) -> list[str]:
    settings = [", ".join(own for own in it.settings() if own not in shared) for it in layers]
    names = [as_text(layer.name) for layer in layers]
    numbered = [f"{name} ({number})" for number, name in enumerate(names, start=1)]
    automatic = next(own for own in (settings, names, numbered) if len(set(own)) == len(layers))
    return [
        own if layer.label is None else layer.label
        for layer, own in zip(layers, automatic, strict=True)
    ]
