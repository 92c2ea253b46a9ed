"""`neorhythm review`, from the page to what the next command computes."""

import http.client
import json
import math
import shutil
import statistics
import subprocess
from urllib.parse import urlsplit

import pytest
from conftest import BINARY, MARKUP, TABLET, neorhythm, rows, write_intervals

IDLE = "body[data-busy='0']"


@pytest.fixture
def serve():
    """Starts a review, and gives its process and its address."""
    servers = []

    def start(*arguments):
        command = [BINARY, "review", *map(str, arguments), "--no-open", "--port", "0"]
        servers.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return servers[-1], next(word for word in servers[-1].stdout.readline().split() if word.startswith("http"))

    yield start
    for server in servers:
        server.kill()
        server.communicate()


@pytest.fixture
def record(infant, tmp_path):
    """A copy of the simulated infant, free to gain a file of edits."""
    return shutil.copytree(infant.parent, tmp_path / "record") / infant.name


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    page.wait_for_selector(IDLE)
    return page.inner_text("#status")


def point(page, time, height=0.6, strip="beats"):
    """Where `time` lies on a strip."""
    box = page.locator(f"#{strip}").bounding_box()
    y = box["y"] + (33 if height == "marker" else height * box["height"])
    return box["x"] + page.evaluate("([id, time]) => strip(id).x(time)", [strip, time]), y


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()
    page.wait_for_selector(IDLE)


def beats(*arguments):
    return [(float(beat["time_s"]), beat["label"]) for beat in rows(neorhythm("beats", *arguments).stdout)]


def test_an_edit_survives_killing_the_server_and_changes_hrv(serve, visit, tmp_path):
    path = tmp_path / "rr.csv"
    # An early beat, whose two intervals cleaning leaves out.
    intervals = write_intervals(path, 700, {300: 280, 301: 520})
    original = path.read_bytes()

    def sdnn():
        done = neorhythm("hrv", path, "--window", "all")
        return float(rows(done.stdout)[0]["sdnn_ms"]), done.stderr

    assert sdnn()[0] == pytest.approx(statistics.stdev(intervals[:300] + intervals[302:]))
    server, url = serve(path)
    page = visit(url, ready=IDLE, expected=["ERR_CONNECTION_REFUSED"])
    assert "280 ms" in press(page, "n")
    assert "deleted" in press(page, "d")
    server.kill()
    server.wait()

    # Cleaning would take the doubled interval for a missed beat, and must not put the beat back.
    found, said = sdnn()
    assert found == pytest.approx(statistics.stdev([*intervals[:300], 800, *intervals[302:]]))
    assert "applied 1 beat edit from rr.csv.edits.json" in said
    assert path.read_bytes() == original
    press(page, "z")
    assert "has stopped" in page.inner_text("#trouble")

    page = visit(serve(path)[1], ready=IDLE)
    assert page.inner_text("#doubts") == "No doubtful beats"
    assert "Undone" in press(page, "Control+z")
    assert sdnn()[0] == pytest.approx(statistics.stdev(intervals[:300] + intervals[302:]))
    press(page, "y")

    write_intervals(path, 700)
    assert "different recording" in neorhythm("hrv", path, status=1).stderr
    assert "different recording" in neorhythm("review", path, "--no-open", status=1).stderr


def test_beats_are_added_on_the_qrs_moved_and_marked_unreadable(record, serve, visit, tmp_path):
    options = [record, "--to", "60s", "--edits", tmp_path / "mine.json"]
    times = [time for time, _ in beats(record, "--to", "60s")]
    page = visit(serve(*options)[1], ready=IDLE, expected=["status of 422"])

    page.mouse.click(*point(page, times[3]))
    press(page, "Delete")
    assert (times[3], "rejected") in beats(*options)
    page.mouse.dblclick(*point(page, times[3] + 0.07))
    page.wait_for_selector(IDLE)
    assert beats(*options)[3] == (pytest.approx(times[3], abs=0.001), "manual")

    page.uncheck("#snap")
    drag(page, point(page, times[6], "marker"), point(page, times[6] + 0.1, "marker"))
    assert beats(*options)[6] == (pytest.approx(times[6] + 0.1, abs=0.01), "manual")
    drag(page, point(page, times[8], "marker"), point(page, times[9] + 0.1, "marker"))
    assert "cannot be moved" in page.inner_text("#status")

    drag(page, point(page, 5.5), point(page, 7.5))
    press(page, "u")
    unreadable = [event for event in rows(neorhythm("events", *options).stdout) if event["kind"] == "unreadable_ecg"]
    assert [(float(span["start_s"]), float(span["end_s"])) for span in unreadable] == [
        pytest.approx((5.5, 7.5), abs=0.5)
    ]
    assert not [time for time, _ in beats(*options) if 5.55 < time < 7.45]

    stored = json.loads((tmp_path / "mine.json").read_text())
    assert stored["format_version"] == 2
    assert [edit["action"] for edit in stored["edits"]] == ["delete", "add", "move", "unreadable"]
    press(page, "z", "z", "z", "z")
    assert [time for time, _ in beats(*options)] == times
    assert not list(record.parent.glob("*.json"))


