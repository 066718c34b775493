"""`cortexity report`. Most tests draw only the figures that they look at, to save time."""

import base64
import json
import re
from xml.etree import ElementTree

import edfio
import numpy as np
import pytest

import cortexity as cx
from cortexity.analysis._run import Observer
from cortexity.cli import main
from cortexity.cli._arguments import build_parser
from cortexity.cli.commands.report import _document
from support.browser import chromium, screen, texts
from support.tools import report_of

pytest.importorskip("matplotlib")

LABEL = r"<b>$\x$</b>"
MARKER = '"><script>x</script> $a_$'


def document(*arguments):
    args = build_parser("report").parse_args(["report", *map(str, arguments)])
    return _document(args, Observer())


def figures(found):
    return {p.name: p for s in found.sections for p in s.parts if hasattr(p, "draw")}


def section(found, title):
    return next(own.parts for own in found.sections if own.title == title)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def saved(tmp_path, data):
    np.save(tmp_path / "x.npy", data)
    return tmp_path / "x.npy", "--rate", 250


@pytest.fixture(scope="module")
def made(tmp_path_factory, recordings):
    """A whole report of real EEG under hostile labels: its folder, and what --json printed."""
    folder = tmp_path_factory.mktemp("report")
    x = cx.read(recordings / "bonn/Z001.txt", rate=173.61).data[0, :4000]
    signal = edfio.EdfSignal(x, 200, label=LABEL, physical_dimension="uV")
    edfio.Edf([signal], annotations=[edfio.EdfAnnotation(5, 2, MARKER)]).write(folder / "a&b.edf")
    options = ["-o", folder / "out.html", "--figures", folder / "figures", "--format", "svg"]
    return folder, report_of("report", folder / "a&b.edf", *options)


def test_the_page_holds_every_figure_and_each_has_a_file(made):
    folder, told = made
    assert [figure["name"] for figure in told["figures"] if figure["drawn"]] == [
        *("trends", "moments", "correlations", "window", "portrait", "higuchi", "dfa", "sdle"),
        *("d2", "d2-slopes", "surrogate-test-lz", "surrogate-test-higuchi"),
    ]
    assert {str(path) for path in folder.glob("figures/*")} == {f["file"] for f in told["figures"]}
    page = (folder / "out.html").read_text(encoding="utf-8")
    assert not re.search(r'<script|https?:|(src|srcset|href)="(?!data:|#)', page)
    embedded = base64.b64decode(re.search(r'src="data:[^,]*,([^"]*)', page)[1])
    for svg in (embedded, (folder / "figures/out-trends.svg").read_bytes()):
        root = ElementTree.fromstring(svg)
        assert MARKER in [node.text for node in root.findall(".//{*}text")]
        assert not root.findall(".//{*}script")


def test_a_browser_shows_it_on_a_laptop_and_a_phone(made):
    images = "return [...document.images].map((i) => [i.naturalWidth, i.width])"
    with chromium() as driver:
        for width in (1280, 360):
            screen(driver, width, 800)
            driver.get((made[0] / "out.html").as_uri())
            assert driver.execute_script("return document.documentElement.scrollWidth") == width
            sizes = np.array(driver.execute_script(images))
            assert len(sizes) == 12
            assert (sizes[:, 0] > 0).all()
            assert (sizes[:, 0] <= sizes[:, 1]).all()  # none is shrunk, so its text stays legible
        assert {LABEL, MARKER} <= set(texts(driver, "td"))
        assert texts(driver, "h1") == ["a&b.edf"]
        assert driver.get_log("browser") == []


def test_a_long_recording_agrees_with_analyze(recordings):
    path = recordings / "anaesthesia/case05.edf"
    found = document(path, "--measures", "depth,higuchi")
    table = cx.analyze(path, measures="depth,higuchi")
    depth, higuchi, spectrogram = figures(found)["trends"].draw(7).figure.axes
    np.testing.assert_array_equal(depth.lines[0].get_ydata(), table["depth"])
    np.testing.assert_array_equal(higuchi.lines[0].get_ydata(), table["higuchi"])
    assert 500 < spectrogram.images[0].get_array().shape[1] <= 1000
    assert found.summary["flags"]["EEG"]["clean"] == (table["flags"] == "").sum()

    [row] = table.where(start_s=found.summary["window"]["start_s"]).rows()
    assert row["flags"] == ""
    assert 0.25 < np.mean(table["higuchi"] < row["higuchi"]) < 0.75
    assert legend(figures(found)["higuchi"].draw(3)) == [f"Higuchi dimension {row['higuchi']:.3f}"]


