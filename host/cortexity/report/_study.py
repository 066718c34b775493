"""The report of a study, from its design or from what `cortexity study` saved."""

import itertools
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from cortexity import plots
from cortexity.analysis._correlations import rows_by
from cortexity.analysis._inputs import name_of
from cortexity.analysis._registry import SURROGATE, TRIMMED
from cortexity.analysis._table import Table
from cortexity.analysis._table_files import read_notes
from cortexity.base._summaries import counted
from cortexity.files._typed_tables import TITLE_LINES, column_name
from cortexity.files.text._rows import is_comment, numbered, read_chunks
from cortexity.plots._groups import profile_height
from cortexity.plots._tables import title
from cortexity.plots._text import plain
from cortexity.report import _answer, _facts
from cortexity.report._over_time import slug
from cortexity.report._parts import Document, Facts, Part, Plot, Section, single

_TABLES = ("subjects", "means", "tests")
_MOST_FIGURES = 60
_APART_UP_TO = 2  # regions that each get a figure of their own


def saved_in(path: Path) -> Path | None:
    """The folder of a study's results, if `path` is that or one of its tables."""
    if path.is_dir():
        if "study" not in read_notes(path / "subjects.csv"):
            raise ValueError(f"{path} holds no results of `cortexity study -o`; name one recording")
        return path
    if not (notes := read_notes(path)):
        return None
    if "study" not in notes:
        raise ValueError(f"{path} is a table of windows; name its recording, or a study")
    return saved_in(path.parent)


def is_design(path: Path) -> bool:
    """Whether it begins as a table with the columns file and subject."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt") or not path.is_file():
        return False
    try:
        lines = (line for chunk in read_chunks(path, []) for _, line in numbered(*chunk))
        return any(
            {"file", "subject"} <= {column_name(cell.strip('" ')) for cell in re.split(parts, line)}
            for line in itertools.islice(lines, TITLE_LINES)
            for parts in ("[\t;,|]", " ")
            if not is_comment(line)
        )
    except ValueError:
        return False


def of_saved(folder: Path) -> Document:
    subjects, means, tests = (Table.load(folder / f"{name}.csv") for name in _TABLES)
    return of_study(folder, subjects, means, tests)


def _listed(table: Table) -> list[Part]:
    names = [name for name in table if any(str(value) not in ("", "nan") for value in table[name])]
    rows = itertools.islice(table.rows(), _facts.MOST_ROWS)
    cells = [[_facts.cell(row[name]) for name in names] for row in rows]
    return _facts.first_rows(names, cells, len(table))


def _figures(subjects: Table) -> Iterator[Plot]:
    study = subjects.parameters["study"]
    measures = [m for (m,) in rows_by(subjects["measure"]) if not m.endswith((SURROGATE, TRIMMED))]
    strata = list(rows_by(*(subjects[name] for name in study["by"]))) or [()]
    for (number, measure), stratum in itertools.product(enumerate(measures, 1), strata):
        apart = dict(zip(study["by"], stratum, strict=True))
        own = subjects.where(measure=measure, **apart)
        if not len(own):
            continue
        name = slug(measure, number)
        if len(strata) > 1:
            name += f"-{strata.index(stratum) + 1}"
        said = title(own, measure) + "".join(f", {k} {plain(v)}" for k, v in apart.items())
        regions = [region for (region,) in rows_by(own["region"])]
        if len(regions) > _APART_UP_TO:
            yield Plot(
                f"profile-{name}",
                said,
                "Mean ± SEM over subjects, who are the small marks.",
                single(
                    partial(plots.layer_profile, own, measure),
                    profile_height(len(regions), len(set(own[study["compare"]]))),
                ),
            )
            continue
        for place, region in enumerate(regions, 1):
            yield Plot(
                f"groups-{name}-region{place}" if len(regions) > 1 else f"groups-{name}",
                f"{said}, {plain(region)}",
                "Mean ± SEM beside the subjects; a line joins any one subject's values.",
                single(partial(plots.group_comparison, own, measure, region=region)),
            )


def of_study(path: Path, subjects: Table, means: Table, tests: Table, ok: bool = True) -> Document:
    known = subjects.parameters
    study, files, compare = known["study"], known.get("files", []), known["study"]["compare"]
    facts = {
        "From": name_of(path),
        "Design": f"{counted(len({row['file'] for row in study['design']}), 'file')} of "
        f"{counted(len({row['subject'] for row in study['design']}), 'subject')}",
        "Compared": f"{compare}: {', '.join(dict.fromkeys(r[compare] for r in study['design']))}",
        "Control": study["control"],
        "Kept apart": ", ".join(study["by"]) or "nothing",
        "Flags left out": ", ".join(study["exclude"]) or "none",
    }
    notices = [*study["notices"], *(f"skipped {f['error']}" for f in known.get("failures", []))]
    pairs = [(notice, file["file"]) for file in files for notice in file["notices"]]
    for (notice,), rows in rows_by([notice for notice, _ in pairs]).items():
        notices.append(
            f"in {len(rows)} files: {notice}" if rows[1:] else f"{pairs[rows[0]][1]}: {notice}"
        )
    design = "; ".join(study.get("understood", [facts["Design"]]))
    figures = list(_figures(subjects))
    if len(figures) > _MOST_FIGURES:
        notices.append(f"only the first {_MOST_FIGURES} of {len(figures)} figures are drawn")
    return Document(
        title=name_of(path.resolve().name),
        sections=[
            Section("Summary", [Facts({"Design": design}), *_answer.of_tests(tests)]),
            _facts.notices(notices),
            Section("Groups", figures[:_MOST_FIGURES]),
            Section("Means", _listed(means)),
            Section("Tests", _listed(tests)),
            Section("Study", [Facts(facts)]),
            _facts.parameters({"versions": {}} | known, {}),
        ],
        notices=notices,
        ok=ok,
        summary=known,
    )
