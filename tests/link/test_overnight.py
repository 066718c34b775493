"""What a night can do to a link, in simulated time."""

import contextlib
import dataclasses

import numpy as np
import pytest

import cortexity
from cortexity import Gap, LinkError, Marker, Rule, Samples, Trigger, preset
from cortexity.link import _acquisition
from cortexity.link._frames import Splitter
from cortexity.native import lib
from support.night import judge
from support.world import TRUE_RATE, World, gap_errors, marker_errors, true_times

SAMPLES = preset(send="samples")


def run(device, settings, seconds):
    device.start(settings, duration=seconds)
    return list(device)


def gaps_in(events):
    return [event for event in events if isinstance(event, Gap)]


def joined(world, away_s):
    """To a stream whose frames have been piling up."""
    earlier = world.connect()
    earlier.start()
    earlier.detach()
    world.wait(away_s)
    device = world.connect()
    device.join()
    return device


def test_a_short_night_of_every_fault(tmp_path):
    measured = judge(tmp_path / "night.cxr", 2, 400, radio=False, calm_s=30)
    assert len(measured["faults"]) == 11


@pytest.mark.parametrize("seed", range(3))
def test_a_radio_that_loses_one_packet_in_10_with_60_percent_in_use(monkeypatch, seed):
    world = World(monkeypatch, seed, radio=True)
    run(world.connect(), preset(), 10)
    world.bytes_a_second = world.down.bytes_sent / 10 / 0.6
    device, arrived = world.connect(), bytearray()
    read = device._line.transport.read
    device._line.transport.read = lambda: arrived.extend(data := read()) or data
    world.during(world.now + 3, 99, "loss", 0.1)
    run(device, preset(), 60)
    frames = [f for f in Splitter().feed(bytes(arrived)) if f.type == lib.CX_MESSAGE_SAMPLES]
    assert device.health.frames_recovered > 100
    assert device.health.samples_lost < 0.02 * 15_000
    assert len(frames) - len(set(frames)) < 0.02 * len(frames)  # sent again needlessly


@pytest.mark.parametrize("outage_s", [22, 30])
@pytest.mark.parametrize("bytes_a_second", [20_000, 200_000])
def test_an_outage_longer_than_the_backlog_costs_one_gap(monkeypatch, bytes_a_second, outage_s):
    world = World(monkeypatch, channels=24, bytes_a_second=bytes_a_second)
    monkeypatch.setattr("support.world.PORT_BUFFER", 2**16)
    world.during(5, outage_s, "is_up", False)
    [gap] = gaps_in(run(world.connect(), SAMPLES, 50))
    assert gap.length / 250 < outage_s - 2  # some of it was recovered


@pytest.mark.parametrize("radio", [False, True])
@pytest.mark.parametrize("pause", ["wait", "suspend"])
def test_a_host_that_stands_still_spoils_no_marker_and_no_rate(monkeypatch, tmp_path, pause, radio):
    world = World(monkeypatch, radio=radio)
    device = world.connect()
    for moment in (8, 40):
        world.at(moment, lambda: getattr(world, pause)(12))
    for moment in range(7, 75, 4):
        world.at(moment, lambda: device.mark(f"{world.now:.4f}"))
    device.start(SAMPLES, duration=75)
    with cortexity.record(device, tmp_path / "a.cxr"):
        assert gaps_in(device) == []
    found = cortexity.read(tmp_path / "a.cxr")
    assert np.abs(marker_errors(found)).max() < 0.05
    assert found.measured_rate == pytest.approx(TRUE_RATE, rel=1e-3)


@pytest.mark.parametrize("can_rest", [True, False], ids=["this firmware", "the release's"])
def test_a_reset_lowers_the_pin_and_the_refractory_time_holds(monkeypatch, can_rest):
    world = World(monkeypatch)
    device = world.connect()
    if not can_rest:
        device.identity = dataclasses.replace(device.identity, tags=0)
    world.at(10, world.reset)
    rule = Rule(measure="lz", channel=2, above=0.01, refractory_s=20)
    device.start(preset(window=250, hop=250, rule=rule), duration=30)
    events = list(device)
    first, fall, second = (event for event in events if isinstance(event, Trigger))
    assert (first.level, fall.level, second.level) == (True, False, True)
    assert fall.index == gaps_in(events)[0].index
    assert 20 <= (second.index - first.index) / 250 < 25
    assert 20 <= np.diff(world.rises).item() < 25


def test_markers_all_through_a_reset_are_right_and_do_not_hold_it_up(monkeypatch, tmp_path):
    world = World(monkeypatch, radio=True)
    device = world.connect()
    world.at(8, world.reset)
    for moment in np.arange(5, 18, 0.1):
        world.at(moment, lambda: device.mark(f"{world.now:.4f}"))
    device.start(SAMPLES, duration=20)
    with cortexity.record(device, tmp_path / "a.cxr"):
        [gap] = gaps_in(device)
    assert gap.length < 5 * 250
    assert np.abs(marker_errors(cortexity.read(tmp_path / "a.cxr"))).max() < 0.05