def test_a_window_after_a_long_gap_is_the_one_asked_for(recordings):
    path = recordings / "formats/EDF.jl/test_merged.edf"
    found = document(path, "--channels", 1, "--at", 43204, "--span", "43200,50000", "--hop", 200)
    window = found.summary["window"]
    assert (window["start_s"] + window["end_s"]) / 2 == pytest.approx(43204, abs=0.2)
    [row] = cx.analyze(path, channels=1, hop=200).where(start_s=window["start_s"]).rows()
    assert cx.higuchi(figures(found)["window"].draw(7).lines[0].get_ydata()) == row["higuchi"]
    spectrogram = figures(found)["trends"].draw(7).figure.axes[-1]
    assert spectrogram.get_xlim() == (43200, 43206)
    assert spectrogram.images[0].get_array().count() == spectrogram.images[0].get_array().size


def test_the_spectrogram_keeps_time_and_power(tmp_path):
    time = np.arange(250 * 2400) / 250
    x = 10 * np.sin(2 * np.pi * np.where(time < 600, 10, 30) * time)
    found = document(*saved(tmp_path, x), "--no-filter", "--hop", "600s")
    [image] = figures(found)["trends"].draw(7).figure.axes[-1].images
    power, (left, right, *_) = 10 ** (image.get_array().filled(-99) / 10), image.get_extent()
    change = np.argmax(power.argmax(axis=0) == 60)
    assert left + change * (right - left) / power.shape[1] == pytest.approx(600, abs=3)
    np.testing.assert_allclose(power.sum(axis=0) * 0.5, 50, rtol=0.02)


def test_many_channels_get_maps_and_a_flat_one_is_passed_over(tmp_path, random):
    data = random.normal(size=(64, 4000))
    data[0] = 0
    found = document(*saved(tmp_path, data))
    grid = figures(found)["channels-lz"].draw(7).images[0].get_array()
    assert grid.mask.all(axis=1).tolist() == [True] + [False] * 63
    assert found.summary["window"]["channel"] == "ch2"
    flat = figures(document(*saved(tmp_path, data), "--focus", "ch1"))
    assert flat["trends"].draw(7).texts[0].get_text() == "no window has a value"
    with pytest.raises(ValueError, match="in ch1, every window is blank"):
        flat["window"].draw(7)


def test_a_short_file_says_what_it_lacks(tmp_path, random, capsys):
    short = document(*saved(tmp_path, random.normal(size=50)))
    assert "taken whole as one window" in " ".join(short.notices)
    assert len(figures(short)["higuchi"].draw(3).lines[0].get_xdata()) == 8
    for name, why in {"dfa": "need 58", "correlations": "at least 3 windows"}.items():
        with pytest.raises(ValueError, match=why):
            figures(short)[name].draw(3)
    tiny = [*saved(tmp_path, random.normal(size=9)), "-o", tmp_path / "a.html"]
    assert main(["report", *map(str, tiny)]) == 0
    assert "Not drawn: the file is too short (higuchi" in (tmp_path / "a.html").read_text("utf-8")
    assert "not drawn: the file is too short" in capsys.readouterr().err


def test_the_table_is_bounded(tmp_path, random, monkeypatch):
    monkeypatch.setattr("cortexity.report._reading.MAX_VALUES", 60)
    file = saved(tmp_path, random.normal(size=30_000))
    found = document(*file)
    assert "hop is raised to 3000" in " ".join(found.notices)
    assert found.summary["files"][0]["windows"] == 10
    with pytest.raises(ValueError, match="use --hop 3000"):
        document(*file, "--hop", 1000)


def test_a_detected_seizure_is_shaded(tmp_path, random):
    x = random.normal(0, 20, 250 * 200)
    x[250 * 130 : 250 * 160] += 300 * np.sin(np.arange(250 * 30) / 6)
    file = saved(tmp_path, x)
    [event] = cx.detect(file[0], rate=250).events
    ax = figures(document(*file, "--detect"))["trends"].draw(7)
    across = ax.collections[-1].get_paths()[0].vertices[:, 0]
    assert (across.min(), np.ptp(across), legend(ax)[-1]) == (*event[:2], "seizure")
    assert "did not run" in document(*saved(tmp_path, x[:3000]), "--detect").notices[-1]