def test_a_tablet_needs_no_keys(record, serve, visit):
    time = beats(record, "--to", "60s")[4][0]
    page = visit(serve(record, "--to", "60s")[1], TABLET, ready=IDLE)
    assert page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [768, 1024]
    page.touchscreen.tap(*point(page, time + 0.05))
    page.tap("#delete")
    page.wait_for_selector(IDLE)
    # Either record of the pair, and any stretch of it, finds the edits.
    assert (pytest.approx(time, abs=0.002), "rejected") in beats(
        str(record).replace("_ecg.hea", "_resp"), "--to", "90s"
    )


def test_seventy_hours_are_fetched_a_view_at_a_time(seventy_hours, serve, visit, tmp_path):
    path, intervals = seventy_hours
    page = visit(serve(path, "--edits", tmp_path / "edits.json")[1], ready=IDLE)
    assert "650 ms" in press(page, "n")
    assert page.evaluate("state.selection.time") == pytest.approx(sum(intervals[:600_001]) / 1000)
    assert "Saved" in press(page, "k")
    sizes = page.evaluate("performance.getEntriesByType('resource').map((entry) => entry.decodedBodySize)")
    assert 0 < max(sizes) < 100_000


def test_markup_in_a_name_or_label_shows_as_text(marked_up, serve, visit):
    page = visit(serve(marked_up)[1], ready=IDLE)
    assert MARKUP in page.inner_text("h1")
    assert MARKUP in page.inner_text("#saved")
    assert page.locator("img, b").count() == 0


def test_only_its_own_page_is_served(serve, tmp_path):
    write_intervals(tmp_path / "rr.csv", 100)
    address, other = (urlsplit(serve(tmp_path / "rr.csv")[1]) for _ in range(2))
    assert address.hostname == "127.0.0.1"

    def status(path, body=None, **headers):
        connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
        connection.request("POST" if body else "GET", path, body, {"Content-Type": "application/json", **headers})
        return connection.getresponse().status

    token, edit = address.query, json.dumps({"edit": {"action": "add", "time_s": 1.0}, "snap": False})
    assert status(f"/?{token}") == status(f"/api/overview?{token}") == 200
    assert status("/") == status("/api/overview") == status(f"/?{other.query}") == status("/api/edit", edit) == 403
    assert status(f"/?{token}", Host=f"example.invalid:{address.port}") == 403
    assert status(f"/api/edit?{token}", edit, Origin=f"http://{other.netloc}") == 403
    assert status(f"/rr.csv?{token}") == 404
    for view in ["start_s=0&end_s=1e9", "start_s=NaN&end_s=5", "start_s=5&end_s=1", "start_s=-inf&end_s=inf"]:
        assert status(f"/api/view?{view}&{token}") == 422
    assert status(f"/api/edit?{token}", edit.replace("1.0", "1e300")) == 422
    assert not list(tmp_path.glob("*.json"))
    assert status(f"/api/edit?{token}", edit, Origin=f"http://{address.netloc}") == 200


def test_a_premature_beat_is_doubtful_until_it_is_confirmed_and_stays_ectopic(tmp_path, serve, visit):
    write_intervals(tmp_path / "rr.csv", 300, {100: 270, 101: 530})
    page = visit(serve(tmp_path / "rr.csv")[1], ready=IDLE)
    assert "premature" in press(page, "n")
    press(page, "k")
    assert page.inner_text("#doubts") == "No doubtful beats"
    assert rows(neorhythm("beats", tmp_path / "rr.csv").stdout)[101]["label"] == "ectopic"


def test_with_clock_a_time_of_day_is_found_past_midnight(serve, visit, tmp_path):
    write_intervals(tmp_path / "rr.csv", 1500)
    page = visit(serve(tmp_path / "rr.csv", "--clock", "--start", "23:55")[1], ready=IDLE)
    page.fill("#go-to", "00:02")
    press(page, "Enter")
    assert page.evaluate("viewCentre()") == 420
    assert "day 2, 00:02:00." in press(page, "ArrowRight")


def shown(page, column):
    """A measure of the window in view: with the edits, and without."""
    return page.locator(f"#measure-{column} td").all_inner_texts()


