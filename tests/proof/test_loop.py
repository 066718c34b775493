"""The proof of the detector, the rules and the pin, also after a loss."""

import numpy as np
import pytest

import cortexity
from cortexity import Detector, Rule, Trigger, preset
from cortexity.native import lib
from support.links import flip, meddled, on_nth
from support.signals import eeg_like

TRIGGER, STATE, WINDOWS = lib.CX_MESSAGE_TRIGGER, lib.CX_MESSAGE_STATE, lib.CX_MESSAGE_WINDOWS
LOW_LZ, LOUD = Rule(measure="lz", below=0.3), Rule(measure="variance", above=20_000, channel=2)
QUICK = Detector(baseline_s=10, duration_s=2, refractory_s=2)
BODY = 10  # where a message's own fields begin


def bursts(random):
    """Slow waves from 30 to 40 s in both channels, and again later in each alone."""
    recording = eeg_like(random, 2, 20_000)
    wave = np.round(300 * np.sin(np.arange(2500) / 8))
    recording.data[:, 7500:10_000] += wave
    recording.data[0, 12_500:15_000] += wave
    recording.data[1, 15_000:17_500] += wave
    return recording


def proved(device, random, **changes):
    device.play(bursts(random), preset(**{"window": 500, "hop": 250} | changes))
    return cortexity.verify(device)


def then(*meddlers):
    def meddle(frame):
        for each in meddlers:
            frame = frame and each(frame)
        return frame

    return meddle


def test_any_rules_are_proved(random):
    for _ in range(8):
        rules = [
            Rule(
                measure=name,
                **{side: threshold},
                hysteresis=float(random.choice([0, threshold / 5])),
                hold_s=int(random.integers(3)),
                refractory_s=int(random.integers(25)),
                longest_s=int(random.integers(2, 9)) if random.random() < 0.5 else None,
                channel=int(random.integers(1, 3)),
            )
            for name, side, threshold in [
                ("lz", "below", 0.3),
                ("higuchi", "below", 1.2),
                ("seizure", "above", 0.5),
            ]
            if random.random() < 0.7
        ]
        grids = {"higuchi": (750, 500)}
        report = proved(meddled(), random, rule=rules, detector=QUICK, grids=grids)
        assert (report.failures, report.unchecked) == ([], [])


def levels(random, rule):
    device = meddled()
    device.play(bursts(random), preset(window=250, hop=250, rule=rule))
    return [(event.index / 250, event.level) for event in device if isinstance(event, Trigger)]


def test_the_pin_is_high_while_any_rule_fires_and_does_not_dip_between_them(random):
    first = Rule(measure="variance", above=20_000)
    assert levels(random, first) == [(31, True), (41, False), (51, True), (61, False)]
    assert levels(random, [first, LOUD]) == [(31, True), (41, False), (51, True), (71, False)]


def test_a_rule_lets_go_after_its_longest_time(random):
    rule = Rule(measure="variance", above=20_000, longest_s=3.9, refractory_s=15)
    assert levels(random, rule) == [(31, True), (34, False), (51, True), (54, False)]


@pytest.mark.parametrize("send", ["both", "windows"])
@pytest.mark.parametrize(
    "change",
    [
        flip(BODY),  # the level
        flip(2, 1),  # the index
        lambda frame: frame._replace(type=0xB0),  # not sent, though no frame is missing
    ],
)
def test_a_pin_that_does_not_follow_its_rule_fails(change, send, random):
    report = proved(meddled(on_nth(TRIGGER, 1, change)), random, rule=LOW_LZ, send=send)
    assert "the trigger pin gave" in report.failures[0]


def test_a_pin_without_a_rule_fails(random):
    def forge(frame):
        return frame._replace(type=TRIGGER, payload=frame.payload[:BODY] + b"\1")

    report = proved(meddled(on_nth(lib.CX_MESSAGE_CHECKPOINT, 3, forge)), random)
    assert "the trigger pin gave" in report.failures[0]


@pytest.mark.parametrize(("nth", "whose"), [(4, "detector's"), (6, "detector's"), (7, "rules'")])
def test_a_wrong_state_fails(nth, whose, random):
    device = meddled(on_nth(STATE, nth, flip(BODY + 3)))
    report = proved(device, random, rule=LOW_LZ, detector=QUICK)
    assert f"the {whose} state differs" in report.failures[0]


def lose_a_window():
    return on_nth(WINDOWS, 4, lambda frame: None)


def test_checking_resumes_after_a_loss_and_the_stretch_between_is_named(random):
    settings = {"rule": [LOUD, Rule(measure="seizure")], "detector": QUICK}
    report = proved(meddled(lose_a_window()), random, **settings)
    assert report.ok
    assert report.unchecked == [
        "2 windows that were lost",
        "the detector at 6 of the 79 moments when it could act",
        "the trigger pin at 6 of the 79 moments when it could act",
    ]
    for kind, who in ((TRIGGER, "the trigger pin"), (lib.CX_MESSAGE_SEIZURE, "the detector")):
        device = meddled(then(lose_a_window(), on_nth(kind, 0, flip(BODY))))
        assert f"{who} gave" in proved(device, random, **settings).failures[0]


def test_a_lost_event_is_unchecked_and_no_failure(random):
    report = proved(meddled(on_nth(TRIGGER, 0, lambda frame: None)), random, rule=LOW_LZ)
    assert report.ok
    assert report.unchecked == ["the trigger pin at 1 of the 79 moments when it could act"]
