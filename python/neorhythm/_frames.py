"""A DataFrame as the table that a file of it would hold."""

from __future__ import annotations

import re
import sys
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._convert import floats
from ._held import Column, Notes, Stamps, Table
from ._native import NeorhythmError

if TYPE_CHECKING:
    import pandas as pd

TIME_ROLES = ("time", "beat", "index")
# Times in single precision may be rounded by this share of their usual step.
WAVEFORM_ROUNDING = 0.25
MARK_ROUNDING = 0.001
SLOWEST_WAVEFORM_STEP_S = 0.15


def is_frame(value: object) -> TypeGuard[pd.DataFrame]:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def is_series(value: object) -> TypeGuard[pd.Series[Any]]:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Series)


def heading(label: object) -> str:
    """A heading that is a number would be taken for a row of data."""
    if isinstance(label, tuple):
        return " ".join(map(str, label)).strip()
    return f"column {label}" if re.fullmatch(r"[-+.,\d ]*", str(label)) else str(label)


def role(label: object) -> str:
    return _native.role_of_heading(label) if isinstance(label, str) else "unknown"


def has_time_index(data: pd.DataFrame | pd.Series[Any]) -> bool:
    return data.index.dtype.kind in "Mmf" or role(data.index.name) in TIME_ROLES


def table(frame: pd.DataFrame, name: str, notes: Notes, rate: float | None = None, is_list: bool = False) -> Table:
    """The columns of ``frame``, after its index if that holds times. ``is_list`` says that it may be RR intervals."""
    if frame.empty:
        raise NeorhythmError(f"{name} is an empty table")
    if frame.index.nlevels > 1:
        raise NeorhythmError(f"{name} has an index of several levels; select one recording, and call reset_index()")
    named = [(heading(label), values) for label, values in frame.items()]
    has_times = any(role(label) in TIME_ROLES or _holds_times(label, values) for label, values in named)
    if has_time_index(frame) and not (has_times and frame.index.name in (None, *frame.columns)):
        is_named = role(frame.index.name) in TIME_ROLES
        named.insert(0, (str(frame.index.name) if is_named else "time", frame.index.to_series()))
    elif not has_times and not _has_unlabelled_times(frame):
        check_rows_follow(frame, name, notes, is_list)
    return Table([column(label, values, name) for label, values in named], rate)


def spans(frame: pd.DataFrame, name: str) -> Table:
    """A short table of periods or sleep states, in which a missing value is an empty cell."""
    frame = frame if frame.index.name is None else frame.reset_index()
    named = [(heading(label), values) for label, values in frame.items()]
    timed = [
        (f"{label} (s)", values.dt.total_seconds()) if values.dtype.kind == "m" else (label, values)
        for label, values in named
    ]
    if not timed:
        raise NeorhythmError(f"{name} is an empty table")
    return Table([(label, _texts(values, "")) for label, values in timed])


def check_rows_follow(data: pd.DataFrame | pd.Series[Any], name: str, notes: Notes, is_list: bool) -> None:
    """Rows that were filtered out leave jumps in the index, and with no times they would pass for neighbours."""
    if data.index.dtype.kind not in "iu" or (np.diff(data.index.to_numpy(np.int64)) == 1).all():
        return
    problem = f"the index of {name} skips or repeats rows, and there are no times"
    advice = "keep a missing value as a row of NaN, or call reset_index(drop=True) if the rows do follow each other"
    if not is_list:
        raise NeorhythmError(f"{problem}; {advice}")
    notes.append((True, f"{problem}, so its intervals are taken to be consecutive; {advice}"))


def column(label: str, values: pd.Series[Any], name: str) -> tuple[str, Column]:
    kind = values.dtype.kind
    if kind == "M":
        return label, _stamps(values)
    if kind == "m":
        return f"{label if role(label) != 'unknown' else 'time'} (s)", floats(values.dt.total_seconds(), name)
    if kind == "c":
        raise TypeError(f"the column '{label}' of {name} holds complex numbers")
    if kind not in "biuf":
        return label, _texts(values, "NaN")
    if kind == "f" and values.dtype.itemsize < 8:
        if role(label) in TIME_ROLES:
            check_precision(values.to_numpy(f"f{values.dtype.itemsize}", na_value=np.nan), f"'{label}' in {name}")
        return label, values.to_numpy(np.float32, na_value=np.nan)
    return label, values.to_numpy(np.float64, na_value=np.nan)


def check_precision(times: NDArray[Any], name: str) -> None:
    """Refuses times in a narrow type that can no longer tell them apart, as float32 cannot after some hours."""
    times = times[np.isfinite(times)]
    if len(times) < 2:
        return
    rounding, step = float(np.spacing(np.abs(times).max())), (float(times[-1]) - float(times[0])) / (len(times) - 1)
    is_exact = rounding <= 1 and bool((times == np.round(times)).all())
    if not is_exact and rounding > abs(step) * (WAVEFORM_ROUNDING if step < SLOWEST_WAVEFORM_STEP_S else MARK_ROUNDING):
        raise NeorhythmError(
            f"the times of {name} are {times.dtype}, which rounds the last of them to steps of {rounding:.2g}; "
            "compute them as float64"
        )


def _holds_times(label: str, values: pd.Series[Any]) -> bool:
    return values.dtype.kind in "Mm" and role(label) != "interval"


def _has_unlabelled_times(frame: pd.DataFrame) -> bool:
    first = frame.iloc[:, 0]
    return frame.shape[1] > 1 and role(first.name) == "unknown" and first.is_monotonic_increasing and first.is_unique


def _stamps(values: pd.Series[Any]) -> Stamps:
    import pandas as pd

    valid, zone = values.dropna(), ""
    if values.dt.tz is not None:
        # At one offset throughout, so that a change to or from summer time makes no jump.
        offset = valid.iloc[0].utcoffset() if len(valid) else pd.Timedelta(0)
        minutes = round(offset.total_seconds() / 60)
        values, zone = (
            values.dt.tz_convert(None) + offset,
            "{}{:02}:{:02}".format("-" if minutes < 0 else "+", *divmod(abs(minutes), 60)),
        )
    microseconds = values.dt.round("us").to_numpy().astype("datetime64[us]").astype(np.int64)
    return Stamps(np.where(values.isna(), np.nan, microseconds), zone)


def _texts(values: pd.Series[Any], missing: str) -> list[str]:
    return [missing if is_missing else str(value) for value, is_missing in zip(values, values.isna(), strict=True)]
