"""A record that the ``wfdb`` package has read."""

import datetime
from typing import Any

import numpy as np

from ._convert import series
from ._held import Channel, Signals
from ._native import NeorhythmError


def is_record(value: object) -> bool:
    return all(hasattr(value, name) for name in ("sig_name", "fs", "n_sig"))


def signals(record: Any) -> Signals:  # noqa: ANN401
    """Every channel in physical units at its own rate. The record's name and comments may name the patient."""
    if hasattr(record, "segments"):
        raise NeorhythmError("the wfdb record is in segments; read it with m2s=True, or pass its path")
    per_frame = record.samps_per_frame or [1] * record.n_sig
    if record.e_p_signal is not None or record.e_d_signal is not None:
        columns = record.dac(expanded=True) if record.e_p_signal is None else record.e_p_signal
    elif record.p_signal is None and record.d_signal is None:
        raise NeorhythmError("the wfdb record has no samples; read it with wfdb.rdrecord, or pass its path")
    elif any((count or 1) > 1 for count in per_frame):
        raise NeorhythmError(
            "the wfdb record has several samples a frame, and wfdb has averaged them to one, which blurs the beats; "
            "read it with smooth_frames=False, or pass its path"
        )
    else:
        columns = np.asarray(record.dac() if record.p_signal is None else record.p_signal).T
    labels, units = record.sig_name or [None] * record.n_sig, record.units or [None] * record.n_sig
    channels = [
        Channel(
            label or f"signal {place}", series(values, "the wfdb record"), float(record.fs) * (count or 1), unit or ""
        )
        for place, (label, values, count, unit) in enumerate(zip(labels, columns, per_frame, units, strict=True))
    ]
    if record.base_time is None:
        return Signals("WFDB (in memory)", channels)
    epoch = datetime.datetime(1970, 1, 1)
    start_s = (datetime.datetime.combine(record.base_date or epoch, record.base_time) - epoch).total_seconds()
    return Signals("WFDB (in memory)", channels, ("dated" if record.base_date else "time of day", start_s))