def test_a_stray_double_click_is_questioned_and_never_makes_a_normal_interval(serve, visit, tmp_path):
    path = tmp_path / "rr.csv"
    intervals = write_intervals(path, 300)
    page = visit(serve(path)[1], ready=IDLE)

    def stray():
        page.mouse.dblclick(*point(page, sum(intervals[:10]) / 1000 - 0.09))
        page.wait_for_selector("#question[open]")
        assert "ms from another" in page.inner_text("#question")

    stray()
    page.keyboard.press("Enter")
    page.wait_for_selector("#status:has-text('not saved')")
    assert not list(tmp_path.glob("*.json"))
    stray()
    page.click("#keep-edit")
    page.wait_for_selector("#status:has-text('Saved')")
    assert [label for _, label in beats(path, "--clean", "none")[9:13]] == ["normal", "rejected", "rejected", "normal"]
    assert shown(page, "sdnn_ms")[0] == f"{statistics.stdev(intervals[:9] + intervals[10:]):.1f}"


def test_breathing_alone_is_reviewed_by_keyboard(serve, visit, tmp_path):
    path = tmp_path / "belt.csv"
    # A peak at every whole second and a quarter.
    path.write_text("time_s,resp\n" + "".join(f"{n / 50},{math.sin(2 * math.pi * n / 50):.4f}\n" for n in range(6000)))
    page = visit(serve(path)[1] + "#60", ready=IDLE)
    assert page.locator("#beats").is_hidden()
    assert shown(page, "breathing_rate_per_min") == ["60.0", "60.0"]

    def breaths():
        return {round(float(it["time_s"]), 1): it for it in rows(neorhythm("breaths", path).stdout)}

    found = len(breaths())
    assert "breath at 0:01:00.2" in press(page, "ArrowRight", "d")
    assert len(breaths()) == found - 1
    assert shown(page, "breathing_rate_per_min") == [f"{60 * (found - 2) / (found - 1):.1f}", "60.0"]
    assert "breath placed" in press(page, "ArrowRight", "m", ".", "a")
    (added,) = [breath for breath in breaths().values() if breath["label"] == "manual"]
    assert float(added["time_s"]) == pytest.approx(60.25, abs=0.03)

    assert "breathing marked unreadable" in press(page, ".", "s", *["ArrowRight"] * 4, ".", "u")
    assert len(breaths()) == found - 4


def test_events_are_judged_and_breathing_is_marked_without_touching_the_ecg(record, serve, visit):
    options = [record, "--from", "420s", "--to", "570s"]
    page = visit(serve(*options)[1], ready=IDLE)
    before = beats(*options)
    drag(page, point(page, 422, strip="breathing"), point(page, 426, strip="breathing"))
    assert page.inner_text("#unreadable").startswith("Mark breathing unreadable")
    press(page, "u")
    assert beats(*options) == before
    breaths = neorhythm("breaths", *options).stdout
    assert not [breath for breath in rows(breaths) if 422.1 < float(breath["time_s"]) < 425.9]
    drag(page, point(page, 420.5), point(page, 427.5))
    press(page, "u")
    assert neorhythm("breaths", *options).stdout == breaths

    page.select_option("#event-list", "bradycardia")
    assert "Event 1 of" in press(page, "e")
    count = int(shown(page, "bradycardia")[0])
    assert f"bradycardias from {count} to {count - 1}" in press(page, "x")
    events = rows(neorhythm("events", *options).stdout)
    assert [event["kind"] for event in events if event["review"] == "rejected"] == ["rejected_bradycardia"]
    assert shown(page, "sdnn_ms")[0] == f"{float(rows(neorhythm('hrv', *options).stdout)[0]['sdnn_ms']):.1f}"


def test_trends_alone_are_reviewed_on_a_tablet(serve, visit, tmp_path):
    path = tmp_path / "monitor.csv"
    values = (f"{second},150,{70 if second % 600 in range(300, 330) else 95}\n" for second in range(1200))
    path.write_text("time_s,HR,SpO2\n" + "".join(values))
    server, url = serve(path)
    page = visit(url + "&back=/elsewhere", TABLET, ready=IDLE)
    assert urlsplit(page.get_attribute("#back", "href")).path == "/elsewhere"
    for button in ["next-event", "confirm", "next-event", "reject"]:
        page.tap(f"#{button}")
        page.wait_for_selector(IDLE)
    assert page.inner_text("#reviewed") == "2 of 2 reviewed"
    assert shown(page, "spo2_mean_percent") == ["95.0", "93.8"]
    server.kill()
    assert [event["review"] for event in rows(neorhythm("events", path).stdout)] == ["confirmed", "rejected"]

    page = visit(serve(path, "--set", "events.desaturation.below_percent=60")[1] + "&back=//x.invalid/", ready=IDLE)
    assert page.locator("#back").is_hidden()
    page.select_option("#event-list", "unmatched")
    assert "no longer detected" in press(page, "e")
