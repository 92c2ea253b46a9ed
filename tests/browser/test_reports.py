"""The reports of recordings and cohorts, as a reader uses them."""

import itertools
import re
import shutil
import struct
import zlib
from xml.etree import ElementTree

import pytest
from conftest import LAPTOP, MARKUP, TABLET, neorhythm, rows, write_intervals
from playwright.sync_api import expect

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def results(infant, tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    neorhythm("analyze", infant, "--out", out)
    return out


def table(results, name):
    return rows(next(results.glob(f"*/{name}.csv")).read_text())


def trace(page, name):
    """The points that the timeline now draws of one series."""
    points = "(name) => timeline.data.filter((t) => t.meta === name).flatMap((t) => t.x.map((x, n) => [x, t.y[n]]))"
    return page.evaluate(points, name)


def view(page):
    return page.evaluate("timeline.layout.xaxis.range")


def change_view(page, act):
    before = page.inner_text("#shown")
    act()
    expect(page.locator("#shown")).not_to_have_text(before)


def test_the_page_gives_the_tables_numbers_and_every_figure(results, visit):
    page = visit(results / "report.html")
    summary = rows((results / "summary.csv").read_text())[0]
    figures = dict(
        zip(*(page.locator(f".key-figures {part}").all_inner_texts() for part in ("dt", ".value")), strict=True)
    )
    assert (figures["Bradycardias"], figures["Apnoeas"]) == (summary["bradycardias"], summary["apnoeas"])
    assert int(summary["bradycardias"]) > 0
    sampen = page.locator("#variability tr", has_text="Sample entropy").locator("td").nth(1).inner_text()
    assert float(sampen) == pytest.approx(float(summary["sampen"]), rel=0.005)

    titles = " ".join(page.locator("figure:visible:has(.main-svg) h3").all_inner_texts())
    assert all(word in titles for word in ["spectrum", "histogram", "Poincaré", "DFA", "R² map", "Transfer entropy"])
    assert page.inner_text("body").count("not a medical device") == 1
    assert page.locator("#methods .references li").count() >= 5

    page.select_option("#close-up-choice", index=3 if page.input_value("#close-up-choice").startswith("0:00") else 0)
    expect(page.locator(".close-up:visible .js-plotly-plot")).to_have_count(5)


def test_dragging_zooms_to_single_beats_at_their_own_times(results, visit):
    page = visit(results / "report.html")
    page.locator("#timeline-card").scroll_into_view_if_needed()
    box = page.locator("#timeline .nsewdrag").first.bounding_box()

    def drag():
        page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 20)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.55 * box["width"], box["y"] + 20, steps=3)
        page.mouse.up()

    change_view(page, drag)
    start, end = view(page)
    assert (start, end) == pytest.approx((600, 660), abs=3)
    beats = [beat for beat in table(results, "beats") if start < float(beat["time_s"]) < end]
    drawn = [(time, rate) for time, rate in trace(page, "beat") if start < time < end]
    assert [time for time, _ in drawn] == pytest.approx([float(beat["time_s"]) for beat in beats], abs=0.001)
    assert [60_000 / rate for _, rate in drawn] == pytest.approx([float(beat["rr_ms"]) for beat in beats], abs=0.06)

    change_view(page, lambda: page.click("#whole"))
    assert view(page) == pytest.approx([0, 1200])


