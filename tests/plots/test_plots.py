"""What each function draws, read back from its artists."""

import itertools
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import cortexity as cx
from cortexity.measures._descriptors import FIXED_RANGES
from cortexity.simulation._systems import henon
from support.tools import ROOT

matplotlib = pytest.importorskip("matplotlib")
plots = pytest.importorskip("cortexity.plots")

RATE = 250
HOSTILE = [r"$\frac$", "<b>&amp;</b>", "_x $a^b$", r"\$1 ]]>"]


@pytest.fixture(scope="module")
def eeg(recordings):
    return cx.read(recordings / "bonn/Z001.txt", rate=173.61).data[0, :2000]


@pytest.fixture(scope="module")
def table():
    """Windows of 2 s. Cz has a gap in those from 10 to 14 s, and an artefact in that at 20 s."""
    data = np.random.default_rng(0).normal(0, 20, (2, 30 * RATE))
    data[0, 11 * RATE : 13 * RATE] = np.nan
    data[0, 21 * RATE] = 5000
    recording = cx.Recording(data=data, rate=RATE, channels=["Cz", "O1"], units=["µV", ""])
    choices = {"window": "2s", "hop": "2s", "highpass": 0, "lowpass": 0, "smooth": 3}
    return cx.analyze(recording, measures="lz,moments", **choices)


def rows(channels, starts, **columns):
    pairs = list(itertools.product(channels, starts))
    keys = {"channel": [c for c, _ in pairs], "start_s": [s for _, s in pairs]}
    return cx.Table({"file": ["f"] * len(pairs), **keys, "flags": [""] * len(pairs), **columns})


def subjects(conditions, regions, values):
    cells = list(itertools.product(regions, conditions, "abc"))
    columns = dict(zip(("region", "condition", "subject"), zip(*cells, strict=True), strict=True))
    return cx.Table(
        {"measure": ["lz"] * len(cells), **columns, "value": values, "windows": [1] * len(cells)}
    )


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def spans(collection):
    return [(p.vertices[:, 0].min(), p.vertices[:, 0].max()) for p in collection.get_paths()]


def slope(line):
    return np.polyfit(*np.log(line.get_xydata()).T, 1)[0]


def test_a_trend_has_its_values_blanks_flags_and_events(table):
    own = table.where(channel="Cz")
    ax = plots.trend(table, "lz", channel="Cz", events=[(3, 4, "seizure"), (25, 0, "tone")])
    np.testing.assert_array_equal(ax.lines[0].get_xydata().T, [np.arange(1, 30, 2), own["lz"]])
    np.testing.assert_array_equal(ax.lines[1].get_ydata(), own["lz_ma3"])
    assert list(map(spans, ax.collections)) == [[(10, 14)], [(20, 22)], [(3, 7)], [(25, 25)]]
    assert legend(ax) == ["each window", "mean of 3", "no value", "flagged", "seizure", "tone"]
    assert (ax.get_xlim(), ax.get_xlabel()) == ((0, 30), "Time (s)")


def test_a_lone_value_among_blanks_is_seen():
    values = np.full(100, np.nan)
    values[[10, 50, 51]] = 1
    ax = plots.trend(rows("a", range(100), lz=values), "lz")
    assert np.flatnonzero(ax.lines[0].get_markevery()).tolist() == [10]


@pytest.mark.parametrize("measure", FIXED_RANGES)
def test_an_index_keeps_its_whole_range(measure):
    own = rows("a", [0, 1], **{measure: [0.4, 0.5]})
    low, high = FIXED_RANGES[measure]
    assert plots.trend(own, measure).get_ylim() == pytest.approx((low, high), abs=high / 20)
    assert plots.channel_map(own, measure).images[0].get_clim() == (low, high)


@pytest.mark.parametrize(("seconds", "unit", "each"), [(1200, "min", 60), (14400, "h", 3600)])
def test_times_stay_seconds_under_ticks_that_suit(seconds, unit, each):
    ax = plots.trend(rows("a", [0, seconds], lz=[1.0, 2]), "lz")
    assert (ax.get_xlabel(), ax.get_xlim()) == (f"Time ({unit})", (0, seconds))
    assert [float(t.get_text()) * each for t in ax.get_xticklabels()] == ax.get_xticks().tolist()


