"""What the app's server refuses: requests that are not its page's, and every way to a file outside its folder."""

import json
import os
import shutil

import pytest
from app_server import contents
from conftest import write_intervals

OUTSIDE = "outside the folder that the app was started on"


@pytest.fixture
def folders(tmp_path):
    """The app's folder with a small cohort in `ward`, and a folder beside it that must stay as it is."""
    ward, other = tmp_path / "home/ward", tmp_path / "home-other"
    for folder in [ward, other]:
        folder.mkdir(parents=True)
        write_intervals(folder / "a.csv", 200)
        (folder / "cohort.csv").write_text("recording\na.csv\n")
    (other / "settings.toml").write_text("seed = 1\n")
    before = contents(other)
    yield ward, other
    assert {path: text for path, text in contents(other).items() if path.suffix != ".dat"} == before


def row(**cells):
    return {"folder": "ward", "grid": {"columns": list(cells), "rows": [list(map(str, cells.values()))]}}


def test_a_request_needs_the_token_and_our_host_and_origin(start_app, folders):
    app = start_app(folders[0].parent)
    assert "finished" in app.run("ward")["end"]
    report = app.call("results", folder="ward")[0]["address"] + "report.html"
    review = app.finish("review", **row(recording="a.csv"))["end"]["finished"]
    for path, body in [("/", None), ("/api/browse", {"folder": ""}), (review, None), (review + "api/overview", None)]:
        own = f"{path}?token={app.token}"
        assert app.fetch(own, body)[0] == 200
        assert app.fetch(path, body)[0] == app.fetch(own[:-1], body)[0] == 403
        assert app.fetch(own, body, Host=f"example.invalid:{app.port}")[0] == 403
        for origin in ["http://example.invalid", "null", "http://127.0.0.1"]:
            assert app.fetch(own, body, Origin=origin)[0] == 403

    # The address of a report opens its own folder of results, and nothing else.
    _, _, results_pass, key, _ = report.split("/")
    assert app.fetch(report)[0] == 200 and app.token not in report
    assert app.fetch(report, Origin="http://example.invalid")[0] == app.fetch(report, Host="example.invalid")[0] == 403
    assert app.fetch(report.replace(results_pass, "0" * 32))[0] == app.fetch(f"/?token={results_pass}")[0] == 403
    assert app.fetch(report.replace(key, "0" * 32))[0] == 422
    for name in ["../../cohort.csv", "%2e%2e%2f%2e%2e%2fcohort.csv", f"%2f{folders[1]}/a.csv"]:
        assert app.fetch(report.replace("report.html", name))[0] == 403
    assert app.fetch(f"/results/{results_pass}/../../api/browse", {"folder": ""})[0] != 200


def test_a_path_that_is_named_must_lie_in_the_home_folder(start_app, folders):
    ward, other = folders
    (ward.parent / "link").symlink_to(other)
    (ward / "linked.csv").symlink_to(other / "cohort.csv")
    (ward / "dangling.csv").symlink_to(other / "new.csv")
    (ward.parent / "short cut").symlink_to(ward)
    app = start_app(environment=os.environ | {"HOME": str(ward.parent)})
    assert app.call("browse", folder="")["folders"] == ["short cut", "ward"]
    assert app.call("open", folder="short cut")["sheet"]["grid"]["rows"] == [["a.csv"]]

    grid, choices = {"columns": ["recording"], "rows": []}, {"task": "analyze", "sheet": "cohort.csv", "name": "out"}
    for folder in ["..", "../home-other", str(other), "link", "ward/../../home-other"]:
        for call in ["browse", "open", "results", "glimpse", "sheet/save", "run"]:
            assert app.ask(call, folder=folder, grid=grid, choices=choices)[0] == 403, (call, folder)
    for name in ["linked.csv", "dangling.csv", "../../home-other/cohort.csv", str(other / "cohort.csv")]:
        assert OUTSIDE in app.call("open", folder="ward", sheet=name)["sheet_problem"]
        assert app.ask("sheet/save", folder="ward", name=name, grid=grid)[0] == 403
        changes = [{"sheet": name}, {"flags": [["settings", name]]}, {"task": "predict", "model": name}]
        for change in changes:
            assert app.ask("run", folder="ward", choices=choices | change)[0] == 403, change
    assert app.ask("run", folder="ward", choices=choices | {"name": "../../../home-other"})[0] == 403
    assert app.ask("run", folder="ward", choices=choices | {"flags": [["out", str(other)]]})[0] == 422


