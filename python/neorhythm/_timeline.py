"""One recording over time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, canvas, plain, tidy

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._analysis import Analysis

Course = tuple[NDArray[Any], NDArray[Any]]

EVENT_COLOURS = {
    "bradycardia": VERMILION,
    "trend_bradycardia": VERMILION,
    "apnoea": PURPLE,
    "pause": ORANGE,
    "periodic_breathing": GREEN,
    "desaturation": BLUE,
    "sustained_desaturation": BLUE,
}
# Above this many values, each stretch of a line is drawn by its lowest and its highest.
MOST_POINTS = 8000
# A step of a trend that is this many times the usual one is a gap.
GAP_STEPS = 1.5


def draw(found: Analysis, monitor: Mapping[str, Course]) -> Figure:
    courses = _courses(found, monitor)
    lanes = _lanes(found)
    heights = [1.7] * len(courses) + [0.35 + 0.25 * len(lanes)] * bool(lanes) or [1.0]
    figure = canvas(f"Recording: {found.name}", 10, 0.9 + sum(heights))
    rows = figure.subplots(len(heights), sharex=True, squeeze=False, gridspec_kw={"height_ratios": heights})[:, 0]
    end_s = max([times_s[-1] for _, _, (times_s, _) in courses] + [found.summary["duration_s"].iloc[0]])
    per_unit, unit = (3600, "h") if end_s > 3 * 3600 else (60, "min")
    for axes, (label, colour, course) in zip(rows, courses, strict=False):
        times_s, values = _thinned(*course)
        # A rate holds for the interval that ends at its time, which shows an apnoea at its full length.
        tidy(axes).plot(times_s / per_unit, values, color=colour, linewidth=0.7, drawstyle="steps-pre")
        axes.set_ylabel(label)
    if lanes:
        _draw_lanes(tidy(rows[-1]), lanes, per_unit)
    rows[-1].set_xlabel(f"Time from the start of the recording ({unit})")
    rows[-1].set_xmargin(0.005)
    figure.align_ylabels(rows[: len(courses)])
    return figure


def _courses(found: Analysis, monitor: Mapping[str, Course]) -> list[tuple[str, str, Course]]:
    heart, breathing = _rate(found.beats, "rr_ms", 60_000), _rate(found.breaths, "interval_s", 60)
    trends = {name: _broken_at_gaps(*course) for name, course in monitor.items()}
    courses = [
        ("Heart rate (bpm)", INK, heart or trends.get("heart rate")),
        ("Pulse rate (bpm)", INK, None if heart else trends.get("pulse rate")),
        ("Breathing rate (per min)", GREEN, breathing or trends.get("breathing rate")),
        ("SpO2 (%)", BLUE, trends.get("SpO2")),
    ]
    return [(label, colour, course) for label, colour, course in courses if course]


def _rate(marks: pd.DataFrame, interval: str, per_minute: float) -> Course | None:
    if marks.empty:
        return None
    return marks["time_s"].to_numpy(), (per_minute / marks[interval].where(marks["label"] != "rejected")).to_numpy()


def _broken_at_gaps(times_s: NDArray[Any], values: NDArray[Any]) -> Course:
    steps_s = np.diff(times_s)
    after = np.flatnonzero(steps_s > GAP_STEPS * np.median(steps_s)) + 1 if len(steps_s) else np.zeros(0, int)
    return np.insert(times_s, after, times_s[after]), np.insert(values, after, np.nan)


def _thinned(times_s: NDArray[Any], values: NDArray[Any]) -> Course:
    """Keeps every extreme, so that no bradycardia is lost from weeks of beats."""
    if len(values) <= MOST_POINTS:
        return times_s, values
    edges_s = np.linspace(times_s[0], times_s[-1], MOST_POINTS // 2, endpoint=False)
    starts = np.searchsorted(times_s, edges_s)
    extremes = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
    extremes[np.diff(starts, append=len(values)) == 0] = np.nan
    return np.repeat(edges_s, 2), extremes.reshape(-1)


def _lanes(found: Analysis) -> list[tuple[str, str, pd.DataFrame]]:
    order = [*EVENT_COLOURS]
    kinds = sorted(
        set(found.events["kind"]), key=lambda kind: (order.index(kind) if kind in order else len(order), kind)
    )
    lanes = []
    for kind in kinds:
        events = found.events[found.events["kind"] == kind]
        name = kind.replace("_", " ").capitalize().replace(" ecg", " ECG")
        lanes.append((f"{name} ({len(events)})", EVENT_COLOURS.get(kind, GREY), events))
    for state in sorted(set(found.states["state"]) - {"unknown"}):
        runs = found.states[found.states["state"] == state]
        name = f"{state} sleep" if state in ("active", "quiet") else state
        estimated = " (estimated)" if runs["origin"].astype(str).str.startswith("estimate").any() else ""
        lanes.append((name.capitalize() + estimated, SKY, runs))
    return lanes


def _draw_lanes(axes: Axes, lanes: list[tuple[str, str, pd.DataFrame]], per_unit: float) -> None:
    for place, (_, colour, spans) in enumerate(lanes):
        bars = list(zip(spans["start_s"] / per_unit, (spans["end_s"] - spans["start_s"]) / per_unit, strict=True))
        # The edge keeps a short event visible.
        axes.broken_barh(bars, (place - 0.3, 0.6), color=colour, linewidth=0.8)
    axes.set_yticks(range(len(lanes)), [plain(name) for name, _, _ in lanes])
    axes.set_ylim(len(lanes) - 0.4, -0.6)
