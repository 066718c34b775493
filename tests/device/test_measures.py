"""The further measures and the detector in a stream: their values, their proof and their rules."""

import dataclasses
import math

import numpy as np
import pytest

import cortexity
from cortexity import Detector, Flag, Gap, Recording, Rule, Seizure, Trigger, Window, preset
from cortexity.base._events import seizure_spans
from cortexity.native import lib
from cortexity.testing import assert_agrees, measure
from support.links import flip, meddled, on_nth
from support.measures import ON_EVERY_BOARD
from support.signals import eeg_like

QUICK = Detector(baseline_s=10, duration_s=2, refractory_s=2)
ALL = preset(window=500, hop=250, measures=ON_EVERY_BOARD, detector=QUICK)
WINDOWS = lib.CX_MESSAGE_WINDOWS


@pytest.fixture
def device():
    with cortexity.connect("sim") as device:
        yield device


def with_seizure(random, channels=1):
    """From 20 to 30 s of 40."""
    recording = eeg_like(random, channels, 10_000)
    recording.data[:, 5000:7500] += np.round(300 * np.sin(np.arange(2500) / 8))
    return recording


def test_values_are_in_the_signals_units(device):
    wave = 40 * np.sin(2 * np.pi * np.arange(4000) / 25 + 0.3)
    values = measure(device, wave, preset(measures=ON_EVERY_BOARD, lowpass=0))[-1].values
    assert values["line_length"] == pytest.approx(4 * 40 / 25, rel=0.01)
    assert values["variance"] == pytest.approx(40**2 / 2, rel=0.01)
    assert values["permutation_entropy"] == pytest.approx(
        cortexity.permutation_entropy(wave), abs=0.002
    )
    assert values["suppression"] == 0


def test_any_choice_is_proved_through_any_trouble(device, random):
    for _ in range(12):
        rate = float(random.choice([100, 173.61, 500]))
        recording = eeg_like(random, 2, 5000, rate)
        for value in (np.nan, 2.0**23 - 1, 7.0, 900.0):
            recording.data[0, (at := random.integers(5000)) : at + random.integers(1, 300)] = value
        recording.data[1, 2000:3500] = np.round(random.normal(0, random.choice([0.3, 1]), 1500))
        settings = preset(
            window=int(random.integers(2 * rate, 1100)),
            hop=int(random.integers(100, 1300)),
            highpass=2,
            measures=[name for name in ON_EVERY_BOARD if random.random() < 0.6],
            order=int(random.integers(3, 7)),
            delay=int(random.integers(1, 30)),
            clip_tolerance=random.choice([None, 0, 0.2]),
            detector=QUICK if random.random() < 0.5 else None,
        )
        assert assert_agrees(device, recording, settings).windows_with_values


@pytest.mark.parametrize(
    ("frame_type", "nth", "change"),
    [
        *((WINDOWS, 5, flip(34 + 4 * place, 4)) for place in range(4)),
        (WINDOWS, 5, flip(51, 0x20)),  # an eighth of a point of depth
        (lib.CX_MESSAGE_SEIZURE, 0, flip(11)),
        (lib.CX_MESSAGE_SEIZURE, 1, flip(10)),
        (lib.CX_MESSAGE_SEIZURE, 0, lambda frame: frame._replace(type=0xB0)),
    ],
)
def test_one_wrong_number_or_event_fails(frame_type, nth, change, random):
    device = meddled(on_nth(frame_type, nth, change))
    device.play(with_seizure(random), ALL)
    report = cortexity.verify(device)
    assert (report.ok, report.other_mismatches) == (False, 1)


@pytest.mark.parametrize("lost", [WINDOWS, lib.CX_MESSAGE_SAMPLES, lib.CX_MESSAGE_SEIZURE])
def test_a_frame_that_is_lost_for_good_fails_nothing(lost, random):
    device = meddled(on_nth(lost, 0 if lost == lib.CX_MESSAGE_SEIZURE else 7, lambda frame: None))
    device.play(with_seizure(random), ALL)
    report = cortexity.verify(device)
    assert (report.failures, report.frames_lost) == ([], 1)
    assert report.windows_verified > 30
    assert len(report.seizures) == 1


def test_depth_is_proved_again_after_a_loss(random):
    lose, spoil = on_nth(WINDOWS, 2, lambda frame: None), on_nth(WINDOWS, 30, flip(28))
    device = meddled(lambda frame: (kept := lose(frame)) and spoil(kept))
    device.play(eeg_like(random, 1, 80_000), preset(window=2000, hop=2000, measures="depth"))
    assert [failure.split(":")[1][:9] for failure in cortexity.verify(device).failures] == [
        " depth is"
    ]


