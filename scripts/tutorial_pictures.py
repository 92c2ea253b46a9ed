"""Takes the pictures of docs/tutorial.md by following it in the app, on simulated infants.

Run it with the Python of `.venv`; NEORHYTHM_BIN names the command, and the default is the release build.
"""

import math
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import Locator, Page, expect, sync_playwright

REPOSITORY = Path(__file__).resolve().parents[1]
BINARY = Path(os.environ.get("NEORHYTHM_BIN", REPOSITORY / "target/release/neorhythm")).resolve()
PICTURES = REPOSITORY / "docs/tutorial"
WIDTH = 1100
PATIENCE_MS = 900_000
MEASURES = ["Apnoeas (per hour)", "Mean RR (ms)", "SDNN (ms)"]


def take(target: Page | Locator, name: str, height: int = 600) -> None:
    path = PICTURES / f"{name}.png"
    if isinstance(target, Page):
        target.mouse.move(0, 0)
        target.screenshot(path=path, full_page=True, clip={"x": 0, "y": 0, "width": WIDTH, "height": height})
    else:
        target.screenshot(path=path)
    if shutil.which("pngquant"):
        subprocess.run(["pngquant", "--force", "--strip", "--nofs", "--output", path, "64", path], check=True)


def press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name, exact=True).or_(page.get_by_role("link", name=name, exact=True)).first.click()


def follow_the_steps(page: Page) -> None:
    expect(page.get_by_text("Where are your recordings?")).to_be_visible()
    take(page, "folder", 535)
    press(page, "Make the practice cohort")
    expect(page.locator("#tally")).to_have_text("22 recordings: 22 ready.")
    take(page, "recordings", 480)
    press(page, "Next: the cohort sheet")
    expect(page.get_by_role("table", name="Cohort sheet")).to_be_visible()
    take(page, "sheet", 440)

    press(page, "Next: the analysis")
    page.get_by_label("Compare groups").check()
    page.get_by_label("Compare by").select_option("caffeine")
    page.get_by_label("pma_weeks").check()
    page.get_by_text("Choose the measures").click()
    for measure in MEASURES:
        page.get_by_label(measure, exact=True).check()
    page.get_by_text("Choose the measures").click()
    expect(page.locator(".command")).to_contain_text("sdnn_ms")
    print(page.inner_text(".command"))
    # The temporary folder stands for a user's own.
    page.locator(".root").evaluate(r"(it) => { it.textContent = 'C:\\Users\\Home'; }")
    take(page, "analysis", 912)

    press(page, "Run")
    press(page, "Open the report")
    report = page.frame_locator("iframe")
    report.locator("body[data-ready]").wait_for()
    print(report.locator(".findings").inner_text())
    take(page, "report", 670)
    figure = report.locator(".card", has=report.locator(".js-plotly-plot"), has_text="Mean RR").last
    figure.scroll_into_view_if_needed()
    take(figure, "figure")


def settle_an_unclear_file(page: Page, home: Path) -> None:
    record = min((home / "neorhythm-practice").glob("*_ecg.hea"))
    command: list[str | Path] = [BINARY, "export", record, "--signal", "0", "--to", "120s"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[1:]
    rate_hz = record.read_text().split()[2]
    slow = [math.sin(2 * math.pi * 0.8 * index / float(rate_hz)) for index in range(len(lines))]
    table = "".join(f"{wave:.3f},{line.split(',')[1]}\n" for wave, line in zip(slow, lines, strict=True))
    (home / "Documents/export.csv").write_text("Channel A,Channel B\n" + table)
    page.evaluate("location.hash = 'step=recordings&folder=Documents'")
    press(page, "Choose: export.csv")
    page.get_by_label("Sampling rate").select_option(f"{rate_hz} Hz")
    page.get_by_label("Channel B is the ECG").check()
    expect(page.get_by_role("dialog")).to_contain_text("the heart rate in this glimpse")
    take(page.get_by_role("dialog"), "signals")


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    expect.set_options(timeout=PATIENCE_MS)
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        home = Path(scratch) / "Home"
        for name in ["Desktop", "Documents", "Downloads"]:
            (home / name).mkdir(parents=True)
        with subprocess.Popen([BINARY, "app", home, "--no-open"], stdout=subprocess.PIPE, text=True) as app:
            try:
                assert app.stdout
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
                page = browser.new_context(viewport={"width": WIDTH, "height": 780}).new_page()
                page.set_default_timeout(PATIENCE_MS)
                page.goto(app.stdout.readline().strip())
                follow_the_steps(page)
                settle_an_unclear_file(page, home)
            finally:
                app.kill()


if __name__ == "__main__":
    main()
