"""A figure, as `src/chart/description.rs` gives it."""

from typing import TypedDict

# Stretches of text, each with whether it is italic and its level: 1 above the line, −1 below.
Label = list[tuple[str, bool, int]]
# x, y and the ends of y's interval. With no y, it is a bound.
Datum = tuple[float, float | None, float | None, float | None]


class Axis(TypedDict):
    label: Label
    logarithmic: bool
    limits: tuple[float, float]
    words: list[Label]  # If there are any, they label 0, 1, 2 and so on.


class Series(TypedDict):
    label: Label
    name: str  # As in the figure's CSV file.
    style: str
    colour: str
    marker: int
    is_named: bool
    is_vertical: bool
    paths: list[list[Datum]]
    spans: list[tuple[float, float]]  # Of a histogram's bars.
    row: int | None


class Column(TypedDict):
    header: Label
    cells: list[Label]


class Rows(TypedDict):
    """Stacked from the top, each on a scale of its own, with columns of text beside them."""

    parameter: Label
    labels: list[Label]
    tops: list[float]
    columns: list[Column]


class Description(TypedDict):
    heading: Label
    x: Axis
    y: Axis
    true_to_scale: bool
    series: list[Series]
    arrows: list[tuple[str, float]]  # For the legend: what each means, and 1 if it points up.
    rows: Rows | None