@pytest.mark.parametrize(("samples", "flagged"), [(50, False), (51, True)])
def test_depth_tolerates_a_tenth_of_clipping_and_no_flag(device, random, samples, flagged):
    counts = eeg_like(random, 1, 3000).data.clip(-150, 150)
    counts[0, 2000 : 2000 + 2 * samples : 2] = 200
    rails = (cortexity.Channel(label="E1", microvolts=True, low=-200, high=200),)
    recording = Recording(data=counts, rate=250, channels=["E1"], _stored_as=rails)
    windows = measure(device, recording, preset(window=500, hop=500, measures="depth"))
    assert [Flag.CLIPPED in w.flags for w in windows] == [False] * 4 + [flagged, False]
    assert [math.isnan(w.values["depth"]) for w in windows] == [bool(w.flags) for w in windows]
    assert Flag.CLIPPED in measure(device, recording, preset(window=500, hop=500))[4].flags


def events_under(rule, device, random):
    device.play(with_seizure(random), dataclasses.replace(ALL, rule=rule, artefact_uv=0))
    events = list(device)
    return events, [(event.index, event.level) for event in events if isinstance(event, Trigger)]


@pytest.mark.parametrize(
    ("name", "level"), [("variance", 20_000), ("line_length", 17), ("depth", 62)]
)
def test_a_rule_on_a_further_measure(device, random, name, level):
    events, triggers = events_under(Rule(measure=name, above=level), device, random)
    high = {
        w.index + 500: not w.flags and w.values[name] >= level
        for w in events
        if isinstance(w, Window)
    }
    assert triggers == [(at, now) for at, now in high.items() if now != high.get(at - 250, False)]
    assert len(triggers) >= 2


def test_a_rule_on_seizures(device, random):
    events, triggers = events_under(Rule(measure="seizure"), device, random)
    assert triggers == [(e.index, e.ongoing) for e in events if isinstance(e, Seizure)]
    assert [index / 250 for index, _ in triggers] == pytest.approx([24, 35], abs=1)


def test_a_seizure_whose_end_never_came_does_not_last_for_ever():
    def event(onset, index, ongoing):
        return Seizure(index=index, ongoing=ongoing, onset=onset, end=index - 1)

    events = [event(10, 18, True), Gap(index=20, length=1, cause="link"), event(10, 30, False)]
    events += [event(100, 108, True), Gap(index=120, length=9, cause="reset")]
    events += [event(200, 208, True), event(300, 330, False), event(400, 408, True)]
    assert seizure_spans(events, 500) == [
        (10, 29, 18),
        (100, 120, 108),
        (200, 300, 208),
        (300, 329, None),
        (400, 500, 408),
    ]


def test_events_reach_recordings_and_exports(device, random, tmp_path):
    import mne

    device.play(with_seizure(random, 2), ALL)
    with cortexity.record(device, tmp_path / "a.cxr"):
        [seizure] = cortexity.verify(device).seizures
    assert seizure == pytest.approx({"onset_s": 20, "duration_s": 10}, abs=1)
    assert cortexity.read(tmp_path / "a.cxr").annotations == [(*seizure.values(), "seizure")]
    for ending in ("bdf", "tsv"):
        cortexity.export(tmp_path / "a.cxr", tmp_path / f"a.{ending}")
    [note] = mne.io.read_raw_bdf(tmp_path / "a.bdf", verbose="error").annotations
    assert (note["onset"], note["duration"], note["description"]) == (*seizure.values(), "seizure")
    assert (tmp_path / "a.tsv").read_text().splitlines() == [
        "onset\tduration\ttrial_type",
        "{onset_s:.6f}\t{duration_s:.6f}\tseizure".format(**seizure),
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"measures": "dfa"}, "'dfa', but must be one of: lz, higuchi, permutation_entropy"),
        ({"order": 7}, "order is 7, but must be 3 to 6"),
        ({"measures": "permutation_entropy", "delay": 1000}, "delay is 1000, but must be 1 to 999"),
        ({"measures": "depth", "window": 400}, "a window of at least 2 s, but .* 1.6 s"),
        ({"rule": Rule(measure="seizure")}, "needs the detector"),
        ({"detector": Detector(), "hop": 1}, "memory_s, in hops, is 75000"),
        ({"measures": "depth", "depth_model": __file__}, "is not a depth model"),
    ],
)
def test_refusals(device, changes, message):
    with pytest.raises(ValueError, match=message):
        device.start(preset(**changes))
