"""The keyword options that all calls on recordings share."""

from __future__ import annotations

import datetime
import difflib
import json
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypedDict

from . import _native
from ._calling import briefly
from ._convert import PathLike, absolute, announce
from ._held import Notes, Signals, Table

if TYPE_CHECKING:
    import pandas as pd
    from typing_extensions import Unpack

    from ._recording import Marks, Sampled


class Options(TypedDict, total=False):
    """The keyword options of every call on recordings. They are named as the command's flags are.

    Parameters
    ----------
    ecg : str or int
        The ECG channel, by its label or its index from 0. In a table of RR intervals or beat times, the column.
    resp : str, int, path, tuple or DataFrame
        The breathing signal: a channel, another file, ``(values, rate)``, a table with times, or ``"none"``.
    beats : path, array_like, tuple, DataFrame or dict
        Beats to use in place of detection: a file, a WFDB annotator such as ``"qrsc"``, times in seconds,
        ``(sample_indices, rate)``, a table of beats, NeuroKit2's peaks, a wfdb annotation or MNE's events.
    breaths : path, array_like, tuple, DataFrame or dict
        The ends of inspiration, in the same forms.
    spo2 : str, int, path, tuple, Series or DataFrame
        The oxygen saturation: a channel, another file, ``(values, rate)``, data with times, or ``"none"``.
    hr : str, int, path, tuple, Series or DataFrame
        The monitor's heart rate, in the same forms.
    states : path or DataFrame
        Sleep states, in the columns ``start_s``, ``end_s`` and ``state``.
    edits : path
        The file of beat edits, if it is not beside the recording.
    rate : float
        The sampling rate in Hz, for data that give none.
    kind : {"waveform", "rr", "beats", "trends"}
        What a table or an array holds.
    unit : {"s", "ms", "samples"}
        The unit of an array of ``beats`` or ``breaths``, or else that of a table's times or intervals.
    start : float or str
        Where the analysis starts (``--from``): seconds, a duration such as ``"2h30m"``, or a time of day such as
        ``"@22:00"``.
    end : float or str
        Where the analysis ends (``--to``), likewise.
    start_time : str or datetime.time
        The time of day of the first sample (``--start``).
    clock : bool
        Whether tables also show the time of day.
    periods : path or DataFrame
        For ``analyze`` and ``analyze_many``: named stretches, in the columns ``period``, ``from`` and ``to``.
    annotations : str or list of str
        For ``analyze`` and ``analyze_many``: the recording's own annotations to make periods of, such as
        ``"Caffeine"`` or ``"Feed=30m"``.
    window : str
        The length of a window: a duration such as ``"5m"``, a count such as ``"1024beats"``, or ``"all"``.
    overlap : float
        The fraction of each window that the next one repeats.
    by_state : bool
        Whether each window is kept within one sleep state.
    scheme : str or list of str
        Ten-minute windows within (``"wb"``), after (``"pb"``) or between (``"bb"``) relative bradycardias.
    clean : {"default", "limits", "adaptive", "none"}
        How doubtful intervals are repaired or rejected.
    measures : str or list of str
        ``"default"``, ``"all"``, or families and columns from ``nr.measures()``.
    preset : str
        The tool whose bands, entropy, DFA and detrending are followed, such as ``"neurokit"``.
    detrend : float
        The frequency in Hz below which the trend is removed from the spectra.
    without_bradycardias : bool
        Whether bradycardias are left out of the variability measures.
    spectrum : {"welch", "wavelet", "wigner", "lomb", "ar"}
        The estimator of band powers.
    bands : str or sequence of float
        ``"default"``, ``"beuchee"``, ``"lavanga"``, or the four edges of VLF, LF and HF in Hz.
    bradycardia : {"absolute", "relative"}
        The definition of a bradycardia.
    desaturation : str
        The definition of a desaturation; ``nr.settings()`` explains the choices.
    trend_bradycardia : str
        The definition of a bradycardia in the monitor's heart rate.
    spo2_target : sequence of float
        The ends of the target range of SpO2, in percent.
    convention : str
        What a lag of transfer entropy means.
    threshold : float or sequence of float
        The levels of time-frequency correlation above which cells are counted.
    skip : str or list of str
        The parts of an analysis to leave out: ``"coupling"``, ``"report"`` or ``"workbook"``.
    case : str or list of str
        For a study: the labels of the cases in the sheet's column ``group``.
    control : str or list of str
        For a study: the labels of the controls.
    by : str
        For ``compare``: the column of the sheet that the measures are compared by.
    reference : str
        For ``compare``: the group that the others are compared with.
    event : str
        For ``before-event``: the column of the sheet that has the time of each event.
    terms : str or list of str
        For ``sepsis-hrv``: the terms of the model, or ``"published"``.
    adjust : str or list of str
        For ``compare`` and ``sepsis-hrv``: the columns of the sheet to adjust for.
    runs : {"first", "all"}
        For ``sepsis-hrv``: which runs of beats in each recording are measured.
    common_resolution : bool
        For a study: whether all beat times are rounded to the coarsest step in the cohort.
    seed : int
        The seed of every random draw.
    settings : path or dict
        A settings file, or settings by their keys (``--set``), such as ``{"hrv.entropy.r_sd": 0.15}``.
    threads : int
        The most cores to use. The results do not depend on it.

    Examples
    --------
    >>> options: nr.Options = {"window": "1m", "clean": "none"}
    >>> len(nr.hrv([395, 405] * 300, **options))
    4
    """

    ecg: str | int | None
    resp: PathLike | int | Sampled | pd.DataFrame | None
    beats: PathLike | Marks | None
    breaths: PathLike | Marks | None
    spo2: PathLike | int | Sampled | pd.DataFrame | None
    hr: PathLike | int | Sampled | pd.DataFrame | None
    states: PathLike | pd.DataFrame | None
    edits: PathLike | None
    rate: float | None
    kind: str | None
    unit: str | None
    start: float | str | None
    end: float | str | None
    start_time: str | datetime.time | None
    clock: bool | None
    periods: PathLike | pd.DataFrame | None
    annotations: str | Sequence[str] | None
    window: str | None
    overlap: float | None
    by_state: bool | None
    scheme: str | Sequence[str] | None
    clean: str | None
    measures: str | Sequence[str] | None
    preset: str | None
    detrend: float | None
    without_bradycardias: bool | None
    spectrum: str | None
    bands: str | Sequence[float] | None
    bradycardia: str | None
    desaturation: str | None
    trend_bradycardia: str | None
    spo2_target: Sequence[float] | None
    convention: str | None
    threshold: float | Sequence[float] | None
    skip: str | Sequence[str] | None
    case: str | Sequence[str] | None
    control: str | Sequence[str] | None
    by: str | None
    reference: str | None
    event: str | None
    terms: str | Sequence[str] | None
    adjust: str | Sequence[str] | None
    runs: str | None
    common_resolution: bool | None
    seed: int | None
    settings: PathLike | Mapping[str, object] | None
    threads: int | None


