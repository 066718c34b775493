import json
import math
from pathlib import Path

import numpy as np
import pytest

import cortexity
from cortexity import preset
from cortexity.cli import main
from cortexity.link import _calibration
from cortexity.simulation.chips._ads1299 import Errors
from cortexity.simulation.chips._body import Body
from support.bench import MICROVOLTS_A_COUNT, on_bench

TRUE_RATE = 250 * 1.0031
HIDDEN = {
    "gains": [1.004, 0.991, 1.2, *[1] * 5],
    "offsets_uv": [61.0, -140.0, 900.0, *[0] * 5],
    "noise_uv": 0.3,
}


def flawed(microvolts, source="pi:ads1299"):
    def counts(conversion, channel):
        return microvolts(conversion / TRUE_RATE, channel) / MICROVOLTS_A_COUNT

    device, bench = on_bench(source, b"\7", counts=counts, clock_hz=TRUE_RATE * 2**13)
    bench.chips[0].errors = Errors(**HIDDEN)
    bench.chips[0].body = Body(leads_kohm=[115.0, 150.0, 400.0, *[0] * 5])
    return device, bench


def sine(hertz, peak):
    return lambda t, _: peak * math.sin(2 * math.pi * hertz * t)


def values(found, name):
    return [checks[name].value for checks in found.channels.values()]


def verdicts(found, name):
    return [checks[name].verdict for checks in found.channels.values()]


def test_hidden_errors_are_recovered(random):
    device, bench = flawed(lambda t, i: sine(50.02, [4, 30, 4][i])(t, i) + random.normal(0, 5))
    found = cortexity.calibrate(device, channels=3, duration=30, series_kohm=110)
    assert values(found, "gain") == pytest.approx(HIDDEN["gains"][:3], rel=0.001)
    assert found.rate == (pytest.approx(TRUE_RATE, rel=10e-6), "pass")
    assert values(found, "impedance_kohm")[:2] == pytest.approx([5, 40], rel=0.1)
    assert values(found, "offset_uv") == pytest.approx(HIDDEN["offsets_uv"][:3], abs=0.05)
    assert values(found, "noise_uv") == pytest.approx([0.3] * 3, rel=0.05)
    assert values(found, "mains_uv")[:2] == pytest.approx([4 / 2**0.5, 30 / 2**0.5], rel=0.1)
    assert min(values(found, "noise_lz")[:2]) > 0.8  # like a waking brain, only more so
    for name in ("gain", "offset_uv"):
        assert verdicts(found, name) == ["pass", "pass", "fail"]
    assert verdicts(found, "impedance_kohm") == ["pass", "unsure", "fail"]
    assert (verdicts(found, "mains_uv"), found.ok) == (["pass", "fail", "pass"], False)
    assert bench.violations == []


def pieeg(electrodes_kohm, current, resistor=1.0, **body):
    """With 110 kΩ added to its own 5."""
    device, bench = on_bench("pi:pieeg", counts=lambda n, _: n % 7)
    *leads, reference = (115 * resistor + kohm for kohm in electrodes_kohm)
    bench.chips[0].errors = Errors(currents=[current] * 8)
    bench.chips[0].body = Body(leads_kohm=leads, reference_kohm=reference, input_nf=4.7, **body)
    return device


def quickly(device, **options):
    return cortexity.calibrate(device, preset(window=100), duration=12, series_kohm=115, **options)


@pytest.mark.parametrize("kohm", [51, 85, 1000])
@pytest.mark.parametrize("reference_kohm", [0, 50, None], ids=["good", "fair", "as bad"])
def test_a_bad_electrode_never_passes(kohm, reference_kohm):
    electrodes = [kohm] * 8 + [kohm if reference_kohm is None else reference_kohm]
    found = quickly(pieeg(electrodes, current=0.8, resistor=0.99), channels=1)
    assert verdicts(found, "impedance_kohm") in (["unsure"], ["fail"])
    assert not found.ok


@pytest.mark.parametrize("current", [0.8, 1.2])
def test_joined_leads_give_the_current_and_then_sharp_impedances(current):
    joined = quickly(pieeg([0] * 9, current), channels=4, shorted=True)
    assert values(joined, "excitation_na") == pytest.approx([6 * current] * 4, rel=0.06)
    device = pieeg([5, 30, 51, 85, 20, 20, 20, 20, 20], current)
    device.calibration = joined
    found = quickly(device, channels=4)
    assert verdicts(found, "impedance_kohm") == ["pass", "pass", "unsure", "fail"]
    assert values(found, "impedance_kohm") == pytest.approx([5, 30, 51, 85], rel=0.1, abs=2)