@pytest.mark.parametrize(("channel", "unit"), [("Cz", "µV"), ("O1", "a.u.")])
def test_moments_carry_their_channels_unit(table, channel, unit):
    panels = plots.moments(table, channel=channel)
    labels = [" ".join(ax.get_ylabel().split()) for ax in panels]
    assert labels == [f"Mean ({unit})", f"Variance ({unit}²)", "Skewness", "Kurtosis"]
    own = table.where(channel=channel)
    np.testing.assert_array_equal(panels[3].lines[0].get_ydata(), own["kurtosis"])


def test_a_long_map_averages_neighbours():
    values = np.tile([1.0, 3, np.nan, 5, np.nan, np.nan], 500)
    [image] = plots.channel_map(rows("a", range(3000), lz=values), "lz").images
    np.testing.assert_array_equal(image.get_array()[0], [2, 5] * 500)
    assert list(image.get_extent()[:2]) == [-0.5, 2999.5]


def test_a_spectrogram_has_a_tone_at_its_place_in_decibels():
    x = 10 * np.sin(2 * np.pi * 12 * np.arange(20 * RATE) / RATE)
    found = cx.spectrogram(x, rate=RATE)
    ax = plots.spectrogram(found, top=40)
    decibels, (left, right, low, high) = ax.images[0].get_array(), ax.images[0].get_extent()
    assert low + (decibels[:, 0].argmax() + 0.5) * (high - low) / len(decibels) == 12
    assert decibels.max() == pytest.approx(10 * np.log10(found.density.max()))
    assert (left, right, ax.get_ylim(), ax.images[0].origin) == (0.5, 19.5, (0, 40), "lower")


def test_rare_events_share_a_row_but_never_a_seizure():
    notes = [(n, 1, f"note {n % 20}") for n in range(40)] + [(50.0, 5.0, 52.0)]
    ax = plots.events(notes)
    texts = [text.get_text() for text in ax.texts]
    assert (len(texts), texts[-1]) == (8, "14 other texts")
    assert spans(ax.collections[texts.index("seizure")]) == [(50, 55)]
    assert sum(len(spans(row)) for row in ax.collections) == len(notes)


def test_a_portrait_is_the_signal_against_its_future(eeg):
    ax = plots.phase_portrait(eeg, delay=5, rate=100, unit="mV")
    np.testing.assert_array_equal(ax.lines[0].get_xydata().T, [eeg[:-5], eeg[5:]])
    assert ax.get_ylabel() == "x(t + 50 ms) (mV)"


def test_fitted_lines_are_the_least_squares_of_their_points(eeg):
    for ax, expected in [
        (plots.higuchi_fit(eeg, kmin=2), -cx.reference.higuchi(eeg, kmin=2)),
        (plots.dfa_fit(eeg, integrate=False), cx.reference.dfa(eeg, integrate=False)),
    ]:
        points, line = ax.lines
        x, y = np.log(points.get_xydata()).T
        np.testing.assert_allclose(np.log(line.get_ydata()), np.polyval(np.polyfit(x, y, 1), x))
        assert slope(line) == pytest.approx(expected)
        assert legend(ax)[0].endswith(f"{abs(expected):.3f}")


def test_a_scaling_region_is_shown_or_said_to_be_missing():
    curve = cx.correlation_curve(henon(3000), dim=3)
    ax = plots.d2_fit(curve)
    np.testing.assert_array_equal(ax.lines[0].get_xydata().T, [curve.radii, curve.sums])
    assert tuple(ax.lines[1].get_xdata()[[0, -1]]) == curve.region
    assert slope(ax.lines[1]) == pytest.approx(1.22, abs=0.1)
    np.testing.assert_array_equal(plots.d2_slopes(curve).lines[0].get_ydata(), curve.slopes)
    without = curve._replace(region=None, dimension=np.nan)
    for ax in (plots.d2_fit(without), plots.d2_slopes(without)):
        assert (legend(ax), list(ax.patches)) == (["scaling region: none found"], [])


def test_an_sdle_curve_marks_the_two_measures(eeg):
    curve, _, small, large = plots.sdle_curve(cx.sdle(eeg)).lines
    np.testing.assert_array_equal(curve.get_ydata(), cx.sdle(eeg).exponents)
    assert (small.get_ydata()[0], large.get_ydata()[0]) == (cx.sdle_small(eeg), cx.sdle_large(eeg))


