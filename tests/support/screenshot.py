"""Takes the manual's pictures of the pages. In tests/, run: python -m support.screenshot"""

import io
import tempfile
import time
from pathlib import Path

from PIL import Image

import cortexity
from support.browser import chromium, says, screen, served, texts, until
from support.tools import CORTEXITY, ROOT, run

_MOST_BYTES = 200_000


def save(driver, name):
    picture = Image.open(io.BytesIO(driver.get_screenshot_as_png())).convert("RGB")
    packed = io.BytesIO()
    picture.quantize(255, Image.Quantize.FASTOCTREE).save(packed, "PNG", optimize=True)
    assert packed.tell() < _MOST_BYTES, packed.tell()
    (ROOT / "docs" / name).write_bytes(packed.getvalue())


def live(driver):
    def wait_for(moment):
        until(lambda: texts(driver, "#clock")[0] >= moment, patience_s=600)

    with served("demo", "--channels", "16", "--speed", "4") as (_, url):
        driver.get(url)
        wait_for("3:16")
        driver.find_element("id", "mark").click()
        wait_for("4:24")  # in the second burst suppression, with a whole cycle behind it
        save(driver, "live.png")


def review(driver):
    with tempfile.TemporaryDirectory() as folder:
        night = Path(folder, "night.cxr")
        run(*CORTEXITY, "demo", "--channels", "8", "--duration", "13min", "--record", night)
        with cortexity.review(night) as page:
            driver.get(page.url)
            says(driver, "#tally", "to judge")
            driver.find_element("tag name", "body").send_keys("nc")
            says(driver, "#tally", "1 confirmed")
            time.sleep(2)
            save(driver, "review.png")


if __name__ == "__main__":
    with chromium() as browser:
        screen(browser, 1360, 860)
        review(browser)
        live(browser)
