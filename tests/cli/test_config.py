"""Options from a file."""

import shlex
from pathlib import Path

import pytest

from cortexity.cli._arguments import build_parser
from support.tools import ROOT

RIG = """
source = "sim"
duration = "8h"
channels = [3]
measures = ["lz", "depth"]
rule = ["lz,below=0.3", "depth,above=60"]
artefact_uv = 200
append = true
detect = false
web = true
"""


@pytest.fixture
def parse(tmp_path):
    def with_file(text, line="monitor", encoding="utf-8"):
        (tmp_path / "rig.toml").write_text(text, encoding=encoding)
        words = [*line.split(), "--config", str(tmp_path / "rig.toml")]
        return build_parser(words[0]).parse_args(words)

    return with_file


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_gives_what_would_be_typed(parse, encoding):
    typed = (
        "monitor sim --duration 8h --channels 3, --measures lz,depth --rule lz,below=0.3 "
        "--rule depth,above=60 --artefact-uv 200 --append --web"
    )
    wanted = build_parser("monitor").parse_args(typed.split())
    assert vars(parse(RIG, encoding=encoding)) | {"config": None} == vars(wanted)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [("clean = false", False), ("no_clean = true", False), ("clean = true", True)],
)
def test_false_turns_off_what_a_preset_would_turn_on(parse, text, wanted):
    assert parse(text, "analyze a.edf --preset shaw1999").clean is wanted


def test_the_command_line_wins(parse):
    args = parse(RIG, "monitor --duration=1s COM3 --rule higuchi,below=1.2")
    assert (args.source, args.duration, args.append) == ("COM3", 1, True)
    assert [rule.measure for rule in args.rule] == ["higuchi"]
    assert parse("tcp = 5199", "serve pi:pieeg --port COM3").tcp is None
    assert parse('files = ["a.edf", "b.edf"]', "analyze").files == ["a.edf", "b.edf"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("duraton = 1", "no option 'duraton'; did you mean duration"),
        ("duration = 8h", "is not TOML"),
        ('append = "no"', "append must be true or false"),
        ("record = true", "record must be a text"),
        ("[monitor]\nduration = 1", "no option 'monitor'"),
        ('config = "rig.toml"', "no option 'config'"),
        ('duration = "soon"', "--duration"),
    ],
)
def test_a_mistake_is_named(parse, text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text, "monitor sim")


def test_the_unit_that_records_from_boot_runs_a_valid_command():
    folder = ROOT / "device/ports/pi"
    unit = (folder / "cortexity-record.service").read_text().replace("/etc/cortexity", str(folder))
    [line] = [line for line in unit.splitlines() if line.startswith("ExecStart=")]
    args = build_parser().parse_args(shlex.split(line)[1:])
    assert (args.source, args.record, args.append) == ("pi:ads1299", Path("rig.cxr"), True)