@pytest.mark.parametrize("measure", [cx.lempel_ziv, cx.higuchi, lambda x: 1.0])
def test_every_surrogate_is_in_its_bar(eeg, measure):
    found = cx.nonlinearity_test(eeg[:500], measure, count=19, method="phase")
    ax = plots.surrogate_test(found)
    assert ax.lines[0].get_xdata()[0] == found.values
    assert sum(bar.get_height() for bar in ax.patches) == 19
    middles = [np.full(int(bar.get_height()), bar.get_center()[0]) for bar in ax.patches]
    apart = np.abs(np.concatenate(middles) - np.sort(found.surrogate_values))
    assert apart.max() <= 0.501 * ax.patches[0].get_width()


def test_several_windows_stand_against_their_surrogates(eeg):
    found = cx.nonlinearity_test(eeg.reshape(4, -1), cx.higuchi, count=1, method="phase")
    dots = plots.surrogate_test(found).lines[0].get_xydata()
    np.testing.assert_array_equal(dots.T, [found.values, found.surrogate_values[:, 0]])


def test_the_correlation_matrix(table):
    ax = plots.correlation_matrix(table, channel="O1")
    own = table.where(channel="O1")
    expected = np.corrcoef([own[n] for n in ("lz", "mean", "variance", "skewness", "kurtosis")])
    np.testing.assert_allclose(ax.images[0].get_array(), expected)
    written = [float(text.get_text().replace("\N{MINUS SIGN}", "-")) for text in ax.texts]
    np.testing.assert_allclose(written, expected.ravel(), atol=0.005)


def test_the_known_sink_is_red_at_its_depth(recordings):
    x = cx.read(recordings / "laminar/evoked.mat", rate=1, variable="pot1").data
    ax = plots.csd_map(cx.csd(x, spacing=100))
    [image] = ax.images
    density, (left, _, deep, shallow) = image.get_array(), image.get_extent()
    row, column = np.unravel_index(density.argmin(), density.shape)
    assert (shallow + (row + 0.5) * (deep - shallow) / len(density), left + column + 0.5) == (
        500,
        137,
    )
    red, _, blue, _ = image.to_rgba(density.min())
    assert red > 2 * blue
    assert ax.yaxis_inverted()


def test_the_scale_bar_of_potentials_is_true():
    ax = plots.potentials([[0, 0, 40], [0, -10, 0]], depths=[100, 200], times=[-0.01, 0, 0.01])
    first, _, bar, _ = (line.get_ydata() for line in ax.lines)
    assert (ax.texts[0].get_text(), np.ptp(bar)) == ("40 µV", first[0] - first[2])
    assert (ax.get_xlabel(), ax.yaxis_inverted()) == ("Time (ms)", True)


def test_a_depth_profile_has_means_and_sds():
    own = rows("ab", [0, 1, 2], lz=[1, 2, 3, 4, np.nan, np.nan])
    ax = plots.depth_profile(own, "lz", depths=[150, 300])
    assert ax.lines[0].get_xydata().tolist() == [[2, 150], [4, 300]]
    assert ax.collections[0].get_segments()[0].tolist() == [[1, 150], [3, 150]]


def test_groups_have_their_subjects_means_and_sems():
    ax = plots.group_comparison(subjects(["on", "off"], ["Cz"], [1, 2, 6, 4, np.nan, 8]), "lz")
    bars = [bar.lines[2][0].get_segments()[0][:, 1] for bar in ax.containers]
    np.testing.assert_allclose(bars, [3 + np.sqrt(7 / 3) * np.array([-1, 1]), [4, 8]])
    assert ax.lines[0].get_ydata().tolist() == [1, 2, 6]
    np.testing.assert_array_equal(
        [n.get_ydata() for n in ax.lines[-3:]], [[1, 4], [2, np.nan], [6, 8]]
    )
    assert ax.get_xlabel() == "Condition (n = 3, 2)"


def test_layers_run_down_in_the_maps_order():
    own = subjects(["on", "off"], ["V", "I"], np.arange(12.0))
    own.parameters["study"] = {"regions": [{"region": "I"}, {"region": "V"}]}
    ax = plots.layer_profile(own, "lz")
    assert [text.get_text() for text in ax.get_yticklabels()] == ["I", "V"]
    assert [bar.lines[0].get_xdata().tolist() for bar in ax.containers] == [[7, 1], [10, 4]]
    assert (legend(ax), ax.yaxis_inverted()) == (["on", "off"], True)


def labelled(names):
    count = len(names)
    return [
        plots.events([(1, 1, name) for name in names]),
        plots.channel_map(rows(names, [0], lz=np.arange(count)), "lz"),
        plots.group_comparison(subjects(names, ["Cz"], np.arange(3.0 * count)), "lz"),
        plots.layer_profile(subjects(names[:4], "ab", np.arange(24.0)), "lz"),
    ]