def test_no_cell_header_or_companion_leads_outside(start_app, folders, infant):
    ward, other = folders
    samples = shutil.copy(infant.with_suffix(".dat"), other)
    shutil.copy(infant, ward)
    (ward / infant.with_suffix(".dat").name).symlink_to(samples)
    (ward / "far.hea").write_text(infant.read_text().replace(infant.with_suffix(".dat").name, str(samples)))
    write_intervals(ward / "b.csv", 200)
    (ward / "b.csv.edits.json").symlink_to(other / "edits.json")
    (ward / "linked.csv").symlink_to(other / "a.csv")
    (ward / "more").symlink_to(other)
    app = start_app(ward.parent)

    found = app.call("open", folder="ward")
    assert not any("more" in name or "linked" in name for name in found["unlisted"])
    assert any("more was skipped" in warning for warning in found["warnings"])
    far = str(other / "a.csv")
    rows = [{"recording": name} for name in [far, "../../home-other/a.csv", "linked.csv", "more/a.csv", infant.name]]
    rows += [{"recording": "a.csv", column: far} for column in ["resp", "beats", "breaths", "states", "spo2"]]
    for cells in rows:
        assert OUTSIDE in app.call("glimpse", **row(**cells))["glimpse"]["problem"], cells
    glimpse = app.call("glimpse", **row(recording="far.hea"))["glimpse"]
    assert glimpse["problem"] and not any(trace["points"] for trace in glimpse["traces"])
    assert OUTSIDE in app.finish("review", **row(recording="b.csv"))["end"]["failed"]

    (ward / "cohort.csv").write_text(f"recording\na.csv\nb.csv\n{far}\nlinked.csv\n{infant.name}\n")
    failures = app.run("ward", flags=[["skip", "report"]])["failures"]
    assert len(failures) == 4 and all(OUTSIDE in reason for _, reason in failures)


@pytest.mark.parametrize(
    "link",
    ["results", "results/out", "results/out/a", "results/out/.neorhythm-lock", "results/out/a/.neorhythm-results"],
)
def test_no_result_is_written_through_a_link(start_app, folders, link):
    ward, other = folders
    (ward / link).parent.mkdir(parents=True, exist_ok=True)
    (ward / link).symlink_to(other / "new" if "." in link else other)
    app = start_app(ward.parent)
    status, text = app.ask("run", folder="ward", choices={"task": "analyze", "sheet": "cohort.csv", "name": "out"})
    while status == 200 and not json.loads(text)["state"]["end"]:
        status, text = app.ask("run/status")
    assert OUTSIDE in text


def test_a_planted_page_gets_neither_the_token_nor_the_app(start_app, visit, folders):
    ward, _ = folders
    app = start_app(ward.parent)
    app.run("ward")
    (ward / "results/out/other.html").write_text("not ours")
    (ward / "results/out/a/report.html").write_text(
        """<body><script>
        const seen = [location.href, document.referrer, origin];
        try { seen.push(top.location.href); } catch { seen.push("no parent"); }
        fetch("/").then(() => "fetched", () => "no fetch").then((text) => document.body.append([...seen, text, "end"]));
        </script>"""
    )
    target = f"{app.url}#step=report&folder=ward&result=results/out"
    body = visit(target, expected=["Content Security Policy"]).frame_locator("iframe").get_by_text("no fetch,end")
    assert body.inner_text().endswith(",,null,no parent,no fetch,end") and app.token not in body.inner_text()
    assert app.fetch(app.call("results", folder="ward")[0]["address"] + "other.html")[0] == 422
