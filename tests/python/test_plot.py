import io
import sys

import numpy as np
import pandas as pd
import pytest
from conftest import QUICK
from matplotlib import pyplot as plt

import nucleation_ensemble as ne


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def points_drawn(ax):
    paths = [line.get_xydata() for line in ax.lines] + [p.get_path().vertices for p in ax.patches]
    return np.concatenate(paths)


def test_every_figure_of_the_report_is_drawn_with_its_numbers(results):
    figures = results.folder / "figures"
    assert sorted(results.figures) == sorted(path.stem for path in figures.glob("*.svg"))
    for name in results.figures:
        ax = results.plot(name)
        ax.figure.savefig(io.BytesIO(), format="pdf")
        assert ax.get_xlabel()
        assert ax.get_ylabel()
        if not name.startswith("p_tau"):
            numbers = pd.read_csv(figures / f"{name}.csv")[["x", "y"]].dropna().to_numpy()
            numbers = numbers[numbers[:, 1] > 0] if ax.get_yscale() == "log" else numbers
            is_drawn = np.isclose(numbers[:, None], points_drawn(ax), rtol=1e-6, atol=0).all(axis=2)
            assert is_drawn.any(axis=1).all(), name
        plt.close(ax.figure)


def test_error_bars_are_the_intervals_and_bounds_are_arrows(kinetics):
    ax = kinetics.plot()
    means = next(bars for bars in ax.containers if bars.get_label() == "means")
    points = kinetics.points
    # A bound has no bar: it is marked at its end.
    ends = np.array(means.lines[2][0].get_segments())[:, :, 1]
    expected = [points.tau_n_mean_low, points.tau_n_mean_high.fillna(points.tau_n_mean_low)]
    np.testing.assert_allclose(ends.T, expected, rtol=1e-6)
    bounded = points[points.tau_n_mean.isna()]
    assert len(bounded) > 0
    arrows = next(line for line in ax.lines if not isinstance(line.get_marker(), str | tuple))
    np.testing.assert_allclose(arrows.get_xdata(), 1 / bounded.h_b)
    assert arrows.get_marker().vertices[1, 1] > 0
    assert "at least" in [text.get_text() for text in ax.get_legend().get_texts()]
    assert (ax.get_xlabel(), ax.get_yscale()) == (r"$J$ / $H_{\mathrm{b}}$", "log")


def test_each_stacked_histogram_has_its_shape_in_its_row(kinetics):
    ax = kinetics.plot("p_tau_n")
    row_of = {float(tick.get_text()): tick.get_position()[1] for tick in ax.get_yticklabels()}
    bars = kinetics.histograms.query("quantity == 'tau_n' and h_b == 0.16")
    outline = next(line for line in ax.lines if line.get_label().endswith("= 0.16"))
    x, y = outline.get_xydata()[1:-1:2].T
    heights = y - (row_of[0.16] - 0.5)
    np.testing.assert_allclose(x, bars["from"])
    np.testing.assert_allclose(heights / heights.max(), bars.density / bars.density.max(), 1e-5)
    assert 0.3 < heights.max() < 1


def test_a_users_axes_are_used_and_keep_what_they_show(kinetics):
    figure, (left, right) = plt.subplots(1, 2, sharey=True)
    left.plot([40], [1e9])
    assert kinetics.plot("tau_n", ax=right) is right
    assert plt.get_fignums() == [figure.number]
    assert right.get_ylim()[1] >= 1e9
    assert right.get_xlim()[1] < 40


def test_labels_drop_the_last_digits_of_a_computed_field(tmp_path):
    results = ne.scan({**QUICK, "h_b": [0.2, 0.1 + 0.2]}, tmp_path)
    assert results.points.h_b[1] == 0.1 + 0.2
    assert results.plot("survival").get_legend().get_texts()[1].get_text().endswith(" = 0.3")


def test_an_unknown_name_is_answered_with_those_there_are(kinetics):
    with pytest.raises(ne.ScanError, match="use one of tau_n, tau_g"):
        kinetics.plot("tau")
    assert not plt.get_fignums()


def test_without_matplotlib_the_message_says_how_to_get_it(kinetics, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib", None)
        with pytest.raises(ImportError, match="pip install matplotlib"):
            kinetics.plot()


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_two_results_on_one_axes_differ_in_colour_marker_and_label(kinetics, tmp_path):
    other = ne.scan({**QUICK, "b": 11}, tmp_path)
    ax = kinetics.plot("tau_g", series="means")
    other.plot("tau_g", ax, series=["means"])
    first, second = (bars.lines[0] for bars in ax.containers)
    assert first.get_color() != second.get_color()
    assert first.get_marker() != second.get_marker()
    assert legend_of(ax)[:2] == ["$b$ = 13, means", "$b$ = 11, means"]
    assert "$b$" not in ax.get_title()
    # The same settings leave only the scans' names, and then their order.
    ax.clear()
    for _ in range(2):
        other.plot("tau_g", ax, series="means")
    assert legend_of(ax) == [f"{tmp_path.name} ({number}), means" for number in (1, 2)]


def test_series_can_be_named_coloured_and_chosen(kinetics):
    ax = kinetics.plot("tau_g", label="$b$ small", color="tab:red", series="peaks")
    assert legend_of(ax) == ["$b$ small"]
    assert ax.containers[0].lines[0].get_color() == "#d62728ff"
    ax = kinetics.plot("survival", label="mine", series=["H_b = 0.12", "H_b = 0.2"])
    assert [text.split(",")[0] for text in legend_of(ax)] == ["mine", "mine"]
    plt.close("all")
    with pytest.raises(ne.ScanError, match="choose among 'means'"):
        kinetics.plot("tau_g", series="mean")
    with pytest.raises(ne.ScanError, match="one matplotlib colour"):
        kinetics.plot(color="no colour")
    assert not plt.get_fignums()


def test_the_page_leads_with_the_rate_per_site_and_plot_with_the_times(tmp_path):
    scan = {
        "temperature": 1.5,
        "h_b": [0.25, 0.3],
        "walls": "periodic",
        "lattice": {"width": 16, "height": 16},
        "equilibration_mcs": 0,
        "thresholds": {"nucleation": 0.5},
        "record": {"clusters": np.arange(4, 80, 4)},
    }
    results = ne.scan(scan, tmp_path)
    assert next(iter(results.figures)) == "tau_n"
    for name in ("rate_per_site", "log_survival", "cv", "clusters"):
        results.plot(name).figure.savefig(io.BytesIO(), format="pdf")
    assert results.cluster_fits.n_star.is_monotonic_decreasing


def test_a_features_name_is_not_taken_for_mathematics(tmp_path):
    feature = {"name": r"$\oops$", "width": [1, 2], "height": 1, "field": 1}
    ax = ne.scan({**QUICK, "h_b": 0.2, "substrate": [feature]}, tmp_path).plot()
    ax.figure.savefig(io.BytesIO(), format="pdf")
    assert ax.get_xlabel() == r'width of "\$\oops\$" (sites)'