@pytest.mark.parametrize("device", [LAPTOP, TABLET], ids=["laptop", "tablet"])
def test_an_event_shows_its_own_ecg_and_breathing(infant, results, visit, device):
    page = visit(results / "report.html", device)
    assert page.evaluate("document.documentElement.scrollWidth") <= device["viewport"]["width"]
    event = [event for event in table(results, "events") if event["kind"] == "bradycardia"][1]
    page.select_option("#event-kind", "bradycardia")
    change_view(page, page.locator("#events tbody tr").nth(1).click)
    start, end = view(page)
    assert (start, end) == pytest.approx((float(event["start_s"]) - 20, float(event["end_s"]) + 45), abs=0.01)
    expect(page.locator("#timeline")).to_be_in_viewport()

    exported = rows(neorhythm("export", infant, "--signal", 0, "--from", f"{start - 1}s", "--to", f"{end}s").stdout)
    tallest = max(exported[600:], key=lambda sample: float(sample["value"]))
    peak = (float(tallest["time_s"]), float(tallest["value"]))
    assert any(point == pytest.approx(peak, abs=0.01) for point in map(tuple, trace(page, "ECG")))
    assert len({value for _, value in trace(page, "Breathing signal")}) > 20
    stored = rows(infant.with_name("simulated.trends.csv").read_text())
    spo2 = [[float(row["time_s"]), float(row["SpO2"])] for row in stored if start < float(row["time_s"]) < end]
    assert [point for point in trace(page, "SpO2 value") if start < point[0] < end] == spo2


def test_trends_alone_get_a_view_by_day_and_no_part_on_beats(visit, tmp_path):
    lines = [f"{time},150,{75 if time % 7200 < 20 else 93}" for time in range(0, 2 * 86_400, 4)]
    (tmp_path / "stay.csv").write_text("\n".join(["time_s,HR,SpO2", *lines]))
    neorhythm("analyze", tmp_path / "stay.csv", "--out", tmp_path / "out")
    page = visit(tmp_path / "out" / "report.html")
    assert page.locator(".key-figures div", has_text="Desaturations").locator(".value").inner_text() == "24"
    assert [row.split("\t")[4] for row in page.locator("#days tbody tr").all_inner_texts()] == ["12", "12"]
    assert page.locator("#variability").count() == 0
    expect(page.locator("#oxygen .main-svg").first).to_be_attached()
    change_view(page, page.locator("#events tbody tr").nth(1).click)
    assert [time for time, value in trace(page, "SpO2 value") if value == 75] == list(range(7200, 7220, 4))


def save(page, figure, name):
    """Saves a figure by keyboard alone, and gives the file."""
    with page.expect_download() as download:
        figure.get_by_role("button", name=name).press("Enter")
    return download.value.path()


def png_chunks(path):
    data, place, chunks = path.read_bytes(), 8, {}
    while place < len(data):
        end = place + 8 + int.from_bytes(data[place : place + 4], "big")
        assert zlib.crc32(data[place + 4 : end]) == int.from_bytes(data[end : end + 4], "big")
        kind = data[place + 4 : place + 8].decode()
        chunks[kind] = chunks.get(kind, b"") + data[place + 8 : end]
        place = end + 4
    return chunks


def test_a_figure_saves_at_a_column_width_with_its_words_and_on_white(results, visit):
    page = visit(results / "report.html", {**LAPTOP, "color_scheme": "dark"})
    figure = page.locator("figure:visible", has_text="Poincaré")
    for size, millimetres in enumerate([85, 175]):
        figure.get_by_label("Size of the saved figure").select_option(index=size)
        chunks = png_chunks(save(page, figure, "Save PNG"))
        assert struct.unpack(">I", chunks["IHDR"][:4]) == (round(millimetres / 25.4 * 300),)
        assert struct.unpack(">IIB", chunks["pHYs"]) == (11811, 11811, 1)
        # Whatever the filter, the first pixel is stored as it is.
        assert zlib.decompress(chunks["IDAT"])[1:4] == b"\xff\xff\xff"

    drawing = ElementTree.parse(save(page, figure, "Save SVG")).getroot()
    assert drawing.get("width") == "175mm"
    points_per_unit = 175 / 25.4 * 72 / float(drawing.get("viewBox").split()[2])
    sizes = re.findall(r'font-size(?:: |=")([\d.]+)', ElementTree.tostring(drawing, encoding="unicode"))
    assert min(map(float, sizes)) * points_per_unit >= 7
    words = " ".join(drawing.itertext())
    assert all(part in words for part in ["Poincaré plot", "(ms)", "SD1, short-term"])
    intervals = re.search(r"has (\d+) normal RR intervals", words)[1]
    assert intervals in [window["beats"] for window in table(results, "hrv")]

    page.select_option("#event-kind", "bradycardia")
    change_view(page, lambda: page.locator("#events tbody tr").first.press("Enter"))
    words = " ".join(ElementTree.parse(save(page, page.locator("#timeline-card"), "Save SVG")).getroot().itertext())
    assert all(part in words for part in ["Bradycardia at 0:", "ECG (mV)", "Bradycardia threshold", " beat intervals"])

    # The list is one stop of the Tab key, and its last column is in view.
    assert page.locator("#events tr[tabindex='0']").count() == 1
    assert page.eval_on_selector("#events .scrolls", "(list) => list.scrollWidth <= list.clientWidth")
    page.select_option("#event-kind", "")
    lines = pasted(page, page.locator("#events"))["text/plain"].split("\n")
    assert [line.split("\t") for line in lines[1:]] == [
        [" ".join(cell.split()) for cell in row.split("\t")]
        for row in page.locator("#events tbody tr").all_inner_texts()
    ]


