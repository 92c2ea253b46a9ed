"""The user's own studies from Python: their keywords, their files on a cluster, and their figures."""

import base64
import json
import pickle
import zlib
from pathlib import Path

import neorhythm as nr
import numpy as np
import openpyxl
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from conftest import contents
from neorhythm._figures import draw

pytestmark = pytest.mark.filterwarnings("ignore::neorhythm.NeorhythmWarning")

QUESTION = {"by": "caffeine", "adjust": ["pma_weeks"], "reference": "after", "measures": ["hr_mean_bpm", "events"]}
# Minutes stand for hours, so that the recordings are short.
SHORT = """
[study.before_event]
window_h = 0.1
horizon_h = 0.4
baseline_h = 0.8
least_baseline_h = 0.1
hours_ahead = [0.2, 0.4]
course_h = [0.8, 0.2]
course_step_h = 0.2
[study.before_event.model]
smoothing_h = 0.1
baseline_lag_h = 0.2
silence_h = 0.2
repeats = 4
false_alarms_per_day = 12
resamples = 100
"""


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    return nr.simulate(cohort="compare", infants=10, hours=0.2, trends_only=True, out=tmp_path_factory.mktemp("cohort"))


@pytest.fixture(scope="module")
def compared(cohort, tmp_path_factory):
    return nr.study("compare", cohort, out=tmp_path_factory.mktemp("compare"), **QUESTION)


def test_compare_writes_the_bytes_of_the_command_here_and_on_a_cluster(compared, cohort, command, client, tmp_path):
    flags = "--by caffeine --adjust pma_weeks --reference after --measures hr_mean_bpm,events".split()
    command("study", "compare", cohort.path, *flags, "--out", tmp_path / "command")
    nr.study("compare", cohort, out=tmp_path / "dask", executor=client, **QUESTION)
    assert contents(compared.report.parent) == contents(tmp_path / "dask") == contents(tmp_path / "command")
    assert {"effects", "features"} <= set(openpyxl.load_workbook(tmp_path / "dask" / "results.xlsx").sheetnames)


def test_compare_matches_statsmodels(compared):
    formula = "hr_mean_bpm ~ C(caffeine, Treatment('after')) + pma_weeks"
    features = compared.features.astype({"caffeine": object})
    fit = smf.mixedlm(formula, features, groups=features["subject"].to_numpy(object)).fit(method="nm")
    effect = compared.effects.set_index("feature").loc["hr_mean_bpm"]
    assert "before" in effect["term"] and effect["estimate"] == pytest.approx(fit.fe_params.iloc[1], rel=1e-3)


def test_the_errors_of_a_study_name_keywords(cohort, tmp_path):
    with pytest.raises(nr.NeorhythmError, match="by=") as raised:
        nr.study("compare", cohort, out=tmp_path)
    assert " --" not in str(raised.value)


def test_a_study_shows_its_effects_and_draws_them(compared):
    effect = compared.effects.set_index("feature").loc["hr_mean_bpm"]
    assert f"<td>{effect['estimate']:.4g}</td>" in compared._repr_html_() and len(repr(compared)) < 200
    figure = compared.plot()
    assert all(level in figure.get_suptitle() for level in ("before", "after"))
    bars = [line.get_xdata() for axes in figure.axes for line in axes.lines if line.get_marker() == "|"]
    ratios = compared.effects[compared.effects["feature"].str.startswith("desaturations")]
    assert any(np.allclose(bar, ratios[["low", "high"]].iloc[0], rtol=1e-6) for bar in bars)
    lines = compared.plot("Each infant").axes
    drawn = np.concatenate([line.get_ydata() for axes in lines for line in axes.lines if line.get_marker() == "o"])
    assert all(np.isclose(drawn, value, rtol=1e-6).any() for value in compared.features["hr_mean_bpm"])
    with pytest.raises(nr.NeorhythmError, match="no figure 'pie'; it has: "):
        compared.plot("pie")


def test_the_report_of_a_study_is_still_a_path_and_saves_a_copy(compared, tmp_path):
    for found in (compared, pickle.loads(pickle.dumps(compared))):
        assert isinstance(found.report, Path) and found.report.name == "report.html"
        assert found.report(tmp_path / "copy.html").read_bytes() == compared.report.read_bytes()


