"""Takes docs/live.png from a running demo. In tests/, run: python -m support.screenshot"""

import io

from PIL import Image

from support.browser import chromium, screen, served, texts, until
from support.tools import ROOT

_MOST_BYTES = 150_000


def main():
    with chromium() as driver, served("demo", "--channels", "16", "--speed", "4") as (_, url):

        def wait_for(moment):
            until(lambda: texts(driver, "#clock")[0] >= moment, patience_s=600)

        screen(driver, 1360, 860)
        driver.get(url)
        wait_for("3:16")
        driver.find_element("id", "mark").click()
        wait_for("4:24")  # in the second burst suppression, with a whole cycle behind it
        picture = Image.open(io.BytesIO(driver.get_screenshot_as_png())).convert("RGB")
    packed = io.BytesIO()
    picture.quantize(255, Image.Quantize.FASTOCTREE).save(packed, "PNG", optimize=True)
    assert packed.tell() < _MOST_BYTES, packed.tell()
    (ROOT / "docs/live.png").write_bytes(packed.getvalue())


if __name__ == "__main__":
    main()
