"""Programs written against the release keep working, and what it stored still opens.

Additions pass. If one of these fails, mend the change: `frozen/` is never written again.
"""

import json
import shutil

import pytest

import cortexity
from release import surface
from release.comparing import BY_PLACE, broken_calls, differences
from release.surface import FROZEN, NO_DEFAULT


def frozen(name):
    return json.loads((FROZEN / name).read_text(encoding="utf-8"))


@pytest.fixture
def stored(folder):
    surface.prepare(folder)


def test_the_comparisons_find_what_they_should():
    old = [["x", BY_PLACE[1], NO_DEFAULT], ["k", BY_PLACE[1], "8"]]
    assert not list(broken_calls(old, [*old, ["more", "KEYWORD_ONLY", "1"]]))
    for new in (old[:1], old[::-1], [old[0], ["k", BY_PLACE[1], "9"]]):
        assert list(broken_calls(old, new))
    assert list(broken_calls(old, [*old, ["more", "KEYWORD_ONLY", NO_DEFAULT]]))
    assert not list(differences({"a": [1, "b"]}, {"a": [1, "b"], "more": 2}))
    for new in ({}, {"a": [1]}, {"a": [1.00001, "b"]}, {"a": [1, "c"]}, {"a": None}):
        assert list(differences({"a": [1, "b"]}, new))


@pytest.mark.parametrize("module", surface.MODULES)
def test_names_and_signatures(module):
    if module == "cortexity.plots":
        pytest.importorskip("matplotlib")
    now, breaks = surface.names(module), []
    for name, old in frozen(f"{module}.json").items():
        if name not in now or (isinstance(old, list) and now[name] is None):
            breaks.append(f"{name} is gone")
        elif isinstance(old, list):
            breaks += [f"{name}: {cause}" for cause in broken_calls(old, now[name])]
        elif old is not None and now[name] != old:
            breaks.append(f"{name} was {old}, and is {now[name]}")
    assert breaks == []


def test_commands_and_options():
    old, now = frozen("options.json"), surface.options()
    assert [name for name in old if name not in now] == []
    wider = {None: ["?", "+", "*"], 0: ["?"], "+": ["*"], "?": ["*"]}
    for name, was in old.items():
        assert now[name]["values"] in [was["values"], *wider.get(was["values"], [])], name
        if now[name]["choices"]:
            assert was["choices"], name
            assert set(was["choices"]) <= set(now[name]["choices"]), name
    commands = {name.partition(":")[0] for name in old}
    for name, option in now.items():
        if option["required"] and name.partition(":")[0] in commands:
            assert old.get(name, {}).get("required"), f"{name} was not required"


@pytest.mark.parametrize("line", surface.SAME_NUMBERS + surface.SAME_KEYS)
def test_json_and_exit_status(line, stored):
    old, now = frozen("answers.json")[line], surface.answer(line)
    assert now["status"] == old["status"]
    numbers = line in surface.SAME_NUMBERS
    assert list(differences(old["json"], now["json"], numbers=numbers, texts=False)) == []


@pytest.mark.parametrize("name", surface.RESULTS)
def test_results_and_stored_files(name, stored):
    now = surface.plain(surface.RESULTS[name]())
    assert list(differences(frozen("results.json")[name], now)) == []


def test_a_saved_calibration_is_found_and_used(todays_port, tmp_path):
    [saved] = FROZEN.glob("frozen-*.json")
    folder = tmp_path / "config/cortexity/calibrations"
    folder.mkdir(parents=True)
    shutil.copy(saved, folder)
    with cortexity.connect(todays_port) as device:
        found = device.start(duration=1).calibration
    assert found.made == frozen(saved.name)["made"]
    for label, checks in frozen(saved.name)["channels"].items():
        assert {name: check._asdict() for name, check in found.channels[label].items()} == checks
