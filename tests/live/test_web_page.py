"""The page in a real Chromium."""

import contextlib
import dataclasses
import json
import signal

import edfio
import numpy as np
import pytest

import cortexity
from cortexity.base._events import Gap, Marker, Seizure, Trigger, Window
from cortexity.live import _alarms
from cortexity.live._keyboard import WaitingMarkers
from cortexity.live.web._server import serving
from cortexity.live.web._view import EVENTS_KEPT, WebView
from cortexity.proof._follow import Follower
from cortexity.simulation._signals import synthetic_signal
from support.browser import chromium, complaints, fetch, says, screen, served, texts, until
from support.links import meddled

MARKUP = "<img src=x>"
SHORT = cortexity.preset(window=250, hop=250)

# The first and the last row of a plot that have a colour of the theme, between two columns.
INKED_ROWS = """
const [selector, name, from, to] = arguments;
const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const ink = hex.match(/\\w\\w/g).map((pair) => parseInt(pair, 16));
const canvas = document.querySelector(`${selector} canvas`);
const left = from < 0 ? canvas.width + from : from;
const { data } = canvas.getContext("2d").getImageData(left, 0, to - from, canvas.height);
const rows = [];
for (let i = 0; i < data.length; i += 4) {
  if (data[i + 3] > 100 && ink.every((part, n) => Math.abs(data[i + n] - part) < 12))
    rows.push(Math.floor(i / 4 / (to - from)));
}
return rows.length ? [rows[0], rows.at(-1)] : null;
"""


@pytest.fixture(scope="module")
def driver():
    with chromium() as driver:
        yield driver


@pytest.fixture
def browser(driver):
    screen(driver, 1000, 700)
    yield driver
    driver.get("about:blank")
    assert complaints(driver) == []


@contextlib.contextmanager
def page_of(browser, device, until_s=np.inf, change=lambda event: event, port=0, token=None):
    """Follows a device so far, and only then opens its page."""
    with device, serving("127.0.0.1", port, token) as server:
        follower = Follower(device)
        view = WebView(follower, None, WaitingMarkers())
        server.view = view
        for events in follower:
            view.show([change(event) for event in events])
            if follower.health.samples >= until_s * follower.stream.rate:
                break
        if not port:
            browser.get(server.url)
        yield server


def started(channels=2, settings=SHORT, duration=None):
    device = meddled(signal=synthetic_signal(channels))
    device.start(settings, duration=duration)
    return device


def test_a_session_from_the_first_window_to_ctrl_c(browser, tmp_path):
    arguments = ("--channels", "1", "--window", "100", "--hop", "100")
    with served("demo", *arguments, "--record", tmp_path / "a.cxr") as (demo, url):
        browser.get(url)
        says(browser, "#proof", "0 LZ mismatches")
        says(browser, "#synthetic", "Synthetic signal")
        browser.find_element("id", "marker").send_keys(MARKUP)
        browser.find_element("id", "mark").click()
        says(browser, "#events li", f"marker: {MARKUP}")
        assert not browser.find_elements("css selector", "img")
        demo.send_signal(signal.SIGINT)
        says(browser, "#banner", "The stream ended")
        assert demo.wait(60) == 0
    until(lambda: not browser.find_element("id", "channel").is_enabled())
    assert texts(browser, "#status") == ["Ended"]
    assert not browser.find_element("id", "mark").is_enabled()
    assert [note.text for note in cortexity.read(tmp_path / "a.cxr").annotations] == [MARKUP]


def test_a_late_browser_sees_a_real_surgery_from_its_start(browser, recordings):
    device, windows = meddled(), []
    device.play(cortexity.read(recordings / "anaesthesia/case01.edf"), duration=600)

    def keep(event):
        if isinstance(event, Window):
            windows.append(event)
        return event

    with page_of(browser, device, change=keep, token="a-token-for-the-tests"):
        says(browser, ".lz .value", f"{windows[-1].lz:.3f}")
        says(browser, "#proof", f"{len(windows)} of {len(windows)} windows")
        assert texts(browser, "#clock") == ["10:00"]
        assert not browser.find_element("id", "synthetic").is_displayed()
        until(lambda: browser.execute_script(INKED_ROWS, ".lz", "short", 40, 150))


def test_the_scale_bar_measures_the_trace_and_a_label_stays_text(browser, tmp_path):
    sine = 40 * np.sin(2 * np.pi * 4 * np.arange(5000) / 250)
    signals = [edfio.EdfSignal(sine, 250, label=MARKUP, physical_dimension="uV")]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    device = meddled()
    device.play(cortexity.read(tmp_path / "a.edf"), SHORT)
    with page_of(browser, device):
        says(browser, "#channels td", MARKUP)
        assert not browser.find_elements("css selector", "img")
        plot = browser.find_element("id", "eeg")
        until(lambda: plot.get_attribute("aria-label").endswith("the scale bar is 100 µV"))
        trace = browser.execute_script(INKED_ROWS, "#eeg", "trace", 200, 800)
        bar = browser.execute_script(INKED_ROWS, "#eeg", "text", -18, -16)
        assert np.ptp(trace) / np.ptp(bar) == pytest.approx(80 / 100, abs=0.03)


@pytest.mark.parametrize("channels", [1, 16, 32])
def test_it_fits_a_phone_in_the_dark(browser, channels):
    screen(browser, 360, 740, dark=True)
    with page_of(browser, started(channels, duration=3)):
        until(lambda: len(texts(browser, "#channels tbody tr")) == channels)
        assert browser.execute_script("return document.documentElement.scrollWidth") == 360
        assert browser.find_element("id", "eeg").size["height"] >= 24 * channels
        body = browser.find_element("tag name", "body")
        assert body.value_of_css_property("background-color") == "rgba(13, 17, 23, 1)"


