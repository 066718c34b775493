import numpy as np
import pytest

import cortexity
from cortexity import Device, Marker, Recording, Rule, Trigger, preset
from cortexity.cli import main
from support.bench import known_count, on_bench

WINDOW = 250  # a second


def signal_of(pattern, random):
    """A window for each letter: Simple, Middling, Complex, Flat, or simple with an Artefact."""
    wave = 100 * np.sin(2 * np.pi * np.arange(WINDOW) / 50 + 0.1)
    makers = {
        "S": lambda: wave,
        "M": lambda: wave + random.normal(0, 14, WINDOW),
        "C": lambda: random.normal(0, 50, WINDOW),
        "F": lambda: 0 * wave,
        "A": lambda: 10 * wave,
    }
    return np.concatenate([makers[letter]() for letter in pattern]).round()


def settings(**options):
    rule = Rule(measure="higuchi", **options)
    return preset(window=WINDOW, hop=WINDOW, highpass=0, lowpass=0, rule=rule)


@pytest.mark.parametrize(
    ("pattern", "options", "levels"),
    [
        ("CSSMSC", {"below": 1.2}, "011010"),
        ("CSSMSC", {"below": 1.2, "hysteresis": 0.6}, "011110"),
        ("MMSC", {"below": 1.2, "hysteresis": 0.6}, "0010"),
        ("SSCSSSSC", {"below": 1.2, "hold_s": 2}, "00000110"),
        ("SCSCSSC", {"below": 1.2, "refractory_s": 4.5}, "1000010"),
        ("FASFSA", {"below": 1.2}, "001010"),
        ("SASS", {"below": 1.2, "hold_s": 1}, "0001"),
        ("SCMS", {"above": 1.85, "hysteresis": 0.6}, "0110"),
    ],
)
def test_the_rule(pattern, options, levels, random):
    data = [signal_of("C" * len(pattern), random), signal_of(pattern, random)]
    with cortexity.connect("sim") as device:
        device.play(
            Recording(data=data, rate=250, channels=["a", "b"]), settings(channel="b", **options)
        )
        found = [(event.index, event.level) for event in device if isinstance(event, Trigger)]
    changes = enumerate(zip("0" + levels, levels, strict=False), 1)
    assert found == [(n * WINDOW, now == "1") for n, (before, now) in changes if before != now]


def test_the_pin_follows_with_no_host_attached(random):
    counts = signal_of("CCSSCC", random) * 45
    device, bench = on_bench("pi:ads1299", counts=lambda n, _: counts[n % len(counts)])
    device.start(settings(below=1.2), channels=1)
    transport = device._line.transport.port
    device.detach()
    changes = {}
    while bench.now < 7e6:
        rest_s = transport.pi.run()
        if bench.trigger != (len(changes) % 2 == 1):
            changes[bench.chips[0]._conversion(bench.now)] = bench.trigger
        bench.rest(rest_s)
    assert changes == {3 * WINDOW - 1: True, 5 * WINDOW - 1: False}
    assert Device(transport).join().window == WINDOW


@pytest.mark.parametrize(("rate", "expected"), [(250, [100, 103, 300]), (125, [42, 44, 142])])
def test_the_marker_pin_costs_no_samples(rate, expected):
    device, bench = on_bench("pi:ads1299", counts=known_count)
    bench.marker_at = lambda now: bench.chips[0]._conversion(now) in (0, 100, 101, 103, 300)
    device.start(preset(rate=rate), channels=1, duration=1.6)
    assert [event.index for event in device if isinstance(event, Marker)] == expected
    assert (device.health.samples, device.health.samples_lost) == (1.6 * rate, 0)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("lz", "one threshold"),
        ("dfa,below=1", "lz, higuchi"),
        ("lz,under=1", "give any of below, above"),
        ("lz,below=0.3,channel=Oz", "no channel 'Oz'"),
        ("lz,below=0.3,hold_s=1e8", "0 to 65535"),
    ],
)
def test_a_wrong_rule_is_refused(rule, words, capsys):
    assert main(["demo", "--rule", rule]) == 2
    assert words in capsys.readouterr().err


def test_the_command_reports_a_firing(capsys):
    assert main(["demo", "--duration", "60", "--rule", "lz,below=0.35,hold_s=4"]) == 0
    assert "52.00 s  trigger on" in capsys.readouterr().out
