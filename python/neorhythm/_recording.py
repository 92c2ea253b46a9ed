"""A recording that is made of arrays."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _frames
from ._convert import series
from ._display import html_table
from ._held import Channel, Notes, Signals
from ._marks import checked_rate
from ._native import NeorhythmError

if TYPE_CHECKING:
    from collections.abc import Mapping

    import pandas as pd


class Annotation(Protocol):
    """What ``wfdb.rdann`` returns."""

    sample: Any
    symbol: Any


Sampled: TypeAlias = tuple[ArrayLike, float] | tuple[ArrayLike, float, str]
Marks: TypeAlias = "ArrayLike | tuple[Any, Any] | pd.DataFrame | Mapping[str, Any] | Annotation"

# The label by which each channel is recognised, and the lowest rate in Hz at which it can show what it stands for.
CHANNELS = {
    "ecg": ("ECG", 25.0),
    "resp": ("Resp", 5.0),
    "spo2": ("SpO2", 0.0),
    "hr": ("HR", 0.0),
    "breathing_rate": ("Resp Rate", 0.0),
}
# Channels of one recording may differ in length by this share. Rates of 250 and 256 Hz differ by more.
LENGTH_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Recording:
    """One recording as arrays that all start at the same moment. It goes wherever the path of a file does.

    Each signal is ``(values, rate)`` or ``(values, rate, unit)``, with the rate in Hz. NaN and masked values are gaps.

    Parameters
    ----------
    ecg : tuple, optional
        The ECG, in any unit and polarity.
    resp : tuple, optional
        The breathing waveform. A unit of flow, such as ``"L/min"``, marks it as airflow.
    spo2 : tuple, optional
        The oxygen saturation in percent. A value every 2 s has the rate 0.5.
    hr : tuple, optional
        The monitor's heart rate, in beats a minute.
    breathing_rate : tuple, optional
        The monitor's breathing rate, in breaths a minute.
    beats : array_like or tuple, optional
        Beats to use in place of detection: times in seconds, ``(sample_indices, rate)``, or any other form that the
        option ``beats`` takes from memory.
    breaths : array_like or tuple, optional
        The ends of inspiration, likewise.
    start_time : str or datetime.time, optional
        The time of day of the first sample, such as ``"21:30"``.
    name : str, default "recording"
        What the results and the report call it.

    Examples
    --------
    >>> ecg_mv = nr.simulate(hours=0.05).ecg[0]
    >>> recording = nr.Recording(ecg=(ecg_mv, 500), name="infant 7")
    >>> recording
    <Recording 'infant 7': ecg (180 s at 500 Hz)>
    >>> nr.beats(recording).columns.tolist()
    ['time_s', 'rr_ms', 'label']
    """

    ecg: Sampled | None = None
    resp: Sampled | None = None
    spo2: Sampled | None = None
    hr: Sampled | None = None
    breathing_rate: Sampled | None = None
    beats: Marks | None = None
    breaths: Marks | None = None
    start_time: str | datetime.time | None = None
    name: str = "recording"

    def __post_init__(self) -> None:
        if not channels(self).keys() - {"breathing_rate"} and self.beats is None:
            raise NeorhythmError("a Recording needs at least one of ecg, resp, spo2, hr and beats")

    def __repr__(self) -> str:
        sampled = [f"{name} ({len(it.values) / it.rate:g} s at {it.rate:g} Hz)" for name, it in channels(self).items()]
        marks = [name for name in ("beats", "breaths") if getattr(self, name) is not None]
        return f"<{type(self).__name__} {self.name!r}: {', '.join(sampled + marks)}>"

    def _repr_html_(self) -> str:
        rows = [
            [name, f"{it.rate:g}", f"{len(it.values):,}", f"{len(it.values) / it.rate:g}", it.unit]
            for name, it in channels(self).items()
        ]
        rows += [[name, "", "", "", ""] for name in ("beats", "breaths") if getattr(self, name) is not None]
        heads = ["Signal", "Rate (Hz)", "Samples", "Duration (s)", "Unit"]
        return html_table(f"{type(self).__name__}: {self.name}", heads, rows)


def channel(name: str, given: object) -> Channel:
    """``given`` is the argument ``name``, such as ``ecg``."""
    if not isinstance(given, tuple | list) or len(given) not in (2, 3) or np.ndim(given[0]) == 0:
        raise TypeError(f"give {name} as (values, rate), with the rate in Hz")
    (label, lowest_rate), rate = CHANNELS[name], checked_rate(given[1], name)
    if rate < lowest_rate:
        raise NeorhythmError(
            f"the rate of {name} is {rate:g} Hz, and a waveform needs at least {lowest_rate:g}; "
            "give the samples a second, and not the time between them"
        )
    values = series(given[0], name)
    if len(values) == 0:
        raise NeorhythmError(f"{name} has no samples")
    if _frames.is_series(given[0]):
        _check_index(given[0], rate, name)
    return Channel(label, values, rate, str(given[2]) if len(given) == 3 else "")


def channels(recording: Recording) -> dict[str, Channel]:
    return {name: channel(name, given) for name in CHANNELS if (given := getattr(recording, name)) is not None}


def signals(recording: Recording, notes: Notes) -> Signals | None:
    found = channels(recording)
    lengths_s = {name: len(it.values) / it.rate for name, it in found.items()}
    longest = max(lengths_s, key=lengths_s.__getitem__, default="")
    for name, length_s in lengths_s.items():
        steps_s = 2 / min(found[name].rate, found[longest].rate)
        if lengths_s[longest] - length_s > max(LENGTH_TOLERANCE * length_s, steps_s):
            problem = f"{name} lasts {length_s:g} s and {longest} lasts {lengths_s[longest]:g} s"
            notes.append((True, f"{problem}; if they cover the same time, one of their rates is wrong"))
    return Signals("arrays (in memory)", [*found.values()]) if found else None


def _check_index(values: pd.Series[Any], rate: float, name: str) -> None:
    """A Series must not contradict the even steps that its rate promises."""
    index = values.index
    if index.dtype.kind not in "Mmf":
        return _frames.check_rows_follow(values, name, [], is_list=False)
    elapsed = np.asarray(index - index[0] if index.dtype.kind == "f" else (index - index[0]).total_seconds())
    per_second = (1, 1000) if index.dtype.kind == "f" else (1,)
    if not any((np.abs(elapsed / count * rate - np.arange(len(index))) < 1).all() for count in per_second):
        raise NeorhythmError(
            f"the index of {name} does not advance evenly at {rate:g} Hz; pass the data as a DataFrame, "
            "whose times then give the rate and the gaps"
        )