@pytest.mark.parametrize("seed", range(4))
def test_markers_are_right_after_a_restart_whose_replies_may_be_lost(monkeypatch, tmp_path, seed):
    world = World(monkeypatch, seed, radio=True)
    device = world.connect()
    world.during(14, 20, "loss", 0.1)
    world.at(15, world.reset)
    for moment in np.arange(12, 30, 0.2):
        world.at(moment, lambda: device.mark(f"{world.now:.4f}"))
    device.start(SAMPLES, duration=36)
    with cortexity.record(device, tmp_path / "a.cxr"):
        assert "reset" in [gap.cause for gap in gaps_in(device)]
    assert np.abs(marker_errors(cortexity.read(tmp_path / "a.cxr"))).max() < 0.05


@pytest.mark.parametrize("seconds", [4, 15])
@pytest.mark.parametrize("away_s", [5, 9, 30])
def test_markers_just_after_joining_a_busy_radio(monkeypatch, tmp_path, away_s, seconds):
    world = World(monkeypatch, radio=True)
    device = joined(world, away_s)
    for later_s in np.arange(0, 3, 0.25):
        world.at(world.now + later_s, lambda: device.mark(f"{world.now:.4f}"))
    world.at(world.now + seconds, device.stop)
    with cortexity.record(device, tmp_path / "a.cxr"):
        assert sum(isinstance(event, Marker) for event in device) == 12
    errors = marker_errors(cortexity.read(tmp_path / "a.cxr"))
    assert errors == pytest.approx(np.zeros(12), abs=0.05)


def test_a_reset_long_after_joining_a_busy_radio(monkeypatch, tmp_path):
    world = World(monkeypatch, radio=True)
    device = joined(world, away_s=9)
    world.at(world.now + 20, world.reset)
    for later_s in np.arange(18, 35, 0.5):
        world.at(world.now + later_s, lambda: device.mark(f"{world.now:.4f}"))
    world.at(world.now + 40, device.stop)
    with cortexity.record(device, tmp_path / "a.cxr"):
        list(device)
    found = cortexity.read(tmp_path / "a.cxr")
    assert gap_errors(found) == pytest.approx([0], abs=0.05)
    assert np.abs(marker_errors(found)).max() < 0.05


def test_a_rule_that_may_have_fired_unseen_waits_out_its_whole_time(monkeypatch):
    world = World(monkeypatch)
    world.during(23, 4, "is_up", False)
    world.at(26.5, world.reset)
    rule = Rule(measure="lz", channel=2, above=0.01, refractory_s=20, longest_s=2)
    run(world.connect(), preset(window=250, hop=250, rule=rule), 52)
    assert len(world.rises) == 3
    assert np.diff(world.rises).min() > 19.9


@pytest.mark.parametrize(("away_s", "comes_back"), [(150, True), (999, False)])
def test_a_device_is_looked_for_until_the_runs_end(monkeypatch, away_s, comes_back):
    world = World(monkeypatch)
    world.at(5, lambda: world.unplug(away_s))
    with contextlib.nullcontext() if comes_back else pytest.raises(LinkError, match="cable"):
        assert gaps_in(run(world.connect(), SAMPLES, 180)) == []
    assert 180 < world.now < 190


def test_an_adc_that_falls_silent_is_waited_for_until_the_runs_end(monkeypatch):
    world = World(monkeypatch)
    world.at(5, lambda: setattr(world.board, "_due", lambda: 0))
    with pytest.raises(LinkError, match="stopped sampling"):
        run(world.connect(), SAMPLES, 20)


@pytest.fixture
def neglected(monkeypatch, tmp_path):
    """A stream of which nothing was asked until it had ended."""
    monkeypatch.setattr(_acquisition, "MOST_UNREAD", 50)
    world = World(monkeypatch)
    device = world.connect()
    world.at(9, lambda: device.mark("9.0"))
    device.start(duration=30)
    with cortexity.record(device, tmp_path / "a.cxr"):
        device._running().run_to_its_end()
    return device


def test_a_consumer_that_falls_behind_gets_a_counted_gap(neglected, tmp_path):
    events = list(neglected)
    [gap] = gaps_in(events)
    assert (gap.index, gap.cause, gap.length) == (0, "consumer", neglected.health.samples_lost)
    assert gap.length + sum(e.end - e.index for e in events if isinstance(e, Samples)) == 7500
    assert events[0].text == "9.0"
    assert len(true_times(cortexity.read(tmp_path / "a.cxr"))[0]) == 7500


def test_a_stream_is_proved_whole_however_late(neglected):
    report = cortexity.verify(neglected, max_loss=0)
    assert (report.ok, report.windows_proved) == (True, 1)
