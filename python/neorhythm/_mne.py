"""A ``Raw`` of MNE-Python. Time 0 is its first sample, as in ``raw.times``."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from ._convert import Floats, series
from ._held import Channel, Notes, Signals
from ._native import NeorhythmError

PER_VOLT = {"mV": 1e3, "µV": 1e6, "μV": 1e6, "uV": 1e6}
# The word that a label needs for the channel's type to be recognised, and the words that say so already.
TYPE_WORDS = {"ecg": ("ECG", ("ecg", "ekg")), "resp": ("Resp", ("resp",))}
# A bad moment, such as the join of two recordings, costs this much on each side, so that no interval spans it.
MARGIN_S = 0.5


def is_raw(value: object) -> bool:
    return all(hasattr(value, name) for name in ("first_samp", "get_data", "ch_names", "annotations"))


def label(raw: Any, name: str) -> str:  # noqa: ANN401
    """The channel's name, with its type where only that tells an ECG or breathing."""
    word, known = TYPE_WORDS.get(raw.get_channel_types(picks=[raw.ch_names.index(name)])[0], ("", ("",)))
    return name if any(part in name.lower() for part in known) else f"{word} {name}"


def signals(raw: Any, named: Collection[object], notes: Notes) -> Signals:  # noqa: ANN401
    """All channels but the bad ones that are not ``named``, with NaN wherever an annotation marks them as bad."""
    rate, bad = float(raw.info["sfreq"]), set(raw.info["bads"])
    names = [name for name in raw.ch_names if name not in bad or name in named]
    if not names:
        raise NeorhythmError("every channel of the recording is marked as bad")
    if left_out := [f"'{name}'" for name in raw.ch_names if name not in names]:
        notes.append((False, f"the channels that are marked as bad are left out: {', '.join(left_out)}"))
    notes += [(True, f"'{name}' is marked as bad, and is used as it was named") for name in names if name in bad]

    data = raw.get_data(picks=[raw.ch_names.index(name) for name in names])
    channels = {name: _channel(raw, name, values, rate) for name, values in zip(names, data, strict=True)}
    marks = raw.annotations
    onsets_s = [float(onset_s) - raw.first_time for onset_s in marks.onset]
    annotations = list(zip(onsets_s, map(float, marks.duration), map(str, marks.description), strict=True))
    _blank_bad_spans(channels, annotations, getattr(marks, "ch_names", [()] * len(annotations)), rate, notes)

    # The start of an EDF file is by the ward's clock, though MNE labels it as UTC.
    is_edf = any(str(path).lower().endswith((".edf", ".bdf")) for path in getattr(raw, "filenames", ()))
    if is_edf and _was_resampled(raw):
        problem = "MNE has resampled the slower channels of the file, which distorts SpO2 and heart-rate trends"
        notes.append((True, f"{problem}; pass the file's path to read each channel at its own rate"))
    if (date := raw.info["meas_date"]) is None:
        return Signals("MNE (in memory)", [*channels.values()], None, annotations)
    start_s = date.timestamp() + raw.first_time
    return Signals("MNE (in memory)", [*channels.values()], ("dated" if is_edf else "utc", start_s), annotations)


def _channel(raw: Any, name: str, volts: Floats, rate: float) -> Channel:  # noqa: ANN401
    """MNE holds voltages in volts. They go back to the file's unit, or else an ECG to millivolts."""
    text = label(raw, name)
    is_ecg = any(word in text.lower() for word in TYPE_WORDS["ecg"][1])
    unit = (getattr(raw, "_orig_units", None) or {}).get(name, "mV" if is_ecg else "")
    return Channel(text, series(volts, name) * PER_VOLT.get(unit, 1), rate, "" if unit == "n/a" else unit)


def _blank_bad_spans(
    channels: dict[str, Channel],
    annotations: list[tuple[float, float, str]],
    their_channels: Collection[Collection[str]],
    rate: float,
    notes: Notes,
) -> None:
    count = 0
    for (onset_s, duration_s, text), names in zip(annotations, their_channels, strict=True):
        if not text.lower().startswith("bad"):
            continue
        margin_s, count = 0 if duration_s > 0 else MARGIN_S, count + 1
        first, end = (max(0, math.floor(s * rate + 0.5)) for s in (onset_s - margin_s, onset_s + duration_s + margin_s))
        for name in channels.keys() & (names or channels.keys()):
            channels[name].values[first:end] = np.nan
    if count:
        notes.append((False, f"the stretches that are annotated as bad are read as gaps: {count}"))
    if any(text.lower() == "bad boundary" for _, _, text in annotations):
        notes.append((True, "the recording was joined from several, so later times leave out the pauses between them"))


def _was_resampled(raw: Any) -> bool:  # noqa: ANN401
    """Whether the channels that were read from an EDF file had different rates there."""
    extras = (getattr(raw, "_raw_extras", None) or [{}])[0]
    return "n_samps" in extras and "sel" in extras and len(set(np.asarray(extras["n_samps"])[extras["sel"]])) > 1