@pytest.mark.parametrize(
    ("body", "failing"),
    [({"open_leads": lambda _: [1]}, [False, True]), ({"bias_is_open": True}, [True, True])],
)
def test_a_lead_that_is_off_has_no_impedance(body, failing):
    found = quickly(pieeg([5] * 9, 1.0, **body), channels=2)
    assert [c["impedance_kohm"] == (None, "fail") for c in found.channels.values()] == failing


def test_a_calibration_reaches_samples_recordings_and_exports(tmp_path):
    device, _ = flawed(sine(10, 100 * np.sinc(10 / TRUE_RATE) ** 3))
    found = cortexity.calibrate(device, channels=3, duration=16, sine_uv=100)
    assert values(found, "gain") == pytest.approx(HIDDEN["gains"][:3], rel=0.001)
    assert _calibration.save(found).name == f"Raspberry-Pi-ads1299-07{'0' * 22}.json"

    device, _ = flawed(lambda *_: 1000)
    device.calibration = _calibration.load(device.identity)
    assert "using the calibration" in device.start(channels=3, duration=1).notices[0]
    with cortexity.record(device, tmp_path / "a.cxr"):
        means = np.hstack([block.data for block in device.samples()]).mean(axis=1)
    assert means == pytest.approx([1000, 1000, 2100], abs=1)  # what failed is not applied
    assert cortexity.files._read.replay(tmp_path / "a.cxr").stream.calibration == found
    cortexity.export(tmp_path / "a.cxr", tmp_path / "a.bdf")
    assert cortexity.read(tmp_path / "a.bdf").data.mean(axis=1) == pytest.approx(means, abs=0.001)

    other, _ = flawed(lambda *_: 1000, "pi:ads1299?gain=12")
    other.calibration = found
    assert "another gain" in other.start(duration=1).notices[0]


def test_a_baseline_joins_what_was_saved_and_is_shown(random, monkeypatch, capsys):
    noise = random.normal(0, 5, 5000)

    def subject():
        return flawed(lambda t, i: sine(3, 20)(t, i) + noise[round(t * TRUE_RATE)])[0]

    monkeypatch.setattr("cortexity.cli.commands.calibrate.connect", lambda *_, **__: subject())
    arguments = [
        "calibrate",
        "bench",
        "--channels",
        "1",
        "--duration",
        "16",
        "--series-kohm",
        "110",
    ]
    assert main(arguments) == main([*arguments, "--baseline"]) == 0
    assert "baseline_higuchi" in capsys.readouterr().out

    device = subject()
    device.calibration = saved = _calibration.load(device.identity)
    assert values(saved, "gain") == pytest.approx([1.004], rel=0.001)
    assert math.isnan(device.start(preset(window=500)).baseline(0, "lz"))
    monkeypatch.setattr("cortexity.rig._job.connect", lambda *_, **__: device)
    assert main(["monitor", "bench", "--channels", "1", "--duration", "8"]) == 0
    assert 85 < int(capsys.readouterr().out.partition("%)")[0][-3:]) < 115


def test_what_an_adc_cannot_do_is_unsupported(random):
    device, _ = on_bench("pi:mcp3208", volts=lambda *_: 1.66 + random.normal(0, 0.002))
    found = cortexity.calibrate(device, duration=16)
    for name in ("offset_uv", "noise_uv", "gain", "impedance_kohm"):
        assert found.channels["CH1"][name] == (None, "unsupported")
    found = cortexity.calibrate(device, duration=16, shorted=True)
    assert values(found, "offset_uv") + values(found, "noise_uv") == pytest.approx(
        [4.8, 1], abs=0.1
    )


def test_the_command_on_a_device_with_no_serial_number(capsys):
    assert main(["calibrate", "sim", "--duration", "16", "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["rate"] == {"value": None, "verdict": "unsupported"}
    assert "not saved" in err


def test_format_1_still_loads_and_damage_is_named():
    """The file is never made again."""
    identity = flawed(sine(1, 1))[0].identity
    path = _calibration.path_for(identity.name, identity.serial)
    path.parent.mkdir(parents=True)
    text = Path(__file__).with_name("calibration-1.json").read_text()
    path.write_text(text)
    assert _calibration.load(identity).channels["CH1"]["gain"] == (1.004, "pass")
    for old, new in (("1.004", "0"), ('"format": 1', '"format": 2'), ("{", "["), ("scale", "s")):
        path.write_text(text.replace(old, new))
        with pytest.raises(ValueError, match="cannot use the calibration .*json"):
            _calibration.load(identity)
