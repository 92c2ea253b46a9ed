"""From whatever the caller holds to the path and the request that the native library takes."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np

from . import _frames, _mne, _neurokit, _recording, _wfdb
from ._convert import PathLike, series
from ._held import Notes, Signals, Table
from ._marks import MarkReader, Sampling, checked_rate, is_with_rate
from ._messages import RECORDING
from ._native import NeorhythmError
from ._options import CHANNEL_OPTIONS, FILE_OPTIONS, Options, Request, is_name, request
from ._recording import Recording

if TYPE_CHECKING:
    import pandas as pd

    from ._recording import Marks

# Other packages' classes cannot be named without importing them.
Source: TypeAlias = "PathLike | Recording | Marks | Any"

# No heart slows at every one of this many beats in a row.
LONGEST_RISE = 30
# Within these limits such an array may still be a made-up ramp of intervals.
LARGEST_RISE = 5
LONGEST_INTERVAL_MS = 3000
# Fewer values than this hold too few heartbeats to be recognised as an ECG.
SHORTEST_WAVEFORM = 2000


def prepare(
    source: Source, options: Options, call: str, reference: Marks | None = None, marks: str = "marks"
) -> tuple[str, Request]:
    """``call`` is the function's name. ``reference`` is what ``score`` holds in memory, and ``marks`` what it marks."""
    inputs = _Inputs(dict(options))
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else inputs.hold_recording(source)
    for name in FILE_OPTIONS:
        inputs.hold_option(name)
    if reference is not None:
        inputs.held["<reference>"] = inputs.read_marks(reference, marks, "reference")
    if inputs.marks.has_used_unit and not inputs.has_file_of_marks:
        inputs.options.pop("unit", None)
    asked = request(cast(Options, inputs.options), call)
    return path, replace(asked, name=inputs.name, held=inputs.held, notes=inputs.notes)


