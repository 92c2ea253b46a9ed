"""Runs the command on simulated data, and opens what it makes in the system's Chromium."""

import csv
import io
import math
import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

BINARY = Path(os.environ.get("NEORHYTHM_BIN", Path(__file__).parents[2] / "target/debug/neorhythm")).resolve()
QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LAPTOP = {"viewport": {"width": 1366, "height": 768}}
TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "is_mobile": True}
MARKUP = "<img src=x onerror=alert(1)><b>&amp;%{y}"


def neorhythm(*arguments, status=0):
    done = subprocess.run([BINARY, *map(str, arguments)], capture_output=True, text=True, timeout=900, check=False)
    assert done.returncode == status, done.stderr
    return done


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def write_intervals(path, count, planted=None):
    """A wandering rhythm near 400 ms, in whole milliseconds, with the `planted` intervals at their positions."""
    noise = random.Random(1)
    intervals = [round(400 + 12 * math.sin(beat / 40) + noise.uniform(-5, 5)) for beat in range(count)]
    for position, interval in (planted or {}).items():
        intervals[position] = interval
    path.write_text("rr_ms\n" + "".join(f"{interval}\n" for interval in intervals))
    return intervals


@pytest.fixture(scope="session")
def browser():
    found = shutil.which(os.environ.get("NEORHYTHM_BROWSER", "chromium"))
    assert found, "these tests need Chromium: run scripts/test, or set NEORHYTHM_BROWSER to its path"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=QUIET_BROWSER)


@pytest.fixture
def visit(browser):
    """Opens a file or an address. The test fails if the page logs an error or asks for anything from elsewhere."""
    contexts, troubles = [], []

    def open_page(target, device=LAPTOP, ready="body[data-ready]", expected=()):
        url = target.as_uri() if isinstance(target, Path) else target
        home = "file:" if isinstance(target, Path) else url.split("?")[0]

        def note(trouble):
            if not any(words in trouble for words in expected):
                troubles.append(trouble)

        contexts.append(browser.new_context(**device))
        page = contexts[-1].new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type in ("error", "warning") and note(message.text))
        page.on("pageerror", lambda error: note(str(error)))
        page.on("dialog", lambda dialog: (note(f"dialog {dialog.message}"), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith((home, "data:", "blob:")) or note(request.url))
        page.goto(url)
        page.wait_for_selector(ready, state="attached")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert troubles == []


@pytest.fixture(scope="session")
def infant(tmp_path_factory):
    """The header of twenty simulated minutes with several apnoeas and bradycardias."""
    folder = tmp_path_factory.mktemp("infant")
    eventful = ["--set", "simulate.episodes.apnoeas_per_hour=15", "--set", "simulate.sensors.artefacts_per_hour=0"]
    neorhythm("simulate", "--hours", 1 / 3, "--seed", 3, "--out", folder, *eventful)
    return next(folder.glob("*_ecg.hea"))


@pytest.fixture(scope="session")
def seventy_hours(tmp_path_factory):
    """A list of intervals, with a bradycardia down to 75 bpm near its end. Gives the file and the intervals."""
    path = tmp_path_factory.mktemp("long") / "long.csv"
    return path, write_intervals(path, 630_000, {600_000: 650, 600_001: 800, 600_002: 700})


@pytest.fixture(scope="session")
def marked_up(infant, tmp_path_factory):
    """Two minutes of ECG, with markup in the file's name and in the channel's label."""
    samples = neorhythm("export", infant, "--signal", 0, "--to", "120s").stdout.splitlines()[1:]
    path = tmp_path_factory.mktemp("markup") / f"{MARKUP}.csv"
    path.write_text("\n".join([f"time_s,ECG {MARKUP}", *samples]))
    return path


@pytest.fixture
def start_app():
    """Starts the app with these arguments, and ends it after the test."""
    from app_server import App

    apps = []

    def start(*arguments, **options):
        apps.append(App(*arguments, **options))
        return apps[-1]

    yield start
    for app in apps:
        app.kill()
        app.process.stdout.close()
