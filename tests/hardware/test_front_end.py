"""ngspice measures the front end, and its page states what ngspice finds."""

import re

import numpy as np
import pytest

from support.tools import ROOT, need, run

NETLIST = (ROOT / "hardware/front-end.cir").read_text(encoding="utf-8")
PAGE = (ROOT / "hardware/front-end.md").read_text(encoding="utf-8")
CHANNEL = NETLIST.split(".subckt channel")[1].split(".ends")[0]
PASSIVES = dict(re.findall(r"^([RC]\d+) .* (\S+)$", CHANNEL, re.MULTILINE))
TARGETS = {"gain": 2000, "low_hz": 0.3, "high_hz": 70}
TOLERANCES = {"R": 0.01, "C": 0.05}
# E96 values lie 2.4 % apart, so the nearest one can miss a target by half of that.
HALF_STEP = 10 ** (1 / 192) - 1
E24 = "10 11 12 13 15 16 18 20 22 24 27 30 33 36 39 43 47 51 56 62 68 75 82 91"


def value(name):
    number, prefix = re.fullmatch(r"([\d.]+)(\w?)", PASSIVES[name]).groups()
    return float(number) * {"p": 1e-12, "n": 1e-9, "u": 1e-6, "": 1, "k": 1e3}[prefix]


def changed(netlist, old, new):
    assert old in netlist
    return netlist.replace(old, new, 1)


def scaled(factors):
    channel = CHANNEL
    for name, factor in factors.items():
        pattern = rf"^({name} .*) \S+$"
        channel = re.sub(pattern, rf"\1 {value(name) * factor}", channel, flags=re.MULTILINE)
    return changed(NETLIST, CHANNEL, channel)


@pytest.fixture
def simulate(tmp_path):
    need("ngspice")

    def simulate(netlist, *commands):
        if commands:
            netlist = "\n".join([netlist.split(".control")[0], ".control", *commands])
            netlist += "\nquit\n.endc\n.end\n"
        (tmp_path / "bench.cir").write_text(netlist, encoding="utf-8")
        output = run("ngspice", "-n", "-b", "bench.cir", cwd=tmp_path)
        found = re.findall(r"^(\w+) *= *(\S+)", output, re.MULTILINE)
        return {name: float(number) for name, number in found}

    return simulate


@pytest.fixture
def swing(simulate):
    """The output's extremes for a 10 Hz sine on top of an electrode offset."""

    def swing(amplitude, offset):
        netlist = changed(NETLIST, "dc 0 ac 1", f"sin(0 {amplitude} 10)")
        netlist = changed(netlist, "active skin 0", f"active skin {offset}")
        extremes = [f"meas tran {name} {name} v(out) from=2.8" for name in ("min", "max")]
        found = simulate(netlist, "tran 0.5m 3", *extremes)
        return found["min"], found["max"]

    return swing


@pytest.mark.parametrize("figure", TARGETS)
def test_gain_and_corners_are_those_of_shaw_1999(simulate, figure):
    assert simulate(NETLIST)[figure] == pytest.approx(TARGETS[figure], rel=HALF_STEP)


def test_the_page_states_the_response(simulate):
    found = simulate(NETLIST)
    assert f"| Gain at 10 Hz | {found['gain']:.0f} |" in PAGE
    assert f"| Lower –3 dB corner | {found['low_hz']:.3f} Hz |" in PAGE
    assert f"| Upper –3 dB corner | {found['high_hz']:.1f} Hz |" in PAGE
    assert f"| Attenuation at 125 Hz | {-found['nyquist_db']:.1f} dB |" in PAGE


def test_the_page_states_the_spread_of_real_parts(simulate):
    nominal = simulate(NETLIST)
    raised = {name: simulate(scaled({name: 1.01})) for name in PASSIVES}
    for figure, digits in ("gain", 0), ("low_hz", 3), ("high_hz", 1), ("nyquist_db", 1):
        steps = {
            name: np.sign(found[figure] - nominal[figure]) * TOLERANCES[name[0]]
            for name, found in raised.items()
        }
        low, high = sorted(
            abs(simulate(scaled({name: 1 + way * step for name, step in steps.items()}))[figure])
            for way in (-1, 1)
        )
        assert f"| {low:.{digits}f} to {high:.{digits}f}" in PAGE


def test_the_response_hardly_depends_on_the_assumed_bandwidth(simulate):
    nominal, slow = simulate(NETLIST), simulate(changed(NETLIST, "gbw=350k", "gbw=100k"))
    for figure in TARGETS:
        assert slow[figure] == pytest.approx(nominal[figure], rel=0.01)


@pytest.mark.parametrize("offset", [0, 0.315, -0.315])
def test_a_large_signal_passes_on_top_of_an_electrode_offset(swing, offset):
    low, high = swing(750e-6, offset)
    assert (high + low) / 2 == pytest.approx(1.65, abs=0.002)
    assert (high - low) / 2 == pytest.approx(750e-6 * 2000, rel=HALF_STEP)


@pytest.mark.parametrize("offset", [0.32, -0.32])
def test_more_offset_silences_the_channel(swing, offset):
    assert swing(100e-6, offset) == pytest.approx((1.65, 1.65), abs=0.002)


def test_an_overload_stays_within_the_adc_range(swing):
    low, high = swing(5e-3, 0)
    assert 0 < low < 0.1
    assert 3.2 < high < 3.3


def test_each_electrode_has_only_its_resistor_which_holds_a_fault_to_34_microamperes():
    for electrode in "active", "reference", "bias":
        [name] = re.findall(rf"^(\w+) .*\b{electrode}\b", CHANNEL, re.MULTILINE)
        assert name.startswith("R")
        assert 3.3 / (value(name) * (1 - TOLERANCES["R"])) < 34e-6


@pytest.mark.parametrize("name", PASSIVES)
def test_values_are_preferred_numbers(name):
    e24 = {int(number) * 10 for number in E24.split()}
    e96 = {round(100 * 10 ** (n / 96)) for n in range(96)}
    digits = int(f"{value(name):.2e}"[:4].replace(".", ""))
    assert digits in (e24 | e96 if name.startswith("R") else {100, 150, 220, 330, 470, 680})