@pytest.fixture(scope="module")
def ill(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ill")
    (folder / "short.toml").write_text(SHORT)
    nr.simulate(cohort="before-event", infants=14, hours=1.6, effect=3, out=folder / "cohort")
    return folder


@pytest.fixture(scope="module")
def before(ill):
    return nr.study("before-event", ill / "cohort", ill / "local", event="culture", settings=ill / "short.toml")


def test_before_event_writes_the_bytes_of_the_command_here_and_on_a_cluster(before, ill, command, client):
    sheet, short = ill / "cohort", ill / "short.toml"
    command("study", "before-event", sheet, "--event", "culture", "--settings", short, "--out", ill / "command")
    nr.study("before-event", sheet, ill / "dask", client, event="culture", settings=short)
    assert contents(ill / "local") == contents(ill / "dask") == contents(ill / "command")


def test_the_risk_from_a_frame_is_that_from_its_file(before, ill, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path("recording.csv")
    path.write_bytes((ill / "cohort" / "infant01.csv").read_bytes())
    expected = nr.predict(before.model, path, out="file").predictions
    found = nr.predict(before.model, pd.read_csv(path), out="risk.csv")
    pd.testing.assert_frame_equal(found.predictions, expected)
    assert Path("risk.csv").read_bytes() == Path("file/predictions.csv").read_bytes()
    drawn = max((line.get_ydata() for line in found.plot().axes[0].lines), key=len)
    assert np.nanmax(drawn) == pytest.approx(expected["fold_risk"].max(), rel=1e-6)
    with pytest.raises(nr.NeorhythmError, match="will not be overwritten.* out="):
        nr.predict(before.model, path, out=path)


def test_every_figure_of_the_two_studies_can_be_drawn(compared, before):
    for found in (compared, before):
        assert len(found.figures) > 1
        for place, title in enumerate(found.figures):
            assert found.plot(place).axes[0].get_title().replace("\n", " ").startswith(title[:20])


def test_a_table_is_saved_as_the_command_saves_it(command, tmp_path):
    (tmp_path / "rr.csv").write_text("rr_ms\n" + "395\n405\n" * 300)
    for kind in ("csv", "json", "xlsx"):
        command("hrv", tmp_path / "rr.csv", "--window", "1m", "--out", tmp_path / f"command.{kind}")
        table = nr.hrv(tmp_path / "rr.csv", window="1m", out=tmp_path / f"python.{kind}")
        assert (tmp_path / f"python.{kind}").read_bytes() == (tmp_path / f"command.{kind}").read_bytes()
    assert len(json.loads((tmp_path / "python.json").read_text())) == len(table) == 4
    nr.hrv([395, 405] * 300, window="1m", out=tmp_path / "array.xlsx")
    assert pd.read_excel(tmp_path / "array.xlsx", "hrv")["rmssd_ms"].tolist() == [10] * 4
    with pytest.raises(nr.NeorhythmError, match="will not be overwritten"):
        nr.beats(tmp_path / "rr.csv", out=tmp_path / "rr.csv")


def test_the_other_kinds_of_figure_are_drawn_from_the_data_of_a_report():
    # The library packs 50, NaN, 52 and 53.5 into these codes.
    codes = base64.b64encode(zlib.compress(bytes([201, 1, 0, 192, 1, 2]))[2:-4]).decode()
    axis = {"label": "$5 or $6", "logarithmic": False, "range": None, "whole": False}
    curve, series = {"name": "a", "x": [0, 1], "y": [0.5, None]}, [{"name": "a", "heights": [3, 4]}]
    layers = [curve | {"kind": "errorBars", "errors": [0.1, None]}, {"kind": "label", "name": "50th", "x": 0, "y": 0.5}]
    plots = [
        {
            "kind": "heatMap",
            "x": [0, 1],
            "y": [0, 1],
            "colour": axis,
            "cells": {"step": 0.5, "order": 2, "bytes": codes},
        },
        {"kind": "histogram", "edges": [0, 1, 3], "series": series},
        {"kind": "bars", "categories": ["x", "y"], "series": series},
        {"kind": "roc", "curves": [curve | {"kind": "line"}]},
        {"kind": "layers", "layers": layers},
    ]
    figure = draw(["All"], [{"title": it["kind"], "caption": "", "x": axis, "y": axis, "plot": it} for it in plots])
    drawn = {axes.get_title(): axes for axes in figure.axes}
    np.testing.assert_array_equal(
        drawn["heatMap"].collections[0].get_array().filled(np.nan), [[50, np.nan], [52, 53.5]]
    )
    assert [(bar.get_width(), bar.get_height()) for bar in drawn["histogram"].patches] == [(1, 3), (2, 4)]
    assert [bar.get_height() for bar in drawn["bars"].patches] == [3, 4]
    assert drawn["layers"].texts[0].get_text() == "50th" and figure._repr_png_()
