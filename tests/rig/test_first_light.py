"""First light, on chip models behind wires that are swapped, open or shorted."""

import json

import numpy as np
import pytest

import cortexity
from cortexity.cli import main
from cortexity.simulation.chips._ads1299 import Errors
from cortexity.simulation.chips._body import Body
from cortexity.simulation.chips._faults import Faults
from support.bench import ads1299_chips, on_bench

STEPS = ["ID", "data-ready", "test signal", "shorted noise", "rate", "leads"]
PINS = {"sclk": "GPIO11", "mosi": "GPIO10", "miso": "GPIO9", "cs": "GPIO8", "drdy": "GPIO25"}


def board(source="pi:ads1299", errors=None, body=None, **options):
    device, bench = on_bench(source, counts=lambda n, _: n % 50, **options)
    bench.chips[0].errors = Errors(**{"noise_uv": 0.14} | (errors or {}))
    bench.chips[0].body = body or Body()
    return device, bench


def miswire(bench, floating, **reaches):
    """`reaches` has, by the chip's pin, the board's pin or the level that it meets instead.

    None is open. An input that nothing drives has the level `floating`.
    """
    reaches = {pin: pin for pin in PINS} | reaches
    spi, edges_us = bench.spi, bench.edges_us
    levels = {"low": 0, "high": 0xFF}

    def exchange(number, data, hertz):
        listens = reaches["cs"] in ("cs", "low") and reaches["sclk"] == "sclk"
        heard = (
            data
            if reaches["mosi"] == "mosi"
            else bytes([levels.get(reaches["mosi"], floating)] * len(data))
        )
        answer = spi(number, heard, hertz) if listens else bytes(len(data))
        if reaches["miso"] == "miso" and reaches["cs"] in ("cs", "low"):
            return answer
        if reaches["miso"] == reaches["mosi"] == "mosi":  # shorted, and the board is stronger
            return data
        return bytes([levels.get(reaches["miso"], floating)] * len(data))

    bench.spi = exchange
    bench.edges_us = lambda number: [at for at in edges_us(number) if reaches["drdy"] == "drdy"]


def failure(device, **options):
    report = cortexity.first_light(device, **options)
    assert not report.ok
    assert all(step.ok for step in report.steps[:-1])
    json.dumps([step.values for step in report.steps], allow_nan=False)
    return report.steps[-1]


WRONG_WIRES = [
    *(
        {pin: fault}
        for pin in PINS
        for fault in (None, "low", "high")
        if (pin, fault) != ("cs", "low")
    ),
    *({a: b, b: a} for a in PINS for b in PINS if a < b),
    {"miso": "mosi"},
]


@pytest.mark.parametrize("floating", [0, 0xFF])
@pytest.mark.parametrize("wires", WRONG_WIRES, ids=str)
def test_a_wrong_wire_is_named_with_its_pin(wires, floating):
    device, bench = board()
    miswire(bench, floating, **wires)
    step = failure(device, channels=1)
    assert step.name == ("data-ready" if list(wires) == ["drdy"] else "ID")
    assert any(f"{pin} at {PINS[pin]} (pin" in step.check for pin in wires)


@pytest.mark.parametrize(
    ("options", "name", "words"),
    [
        ({"faults": Faults(wrong_id=True)}, "ID", "0x92"),
        ({"faults": Faults(missed=range(0, 999, 20))}, "data-ready", "missed or garbled"),
        ({"faults": Faults(reset_at=99), "start_pin": True}, "data-ready", "DVDD"),
        ({"errors": {"gains": [1, 0.5] * 4}}, "test signal", "CH2; 5 V between AVDD"),
        ({"errors": {"gains": [0] * 8, "noise_uv": 0}}, "test signal", "VREFP"),
        ({"errors": {"noise_uv": 3}}, "shorted noise", "linear regulator"),
        ({"clock_hz": 1.9e6}, "rate", "231.93 Hz"),
        ({"body": Body(open_leads=lambda _: [1])}, "leads", "off: CH2;"),
        ({"body": Body(bias_is_open=True)}, "leads", "the bias lead"),
        ({"body": Body(reference_loose_from_s=0)}, "leads", "the reference lead"),
        ({"body": Body(reference_on="srb2")}, "leads", "--srb2"),
    ],
)
def test_it_stops_at_the_first_failure(options, name, words):
    step = failure(board(**options)[0], channels=2)
    assert step.name == name
    assert words in f"{step.found}; {step.check}"


def test_another_variant_and_a_missing_second_chip():
    device, bench = board()
    bench.chips = ads1299_chips(bench.clock, inputs=4)
    assert "--inputs 4" in failure(device).check
    device, bench = board("pi:ads1299?inputs=16")
    bench.chips[1].faults.absent = True
    assert "cs2 at GPIO7" in failure(device).check
    device, bench = board("pi:pieeg-16")
    bench.chips[1].faults.absent = True
    assert "cs2 at GPIO19" in failure(device).check


def test_a_sound_board_and_the_bug_report(monkeypatch, capsys):
    monkeypatch.setattr("cortexity.cli.commands.doctor.connect", lambda *_, **__: board()[0])
    assert main(["doctor", "bench", "--first-light", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert [(step["name"], step["ok"]) for step in report["steps"]] == [(s, True) for s in STEPS]
    assert report["steps"][0]["values"]["ids"] == [0x3E, 0]
    assert np.allclose(list(report["steps"][3]["values"]["noise_uv"].values()), [0.14] * 8, 0.1)
    assert (report["cortexity"], report["pins"]["drdy"]) == (
        cortexity.__version__,
        "GPIO25 (pin 22)",
    )


def test_another_adc():
    assert cortexity.first_light(on_bench("pi:mcp3208")[0]).ok
    assert "bus" in failure(on_bench("pi:ads1115", faults=Faults(absent=True))[0]).check
    assert "range" in failure(on_bench("pi:mcp3208", volts=lambda *_: 0)[0]).found


def test_a_running_stream_is_left_alone():
    device, _ = board()
    device.start(duration=1)
    newcomer = cortexity.Device(device._line.transport)
    for client in (newcomer, device):
        with pytest.raises(cortexity.RefusedError, match="is streaming"):
            cortexity.first_light(client)
    assert not list(device.windows())
    assert device.health.ended == "complete"


@pytest.mark.parametrize(("arguments", "words"), [([], "one board"), (["sim"], "no wires")])
def test_a_mistake_gets_one_line(command, arguments, words):
    status, out, err = command("doctor", *arguments, "--first-light")
    assert (status, out, words in err) == (2, "", True)
