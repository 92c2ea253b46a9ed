"""Beats, breaths and reference marks in memory, as the table that a file of them would hold."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _frames, _neurokit
from ._convert import Floats, series
from ._held import Notes, Table
from ._native import NeorhythmError

HEADINGS = {"s": "time_s", "ms": "time_ms", "samples": "sample"}
# The median interval that each can have.
USUAL_STEP_S = {"beats": (0.15, 3.0), "breaths": (0.2, 20.0)}
# WFDB's symbols for beats.
BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")


@dataclass(frozen=True)
class Sampling:
    """The clock of an MNE recording, whose events count from before its first sample."""

    first_sample: int
    rate: float


@dataclass
class MarkReader:
    """Reads marks under the options ``unit`` and ``rate``."""

    notes: Notes
    unit: str | None = None
    rate: float | None = None
    sampling: Sampling | None = None
    # Whether an array has taken ``unit``, which is then not that of the recording's own times.
    has_used_unit: bool = False

    def read(self, value: Any, what: str, name: str) -> Table:  # noqa: ANN401
        """``what`` is ``beats``, ``breaths`` or ``marks``, and ``name`` is the argument."""
        frame, info = _neurokit.parts(value)
        if frame is not None or info is not None:
            of = what if what in _neurokit.PEAKS else "beats"
            if (peaks := _neurokit.peaks(frame, info, of, name)) is None:
                raise NeorhythmError(f"{name} has no '{_neurokit.PEAKS[of]}', under which NeuroKit2 keeps the {of}")
            return self._indices(peaks, _neurokit.rate_of(info), what, name)
        if hasattr(value, "sample") and hasattr(value, "symbol") and not _frames.is_frame(value):
            return self._annotation(value, what, name)
        if is_with_rate(value):
            return self._indices(value[0], checked_rate(value[1], name), what, name)
        if _frames.is_frame(value):
            return _frames.table(value, name, self.notes, is_list=True)
        if _frames.is_series(value) and _frames.role(value.name) == "interval":
            return _frames.table(value.to_frame(), name, self.notes, is_list=True)
        if self.sampling and np.ndim(value) == 2 and np.shape(value)[1] == 3:
            samples = series(np.asarray(value)[:, 0], name) - self.sampling.first_sample
            return self._indices(samples, self.sampling.rate, what, name)
        return self._array(value, what, name)

    def _array(self, value: ArrayLike, what: str, name: str) -> Table:
        dtype = getattr(value, "dtype", None) or np.asarray(value).dtype
        if dtype.kind in "Mm":
            import pandas as pd

            return Table([_frames.column("time", pd.Series(value), name)])
        times = _ascending(value, name)
        if dtype.kind == "f" and dtype.itemsize < 8:
            _frames.check_precision(times.astype(f"f{dtype.itemsize}"), name)
        self.has_used_unit = True
        unit = self.unit or next(
            (unit for unit, title in HEADINGS.items() if title == getattr(value, "name", "")), None
        )
        if unit is None and np.array_equal(times, np.round(times), equal_nan=True):
            raise NeorhythmError(
                f"{name} holds whole numbers, which may be sample indices, milliseconds or seconds; "
                'give sample indices as (indices, rate), or else pass unit="ms" or unit="s"'
            )
        if unit not in (None, *HEADINGS):
            raise NeorhythmError(f"unit is {unit!r}; it must be one of: {', '.join(HEADINGS)}")
        if unit != "samples":
            _check_pace(times / (1000 if unit == "ms" else 1), what, name, f"in {unit or 's'}")
            return Table([(HEADINGS[unit or "s"], times)])
        return self._indices(times, self.rate, what, name, may_be_shifted=True)

    def _indices(
        self, value: ArrayLike, rate: float | None, what: str, name: str, may_be_shifted: bool = False
    ) -> Table:
        indices = _ascending(value, name)
        if may_be_shifted:
            self.refuse_doubtful_start(name)
        if (known := rate or self.rate) is not None:
            _check_pace(indices / known, what, name, f"in samples at {known:g} Hz")
        return Table([("sample", indices)], rate or self.rate, counts_from_start=True)

    def refuse_doubtful_start(self, name: str) -> None:
        if self.sampling and self.sampling.first_sample:
            raise NeorhythmError(
                f"the recording has a first_samp of {self.sampling.first_sample}, which the sample indices in {name} "
                "may or may not include; give MNE's array of events, or seconds as in raw.times"
            )

    def _annotation(self, annotation: Any, what: str, name: str) -> Table:  # noqa: ANN401
        samples, rate = series(annotation.sample, name), None if annotation.fs is None else float(annotation.fs)
        if what == "breaths":
            return self._indices(samples, rate, what, name)
        if annotation.symbol is None:
            raise NeorhythmError(f"{name} has no symbols, so its beats cannot be told from its other marks")
        texts = annotation.aux_note or [""] * len(samples)
        # The beats that neorhythm writes have a comment at each gap, and on each ectopic beat.
        rows = [
            (np.nan if symbol not in BEAT_SYMBOLS else sample, "V" if text == "ectopic" else symbol)
            for sample, symbol, text in zip(samples, annotation.symbol, texts, strict=True)
            if symbol in BEAT_SYMBOLS or text == "gap"
        ]
        table = self._indices([sample for sample, _ in rows], rate, what, name)
        table.columns.append(("symbol", [symbol for _, symbol in rows]))
        return table


def is_with_rate(value: object) -> bool:
    return isinstance(value, tuple) and len(value) == 2 and np.ndim(value[0]) > 0 and np.ndim(value[1]) == 0


def checked_rate(rate: object, name: str) -> float:
    if isinstance(rate, bool) or not isinstance(rate, numbers.Real) or not 0 < float(rate) < np.inf:
        raise NeorhythmError(f"the rate of {name} is {rate!r}; give the samples a second, such as 500")
    return float(rate)


def _ascending(value: ArrayLike, name: str) -> Floats:
    times = series(value, name)
    valid = np.flatnonzero(np.isfinite(times))
    if len(valid) == 0:
        raise NeorhythmError(f"{name} holds no times")
    if len(back := np.flatnonzero(np.diff(times[valid]) < 0)):
        raise NeorhythmError(
            f"{name} goes back at position {valid[back[0] + 1]}; give ascending times, and not intervals or a signal"
        )
    if times[valid[0]] < 0:
        raise NeorhythmError(f"{name} starts at {times[valid[0]]:g}, which is before the first sample")
    return times


def _check_pace(times_s: Floats, what: str, name: str, reading: str) -> None:
    steps_s = np.diff(times_s[np.isfinite(times_s)])
    shortest_s, longest_s = USUAL_STEP_S.get(what, (0, np.inf))
    if len(steps_s) and not shortest_s <= (step_s := float(np.median(steps_s))) <= longest_s:
        raise NeorhythmError(
            f"read {reading}, the times in {name} are {step_s:.3g} s apart, which {what} are not; "
            'give seconds, or sample indices as (indices, rate), or pass unit="ms"'
        )
