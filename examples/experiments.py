"""Draws ramps beside `rate`, and seeds beside `nucleus`, for `docs/experiments.md`.

Run it from the top of a checkout. It first runs or resumes the four scans.
"""

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from pandas import DataFrame

import nucleation_ensemble as ne

SITES = 32 * 32


def run(name: str) -> ne.Results:
    return ne.scan(f"scans/{name}.json", f"results/{name}")


def draw_predictions(of_median: Axes, of_hazard: Axes, rates: DataFrame) -> None:
    """At the ramp's rate r, half have nucleated where the integral of the hazard is r ln 2."""
    fields = np.linspace(rates.h_b.min(), rates.h_b.max(), 400)
    curve = np.polynomial.Polynomial.fit(1 / rates.h_b, np.log(SITES * rates.rate_per_site), 2)
    hazard = np.exp(curve(1 / fields))
    integral = np.cumsum(hazard[1:] + hazard[:-1]) * (fields[1] - fields[0]) / 2
    speeds = integral / np.log(2)
    shown = speeds > 2e-7
    of_median.plot(speeds[shown], fields[1:][shown], "k--", label="predicted from constant fields")
    of_hazard.plot(fields, hazard, "k--", label="constant field", zorder=5)


def draw_ramps() -> None:
    ramp = run("ramp")
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
    ramp.plot("h_b_at_nucleation", left)
    ramp.plot("hazard", right)
    draw_predictions(left, right, run("homogeneous_rate").rates)
    left.autoscale(axis="y")
    for ax, corner in ((left, "upper left"), (right, "lower right")):
        ax.legend(loc=corner, fontsize="small")
        ax.set_title("")
    figure.savefig("docs/ramp.svg", metadata={"Date": None})


def draw_seeds() -> None:
    seeding, nuclei = run("seeding"), run("homogeneous_nucleus").nuclei
    figure, ax = pyplot.subplots(figsize=(6, 3.8), layout="constrained")
    seeding.plot("committor", ax)
    same = nuclei[nuclei.h_b.isin(seeding.starts.h_b)]
    errors = [same.n_half - same.n_half_low, same.n_half_high - same.n_half]
    label = "clusters that form by themselves"
    ax.errorbar(same.n_half, [0.5] * len(same), xerr=errors, fmt="kx", label=label)
    ax.legend(loc="lower right", fontsize="small")
    figure.savefig("docs/seeding.svg", metadata={"Date": None})


if __name__ == "__main__":
    draw_ramps()
    draw_seeds()
