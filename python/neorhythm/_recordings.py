"""One recording, as the commands treat it. Tables are DataFrames with the commands' columns."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, cast

from . import _frames, _native
from ._analysis import Analysis, analysis
from ._calling import interruptibly
from ._convert import PathLike, absolute, announce, count, frame
from ._held import Signals
from ._inputs import Source, prepare
from ._messages import RECORDING
from ._options import Options, Request, is_name, request, setting_text

if TYPE_CHECKING:
    import pandas as pd
    from typing_extensions import Unpack

    from ._recording import Marks

COUPLING_METHODS = ("information", "transfer-entropy", "time-frequency", "synchronisation", "rsa", "prsa")


def analyze(path: Source, **options: Unpack[Options]) -> Analysis:
    """Find the beats, breaths and events of one recording, and measure its variability and coupling.

    Nothing is written to disk. `analyze_many` writes the tables and the report to a folder.

    Parameters
    ----------
    path : str, path, Recording, DataFrame or other data
        The recording, as one of these:

        - the path of a file in any format that the command reads;
        - a `Recording` of arrays;
        - a DataFrame of waveforms, RR intervals, beat times or trends, which is read as a CSV file of it would be,
          with its index if that holds times;
        - a ``wfdb.Record`` or an ``mne.io.Raw``;
        - what NeuroKit2's ``ecg_peaks``, ``ecg_process`` or ``bio_process`` returns, or either half of it;
        - an array of RR intervals.
    **options
        See `Options`.

    Returns
    -------
    Analysis
        The tables, with ``plot()`` and ``report(path)``.

    Examples
    --------
    >>> result = nr.analyze(nr.simulate(hours=0.05), window="1m", skip="coupling")
    >>> result.hrv["end_s"].tolist()
    [60.0, 120.0, 180.0]
    """
    where, asked = prepare(path, options, "analyze")
    return analysis(interruptibly(lambda progress: _native.Analysed(where, asked, progress)))


def info(path: Source, *, out: PathLike | None = None, **options: Unpack[Options]) -> pd.DataFrame:
    """List a recording's signals, annotations and gaps, and which of them would be used.

    Parameters
    ----------
    path : str, path, Recording, DataFrame or other data
        The recording, in any form that `analyze` takes.
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`.

    Returns
    -------
    DataFrame
        One row for the recording, and one for each signal and set of annotations.

    Examples
    --------
    >>> signals = nr.info(nr.simulate(hours=0.05)).query("kind == 'signal'")
    >>> signals["used_as"].tolist()[:2]
    ['ecg', 'breathing']
    """
    return _table("info", out, *prepare(path, options, "info"))


def export(path: Source, signal: str | int, *, out: PathLike | None = None, **options: Unpack[Options]) -> pd.DataFrame:
    """Read one signal, in physical units and at its own rate.

    Parameters
    ----------
    path : str, path, Recording, DataFrame or other data
        The recording, in any form that `analyze` takes.
    signal : str or int
        The signal's label, or its index from 0.
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`. ``start`` and ``end`` limit a long recording.

    Returns
    -------
    DataFrame
        The columns ``time_s`` and ``value``.

    Examples
    --------
    >>> nr.export(nr.simulate(hours=0.05), "ECG", start=10, end=12).shape
    (1000, 2)
    """
    return _table("export", out, *prepare(path, options, "export"), [str(signal)])


def beats(
    recording: Source, *, wfdb: PathLike | None = None, out: PathLike | None = None, **options: Unpack[Options]
) -> pd.DataFrame:
    """Find and clean the heartbeats.

    Parameters
    ----------
    recording : str, path, Recording, DataFrame or other data
        The recording, in any form that `analyze` takes.
    wfdb : str or path, optional
        A WFDB annotation file to write the beats to as well, such as ``"infant1_ecg.qrs"``.
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`.

    Returns
    -------
    DataFrame
        The columns ``time_s``, ``rr_ms`` and ``label``. Each interval ends at its beat, so ``rr_ms`` is NaN for the
        first beat and after a gap.

    Examples
    --------
    >>> nr.beats([400, 410, 405])["time_s"].tolist()
    [0.0, 0.4, 0.81, 1.215]
    """
    return _table("beats", out, *prepare(recording, options, "beats"), [] if wfdb is None else [absolute(wfdb)])


def breaths(path: Source, *, out: PathLike | None = None, **options: Unpack[Options]) -> pd.DataFrame:
    """Find the breaths.

    Parameters
    ----------
    path : str, path, Recording, DataFrame or other data
        The recording, in any form that `analyze` takes.
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`.

    Returns
    -------
    DataFrame
        The columns ``time_s`` (the end of inspiration), ``onset_s``, ``interval_s`` and ``label``.

    Examples
    --------
    >>> chest = np.sin(2 * np.pi * np.arange(3000) / 50)
    >>> print(nr.breaths(nr.Recording(resp=(chest, 50)))["interval_s"].median().round(2))
    1.0
    """
    return _table("breaths", out, *prepare(path, options, "breaths"))


def events(recording: Source, *, out: PathLike | None = None, **options: Unpack[Options]) -> pd.DataFrame:
    """Find the bradycardias, apnoeas, pauses, periodic breathing, desaturations and unreadable spans.

    Parameters
    ----------
    recording : str, path, Recording, DataFrame or other data
        The recording, in any form that `analyze` takes.
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`. ``bradycardia``, ``desaturation`` and ``trend_bradycardia`` choose the definitions.

    Returns
    -------
    DataFrame
        One row for each event, with its ``kind``, ``start_s``, ``end_s`` and depth.

    Examples
    --------
    >>> spo2 = [95] * 100 + [70] * 20 + [95] * 100
    >>> nr.events(nr.Recording(spo2=(spo2, 1)))[["kind", "start_s", "duration_s"]]
               kind  start_s  duration_s
    0  desaturation    100.0        20.0
    """
    return _table("events", out, *prepare(recording, options, "events"))


def hrv(recording: Source, *, out: PathLike | None = None, **options: Unpack[Options]) -> pd.DataFrame:
    """Measure heart rate variability in windows, after cleaning the beats.

    Parameters
    ----------
    recording : str, path, Recording, DataFrame or other data
        The recording, in any form that `analyze` takes.
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`. ``window``, ``measures``, ``spectrum`` and ``clean`` are the usual ones.

    Returns
    -------
    DataFrame
        One row for each window. A measure that cannot be computed is NaN, and ``notes`` says why.

    Examples
    --------
    >>> nr.hrv([395, 405] * 300, window="all", measures="mean_rr_ms,rmssd_ms")[["mean_rr_ms", "rmssd_ms"]]
       mean_rr_ms  rmssd_ms
    0       400.0      10.0
    """
    return _table("hrv", out, *prepare(recording, options, "hrv"))


def trends(path: Source, *, out: PathLike | None = None, **options: Unpack[Options]) -> pd.DataFrame:
    """Measure a monitor's heart rate, SpO2 and breathing rate in windows.

    Parameters
    ----------
    path : str, path, Recording, DataFrame or other data
        The recording, in any form that `analyze` takes.
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`. The default ``window`` is ten minutes.

    Returns
    -------
    DataFrame
        One row for each window.

    Examples
    --------
    >>> monitor = nr.Recording(hr=([148, 152] * 300, 0.5), spo2=([94, 96] * 300, 0.5))
    >>> nr.trends(monitor)["hr_mean_bpm"].round().tolist()
    [150.0, 150.0]
    """
    where, asked = prepare(path, options, "trends")
    if (window := options.get("window")) is not None:
        asked.changes.insert(0, ("trends.window", setting_text(window)))
    return _table("trends", out, where, asked)


def measures(*, out: PathLike | None = None, **options: Unpack[Options]) -> pd.DataFrame:
    """List every measure. The option ``measures`` takes their columns and families.

    Parameters
    ----------
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`. Some settings change which measures there are.

    Returns
    -------
    DataFrame
        One row for each measure, with its ``column``, ``label``, ``unit``, ``family`` and ``meaning``.

    Examples
    --------
    >>> nr.measures().set_index("column").loc["sdnn_ms", "label"]
    'SDNN'
    """
    return _table("measures", out, "", request(options, "measures"))


def breathing_variability(path: Source, *, out: PathLike | None = None, **options: Unpack[Options]) -> pd.DataFrame:
    """Measure the variability of breathing in windows.

    Parameters
    ----------
    path : str, path, Recording, DataFrame or other data
        The recording, in any form that `analyze` takes.
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`.

    Returns
    -------
    DataFrame
        One row for each window.

    Examples
    --------
    >>> chest = np.sin(2 * np.pi * np.arange(15000) / 50)
    >>> nr.breathing_variability(nr.Recording(resp=(chest, 50)))["breathing_rate_per_min"].round().tolist()
    [60.0]
    """
    return _table("breathing-variability", out, *prepare(path, options, "breathing_variability"))


def coupling(
    method: Literal["information", "transfer-entropy", "time-frequency", "synchronisation", "rsa", "prsa"],
    path: Source,
    *,
    pair: tuple[str | int, str | int] | None = None,
    lags: Iterable[int] = range(16),
    curves: bool = False,
    out: PathLike | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Measure the coupling between heart and breathing, or between two columns of a table.

    Parameters
    ----------
    method : {"information", "transfer-entropy", "time-frequency", "synchronisation", "rsa", "prsa"}
        The measure.
    path : str, path, Recording, DataFrame or other data
        The recording, in any form that `analyze` takes.
    pair : tuple, optional
        Two columns of a table, by name or by index from 0, to use in place of heart and breathing. Synchronisation,
        RSA and PRSA need a recording, and take no pair.
    lags : iterable of int, default range(16)
        For transfer entropy: the lags, in beats.
    curves : bool, default False
        For PRSA: whether to return the averaged curves in place of the measures that are taken from them.
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`.

    Returns
    -------
    DataFrame
        The measure with its chance level, in the columns that the command prints.

    Examples
    --------
    >>> rsa = nr.coupling("rsa", nr.simulate(hours=0.05), window="all")
    >>> bool(0 < rsa.loc[0, "coherence"] < 1)
    True
    """
    if method.replace("_", "-") not in COUPLING_METHODS:
        raise _native.NeorhythmError(f"'{method}' is not one of: {', '.join(COUPLING_METHODS)}")
    if pair is not None and (isinstance(pair, str) or len(pair) != 2):
        raise _native.NeorhythmError(f"pair is {pair!r}; name two columns, such as ('rr', 'resp')")
    if curves and method != "prsa":
        raise _native.NeorhythmError(f"'{method}' has no curves; only prsa has")
    where, asked = prepare(path, options, "coupling")
    if pair is not None and isinstance(asked.held.get(RECORDING), Signals):
        raise TypeError("pair= names two columns of a table; give a DataFrame or the path of a table")
    names = [_column(path, name) for name in pair or ()]
    if curves:
        return _table("prsa-curves", out, where, asked, names)
    if method == "information" and options.get("clean") is not None:
        asked.changes.insert(0, ("coupling.information.cleaning", str(options["clean"])))
    return _table(method.replace("_", "-"), out, where, asked, names, [count(lag, "a lag") for lag in lags])


def score(  # type: ignore[misc]
    recording: Source,
    reference: PathLike | Sequence[PathLike] | Marks,
    marks: Literal["beats", "breaths", "bradycardias"] | None = None,
    *,
    out: PathLike | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Compare the detected beats, breaths or bradycardias with reference marks.

    Parameters
    ----------
    recording : str, path, Recording, DataFrame or other data
        The recording, in any form that `analyze` takes.
    reference : str, path, list or marks
        One or more WFDB annotators or files of times, or marks in any form that the option ``beats`` takes.
    marks : {"beats", "breaths", "bradycardias"}, optional
        What the reference marks. It is needed for marks in memory, and where a file's name and codes do not tell.
    out : str or path, optional
        A file to save the table to as well, which ends in ``.xlsx``, ``.csv`` or ``.json``.
    **options
        See `Options`.

    Returns
    -------
    DataFrame
        One row for each reference, with the sensitivity and the positive predictive value.

    Examples
    --------
    >>> infant = nr.simulate(hours=0.05)
    >>> scores = nr.score(infant, infant.truth.beats, marks="beats")
    >>> bool(scores.loc[0, "sensitivity"] > 0.99)
    True
    """
    given = cast(Options, options)
    listed = reference if isinstance(reference, list | tuple) else [reference]
    if files := [os.fspath(name) for name in listed if isinstance(name, str | os.PathLike)]:
        return _table("score", out, *prepare(recording, given, "score"), [marks or "", *files])
    if marks is None or is_name(reference):
        raise TypeError('say what the reference marks, with marks="beats", "breaths" or "bradycardias"')
    return _table("score", out, *prepare(recording, given, "score", reference, marks), [marks, "<reference>"])


def _column(source: Source, name: str | int) -> str:
    """A DataFrame's column goes by its heading, since an index of times would count as the first."""
    if _frames.is_frame(source) and not isinstance(name, str) and 0 <= name < source.shape[1]:
        return _frames.heading(name if name in source.columns else source.columns[name])
    return str(name)


def _table(
    command: str, out: PathLike | None, path: str, asked: Request, names: Sequence[str] = (), lags: Sequence[int] = ()
) -> pd.DataFrame:
    paths = (path, None if out is None else absolute(out))
    columns, notes = interruptibly(lambda progress: _native.table(command, paths, names, lags, asked, progress))
    return frame(columns, announce(notes))