SHORTCUTS = {
    "window": "windows.length",
    "overlap": "windows.overlap",
    "by_state": "windows.by_state",
    "scheme": "windows.schemes",
    "clean": "cleaning.method",
    "measures": "measures",
    "detrend": "hrv.detrend.cutoff_hz",
    "without_bradycardias": "hrv.bradycardias.leave_out",
    "spectrum": "hrv.spectrum",
    "bands": "hrv.bands",
    "bradycardia": "events.bradycardia.rule",
    "desaturation": "events.desaturation.rule",
    "trend_bradycardia": "events.trend_bradycardia.rule",
    "spo2_target": "trends.spo2_target_percent",
    "convention": "coupling.transfer_entropy.convention",
    "threshold": "coupling.time_frequency.thresholds",
    "skip": "skip",
    "case": "study.groups.case",
    "control": "study.groups.control",
    "by": "study.compare.by",
    "reference": "study.compare.reference",
    "event": "study.before_event.event",
    "terms": "study.sepsis_hrv.model.terms",
    "adjust": "study.sepsis_hrv.model.adjust",
    "runs": "study.sepsis_hrv.segment.runs",
    "common_resolution": "study.quality.common_resolution",
    "seed": "seed",
}
# What a scheme brings with it, unless a setting says otherwise.
SCHEME_DEFAULTS = [("windows.length", "600s"), ("events.bradycardia.rule", "relative")]
CHANNEL_OPTIONS = ("ecg", "resp", "spo2", "hr")
# The options that take data in memory in the place of a file.
FILE_OPTIONS = ("resp", "beats", "breaths", "spo2", "hr", "states", "periods")
PERIOD_OPTIONS = ("periods", "annotations")
STUDY_OPTIONS = ("case", "control", "by", "reference", "event", "terms", "adjust", "runs", "common_resolution")
MOST_THREADS = 1024


@dataclass(frozen=True)
class Request:
    """``Options`` in the one form that the native library reads."""

    ecg: str | None
    resp: str | None
    beats: str | None
    breaths: str | None
    spo2: str | None
    hr: str | None
    states: str | None
    edits: str | None
    rate: float | None
    kind: str | None
    unit: str | None
    start: float | str | None
    end: float | str | None
    start_time: str | None
    clock: bool
    periods: str | None
    annotations: list[str]
    defaults: list[tuple[str, str]]
    settings_file: str | None
    changes: list[tuple[str, str]]
    threads: int | None
    # The data in memory, under the names that stand for them above; the recording's name; and how they were made.
    held: dict[str, Table | Signals] = field(default_factory=dict)
    name: str = ""
    notes: Notes = field(default_factory=list)


