"""The live page, its server's process, and a headless Chromium to look at it."""

import contextlib
import http.client
import os
import shutil
import subprocess
import time
from urllib.parse import urlsplit

from support.tools import need, need_modules, process

AS_CHANGE = {"Content-Type": "application/octet-stream"}
_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--hide-scrollbars",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextlib.contextmanager
def chromium():
    """Both programs are named, so Selenium neither fetches a browser nor reports its use."""
    need("chromium", "chromedriver")
    need_modules("selenium")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in _FLAGS:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def screen(driver, width, height, *, scale=1, dark=False):
    metrics = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": width < 600}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    scheme = {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}
    driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [scheme]})


def until(condition, patience_s=120):
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return found


def texts(driver, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)"
    return driver.execute_script(script, selector)


def says(driver, selector, text):
    return until(lambda: any(text in found for found in texts(driver, selector)))


def complaints(driver):
    """What the browser has logged, apart from a server's having gone and its own advice."""
    said = [entry["message"] for entry in driver.get_log("browser")]
    expected = ("net::ERR_", "Failed to fetch", "willReadFrequently", "after a user gesture")
    return [line for line in said if not any(part in line for part in expected)]


def fetch(url, path=None, body=None, **headers):
    parts = urlsplit(url)
    with contextlib.closing(http.client.HTTPConnection(parts.netloc, timeout=60)) as connection:
        connection.request("GET" if body is None else "POST", path or parts.path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode(), response.headers


@contextlib.contextmanager
def served(*arguments, **options):
    """The process of a command with --web, and its page's address."""
    options = {"stdout": subprocess.DEVNULL} | options
    with process(*arguments, "--web", "--web-port", "0", **options) as running:
        said = ""
        for line in running.stderr:
            said += line
            if "the live page is at" in line:
                break
        assert "http://127.0.0.1:" in said, said
        yield running, said.split()[-1]