def test_a_journal_is_proved(tmp_path, monkeypatch, capsys):
    path = tmp_path / "a.cxr"
    main(["demo", "--duration", "24", "--channels", "1", "--record", str(path)])
    capsys.readouterr()
    main(["verify", str(path), "--json"])
    proof, found = json.loads(capsys.readouterr().out), document(path)
    assert (found.ok, found.summary["proof"]) == (True, proof)
    _, _, errors, limit = figures(found)["device-error"].draw(3).lines
    assert errors.get_xdata().tolist() == [4, 8, 12, 16, 20]
    assert (errors.get_ydata().max(), limit.get_ydata()[0]) == (proof["higuchi_max_error"], 1e-4)
    chain = figures(found)["chain-error"].draw(3).lines[1].get_xydata()
    assert chain[-1].tolist() == pytest.approx([proof["whole_chain"]["higuchi"]["max"], 100])
    assert "proof" not in document(path, "--no-proof").summary

    true = cx.reference.higuchi
    monkeypatch.setattr(cx.reference, "higuchi", lambda x, **options: true(x, **options) + 0.01)
    wrong = document(path)
    assert not wrong.ok
    assert section(wrong, "Summary")[0].alarming
    errors = figures(wrong)["device-error"].draw(3).lines[2].get_ydata()
    np.testing.assert_allclose(errors, 0.01, atol=1e-4)


def test_a_laminar_file_needs_no_rate_for_its_csd(recordings):
    given = recordings / "laminar/evoked.mat", "--variable", "pot1", "--spacing", 100
    plot = figures(document(*given))["csd"]
    assert re.search("-58.67 mV/mm², at 500 µm.*sample 137", plot.caption)
    assert plot.draw(3).get_xlabel() == "Time (samples)"
    timed = figures(document(*given, "--rate", 2000))
    assert timed["csd"].draw(3).get_xlabel() == "Time (ms)"
    depths = timed["profile-lz"].draw(3).lines[0].get_ydata()
    assert depths.tolist() == list(range(100, 2400, 100))


def test_a_long_probe_shows_its_trials_or_one_window(tmp_path, random):
    data = random.normal(size=(5, 10_000))
    data[2, 1010::1000] -= 100
    notes = [edfio.EdfAnnotation(second, None, "go") for second in range(1, 10)]
    signals = [edfio.EdfSignal(x, 1000, label=str(n)) for n, x in enumerate(data)]
    edfio.Edf(signals, annotations=notes).write(tmp_path / "p.edf")
    given = tmp_path / "p.edf", "--spacing", 150
    caption = figures(document(*given, "--trials", "--after", 0.1))["csd"].caption
    assert re.search(r"mean of 9 trials.*at 450 µm.*\(10 ms\)", caption)
    assert "From 4 to 6 s" in figures(document(*given, "--at", 5))["csd"].caption


