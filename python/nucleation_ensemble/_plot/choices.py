"""A figure's description with the caller's choice of series and colour."""

from __future__ import annotations

from collections.abc import Iterable
from copy import deepcopy
from typing import TYPE_CHECKING

from matplotlib.colors import is_color_like, to_hex

from .._errors import ScanError
from .description import Description, Series

if TYPE_CHECKING:
    from matplotlib.typing import ColorType


def chosen(
    figure: Description, series: str | Iterable[str] | None, color: ColorType | None
) -> Description:
    figure = deepcopy(figure)
    if series is not None:
        figure["series"] = _selected(figure["series"], series)
        # The legend explains arrows only if some are left.
        if all(y is not None for one in figure["series"] for _, y, _, _ in _data(one)):
            figure["arrows"] = []
    if color is not None:
        if not is_color_like(color):
            raise ScanError(f"color is {color!r}; give one matplotlib colour, such as 'tab:red'")
        for one in figure["series"]:
            one["colour"] = to_hex(color, keep_alpha=True)
    return figure


def _data(series: Series) -> list[tuple[float, float | None, float | None, float | None]]:
    return [datum for path in series["paths"] for datum in path]


def _selected(present: list[Series], wanted: str | Iterable[str]) -> list[Series]:
    is_several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    names = list(wanted) if is_several else [wanted]
    # A series with no data only explains a style in the legend.
    drawn = [one for one in present if _data(one)]
    known = ", ".join(map(repr, dict.fromkeys(one["name"] for one in drawn)))
    if not names:
        raise ScanError(f"series is empty; choose among {known}")
    for name in names:
        if not any(_is_called(one, name) for one in drawn):
            raise ScanError(f"this figure has no series {name!r}; choose among {known}")
    return [one for one in drawn if any(_is_called(one, name) for name in names)]


def _is_called(series: Series, name: object) -> bool:
    """By its whole name, or by a part of it between commas."""
    return isinstance(name, str) and f", {name}, " in f", {series['name']}, "