def test_labels_stay_text(tmp_path):
    settings = dict(matplotlib.rcParams.copy().find_all("^(?!backend$)"))
    for ax in labelled(HOSTILE):
        plots.save(ax, tmp_path / "a.svg", overwrite=True)
        svg = ElementTree.parse(tmp_path / "a.svg")
        written = " ".join(node.text or "" for node in svg.findall(".//{*}text"))
        assert [name for name in HOSTILE if name not in written] == []
    ax = plots.signal([0, 1], rate=1, unit="$\\x$\0\n")
    plots.save(ax, tmp_path / "a.pdf")
    assert ax.get_ylabel() == "Signal ($\\x$?)"
    assert b"/FontFile2" in (tmp_path / "a.pdf").read_bytes()
    assert dict(matplotlib.rcParams.find_all("^(?!backend$)")) == settings


def test_many_long_labels_neither_touch_nor_leave_the_figure():
    for ax in labelled([f"{n} EEG Fp1-REF of a long montage" for n in range(70)])[1::2]:
        ax.figure.draw_without_rendering()
        texts = [*ax.get_yticklabels(), *(ax.get_legend().get_texts() if ax.get_legend() else [])]
        boxes = [text.get_window_extent() for text in texts]
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
        assert all(ax.figure.bbox.count_contains(box.corners()) == 4 for box in boxes)


def test_the_callers_axes_are_used(eeg):
    from matplotlib.figure import Figure

    ax = Figure().subplots()
    assert plots.higuchi_fit(eeg, ax=ax) is ax
    assert ax.figure.axes == [ax]


def test_no_display_is_needed_and_no_file_replaced(tmp_path):
    program = (
        "import sys; from cortexity import plots\n"
        "ax = plots.signal([0, 1], rate=1); plots.save(ax, 'a.png')\n"
        "assert 'matplotlib.pyplot' not in sys.modules; plots.save(ax, 'a.png')"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert b"FileExistsError: a.png exists" in done.stderr
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda t: plots.trend(t, "lz"), "more than one channel.*'Cz', 'O1'"),
        (lambda t: plots.trend(t, "lz", channel="Fz"), "no channel 'Fz'"),
        (lambda t: plots.trend(t, "d2"), "no measure 'd2'; choose from: lz"),
        (lambda t: plots.group_comparison(t, "lz"), "table of subjects"),
        (lambda t: plots.depth_profile(t, "lz", depths=[1]), "2 rising numbers"),
        (lambda t: plots.higuchi_fit(np.zeros(99)), "flat"),
        (lambda t: plots.higuchi_fit([0, 1] * 99), "repeats exactly"),
        (lambda t: plots.dfa_fit([1, np.nan] * 99), "gap"),
        (lambda t: plots.phase_portrait(np.eye(9)), "one window of one channel"),
        (lambda t: plots.d2_fit(cx.correlation_curve(np.zeros(99))), "empty"),
        (lambda t: plots.sdle_curve(cx.sdle(np.zeros(999))), "0 pairs"),
        (lambda t: plots.spectrogram(cx.spectrogram(np.eye(9), rate=2)), "one channel's"),
        (lambda t: plots.save(plots.events([]), "a.jpg"), "must end in"),
    ],
)
def test_bad_input_is_named(table, draw, cause):
    with pytest.raises(ValueError, match=cause):
        draw(table)


def test_a_crowded_matrix_numbers_its_columns(random):
    columns = {f"relative energy of band {n}": random.normal(size=9) for n in range(16)}
    ax = plots.correlation_matrix(rows("a", range(9), **columns))
    ax.figure.draw_without_rendering()
    for ticks in (ax.get_xticklabels(), ax.get_yticklabels()):
        boxes = [text.get_window_extent() for text in ticks]
        assert not any(a.overlaps(b) for a, b in itertools.pairwise(boxes))
    assert [int(text.get_text()) - 1 for text in ax.get_xticklabels()] == ax.get_xticks().tolist()
    assert ax.get_yticklabels()[-1].get_text() == "relative energy of band 15 (16)"


def test_the_manuals_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/reports.md").read_text(encoding="utf-8")
    names = {}
    exec(page.split("```python\n")[1].split("```")[0], names)
    assert names["below"].get_xlim() == (0, 120)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["fit.svg", "trend.pdf"]
    assert [name for name in plots.__all__ if f"{name}(" not in page] == []