def pasted(page, card):
    """Copies a table by keyboard, and gives what pasting it offers."""
    card.get_by_role("button", name="Copy table").press("Enter")
    page.evaluate("""() => addEventListener("paste", ({ clipboardData: data }) => {
        window.pasted = Object.fromEntries(data.types.map((type) => [type, data.getData(type)]));
    })""")
    page.keyboard.press("ControlOrMeta+V")
    return page.evaluate("window.pasted")


def test_every_figure_saves_as_svg_and_the_page_prints(results, visit):
    page = visit(results / "report.html")
    buttons = page.locator(".download:visible").all()
    assert len(buttons) == page.locator(".plot:visible").count() >= 7
    for button in buttons:
        with page.expect_download() as download:
            button.click()
        drawing = ElementTree.parse(download.value.path()).getroot()
        assert download.value.suggested_filename.endswith(".svg")
        assert re.search(r"\((ms|Hz|nats|beats/min|breaths|%)\)", " ".join(drawing.itertext()))

    page.set_viewport_size({"width": 690, "height": 1000})
    page.emulate_media(media="print")
    assert page.locator("nav").is_hidden()
    assert (
        page.evaluate(
            "Math.max(...[...document.querySelectorAll('.main-svg')].map((s) => s.getBoundingClientRect().right))"
        )
        <= 690
    )


