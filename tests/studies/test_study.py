import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import cortexity
from cortexity import Table, study
from cortexity.studies._footing import UNKNOWN_FOOTING
from support.studies import one, windows


def made(values, *, paired, **choices):
    """A study of {condition: a value for each subject, or one for each of their channels}."""
    design, rows = [], []
    for condition, subjects in values.items():
        for number, channels in enumerate(subjects):
            file = f"{condition}{number}"
            design.append(
                {"file": file, "subject": number if paired else file, "condition": condition}
            )
            rows += [(file, f"C{c}", 0, "", v) for c, v in enumerate(np.ravel(channels), 1)]
    return study(design, table=windows(rows), paired=len(values) > 1 and paired, **choices)


def two_sided_p_of_t2(t):
    """Student's distribution with 2 degrees of freedom has a closed form."""
    return 1 - abs(t) / math.sqrt(t * t + 2)


def test_paired_by_hand():
    found = made({"drug": [3, 6, 12], "Control": [2, 4, 6]}, paired=True)
    drug = one(found.means, condition="drug")
    assert [drug[name] for name in ("n", "mean", "sem")] == approx([3, 7, math.sqrt(21 / 3)])
    assert [drug["ratio"], drug["ratio_sem"]] == approx([5 / 3, 1 / 6])  # of 1.5, 1.5 and 2
    t = one(found.tests, test="paired t")  # the changes are 1, 2 and 6
    expected = 3 / math.sqrt(7 / 3)
    assert (t["comparison"], t["df1"], t["difference"]) == ("drug vs Control", 2, 3)
    assert [t["statistic"], t["p"]] == approx([expected, two_sided_p_of_t2(expected)])
    rank = one(found.tests, test="Wilcoxon signed-rank")
    assert (rank["p"], rank["note"]) == (2 / 8, "so few subjects cannot give a p below 0.05")
    anova = one(found.tests, test="repeated-measures ANOVA")
    assert [anova["statistic"], anova["p"]] == approx([expected**2, t["p"]])


def test_unpaired_by_hand():
    found = made({"a": [1, 3], "b": [7, 9]}, paired=False)
    t = one(found.tests, test="Welch t")
    expected = 6 / math.sqrt(2)
    assert [t["statistic"], t["df1"], t["p"]] == approx([expected, 2, two_sided_p_of_t2(expected)])
    assert one(found.tests, test="Wilcoxon rank-sum")["p"] == approx(2 / 6)
    b = one(found.means, condition="b")
    assert [b["ratio"], b["ratio_sem"]] == approx([4, 4 * math.hypot(1 / 8, 1 / 2)])


def test_one_way_anova_by_hand_and_tukey_against_statsmodels():
    from statsmodels.stats.multicomp import pairwise_tukeyhsd

    groups = {"a": [1, 2, 3], "b": [2, 3, 4], "c": [5, 7]}
    tests = made(groups, paired=False).tests
    anova = one(tests, test="one-way ANOVA")
    f = (19.875 / 2) / (6 / 5)
    assert [anova[name] for name in ("statistic", "df1", "df2")] == approx([f, 2, 5])
    assert anova["p"] == approx((1 + 2 * f / 5) ** -2.5)
    theirs = pairwise_tukeyhsd(np.concatenate(list(groups.values())), list("aaabbbcc"))
    assert tests.where(test="Tukey")["p"] == approx(theirs.pvalues)
    assert tests.where(test="Tukey")["difference"] == approx(theirs.meandiffs)


def test_repeated_measures_by_hand():
    # Subjects 10, 20, 30; conditions 0, 2, 4; and residuals whose squares add up to 4.
    tests = made({"a": [11, 19, 30], "b": [11, 23, 32], "c": [14, 24, 34]}, paired=True).tests
    anova = one(tests, test="repeated-measures ANOVA")
    assert [anova[name] for name in ("statistic", "df1", "df2", "p")] == approx([12, 2, 4, 1 / 49])
    tukey = one(tests, test="Tukey", comparison="c vs a")
    assert tukey["statistic"] == approx(4 * math.sqrt(3))
    assert 0.01 < tukey["p"] < 0.05  # tables of q(3, 4) have 5.04 and 8.12


def test_layers_by_condition(random):
    from scipy.stats import ttest_1samp

    x = random.normal(5, 1, (2, 5, 4))
    regions = {"c1": "IV", "C2": "IV", "3": "V", "C9": "VI"}
    found = made({"low": x[0], "high": x[1]}, paired=True, regions=regions)
    layers = np.stack([x[..., :2].mean(axis=2), x[..., 2]], axis=2)
    assert found.means["mean"] == approx(layers.mean(axis=1).T.ravel())
    assert found.notices == [
        UNKNOWN_FOOTING,
        "left out, as in no region: C4",
        "in the map, but in no file: c9",
    ]
    # With two levels of each factor, every F is the square of a contrast's t.
    contrasts = {
        "condition": (layers[1] - layers[0]).sum(axis=1),
        "region": np.diff(layers.sum(axis=0))[:, 0],
        "condition × region": np.diff(layers[1] - layers[0])[:, 0],
    }
    for effect, contrast in contrasts.items():
        ours = one(found.tests, test="two-way repeated-measures ANOVA", comparison=effect)
        assert ours["p"] == approx(ttest_1samp(contrast, 0).pvalue)
    profile = one(found.tests, condition="low", comparison="region")
    assert profile["p"] == approx(ttest_1samp(np.diff(layers[0])[:, 0], 0).pvalue)