def test_a_study_is_the_same_from_its_design_and_its_results(tmp_path, recordings):
    rows = [f"{recordings}/bonn/{s}00{n}.txt;{s}{n};{s}" for s in "ZS" for n in (1, 3, 5)]
    design = tmp_path / "design.csv"
    design.write_text("\n".join(["File;Animal;Condition", *rows]))
    study = cx.study(design, rate=173.61)
    study.save(tmp_path / "out")
    for given in ([design, "--rate", 173.61], [tmp_path / "out"], [tmp_path / "out/means.csv"]):
        found = document(*given)
        means = [
            bar.lines[0].get_ydata()[0] for bar in figures(found)["groups-lz"].draw(3).containers
        ]
        np.testing.assert_allclose(means, study.means.where(measure="lz")["mean"])
        assert len(section(found, "Tests")[0].rows) == len(study.tests)
    with pytest.raises(ValueError, match="cannot change saved results"):
        document(tmp_path / "out", "--window", 500)
    with pytest.raises(ValueError, match="--at is for one recording"):
        document(design, "--at", 0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o old.html", "old.html exists"),
        ("-o a.pdf", "must end in .html"),
        ("--figures old.html", "is a file"),
        ("--figures .", "x-dfa.png exists"),
        ("--format svg", "add --figures"),
        ("--at 99", "--at is 99"),
        ("--span 1,2", "no whole window"),
        ("--span 2", "invalid span"),
        ("--focus Cz", "no channel 'Cz'"),
        ("--window 9000", "fewer than one window"),
        ("--kmax 5000", "higuchi"),
        ("--spacing 100", "at least 5 contacts"),
        ("--trials", "add --spacing"),
        ("--by week", "study's design"),
    ],
)
def test_mistakes_are_named_and_nothing_is_written(
    tmp_path, random, monkeypatch, capsys, options, cause
):
    monkeypatch.chdir(tmp_path)
    for name in ("old.html", "x-dfa.png"):
        (tmp_path / name).write_text("mine")
    file = saved(tmp_path, random.normal(size=4000))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["report", *map(str, file), *options.split()]) == 2
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_journal_keeps_its_streams_settings_unless_told(tmp_path):
    path = tmp_path / "a.cxr"
    stream = "--duration 12 --channels 1 --measures depth,higuchi --kmax 6 --hop 500 --notch 60"
    assert main(["demo", *stream.split(), "--record", str(path)]) == 0
    recipe = document(path, "--kmin", 2).summary["recipe"]
    assert list(recipe["measures"]) == ["higuchi", "suppression", "depth", "moments"]
    assert recipe["measures"]["higuchi"] == {"kmin": 2, "kmax": 6}
    assert (recipe["hop"], recipe["notch"]) == (500, 60)
    assert document(path, "--preset", "spasic2011").summary["recipe"]["notch"] == 0


def test_it_opens_with_the_answer_and_shows_each_seizure(tmp_path, random):
    x = random.normal(0, 10, (2, 25000))
    x[0, 10000:12500] += 200 * np.sin(np.arange(2500) / 8)
    x[1, 12500:] = 0
    marks = tmp_path / "marks.tsv"
    marks.write_text("onset\tduration\ttrial_type\n40\t10\tseizure\n80\t5\trejected alarm\n")
    file = *saved(tmp_path, x), "--unit", "uV", "--no-filter", "--window", "2s", "--hop", "2s"
    found = document(*file, "--events", marks)
    assert [own.title for own in found.sections if own.parts][:3] == [
        "Summary",
        "Seizures",
        "Over time",
    ]
    [facts] = section(found, "Summary")
    assert facts.rows["Length"] == "1 min 40 s, 2 channels"
    assert facts.rows["Usable"].startswith(
        "75.00 % of the windows have no flag; in ch2, only 50.00 %"
    )
    assert (facts.rows["Seizures"], facts.rows["Other events"]) == (
        "1, at 0:00:40 for 10 s",
        "rejected alarm",
    )
    times, heights = figures(found)["seizure-1"].draw(7).lines[0].get_data()
    during = (times > 0) & (times < 10)
    assert (times[0], heights[during].std() > 5 * heights[~during].std()) == (-10, True)
    assert "--detect" in section(document(*file), "Summary")[0].rows["Seizures"]


def test_a_recording_of_results_alone_shows_the_devices_values(folder, command):
    stream = "--channels", 1, "--send", "windows", "--detect", "--measures", "depth"
    assert command("demo", *stream, "--record", "a.cxr")[0] == 0
    assert command("export", "a.cxr", "a.csv")[0] == 0
    found, exported = document("a.cxr"), cx.Table.load("a.csv")
    [facts] = section(found, "Summary")
    assert facts.rows["Length"].startswith("2 min 40 s")
    assert facts.rows["Seizures"].startswith("1, at 0:02:0")
    [drawn] = [
        ax.lines[0].get_ydata()
        for plot in figures(found).values()
        for ax in plot.draw(7).figure.axes
        if ax.get_ylabel().startswith("Depth")
    ]
    np.testing.assert_array_equal(*(v[np.isfinite(v)] for v in (drawn, exported["depth"])))
    with pytest.raises(ValueError, match="without options"):
        document("a.cxr", "--window", "4s")


def test_a_report_takes_the_users_own_detector(tmp_path, random):
    x = random.normal(0, 10, 30000)
    x[20000:25000] *= 4
    file = *saved(tmp_path, x), "--unit", "uV"
    for limits, answer in {"strong=3": "1, at 0:01:", "strong=9,weak=9": "none found"}.items():
        found = document(*file, "--detector", f"{limits},baseline_s=30s")
        assert section(found, "Summary")[0].rows["Seizures"].startswith(answer)
