"""`neorhythm app`, by clicks and typing, from a folder of recordings to a report."""

import json
import math
import os
import shutil
import subprocess
import zipfile

import pytest
from conftest import BINARY, MARKUP, TABLET, neorhythm, rows, write_intervals
from playwright.sync_api import expect

expect.set_options(timeout=120_000)
# The second group's intervals are this much longer.
PLANTED_MS = 30


@pytest.fixture
def ward(tmp_path):
    """Six lists of intervals, in a folder whose name needs quotes."""
    folder = tmp_path / "home" / "Kids' ward"
    folder.mkdir(parents=True)
    for infant in range(6):
        path = folder / f"baby{infant}.csv"
        intervals = write_intervals(path, 800)
        path.write_text("rr_ms\n" + "".join(f"{rr + infant // 2 + PLANTED_MS * (infant % 2)}\n" for rr in intervals))
    return folder


def at(page, step):
    page.wait_for_selector(f"body[data-ready={step}]")


def click(page, name, step=None):
    page.get_by_role("button", name=name, exact=True).or_(page.get_by_role("link", name=name, exact=True)).first.click()
    if step:
        at(page, step)


def enter(visit, app, step="recordings", **options):
    return visit(f"{app.url}#step={step}&folder=Kids'+ward", **options)


def cell(page, column, row):
    return page.get_by_label(f"{column}, row {row}", exact=True)


def paste(page, target, table):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("(text) => navigator.clipboard.writeText(text)", "".join("\t".join(row) + "\r\n" for row in table))
    target.click()
    page.keyboard.press("Control+V")


def saved(page):
    expect(page.locator("#saving")).to_contain_text("Saved as")


def sheet_rows(path):
    return rows(path.read_text(encoding="utf-8-sig"))


def delete_a_beat(page):
    """Ends in the review's own page, once the edit is on disk."""
    page.wait_for_selector("body[data-busy='0']")
    with page.expect_response(lambda response: "api/edit" in response.url):
        page.keyboard.press("ArrowRight")
        page.keyboard.press("Delete")


