"""Draws the rate per site and the critical size by every method, for `docs/findings.md`.

Run it from the top of a checkout. It first runs or resumes the three scans.
"""

from matplotlib import pyplot
from matplotlib.axes import Axes
from pandas import DataFrame

import nucleation_ensemble as ne


def draw_ratio(ax: Axes, table: DataFrame, column: str, reference: DataFrame, label: str) -> None:
    """A size over n* of F(n). Each call shifts its points a little, to keep them apart."""
    both = table.merge(reference[["h_b", "n_star"]], on="h_b", suffixes=("", "_of_f"))
    top = both["n_star_of_f" if column == "n_star" else "n_star"]
    value, low, high = (both[column + end] / top for end in ("", "_low", "_high"))
    number = len(ax.containers)
    fields = both.h_b + 0.002 * (number - 1)
    ax.errorbar(fields, value, [value - low, high - value], fmt="os^"[number], label=label)


def main() -> None:
    kinetics, rate, nucleus = (
        ne.scan(f"scans/{name}.json", f"results/{name}")
        for name in ("homogeneous", "homogeneous_rate", "homogeneous_nucleus")
    )
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
    rate.plot("rate_per_site", left, label="classical theory", series="classical theory", color="k")
    for results, label in ((rate, "rate"), (nucleus, "nucleus"), (kinetics, "kinetics")):
        results.plot("rate_per_site", left, label=label, series="measured")

    draw_ratio(right, nucleus.nuclei, "n_half", nucleus.nuclei, "committor of 1/2")
    draw_ratio(right, rate.rates, "n_excess", nucleus.nuclei, "nucleation theorem")
    draw_ratio(right, kinetics.cluster_fits, "n_star", nucleus.nuclei, "first passages")
    right.axhline(1, color="grey", linestyle=":")
    right.set(xlabel=left.get_xlabel(), ylabel="Critical size over that of $F(n)$")
    right.legend(loc="lower left", fontsize="small")
    figure.savefig("docs/homogeneous.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