def test_choosing_a_channel_of_a_measure_that_its_scripts_do_not_name(browser):
    def add(event):
        if not isinstance(event, Window):
            return event
        return dataclasses.replace(event, values={**event.values, "line_length": event.channel / 2})

    with page_of(browser, started(duration=5), change=add):
        says(browser, ".line_length .value", "0.25")
        browser.execute_script("document.querySelectorAll('#channels tbody tr')[1].click()")
        says(browser, ".line_length .value", "0.50")


def test_depth_leads_on_its_fixed_axis_and_a_seizure_stands_while_it_lasts(browser):
    def at_25(event):
        if not isinstance(event, Window):
            return event
        return dataclasses.replace(event, values={**event.values, "depth": 25.0})

    device = started(settings=dataclasses.replace(SHORT, measures=["lz", "variance"]))
    with page_of(browser, device, until_s=12, change=at_25) as server:
        says(browser, "#trends > :first-child .value", "25")
        assert "Variance, µV²" in texts(browser, "#trends h3")
        line = until(lambda: browser.execute_script(INKED_ROWS, ".depth", "short", 40, 300))
        top, bottom = browser.execute_script(INKED_ROWS, ".depth", "line", 40, 300)
        assert (bottom - np.mean(line)) / (bottom - top) == pytest.approx(0.25, abs=0.03)
        server.view.show([Seizure(index=2500, ongoing=True, onset=1000, end=2000)])
        says(browser, "#states", "seizure since 0:04")
        server.view.show([Seizure(index=3000, ongoing=False, onset=1000, end=2250)])
        says(browser, "#newest", "seizure over")
        assert texts(browser, "#states") == [""]


def test_events_stand_end_and_are_bounded(browser):
    with page_of(browser, started(), until_s=2) as server:
        server.view.show([Marker(index=0, text="dose"), Trigger(index=250, level=True)])
        says(browser, "#states", "trigger since 0:01")
        for batch in (1, 2):
            places = range(1000 * batch, 1000 * batch + EVENTS_KEPT)
            server.view.show([Gap(index=n, length=1, cause=f"batch {batch}") for n in places])
            says(browser, "#newest", f"batch {batch}")
        server.view.show([Trigger(index=3000, level=False)])
        says(browser, "#newest", "trigger off")
        assert texts(browser, "#states") == [""]
        assert len(texts(browser, "#events li")) == EVENTS_KEPT + 3


def test_it_tells_of_silence_of_a_failed_proof_of_loss_and_of_a_new_stream(browser, monkeypatch):
    with page_of(browser, started(), until_s=2) as server:
        monkeypatch.setattr(_alarms, "SILENCE_S", 0)
        says(browser, "#status", "No signal")
        monkeypatch.setattr(_alarms, "SILENCE_S", np.inf)
        server.view._follower.proof.failures.append("lz is 1, and numpy gives 2")
        server.view.show([])
        says(browser, "#status", "Proof failed")
    says(browser, "#status", "Connection lost")
    says(browser, "#banner", "FAILED: lz is 1")
    with page_of(browser, started(3), until_s=2, port=server.server_address[1]):
        says(browser, "#about", "3 channels")
        says(browser, "#status", "Live")


def test_a_stream_that_breaks_off_says_why_once(browser):
    with page_of(browser, started(), until_s=2) as server:
        health = server.view._follower.health
        health.ended, health.fault = "the cable is out", True
        server.view.close()
        says(browser, "#status.bad", "Broke off")
        why, covered = texts(browser, "#banner")[0].splitlines()
        assert why == "The stream ended at 0:02: the cable is out."
        assert covered.startswith("Covered: ")


@pytest.mark.parametrize(("send", "note"), [("windows", "no-eeg"), ("samples", "no-trends")])
def test_a_stream_with_half_the_data(browser, send, note):
    with page_of(browser, started(settings=dataclasses.replace(SHORT, send=send), duration=3)):
        until(lambda: "sends no" in browser.find_element("id", note).text)
        says(browser, "#status", "Ended")


def test_recording_from_the_page_and_acknowledging_an_alarm(browser, tmp_path):
    stream = "--channels", "2", "--window", "1s", "--hop", "1s", "--rule", "lz,above=0.1"
    with served("demo", *stream, "--speed", "3", "--record-folder", tmp_path) as (running, url):
        browser.get(url)
        says(browser, "#alarm-text", "A rule raised the trigger pin")
        assert browser.title.startswith("ALARM")
        browser.find_element("id", "record").click()
        says(browser, "#recorded", "Recording to cortexity-")
        says(browser, "#sound", "Test sound")  # the click has let it sound
        browser.find_element("id", "marker").send_keys(MARKUP + "\n")
        says(browser, "#events", MARKUP)
        browser.find_element("id", "check").click()
        says(browser, "#contacts .verdict", "no fault seen")

        browser.refresh()
        says(browser, "#alarm-text", "A rule")
        browser.find_element("id", "acknowledge").click()
        until(lambda: not json.loads(fetch(url + "state")[1])["alarms"])
        until(lambda: not browser.find_element("id", "alarm").is_displayed())
        browser.find_element("id", "record").click()
        says(browser, "#recorded", "Saved as")
        assert (texts(browser, "img"), running.poll()) == ([], None)
    [file] = tmp_path.glob("*.cxr")
    assert MARKUP in [note.text for note in cortexity.read(file).annotations]
    assert not np.isnan(cortexity.read(file).data).any()
