"""What NeuroKit2 returns: a frame of signals, a dictionary of peaks, or the two as a pair."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._frames import is_frame
from ._held import Notes
from ._native import NeorhythmError

if TYPE_CHECKING:
    import pandas as pd

PEAKS = {"beats": "ECG_R_Peaks", "breaths": "RSP_Peaks"}
WAVEFORMS = (("ECG_Raw", "ECG_Clean"), ("RSP_Raw", "RSP_Clean"))
# NeuroKit2 interpolates its rates and amplitudes to every sample, so they would pass for channels.
DERIVED = re.compile("(ECG|RSP|PPG|EDA|SCR|EMG|EOG|RSA)_")


def parts(value: object) -> tuple[pd.DataFrame | None, Mapping[str, Any] | None]:
    """The frame and the dictionary in ``value``; both are None if it is not from NeuroKit2."""
    if isinstance(value, tuple) and len(value) == 2 and is_frame(value[0]) and isinstance(value[1], Mapping):
        return value[0], value[1]
    if isinstance(value, Mapping):
        return None, value
    if is_frame(value) and any(name in value.columns for name in ("ECG_Raw", "RSP_Raw", *PEAKS.values())):
        return value, None
    return None, None


def rate_of(info: Mapping[str, Any] | None) -> float | None:
    rate = None if info is None else info.get("sampling_rate")
    return None if rate is None else float(rate)


def waveforms(frame: pd.DataFrame, named: Collection[object], notes: Notes) -> pd.DataFrame | None:
    """``frame`` with one ECG and one breathing signal, and without what was derived; None if it has neither."""
    present = [[name for name in names if name in frame.columns] for names in WAVEFORMS]
    chosen = [next((name for name in names if name in named), names[0]) for names in present if names]
    if not chosen:
        return None
    advice = (
        "; to use its peaks, pass them as beats= or breaths=" if any(map(frame.__contains__, PEAKS.values())) else ""
    )
    notes.append((False, f"of NeuroKit2's signals, only {' and '.join(chosen)} are read{advice}"))
    return frame[[name for name in frame.columns if name in (*chosen, *named) or not DERIVED.match(str(name))]]


def peaks(frame: pd.DataFrame | None, info: Mapping[str, Any] | None, what: str, name: str) -> ArrayLike | None:
    """The sample indices of the ``beats`` or ``breaths``, if there are any."""
    key = PEAKS[what]
    if info is not None:
        return info.get(key)
    if frame is None or key not in frame.columns:
        return None
    if not frame[key].isin([0, 1]).all():
        return np.asarray(frame[key])
    if frame.index.dtype.kind in "iu" and not np.array_equal(frame.index, np.arange(len(frame))):
        raise NeorhythmError(
            f"{name} is part of a longer table, so its peaks could count from either start; "
            "call reset_index(drop=True) if they count from its first row"
        )
    return np.flatnonzero(frame[key].to_numpy())