@dataclass
class _Inputs:
    options: dict[str, Any]
    name: str = "recording"
    held: dict[str, Table | Signals] = field(default_factory=dict)
    notes: Notes = field(default_factory=list)

    def __post_init__(self) -> None:
        rate = None if self.options.get("rate") is None else checked_rate(self.options["rate"], "the recording")
        self.marks = MarkReader(self.notes, self.options.get("unit"), rate)
        self.has_file_of_marks = any(is_name(self.options.get(name)) for name in ("beats", "breaths"))

    def hold_recording(self, source: Source) -> str:
        if isinstance(source, Recording):
            held = self._of_arrays(source)
        elif _wfdb.is_record(source):
            held = self._with_own_rate(_wfdb.signals(source))
        elif _mne.is_raw(source):
            held = self._with_own_rate(self._of_mne(source))
        elif any(part is not None for part in _neurokit.parts(source)):
            held = self._of_neurokit(source)
        elif _frames.is_frame(source):
            held = self._of_frame(source)
        elif _frames.is_series(source) and (_frames.has_time_index(source) or self._says_what_it_is(source.name)):
            held = self._of_frame(source.to_frame("value" if source.name is None else source.name))
        elif hasattr(source, "symbol") or self.options.get("kind") == "beats":
            held = self.read_marks(source, "beats", "the recording")
        else:
            held = self._of_array(source)
        self.held[RECORDING] = held
        return RECORDING

    def hold_option(self, name: str) -> None:
        value = self.options.get(name)
        if value is None or is_name(value):
            return
        held: Table | Signals
        if name in ("beats", "breaths"):
            held = self.read_marks(value, name, name)
        elif name in ("states", "periods"):
            if not _frames.is_frame(value):
                raise TypeError(f"{name} is a {type(value).__name__}; give a file or a DataFrame")
            held = _frames.spans(value, name)
        elif _frames.is_frame(value):
            held = _frames.table(value, name, self.notes)
        elif _frames.is_series(value) and _frames.has_time_index(value):
            held = _frames.table(value.to_frame(_recording.CHANNELS[name][0]), name, self.notes)
        else:
            held = Signals("arrays (in memory)", [_recording.channel(name, value)])
        self.options[name] = f"<{name}>"
        self.held[f"<{name}>"] = held

    def read_marks(self, value: Marks, what: str, name: str) -> Table:
        if is_with_rate(value):
            self.marks.refuse_doubtful_start(name)
        return self.marks.read(value, what, name)

    def _named_channels(self) -> list[object]:
        return [value for name in CHANNEL_OPTIONS if is_name(value := self.options.get(name))]

    @staticmethod
    def _says_what_it_is(label: object) -> bool:
        return _frames.role(label) in ("signal", "time", "beat", "interval") or str(label).lower() == "spo2"

    def _with_own_rate(self, signals: Signals) -> Signals:
        rates = {channel.rate for channel in signals.channels}
        if self.marks.rate is not None and self.marks.rate not in rates:
            raise NeorhythmError(
                f"rate is {self.marks.rate:g}, but the recording has its own; give sample indices as (indices, rate)"
            )
        return signals

    def _of_arrays(self, recording: Recording) -> Table | Signals:
        self.name = str(recording.name)
        signals = _recording.signals(recording, self.notes)
        own = {"beats": recording.beats, "breaths": recording.breaths, "start_time": recording.start_time}
        own["resp"] = None if recording.resp is None else _recording.CHANNELS["resp"][0]
        if self.options.get("resp") == "none":
            del own["breaths"]
        self.options |= {name: value for name, value in own.items() if self.options.get(name) is None}
        if any(is_name(marks) for marks in (recording.beats, recording.breaths)):
            raise TypeError("a Recording holds its beats and breaths as arrays; pass a file to the call as an option")
        if signals is not None:
            return self._with_own_rate(signals)
        return self.read_marks(self.options.pop("beats"), "beats", "beats")

    def _of_mne(self, raw: Any) -> Signals:  # noqa: ANN401
        for name in CHANNEL_OPTIONS:
            # An index counts the bad channels too.
            if isinstance(index := self.options.get(name), int | np.integer) and 0 <= index < len(raw.ch_names):
                self.options[name] = raw.ch_names[index]
        signals = _mne.signals(raw, self._named_channels(), self.notes)
        for name in CHANNEL_OPTIONS:
            if isinstance(label := self.options.get(name), str) and label in raw.ch_names:
                self.options[name] = _mne.label(raw, label)
        self.marks.sampling = Sampling(int(raw.first_samp), float(raw.info["sfreq"]))
        return signals

    def _of_neurokit(self, source: Source) -> Table:
        frame, info = _neurokit.parts(source)
        rate = _neurokit.rate_of(info)
        if None not in (rate, self.marks.rate) and rate != self.marks.rate:
            raise NeorhythmError(f"rate is {self.marks.rate:g}, but NeuroKit2's sampling_rate is {rate:g}")
        if frame is not None and (waves := _neurokit.waveforms(frame, self._named_channels(), self.notes)) is not None:
            return _frames.table(waves, "the recording", self.notes, rate)
        if _neurokit.peaks(frame, info, "beats", "the recording") is None:
            raise TypeError(
                "the recording is a dictionary or a table without NeuroKit2's 'ECG_R_Peaks'; "
                "give arrays as nr.Recording(ecg=(values, rate), ...)"
            )
        has_breaths = _neurokit.peaks(frame, info, "breaths", "the recording") is not None
        if has_breaths and self.options.get("breaths") is None and self.options.get("resp") is None:
            self.options["breaths"] = source
        return self.read_marks(source, "beats", "the recording")

    def _of_frame(self, frame: pd.DataFrame) -> Table:
        for name in CHANNEL_OPTIONS:
            if isinstance(label := self.options.get(name), int | np.integer) and label in frame.columns:
                self.options[name] = _frames.heading(label)
        is_list = frame.shape[1] == 1 and (self.marks.rate is None or _frames.role(frame.columns[0]) == "interval")
        return _frames.table(frame, "the recording", self.notes, is_list=is_list)

    def _of_array(self, source: Any) -> Table:  # noqa: ANN401
        """A bare array holds RR intervals, unless ``kind`` says otherwise."""
        advice = "give a waveform as nr.Recording(ecg=(values, rate))"
        if is_with_rate(source):
            raise TypeError(f"(values, rate) does not say what the values are; {advice}, or use its beats=")
        if np.ndim(source) == 0:
            raise TypeError(
                f"the recording is a {type(source).__name__}; give a path, a Recording, a DataFrame, a wfdb record, "
                "an MNE Raw, NeuroKit2's peaks or an array of RR intervals"
            )
        if np.asarray(source).dtype.kind == "m":
            return Table([("rr_s", series(np.asarray(source) / np.timedelta64(1, "s"), "the intervals"))])
        values, kind = series(source, "the intervals"), self.options.get("kind")
        if _frames.is_series(source):
            _frames.check_rows_follow(source, "the recording", self.notes, is_list=kind != "waveform")
        if kind == "waveform":
            return Table([("ECG", values)])
        valid = values[np.isfinite(values)]
        if len(valid) == 0:
            raise NeorhythmError("the recording holds no intervals")
        if (valid < 0).any():
            raise NeorhythmError(f"an array is read as RR intervals, and this one has negative values; {advice}")
        if kind is None and len(valid) > LONGEST_RISE and (np.diff(valid) > 0).all():
            doubt = (
                'an array is read as RR intervals, and this one only rises; pass kind="beats" if it holds the times of '
                'beats, or else kind="rr"'
            )
            if valid[-1] > min(LARGEST_RISE * valid[0], LONGEST_INTERVAL_MS):
                raise NeorhythmError(doubt)
            self.notes.append((True, doubt))
        is_open = kind is None and self.marks.unit is None
        # Under a heading that says nothing, the reader tells an ECG in a converter's steps from intervals.
        heading = "value" if is_open and len(valid) >= SHORTEST_WAVEFORM else "rr"
        if is_open and heading == "rr" and self.marks.rate is not None:
            self.notes.append((True, f'the array is read as RR intervals, which kind="rr" would confirm; {advice}'))
        is_single = getattr(source, "dtype", None) == np.float32
        return Table([(heading, values.astype(np.float32) if is_single else values)])