def test_a_map_for_each_subject():
    regions = [{"subject": 1, "channel": "C2", "layer": "IV"}, {"channel": "*", "layer": "rest"}]
    found = made({"a": [[1, 2], [3, 5]]}, paired=True, regions=regions)
    assert list(found.subjects.where(region="IV")["value"]) == [5]
    assert list(found.subjects.where(region="rest")["value"]) == [1.5, 3]


@pytest.mark.parametrize(
    ("values", "paired", "test", "why"),
    [
        ({"a": [1], "b": [2]}, True, "paired t", "needs 2 subjects"),
        ({"a": [1, 2], "b": [2, np.nan]}, True, "paired t", "1 of 2 subjects lack a value"),
        ({"a": [1, 2], "b": [2], "c": [4, 6]}, False, "Tukey", "2 subjects in each group"),
        ({"a": [0.1, 0.2], "b": [0.2, 0.3]}, True, "paired t", "no spread"),
        ({"a": [0.1, 0.2], "b": [0.2, 0.3]}, True, "repeated-measures ANOVA", "no spread"),
        ({"a": [1, 2], "b": [1, 2]}, True, "Wilcoxon signed-rank", "no subject's value differs"),
        ({"a": [1, 1], "b": [2, 2]}, False, "one-way ANOVA", "no spread"),
        ({"a": [1, 2]}, False, "ANOVA", "only one condition"),
    ],
)
def test_a_test_that_does_not_apply_says_why(values, paired, test, why):
    row = one(made(values, paired=paired).tests, test=test)
    assert math.isnan(row["p"])
    assert why in row["note"]


def test_any_small_design_gives_a_p_or_a_reason(random):
    for _ in range(25):
        shapes = [(random.integers(1, 4), 2) for _ in range(random.integers(1, 3))]
        values = {f"k{k}": random.choice([0, 1, 1, 2, np.nan], s) for k, s in enumerate(shapes)}
        found = made(values, paired=random.random() < 0.5, regions={"C1": "x", "C2": "y"})
        for row in found.tests.rows():
            assert 0 <= row["p"] <= 1 or row["note"].startswith("does not apply: ")


def test_the_subject_is_the_unit_and_weeks_can_be_kept_apart():
    rows = [("long", "C", t, "", 1.0) for t in range(99)] + [("long", "C", 99, "artefact", 101.0)]
    rows += [("short", "C", 0, "", 4.0), ("other", "C", 0, "", 9.0), ("other", "C", 1, "", np.nan)]
    design = {"file": ["long", "short", "other"], "subject": ["s", "s", "t"], "week": [1, 2, 1]}
    design["condition"] = ["a"] * 3
    found = study(design, table=windows(rows))
    assert (list(found.subjects["value"]), list(found.subjects["windows"])) == ([3, 9], [101, 1])
    assert found.notices == [
        "a subject's files are averaged over 'week'; --by keeps them apart",
        UNKNOWN_FOOTING,
    ]
    for choice in ({"by": "week"}, {"compare": "Week"}):
        means = study(design, table=windows(rows), exclude="artefact", **choice).means
        assert [list(means[name]) for name in ("week", "n", "mean")] == [["1", "2"], [2, 1], [5, 4]]


def test_conditions_within_one_file_and_surrogates(nights):
    design = {
        "file": nights * 2,
        "subject": [1, 2] * 2,
        "condition": ["pre", "pre", "post", "post"],
    }
    design |= {"start_s": [0, 0, 20, 20], "end_s": [20, 20, None, None]}
    found = study(design, rate=250, channels=1, measures="higuchi_surrogate")
    values = found.windows.where(file="a.npy")["higuchi"]
    ours = found.subjects.where(measure="higuchi", subject="1")
    assert ours["value"] == approx([values[:4].mean(), values[5:].mean()])
    assert len(found.tests.where(comparison="signal vs surrogate", test="paired t")) == 2


def test_a_study_goes_on_without_a_bad_file_and_is_saved(nights, folder):
    Path("c.npy").write_text("rubbish")
    design = {"file": [*nights, "c.npy"], "subject": [1, 2, 3], "condition": ["a"] * 3}
    with pytest.warns(UserWarning, match="skipped c.npy"):
        found = study(design, rate=250, measures="lz")
    assert found.notices == ["the design row 3 has no window with a value"]
    found.save("out")
    assert list(Table.load("out/means.csv")["n"]) == [2, 2]
    with pytest.raises(FileExistsError):
        found.save("out")


