"""What a notebook shows of a result, and the example notebook itself."""

import ast
import copy
import dataclasses
import json
import pickle
from pathlib import Path

import neorhythm as nr
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

pytestmark = pytest.mark.filterwarnings("ignore::neorhythm.NeorhythmWarning")

# Ten minutes at 150 beats a minute, with 6 s at 75.
RR_MS = np.r_[[398, 402] * 400, [650], [800] * 7, [650], [398, 402] * 342]


def test_a_result_shows_as_a_short_table():
    found = nr.analyze(nr.Recording(beats=np.r_[0, np.cumsum(RR_MS)] / 1000, name="<b>7"))
    assert repr(found) == "<Analysis of '<b>7': 10 min, beats: 1,494, bradycardias: 1>"
    html = found._repr_html_()
    assert "Bradycardias</td><td>1</td>" in html and "&lt;b&gt;7" in html and "Apnoeas" not in html


def test_the_plot_of_a_long_recording_keeps_its_one_bradycardia():
    rr_ms = np.r_[RR_MS, [398, 402] * 15_000]
    figure = nr.analyze(rr_ms, measures="mean_rr_ms").plot()
    assert isinstance(figure, Figure) and figure._repr_png_().startswith(b"\x89PNG")
    hours, rate = figure.axes[0].lines[0].get_data()
    assert len(rate) < len(rr_ms) / 2 and np.nanmin(rate) == 75
    assert hours[np.nanargmin(rate)] * 3600 == pytest.approx(322, abs=5)
    assert [label.get_text() for label in figure.axes[-1].get_yticklabels()] == ["Bradycardia (1)"]
    assert figure.axes[-1].get_xlabel().endswith("(h)")


def test_the_report_is_that_of_the_command(command, recording, tmp_path):
    command("analyze", recording, "--to", "3m", "--skip", "coupling", "--out", tmp_path)
    written = nr.analyze(recording, end="3m", skip="coupling").report(tmp_path / "new" / "mine.html")
    assert written.read_bytes() == (tmp_path / "report.html").read_bytes()


def test_a_report_holds_the_arrays_as_they_were(tmp_path):
    ecg = nr.simulate(hours=0.03).ecg[0]
    found = nr.analyze(nr.Recording(ecg=(ecg, 500)))
    before = found.report(tmp_path / "before.html").read_bytes()
    ecg[:] = 0
    assert found.report(tmp_path / "after.html").read_bytes() == before
    with pytest.raises(nr.NeorhythmError, match=r"must end in \.html"):
        found.report(tmp_path / "night.edf")


def test_a_result_can_still_be_pickled_and_copied():
    found = nr.analyze(RR_MS)
    for other in [pickle.loads(pickle.dumps(found)), copy.deepcopy(found), nr.Analysis(**dataclasses.asdict(found))]:
        pd.testing.assert_frame_equal(other.hrv, found.hrv)
        assert other.plot().axes
        with pytest.raises(nr.NeorhythmError, match="call analyze again"):
            other.report("night.html")


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    """Runs each cell as Jupyter does, which shows the value of its last expression."""
    notebook = json.loads((Path(__file__).parents[2] / "examples" / "tour.ipynb").read_text(encoding="utf-8"))
    monkeypatch.chdir(tmp_path)
    names, shown = {}, []
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
        assert cell["outputs"] == []
        code = ast.parse("".join(cell["source"]))
        last = code.body.pop() if isinstance(code.body[-1], ast.Expr) else None
        exec(compile(code, "cell", "exec"), names)
        value = last and eval(compile(ast.Expression(last.value), "cell", "eval"), names)
        shown += [
            next(
                (form for form in ("_repr_png_", "_repr_html_") if hasattr(value, form) and getattr(value, form)()),
                None,
            )
        ]
    assert shown.count("_repr_png_") >= 2 and shown.count("_repr_html_") >= 5
    assert (tmp_path / "infant.html").stat().st_size > 1e6
