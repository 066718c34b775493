"""What the page remembers, against plain loops and the whole signal."""

import base64
import math

import numpy as np
import pytest

import cortexity
from cortexity.base._events import Flag, Gap, Marker, Window
from cortexity.live._keyboard import WaitingMarkers
from cortexity.live.web import _trends
from cortexity.live.web._traces import KEPT_S, Traces
from cortexity.live.web._trends import MOST_POINTS, Trends, picture
from cortexity.live.web._view import EVENTS_KEPT, WebView
from cortexity.proof._follow import Follower
from cortexity.reference._filters import FloatFilter, design
from support.links import meddled
from support.memory import traced

WINDOW, HOP = 2000, 1000


def window(row, value, channel=0, flags=0):
    values = {"lz": value}
    return Window(
        channel=channel, label="", index=row * HOP, start_s=0, flags=Flag(flags), values=values
    )


def trends_of(values, flagged=()):
    trends = Trends(1, ["lz"], WINDOW, HOP)
    for row, value in values.items() if isinstance(values, dict) else enumerate(values):
        trends.add([window(row, value, flags=Flag.ARTEFACT if row in flagged else 0)])
    return trends


def drawn(trends, channel=0, span=math.inf):
    return picture(trends.rows(channel, "lz"), span)


def test_moving_averages_leave_out_flagged_and_empty_windows(random):
    values = random.uniform(size=390)
    values[random.choice(390, 20)] = np.nan
    flagged = {*random.choice(390, 30), *range(100, 115)}
    least, _, low_flagged, _, *averages = drawn(trends_of(values, flagged)).curves[0]

    def mean(first, last):
        kept = [values[i] for i in range(max(first, 0), last + 1) if i not in flagged]
        kept = [value for value in kept if not math.isnan(value)]
        return sum(kept) / len(kept) if kept else math.nan

    for length, found in zip((10, 300), averages, strict=True):
        np.testing.assert_allclose(found, [mean(i - length + 1, i) for i in range(390)], 1e-6)
    is_flagged = np.isin(np.arange(390), list(flagged))
    np.testing.assert_allclose(least, np.where(is_flagged, np.nan, values), 1e-6)
    np.testing.assert_allclose(low_flagged, np.where(is_flagged, values, np.nan), 1e-6)


def test_a_short_span_still_averages_over_the_windows_before_it():
    found = drawn(trends_of(range(1000)), span=20 * HOP)
    assert (len(found.ends), found.ends[-1]) == (21, 999 * HOP + WINDOW)
    assert found.curves[0, 4:, 0].tolist() == [979 - 4.5, 979 - 149.5]


def test_a_long_night_keeps_its_extremes_and_its_gaps():
    values = {row: 0.5 for row in range(5000) if not 3000 <= row < 3100} | {1234: 0.9, 4321: 0.1}
    found = drawn(trends_of(values, flagged={2000}))
    least, greatest = found.curves[0, :2]
    assert len(found.ends) <= MOST_POINTS
    assert (np.diff(found.ends) > 0).all()
    assert (np.nanmin(least), np.nanmax(greatest)) == pytest.approx((0.1, 0.9))
    assert 0 <= found.ends[np.nanargmax(greatest)] - (1234 * HOP + WINDOW) < found.step
    empty = found.ends[np.isnan(least)]
    assert 100 * HOP - 2 * found.step <= len(empty) * found.step <= 100 * HOP
    assert np.nansum(found.mapped_flagged) == pytest.approx(HOP / found.step)


def test_the_oldest_windows_give_way(monkeypatch):
    monkeypatch.setattr(_trends, "_MOST_ROWS", 50)
    assert drawn(trends_of(range(130))).curves[0, 0].tolist() == list(range(80, 130))


def test_the_largest_stream_has_room_for_a_day_in_32_mb():
    with traced() as memory:
        trends = Trends(32, list("abcdefg"), WINDOW, HOP)
    assert memory.used < 32.1 * 2**20
    assert trends.capacity * HOP / 250 > 24 * 3600


def test_the_mean_is_of_the_clean_channels_while_there_are_any():
    trends = Trends(3, ["lz"], WINDOW, HOP)
    trends.add([window(0, 0.25), window(0, 9, 1, Flag.CLIPPED)])
    trends.add([window(0, 0.75, 2)])
    assert trends.latest_means() == ({"lz": 0.5}, False)
    trends.add([window(1, channel, channel, Flag.CLIPPED) for channel in range(3)])
    assert trends.latest_means() == ({"lz": 1}, True)
    np.testing.assert_array_equal(drawn(trends, -1).curves[0, 0], [0.5, np.nan])


def test_traces_are_the_filtered_microvolts_and_gaps_stay_empty():
    with meddled() as device:
        traces = Traces(device.start(duration=KEPT_S + 8))
        blocks = list(device.samples())
    for block in blocks:
        traces.add(block)
    whole = np.hstack([block.data for block in blocks])
    expected = np.array([FloatFilter(design(250, 0.3, 70, 0)).run(row) for row in whole])
    np.testing.assert_allclose(traces.since(0), expected[:, -KEPT_S * 250 :], atol=1e-4)
    traces.add(Gap(index=traces.end, length=30, cause="link"))
    assert np.isnan(traces.since(traces.end - 50)).sum(axis=1).tolist() == [30, 30]
    traces.add(Gap(index=traces.end, length=10**12, cause="reset"))
    assert np.isnan(traces.since(0)).all()


def test_a_browser_gets_each_sample_and_event_once():
    known = {"run": "", "sample": 0, "event": 0, "window": 0}
    samples, events = 0, []
    with meddled() as device:
        device.start(cortexity.preset(window=100, hop=100), duration=3)
        follower = Follower(device)
        view = WebView(follower, None, WaitingMarkers())
        device.mark("one")
        for arrived in follower:
            view.show(arrived)
            state = view.state(**known)
            assert (state["about"] is None) == bool(known["run"])
            known = {name: state[name] for name in known}
            samples += len(base64.b64decode(state["samples"])) // 4
            events += state["events"]
    assert (samples, [event["text"] for event in events]) == (2 * 750, ["marker: one"])
    assert state["ended"]
    with pytest.raises(ValueError, match="has ended"):
        view.mark("late")


def test_a_flood_of_gaps_is_bounded_and_leaves_the_markers():
    with meddled() as device:
        view = WebView(Follower(device), None, WaitingMarkers())
    view.show([Marker(index=0, text="dose")])
    view.show([Gap(index=i, length=1, cause="link") for i in range(3 * EVENTS_KEPT)])
    kinds = [event["kind"] for event in view.state(run="", sample=0, event=0, window=0)["events"]]
    assert kinds == ["marker"] + ["gap"] * EVENTS_KEPT
