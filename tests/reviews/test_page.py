"""The review in a real Chromium."""

import json
import signal

import pytest

from support.browser import chromium, complaints, says, screen, texts, until
from support.tools import process

LABEL = "=<i>odd"


def test_from_an_alarm_to_a_score(night, command):
    before = night.read_bytes()
    with chromium() as browser, process("review", night, "--web-port", "0", "--json") as running:
        from selenium.webdriver import ActionChains, Keys

        screen(browser, 1200, 800)
        browser.get(json.loads(running.stdout.readline())["url"])
        says(browser, "#tally", "1 to judge")
        ActionChains(browser).send_keys("nn").perform()
        says(browser, "#events .chosen", "seizure alarm")
        until(lambda: 135 < int(browser.current_url.partition("#")[2] or 0) < 155)
        ActionChains(browser).send_keys("c").perform()
        says(browser, "#tally", "0 to judge, 1 confirmed")

        browser.find_element("id", "rail").click()  # in the middle, at 120 s
        until(lambda: browser.current_url.endswith("#110"))
        traces = browser.find_element("css selector", "#eeg .u-over")
        drag = ActionChains(browser).click_and_hold(traces).move_by_offset(100, 0).release()
        drag.send_keys(LABEL, Keys.ENTER).perform()
        dragged_s = 20 * 100 / traces.size["width"]
        says(browser, "#events .mark", LABEL)
        assert {"Alarms", "<b>lights", LABEL, "Spectrum", "LZ"} <= set(texts(browser, ".strip h3"))
        assert texts(browser, "#shown label") == ["<img src=x>", "O2"]
        assert texts(browser, "img, b, i") == []

        screen(browser, 360, 700)
        until(lambda: browser.execute_script("return document.body.scrollWidth") <= 360)
        assert complaints(browser) == []
        running.send_signal(signal.SIGINT)
        assert running.wait(60) == 0

    mark, verdict = (
        line.split("\t") for line in night.with_suffix(".tsv").read_text().splitlines()[1:]
    )
    assert [float(mark[0]), float(mark[1])] == pytest.approx([120, dragged_s], abs=0.1)
    assert mark[2] == f"'{LABEL}"
    assert verdict[2] == "seizure"
    score = json.loads(command("detect", night, "--truth", "night.tsv", "--json")[1])["score"]
    assert (score["seizures"], score["found"], score["false_alarms"]) == (1, 1, 0)
    assert night.read_bytes() == before