def test_seventy_hours_of_intervals_zoom_to_the_planted_beats(seventy_hours, visit, tmp_path):
    path, intervals = seventy_hours
    neorhythm("analyze", path, "--out", tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 15_000_000
    page = visit(tmp_path / "report.html")
    assert page.evaluate("timeline.layout.yaxis.range")[0] < 75
    assert "no breathing signal" in page.inner_text(".key-figures")

    change_view(page, page.locator("#events tbody tr").click)
    slowest = min(trace(page, "beat"), key=lambda point: point[1])
    assert slowest == pytest.approx([sum(intervals[:600_002]) / 1000, 75], abs=0.001)


def test_markup_in_names_labels_and_states_shows_as_text(marked_up, visit, tmp_path):
    states = tmp_path / "states.csv"
    states.write_text('start_s,end_s,state\n0,60,</script><i>x\n60,120,"<a href=""a"">y</a>"\n')
    neorhythm("analyze", marked_up, "--states", states, "--out", tmp_path / "out")
    page = visit(tmp_path / "out/report.html")
    assert "onerror" in page.inner_text("h1")
    assert MARKUP in page.inner_text(".subtitle")
    labels = page.locator("#timeline text").all_text_contents()
    assert "</script><i>x" in labels
    assert '<a href="a">y</a>' in labels
    assert page.locator("img, header b, #timeline a").count() == 0
    # Two minutes with no event show their ECG at once.
    assert page.locator("#no-events").is_visible() or page.locator("#events tbody tr").count() > 0
    assert len(trace(page, "ECG")) > 1000

    with page.expect_download() as download:
        page.locator(".download").first.click()
    assert "</script><i>x" in ElementTree.parse(download.value.path()).getroot().itertext()


def test_a_cohort_lists_the_worst_first_sorts_and_links(visit, tmp_path):
    folder, out = tmp_path / "in", tmp_path / "out"
    folder.mkdir()
    write_intervals(folder / "clean #1.csv", 1000)
    write_intervals(folder / "gaps.csv", 2000, dict(zip(range(100, 2000, 200), itertools.repeat(60_000))))
    (folder / "damaged.edf").write_bytes(b"0       " + bytes(100))
    neorhythm("analyze", *sorted(folder.iterdir()), "--out", out, status=1)

    page = visit(out / "report.html")
    names = page.locator("#recordings .name")
    assert [name[:4] for name in names.all_inner_texts()] == ["dama", "gaps", "clea"]
    page.get_by_role("button", name="Length").click()
    assert [name[:4] for name in names.all_inner_texts()] == ["clea", "gaps", "dama"]
    page.get_by_role("button", name="Length").click()
    assert [name[:4] for name in names.all_inner_texts()] == ["gaps", "clea", "dama"]

    copied = pasted(page, page.locator(".card.table"))
    cells = [line.split("\t") for line in copied["text/plain"].split("\n")]
    assert [line[0][:4] for line in cells] == ["Reco", "gaps", "clea", "dama"]
    assert {len(line) for line in cells} == {len(cells[0])}
    assert (cells[0][-1], cells[3][-1]) == ("Message", page.locator(".message").last.inner_text().strip())
    assert copied["text/html"].count("<tr>") == 4

    page.get_by_role("link", name="clean").click()
    page.wait_for_selector("body[data-ready] #timeline .main-svg")
    own_reports = list(out.glob("*/report.html"))
    assert len(own_reports) == 2
    assert all(report.stat().st_size < 1_000_000 for report in own_reports)

    # A report that was sent on without the shared script says what it lacks.
    (tmp_path / "sent/alone").mkdir(parents=True)
    alone = shutil.copy(own_reports[0], tmp_path / "sent/alone/report.html")
    page = visit(alone, ready="#trouble:not([hidden])", expected=["ERR_FILE_NOT_FOUND"])
    assert "whole folder" in page.inner_text("#trouble")


def test_ectopic_beats_are_counted_listed_and_marked(tmp_path, visit):
    planted = {100: 270, 101: 530, 300: 280, 301: 520, 302: 280, 303: 520}
    intervals = write_intervals(tmp_path / "rr.csv", 600, planted)
    neorhythm("analyze", tmp_path / "rr.csv", "--out", tmp_path / "out")
    page = visit(tmp_path / "out" / "report.html")
    assert page.locator(".key-figures > div", has_text="Ectopic beats").locator(".value").inner_text() == "3"
    assert page.locator("#events td:first-child").all_inner_texts() == ["Ectopic beat", "Ectopic beats (2)"]
    marked = page.evaluate("timeline.data.find((trace) => trace.name === 'Ectopic beat').x")
    assert marked == pytest.approx([sum(intervals[: last + 1]) / 1000 for last in (100, 300, 302)], abs=0.001)
    assert "Ectopic beats (n = 3)" in page.inner_text("#methods")


def test_with_clock_the_page_shows_the_time_of_day_of_the_tables(visit, tmp_path):
    write_intervals(tmp_path / "rr.csv", 1500, {900: 800, 901: 800, 902: 800})
    neorhythm("analyze", tmp_path / "rr.csv", "--clock", "--start", "23:55", "--out", tmp_path / "out")
    page = visit(tmp_path / "out/report.html")
    [event] = table(tmp_path / "out", "events")
    assert event["start_clock"].startswith("00:01")
    assert f"day 2,\n{event['start_clock']}" in page.inner_text("#events tbody")
    assert "day 2, 00:00" in page.evaluate("timeline.layout.xaxis.ticktext")
