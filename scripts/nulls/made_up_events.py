"""A cohort whose events are made up, in recordings of very unequal length.

Six minutes stand for an hour of a real study, so that the real intervals are enough for 24 infants. Every seed gives
other infants an event, late in the recording, so a study has to measure the recordings only once.
"""

import random
from pathlib import Path

from nulls.real_rr import COARSE_SERIES, FINE_SERIES, stretches_ms, write_intervals, write_sheet

INFANTS = 24
CASES = 10
# About 2.4 hours, of which an infant keeps from a third to all.
BEATS = 22_000
SETTINGS = {
    "event": "event",
    "window_h": 0.1,
    "horizon_h": 0.4,
    "hours_ahead": [0.2, 0.4],
    "baseline_h": 0.8,
    "least_baseline_h": 0.2,
    "course_h": [0.8, 0.2],
    "course_step_h": 0.2,
    "model.smoothing_h": 0.2,
    "model.baseline_lag_h": 0.2,
    "model.silence_h": 0.2,
    "model.false_alarms_per_day": 12,
}
FLAGS = tuple(f"--set=study.before_event.{key}={value}" for key, value in SETTINGS.items())


def write_cohort(folder: Path, seed: int, data: Path | None) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    draw, rows = random.Random(f"made-up events {seed}"), []
    cases = draw.sample(range(INFANTS), CASES)
    for infant, whole_ms in enumerate(
        stretches_ms(INFANTS, BEATS, [COARSE_SERIES, FINE_SERIES], data, random.Random(0))
    ):
        rr_ms = whole_ms[: BEATS * (2 + infant % 5) // 6]
        event = f"{draw.uniform(0.8, 1) * sum(rr_ms) / 1000:.0f}s" if infant in cases else ""
        rows.append(f"{write_intervals(folder / f'infant{infant}.csv', rr_ms)},{infant},{event}")
    return write_sheet(folder, "recording,subject,event", rows)
