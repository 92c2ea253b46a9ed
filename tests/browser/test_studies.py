"""The reports of studies and predictions, on small simulated cohorts."""

import csv
import statistics
from xml.etree import ElementTree

import pytest
from conftest import MARKUP, TABLET, neorhythm, rows

# Each study, with the arguments that keep it small: those of `simulate`, and settings for `study`.
COHORTS = {
    "sepsis-hrv": (["--infants", 16, "--effect", 2], []),
    "maturation": (
        ["--infants", 6, "--hours", 0.4],
        ["study.maturation.model.lasso_repeats=2", "study.maturation.model.splits=3"],
    ),
    "bradycardia-coupling": (["--infants", 4, "--hours", 0.3], ["coupling.information.repeats=2"]),
    "compare": (["--infants", 6, "--hours", 0.2], ["study.compare.by=caffeine", "measures=time_domain,events"]),
    "before-event": (
        ["--infants", 12, "--hours", 1.6, "--effect", 3],
        [
            f"study.before_event.{setting}"
            for setting in (
                *("event=culture", "window_h=0.1", "horizon_h=0.4", "hours_ahead=[0.2]", "least_baseline_h=0.1"),
                *("course_h=[0.8,0.2]", "course_step_h=0.2", "model.baseline_lag_h=0.2", "model.repeats=4"),
            )
        ],
    ),
    "sepsis-coupling": (["--infants", 8, "--hours", 0.08], ["study.sepsis_coupling.beats=512"]),
    "information-transfer": (
        ["--infants", 12],
        [
            "study.information_transfer.longest_lag=3",
            "study.information_transfer.surrogate_tests=false",
            "coupling.transfer_entropy.candidate_lags=2",
            "coupling.transfer_entropy.surrogates=19",
            "coupling.transfer_entropy.segment_beats=150",
        ],
    ),
}


# The figures with a tick between two lags, or with negative values on an axis of zeros.
ODD_AXES = """() => [...document.querySelectorAll(".plot")].filter((plot) => {
    const ticks = [...plot.querySelectorAll(".xtick")].map((tick) => tick.textContent);
    const isLag = plot.layout.xaxis.title.text.startsWith("Lag");
    const isZero = plot.data.every((trace) => !(trace.y ?? []).some(Boolean));
    return (isLag && ticks.some((tick) => tick.includes("."))) || (isZero && plot.layout.yaxis.range[0] < -0.1);
}).map((plot) => plot.ariaLabel)"""


@pytest.fixture(scope="module")
def run_study(tmp_path_factory):
    """Gives the folder that holds a study's `cohort` and its results, `out`. The first infant's name is markup."""
    done = {}

    def run(study):
        if study not in done:
            folder = tmp_path_factory.mktemp(study)
            neorhythm("simulate", "--cohort", study, "--out", folder / "cohort", *COHORTS[study][0])
            sheet = folder / "cohort/cohort.csv"
            members = rows(sheet.read_text())
            members[0]["subject"] = MARKUP
            members.append({**members[1], "subject": f"{MARKUP}2", "recording": "missing.edf"})
            with sheet.open("w", newline="") as file:
                writer = csv.DictWriter(file, list(members[0]))
                writer.writeheader()
                writer.writerows(members)
            settings = [f"--set={setting}" for setting in COHORTS[study][1]]
            neorhythm("study", study, sheet, "--out", folder / "out", *settings, status=1)
            done[study] = folder
        return done[study]

    return run


def check_figures(page):
    figures = page.locator("figure")
    assert figures.count() == page.locator("figure:has(.main-svg :is(.trace, .hm))").count() > 0
    assert page.inner_text("body").count("not a medical device") == 1
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    with page.expect_download() as download:
        figures.last.locator(".download").click()
    assert ElementTree.parse(download.value.path()).getroot().tag.endswith("svg")


@pytest.mark.parametrize("study", COHORTS)
def test_a_study_draws_every_figure_and_shows_sheet_cells_as_text(run_study, visit, study):
    page = visit(run_study(study) / "out/report.html", TABLET)
    check_figures(page)
    assert page.locator(".findings li").count() > 0
    assert f"{MARKUP}2" in page.inner_text("#excluded")
    assert page.locator("img, .plot a").count() == 0
    assert (
        page.eval_on_selector_all(".scrolls", "(all) => all.filter((it) => it.scrollWidth > it.clientWidth).length")
        == 0
    )
    assert page.evaluate(ODD_AXES) == []


def test_a_point_names_its_infant_as_text_and_a_box_has_its_points_quartiles(run_study, visit):
    page = visit(run_study("sepsis-hrv") / "out/report.html")
    hovered = page.evaluate("""() => {
        for (const plot of document.querySelectorAll(".plot")) {
            for (const [curveNumber, trace] of plot.data.entries()) {
                const pointNumber = trace.hovertext?.findIndex((text) => text.includes("onerror")) ?? -1;
                if (pointNumber < 0) continue;
                Plotly.Fx.hover(plot, [{ curveNumber, pointNumber }]);
                return plot.querySelector(".hoverlayer").textContent;
            }
        }
    }""")
    assert MARKUP in hovered

    box, points = page.evaluate("[...document.querySelectorAll('.plot')].find((p) => p.data[0].q1).data.slice(0, 2)")
    quartiles = statistics.quantiles(points["y"], method="inclusive")
    assert box["q1"] + box["median"] + box["q3"] == pytest.approx(quartiles)


def test_the_validation_has_a_report(visit, tmp_path):
    settings = [*COHORTS["information-transfer"][1], "study.information_transfer.validation_runs=2"]
    changes = [f"--set={setting}" for setting in settings]
    neorhythm("study", "information-transfer", "--validate", *changes, "--out", tmp_path)
    check_figures(visit(tmp_path / "report.html"))


@pytest.mark.parametrize(
    ("study", "column"), [("before-event", "pma_weeks"), ("sepsis-hrv", "weight_g"), ("maturation", "pma_weeks")]
)
def test_a_prediction_has_a_report(run_study, visit, tmp_path, study, column):
    folder = run_study(study)
    first = rows((folder / "cohort/cohort.csv").read_text())[0]
    arguments = [
        folder / "out/model.json",
        folder / "cohort" / first["recording"],
        "--" + column.replace("_", "-"),
        first[column],
    ]
    neorhythm("predict", *arguments, "--out", tmp_path)
    check_figures(visit(tmp_path / "report.html"))