def test_from_an_empty_start_to_a_comparison(start_app, visit, ward, infant, seventy_hours, tmp_path):
    samples = [line.split(",")[1] for line in neorhythm("export", infant, "--signal", 0, "--to", "310s").stdout.split()]
    rate_hz = infant.read_text().split()[2]
    (ward / "unclear.csv").write_text(
        "A,B\n" + "".join(f"{math.sin(index / 80):.2f},{value}\n" for index, value in enumerate(samples[1:]))
    )
    (ward / "broken.edf").write_text("0       cut off")
    shutil.copy(seventy_hours[0], ward / "long.csv")
    page = visit(start_app(ward.parent).url)
    expect(page.get_by_role("button", name="Run the demo")).to_be_visible()
    click(page, "Kids' ward")
    expect(page.get_by_text("9 files here")).to_be_visible()
    click(page, "Use this folder", "recordings")

    expect(page.locator("#tally")).to_have_text("9 recordings: 7 ready, 1 in need of a choice, 1 unreadable.")
    expect(page.get_by_role("row", name="broken.edf")).to_contain_text("Cannot be read")
    assert "--" not in page.inner_text("main")
    click(page, "Choose: unclear.csv")
    page.get_by_label("Sampling rate").select_option(f"{rate_hz} Hz")
    expect(page.get_by_role("dialog")).to_contain_text("not clear which channel")
    page.get_by_label("B is the ECG").check()
    expect(page.get_by_role("dialog")).to_contain_text("the heart rate in this glimpse is 1")
    click(page, "Save")
    expect(page.locator("#tally")).to_contain_text("8 ready")

    click(page, "Next: the cohort sheet", "sheet")
    # In another order than the grid's, as a list from Excel would be.
    table = [[f"baby{infant}", "late" if infant % 2 else "early", "30+2"] for infant in [5, 3, 1, 0, 2, 4]]
    paste(page, cell(page, "subject", 2), [["File", "feeding", "pma_weeks"], *table, ["unclear", "early", "30+9"]])
    expect(cell(page, "pma_weeks", 10).locator("..")).to_contain_text("more than 6 days")
    cell(page, "pma_weeks", 10).fill("30+6")
    cell(page, "feeding", 8).fill("late")
    expect(page.locator("td.refused")).to_have_count(0)

    click(page, "Next: the analysis", "analysis")
    click(page, "Run")
    click(page, "Cancel")
    expect(page.locator("#job h2")).to_have_text("Cancelled")
    assert not (ward / "results/analyze/summary.csv").exists()

    page.get_by_label("Compare groups").check()
    click(page, "Run")
    expect(page.locator(".field", has=page.get_by_label("Compare by")).get_by_role("alert")).to_be_visible()
    assert "--by" not in page.inner_text("main")
    page.get_by_label("Compare by").select_option("feeding")
    page.get_by_text("Choose the measures").click()
    page.get_by_label("Mean RR (ms)", exact=True).check()
    expect(page.locator(".command")).to_contain_text("--measures mean_rr_ms")
    command = page.inner_text(".command")
    click(page, "Run")
    expect(page.locator("#job li").first).to_contain_text("broken: The file is truncated")
    click(page, "Open the report", "report")
    report = page.frame_locator("iframe")
    expect(report.locator("body[data-ready]")).to_contain_text("Mean RR")
    out = ward / "results/compare-feeding"
    features = {row["recording"]: row for row in rows((out / "features.csv").read_text())}
    assert [features[f"baby{infant}"]["feeding"] for infant in range(6)] == ["early", "late"] * 3
    assert float(features["baby1"]["mean_rr_ms"]) - float(features["baby0"]["mean_rr_ms"]) == pytest.approx(
        PLANTED_MS, abs=1
    )
    assert "unclear" in features

    page.get_by_label("Recording").select_option("unclear")
    click(page, "Review")
    delete_a_beat(page)
    page.get_by_role("link", name="Back").click()
    expect(page.get_by_text("edits have changed since")).to_be_visible()
    click(page, "Run again")
    expect(page.locator("#job")).to_contain_text("6 recordings had not changed")
    expect(page.get_by_text("edits have changed since")).to_have_count(0)
    assert "unclear.csv.edits.json" in (out / "run.json").read_text()

    with page.expect_download() as figure:
        report.get_by_role("button", name="Save SVG").first.click()
    assert "<svg" in figure.value.path().read_text()
    with page.expect_download() as figure:
        report.get_by_role("button", name="Save PNG").first.click()
    assert figure.value.path().read_bytes().startswith(b"\x89PNG")
    click(page, "Tables")
    with page.expect_download() as workbook:
        click(page, "Download results.xlsx")
    assert workbook.value.path().read_bytes() == (out / "results.xlsx").read_bytes()
    with page.expect_download() as effects:
        click(page, "effects.csv")
    assert effects.value.path().read_bytes() == (out / "effects.csv").read_bytes()

    # The command that was shown, pasted into a shell, gives the same tables from nothing.
    by_app = out.rename(tmp_path / "by-app")
    path = {"PATH": f"{BINARY.parent}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(command, shell=True, cwd=ward.parent, env=path, capture_output=True, check=False)
    for name in ["features.csv", "effects.csv", "excluded.csv"]:
        assert (out / name).read_bytes() == (by_app / name).read_bytes()


def test_killing_the_server_loses_no_sheet_edit_or_finished_recording(start_app, visit, ward, seventy_hours):
    shutil.copy(seventy_hours[0], ward / "long.csv")
    app = start_app(ward.parent, "--threads", 1)
    page = enter(visit, app, expected=["ERR_"])
    click(page, "Review: baby0.csv")
    delete_a_beat(page)
    page.get_by_role("link", name="Back").click()
    click(page, "Next: the cohort sheet", "sheet")
    cell(page, "subject", 2).fill("007")
    click(page, "Next: the analysis", "analysis")
    click(page, "Run")
    expect(page.locator("#job")).to_contain_text("6 of 7 recordings done")
    app.kill()
    expect(page.get_by_role("alert").filter(has_text="The app does not answer")).to_be_visible()

    page = visit(start_app(ward.parent).url)
    page.locator("section", has_text="Continue where you left off").get_by_role("link").click()
    page.get_by_label("Use long.csv").uncheck()
    click(page, "Next: the cohort sheet", "sheet")
    expect(cell(page, "subject", 2)).to_have_value("007")
    page.get_by_role("link", name="Results").click()
    expect(page.get_by_role("row", name="analyze")).to_contain_text("Not finished")
    click(page, "Resume")
    expect(page.locator("#job")).to_contain_text("6 recordings had not changed")
    assert len(json.loads((ward / "baby0.csv.edits.json").read_text())["edits"]) == 1
    assert "baby0.csv.edits.json" in (ward / "results/analyze/baby0/run.json").read_text()

    # A link within the overview leads to a recording's report, which can then be reviewed.
    click(page, "Open the report", "report")
    page.frame_locator("iframe").get_by_role("link", name="baby3").click()
    expect(page.get_by_label("Recording")).to_have_value("baby3")
    expect(page.frame_locator("iframe").locator("body[data-ready] .js-plotly-plot").first).to_be_visible()


def test_every_step_works_by_keyboard_at_tablet_width(start_app, visit, ward):
    page = visit(start_app(ward.parent).url, TABLET)

    def reach(name, key="Enter", step=None):
        named = """(name) => { const it = document.activeElement;
            return it !== document.body && (it.ariaLabel ?? it.labels?.[0]?.innerText ?? it.innerText).startsWith(name)
                && it.matches("a, button, input, select, summary") && getComputedStyle(it).outlineStyle !== "none"; }"""
        assert any(page.evaluate(named, name) or page.keyboard.press("Tab") for _ in range(80)), name
        page.keyboard.press(key)
        if step:
            at(page, step)
            assert page.evaluate("document.documentElement.scrollWidth") <= TABLET["viewport"]["width"]

    reach("Kids' ward")
    expect(page.get_by_text("6 files here")).to_be_visible()
    reach("Use this folder", step="recordings")
    expect(page.locator("#tally")).to_contain_text("6 ready")
    reach("Signals: baby0.csv")
    expect(page.get_by_role("dialog")).to_contain_text("Ready")
    page.keyboard.press("Escape")
    reach("Next: the cohort sheet", step="sheet")
    reach("Add a column")
    page.keyboard.type("arm\n")
    page.keyboard.type("a\nb\n" * 3)
    page.keyboard.press("Escape")
    reach("Next: the analysis", step="analysis")
    reach("Analyse each recording", "ArrowDown")
    reach("Compare by", "ArrowDown")
    reach("Choose the measures")
    page.keyboard.press("Tab")
    page.keyboard.type("sdnn_ms")
    reach("SDNN", "Space")
    reach("Run")
    expect(page.get_by_role("link", name="Open the report")).to_be_focused()
    reach("Open the report", step="report")
    page.keyboard.press("Shift+Tab")
    reach("← All results", step="results")
    reach("Tables")
    with page.expect_download() as effects:
        reach("effects.csv")
    assert [(row["feature"], row["term"]) for row in rows(effects.value.path().read_text())] == [("sdnn_ms", "b")]


def test_a_thousand_recordings_are_listed_and_only_those_in_view_are_read(start_app, visit, ward):
    write_intervals(ward / "baby0.csv", 40)
    for number in range(994):
        os.link(ward / "baby0.csv", ward / f"night{number}.csv")
    page = visit(start_app(ward.parent).url)
    read = []
    page.on("request", lambda request: "api/glimpse" in request.url and read.append(request))
    page.evaluate("location.hash = `step=recordings&folder=Kids'+ward`")
    expect(page.locator("#tally")).to_have_text("1,000 recordings: 25 ready, 975 not yet checked.")
    assert len(read) == page.locator("tbody tr").count() == 25
    click(page, "Next page")
    expect(page.locator("#tally")).to_contain_text("50 ready")
    click(page, "Next: the cohort sheet", "sheet")
    assert page.locator("tbody tr").count() == 100
    paste(page, cell(page, "group", 2), [[f"g{number}"] for number in range(1000)])
    saved(page)
    assert sheet_rows(ward / "cohort.csv")[-1] == {"recording": "night993.csv", "subject": "", "group": "g999"}


def test_a_sheet_keeps_its_dialect_and_no_other_change_is_overwritten(start_app, visit, ward):
    shutil.copy(ward / "baby0.csv", ward / f"{MARKUP}.csv")
    path = ward / "list.csv"
    original = f'Recording;PMA;Notes\r\nbaby0.csv;30,5;"two\r\nlines"\r\nbaby1.csv;31;"{MARKUP}"\r\n'.encode()
    path.write_bytes(original)
    page = enter(visit, start_app(ward.parent))
    expect(page.get_by_role("rowheader", name=MARKUP)).to_be_visible()
    expect(page.locator("#tally")).to_contain_text("5 not used")
    click(page, "Next: the cohort sheet", "sheet")
    cell(page, "PMA", 3).fill("32")
    saved(page)
    assert path.read_bytes() == original.replace(b";31;", b";32;")

    path.write_bytes(theirs := original.replace(b"30,5", b"29"))
    cell(page, "PMA", 3).fill("33")
    expect(page.locator("#sheet-trouble")).to_contain_text("changed by another program")
    click(page, "Save my version as a copy")
    saved(page)
    assert path.read_bytes() == theirs and "33" in (ward / "list-edited.csv").read_text()

    click(page, "Row 3")
    click(page, "Add a period")
    for row, (start, end) in [(3, ("0m", "2m")), (4, ("2m", "4m"))]:
        cell(page, "from", row).fill(start)
        cell(page, "to", row).fill(end)
    saved(page)
    neorhythm("analyze", ward / "list-edited.csv", "--skip", "report", "--out", ward / "by-command")
    assert len(rows((ward / "by-command/periods.csv").read_text())) >= 2
    page.get_by_role("link", name="Results").click()
    expect(page.get_by_role("row", name="by-command")).to_contain_text("Made by a command")


def test_a_workbook_is_changed_in_a_copy(start_app, visit, ward):
    def part(root, space, inner):
        return f'<{root} xmlns="http://schemas.openxmlformats.org/{space}" xmlns:r="{relations}">{inner}</{root}>'

    relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    main, package = "spreadsheetml/2006/main", "package/2006/relationships"
    text = '<c r="{}" t="inlineStr"><is><t>{}</t></is></c>'.format
    cells = f'<row r="1">{text("A1", "recording")}{text("B1", "pma_weeks")}{text("C1", "group")}</row>'
    cells += f'<row r="2">{text("A2", "baby0.csv")}<c r="B2"><f>30+5</f><v>35</v></c></row>'
    relation = f'<Relationship Id="a" Type="{relations}/{{}}" Target="{{}}"/>'.format
    with zipfile.ZipFile(ward / "infants.xlsx", "w") as book:
        book.writestr("_rels/.rels", part("Relationships", package, relation("officeDocument", "xl/workbook.xml")))
        book.writestr(
            "xl/workbook.xml", part("workbook", main, '<sheets><sheet name="A" sheetId="1" r:id="a"/></sheets>')
        )
        book.writestr(
            "xl/_rels/workbook.xml.rels", part("Relationships", package, relation("worksheet", "worksheets/a.xml"))
        )
        book.writestr("xl/worksheets/a.xml", part("worksheet", main, f"<sheetData>{cells}</sheetData>"))
    original = (ward / "infants.xlsx").read_bytes()
    page = enter(visit, start_app(ward.parent), "sheet")
    cell(page, "group", 2).fill("control")
    saved(page)
    assert (ward / "infants.xlsx").read_bytes() == original
    page.reload()
    expect(cell(page, "group", 2)).to_have_value("control")
    assert sheet_rows(ward / "infants-edited.csv") == [
        {"recording": "baby0.csv", "pma_weeks": "30+5", "group": "control"}
    ]


def test_the_demo_starts_and_can_be_cancelled(start_app, visit, tmp_path):
    page = visit(start_app(tmp_path).url)
    click(page, "Run the demo")
    click(page, "Cancel")
    expect(page.locator("#job h2")).to_have_text("Cancelled")
    assert [path.name for path in tmp_path.iterdir()] == ["neorhythm-demo"]


def test_every_study_is_offered_with_its_own_options(start_app, ward):
    tasks = {task["name"]: task for task in start_app(ward).call("start")["tasks"]}
    studies = neorhythm("study", "none", status=2).stderr.split("possible values: ")[1].split("]")[0].split(", ")
    assert list(tasks) == ["analyze", *studies, "predict"]
    own = {name: {flag["name"] for flag in task["flags"] if flag["is_particular"]} for name, task in tasks.items()}
    assert own["compare"] >= {"by", "adjust", "reference", "measures"} and own["sepsis-hrv"] >= {"terms", "adjust"}
    assert "by" not in own["sepsis-hrv"]


def pre_and_post(heading):
    """Three infants, each with its later recording first."""
    table = [[f"baby{row}", f"B{row // 2}", "pre" if row % 2 else "post"] for row in range(6)]
    return [["File", heading, "Timing"], *table]


def test_a_pasted_table_gives_the_infants_and_the_report_counts_the_edits(start_app, visit, ward):
    page = enter(visit, start_app(ward.parent))
    click(page, "Review: baby0.csv")
    delete_a_beat(page)
    page.get_by_role("link", name="Back").click()
    click(page, "Next: the cohort sheet", "sheet")
    paste(page, cell(page, "group", 2), pre_and_post("Baby"))
    expect(page.locator("#said")).to_contain_text("“Baby” names the infant, so it was put into subject")
    expect(page.locator("thead button")).to_have_text(["recording", "subject", "Timing", "group"])

    click(page, "Next: the analysis", "analysis")
    page.get_by_label("Compare groups").check()
    expect(page.locator("#infants")).to_have_text("The sheet has 3 infants and 6 recordings.")
    page.get_by_label("Compare by").select_option("Timing")
    expect(page.get_by_label("Reference group")).to_have_value("pre")
    expect(page.locator(".command")).to_contain_text("--reference pre")
    page.get_by_text("Choose the measures").click()
    page.get_by_label("Find a measure").fill("mean heart rate")
    offered = ["Mean RR (ms)", "Mean heart rate (bpm), from monitor trends"]
    expect(page.locator(".measures label:visible")).to_have_text(offered)
    for measure in offered:
        page.get_by_label(measure, exact=True).check()
    click(page, "Run")
    expect(page.locator("#job h2")).to_have_text("Finished")
    advice = page.locator("#job li", has_text="hr_mean_bpm").text_content()
    assert "need a monitor's trend" in advice and "Mean RR" in advice and "SpO2" not in advice
    click(page, "Open the report", "report")
    methods = page.frame_locator("iframe").get_by_text("We analysed 6 recordings of 3 infants")
    expect(methods).to_contain_text("with 'pre' as the reference")
    expect(methods).to_contain_text("were applied to 1 of the 6 recordings")


def test_cells_are_typed_over_and_a_renamed_column_replaces_an_empty_one(start_app, visit, ward):
    page = enter(visit, start_app(ward.parent), "sheet")
    paste(page, cell(page, "group", 2), pre_and_post("Who"))
    timing = cell(page, "Timing", 3)
    timing.click()
    page.keyboard.type("Pre")
    expect(timing).to_have_value("Pre")
    expect(timing.locator("..")).to_contain_text("“Pre” and “pre” differ only in capitals")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("F2")
    page.keyboard.type("1")
    cell(page, "Timing", 5).dblclick()
    page.keyboard.type("2\nlate")
    assert [cell(page, "Timing", row).input_value() for row in (4, 5, 6)] == ["post1", "pre2", "late"]

    click(page, "Next: the analysis", "analysis")
    page.get_by_label("Compare groups").check()
    expect(page.locator("#infants.warning")).to_contain_text("6 infants and 6 recordings. The column subject is empty")
    click(page, "fill in subject", "sheet")
    click(page, "Column Who")
    page.get_by_label("Name of the column").fill("Subject")
    click(page, "Rename")
    saved(page)
    assert [row["subject"] for row in sheet_rows(ward / "cohort.csv")] == ["B0", "B0", "B1", "B1", "B2", "B2"]
    expect(page.locator("thead button")).to_have_text(["recording", "subject", "Timing", "group"])