def test_bonn(bonn_files, folder, command):
    from scipy import stats

    files = [path for kind in "NSZ" for path in [p for p in bonn_files if p.name[0] == kind][:12]]
    lines = ["file,subject,condition", *(f"{path},{path.stem},{path.name[0]}" for path in files)]
    Path("bonn.csv").write_text("\n".join(lines))
    options = "--rate", 173.61, "--no-filter", "--hop", 4000, "--control", "Z", "-o", "out"
    status, out, _ = command("study", "bonn.csv", *options)
    assert (status, "one-way ANOVA" in out) == (0, True)
    x = np.array([np.loadtxt(path)[:2000] for path in files])
    n, s, z = cortexity.reference.lempel_ziv(x).reshape(3, 12)
    means, tests = (
        Table.load(f"out/{name}.csv").where(measure="lz") for name in ("means", "tests")
    )
    assert means["mean"] == approx([n.mean(), s.mean(), z.mean()])
    assert means["sem"] == approx(stats.sem([n, s, z], axis=1))
    assert one(tests, test="one-way ANOVA")["p"] == approx(stats.f_oneway(n, s, z).pvalue)
    assert one(tests, test="Tukey", comparison="Z vs N")["p"] < 0.01
    assert one(tests, test="Tukey", comparison="S vs N")["p"] > 0.05  # LZ misses seizures

    assert "exists" in command("study", "bonn.csv", *options)[2]
    again = command("study", "bonn.csv", "--table", "out/windows.csv", "--control", "Z", "--json")
    assert [row["ratio"] for row in json.loads(again[1])["means"][:3]] == list(means["ratio"])


CLEAN = "file,subject,condition\nd/a,Zoë,x\nd/b,Bo,x\n"
TABLE = windows([("elsewhere/d/a", "C", 0, "", 1.0), ("elsewhere/d/b", "C", 0, "", 2.0)])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace(",", ";").replace("\n", "\r\n"), "cp1252"),
        (CLEAN.replace("ë", "e\u0308"), "utf-8"),
        (CLEAN.replace(",", "\t").replace("/", "\\"), "utf-16"),
        (f"Rats; May, 2020\n\n{CLEAN},,\n# done\n".replace(",s", ", S"), "utf-8-sig"),
        ('Notes,Animal,File name,Condition\n"a;\nb",Zoë,d/a,x\n,Bo , d/b,x,\n', "utf-8"),
    ],
)
def test_a_design_however_it_was_saved(text, encoding, folder):
    Path("design.csv").write_bytes(text.encode(encoding))
    subjects = study("design.csv", table=TABLE).subjects
    assert (list(subjects["subject"]), list(subjects["value"])) == (["Zoë", "Bo"], [1, 2])


@pytest.mark.parametrize(
    ("text", "choices", "words"),
    [
        (CLEAN.replace("condition", "state"), {}, "design.csv has no column 'condition'"),
        (CLEAN.replace("Bo", ""), {}, "design.csv line 3 has no subject"),
        (CLEAN.replace("Bo,x", "Bo,X"), {}, "line 3 has the condition 'X', and an earlier one 'x'"),
        (CLEAN.replace("Bo,x", "Bo,x."), {}, "line 3 has the condition 'x.'"),
        (
            CLEAN.replace("Zoë", "1").replace("Bo", "1e+00"),
            {},
            r"line 3 has the subject '1e\+00', and an earlier one '1'",
        ),
        (CLEAN.replace("Bo", "#REF!"), {}, "line 3 has no subject"),
        (CLEAN.replace("Bo", "Bo,Li"), {}, "line 3 has more cells"),
        (CLEAN.replace("Zoë,x", 'Zoë,"x'), {}, "line 2 cannot be split"),
        (CLEAN.replace("d/b", "d/a"), {}, "line 3 names the same signal as design.csv line 2"),
        (CLEAN.replace("d/b", "d/c"), {}, "line 3 names d/c, which the table of windows lacks"),
        (CLEAN.replace("d/b", "e/a"), {}, "both e/a and"),
        (CLEAN, {"table": None}, "line 2: there is no file d/a"),
        (CLEAN, {"control": "y"}, "no condition is 'y'"),
        (CLEAN, {"by": "subject"}, "has two roles"),
        (CLEAN, {"exclude": "noisy"}, "a flag to exclude is 'noisy'"),
        (CLEAN, {"regions": {"Cz": "x"}}, "names none of the channels, which are: C"),
        (CLEAN, {"window": 500}, "cannot change a table"),
    ],
)
def test_a_mistake_in_the_design(text, choices, words, folder):
    Path("design.csv").write_text(text, encoding="utf-8")
    with pytest.raises((ValueError, OSError), match=words):
        study("design.csv", **{"table": TABLE} | choices)


def test_the_design_is_not_overwritten_by_the_results(folder, command):
    Path("subjects.csv").write_text(CLEAN, encoding="utf-8")
    TABLE.save("rows.csv")
    status, _, err = command(
        "study", "subjects.csv", "--table", "rows.csv", "-o", ".", "--overwrite"
    )
    assert (status, "subjects.csv is one of the inputs" in err) == (2, True)