def request(options: Options, call: str, study: str = "") -> Request:
    """``call`` is the name of the function that got the ``options``."""
    _check(options, call)
    threads, given = options.get("threads"), options.get("settings")
    if threads is not None and not 1 <= threads <= MOST_THREADS:
        raise _native.NeorhythmError(f"threads is {threads}; it must be from 1 to {MOST_THREADS}")

    preset = options.get("preset")
    changes: list[tuple[str, object]] = []
    if preset:
        changes += briefly(lambda: _native.preset_changes(preset, options.get("spectrum")))
    is_comparison = study == "compare" or (not study and options.get("by") is not None)
    shortcuts = {**SHORTCUTS, "adjust": "study.compare.adjust"} if is_comparison else SHORTCUTS
    changes += [(key, options.get(name)) for name, key in shortcuts.items() if options.get(name) is not None]
    if (window := options.get("window")) is not None and "beats" not in str(window).lower():
        changes.append(("trends.window", window))
    changes += _dotted("", given) if isinstance(given, Mapping) else []
    ecg, start_time = options.get("ecg"), options.get("start_time")
    words = options.get("annotations") or []
    return Request(
        ecg=None if ecg is None else str(ecg),
        resp=_name_or_file(options.get("resp")),
        beats=_name_or_file(options.get("beats")),
        breaths=_name_or_file(options.get("breaths")),
        spo2=_name_or_file(options.get("spo2")),
        hr=_name_or_file(options.get("hr")),
        states=_file(options.get("states")),
        edits=_file(options.get("edits")),
        rate=options.get("rate"),
        kind=options.get("kind"),
        unit=options.get("unit"),
        start=options.get("start"),
        end=options.get("end"),
        start_time=None if start_time is None else str(start_time),
        clock=bool(options.get("clock")),
        periods=_file(options.get("periods")),
        annotations=words.split(",") if isinstance(words, str) else list(words),
        defaults=SCHEME_DEFAULTS if options.get("scheme") else [],
        settings_file=None if isinstance(given, Mapping) else _file(given),
        changes=[(key, setting_text(value)) for key, value in changes],
        threads=threads,
    )


def is_name(value: object) -> bool:
    """Whether ``value`` names a file or a channel, and is not the data."""
    return isinstance(value, str | os.PathLike | numbers.Integral)


def _check(options: Mapping[str, object], call: str) -> None:
    for name in options.keys() - Options.__annotations__.keys():
        nearest = difflib.get_close_matches(name, Options.__annotations__, n=1, cutoff=0)[0]
        raise TypeError(f"there is no option '{name}'; the nearest is '{nearest}'")
    given = [name for name, value in options.items() if value is not None and value is not False]
    for name in given:
        if name in PERIOD_OPTIONS and call not in ("analyze", "analyze_many"):
            otherwise = "put period, from and to in the cohort sheet" if call == "study" else "pass start= and end="
            raise TypeError(f"{call} does not take {name}=; use analyze(...).periods, or {otherwise}")
        if name == "ecg" and not is_name(options[name]):
            raise TypeError("ecg= names a channel; give the samples as nr.Recording(ecg=(values, rate))")
        if name in FILE_OPTIONS and not is_name(options[name]):
            raise TypeError(f"{call} reads files, so {name}= must name one; analyze takes data in memory")
        if name in STUDY_OPTIONS and call not in ("study", "settings"):
            announce([(True, f"{name}= is not used: it belongs to study, and not to {call}")])


def settings(**options: Unpack[Options]) -> str:
    """List every setting, with its meaning and the value that the options give it.

    Parameters
    ----------
    **options
        See `Options`.

    Returns
    -------
    str
        Commented TOML. Saved as a file, it can be passed as ``settings=``.

    Examples
    --------
    >>> 'spectrum = "wavelet"' in nr.settings(spectrum="wavelet")
    True
    """
    asked = request(options, "settings")
    return briefly(lambda: _native.settings_toml(asked))


def setting_text(value: object) -> str:
    """A value as ``--set`` takes it."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, str):
        return value
    if isinstance(value, Sequence) and not any(isinstance(item, str) for item in value):
        return ",".join(setting_text(item) for item in value)
    return json.dumps(value, ensure_ascii=False)


def _dotted(prefix: str, values: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _dotted(f"{prefix}{name}.", value)
        else:
            yield prefix + name, value


def _file(path: Any) -> str | None:  # noqa: ANN401
    is_held = isinstance(path, str) and path.strip("<>") in FILE_OPTIONS and path.startswith("<")
    return path if path is None or is_held else absolute(path)


def _name_or_file(value: object) -> str | None:
    if value is None:
        return None
    name = os.fspath(value) if isinstance(value, os.PathLike) else str(value)
    return absolute(name) if os.path.isfile(name) or os.path.isfile(name + ".hea") else name
