"""Batches, studies and predictions, on the local cores or on any executor."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import CancelledError, Executor, Future
from contextlib import closing
from typing import TYPE_CHECKING, Protocol

from . import _frames, _native
from ._calling import briefly, interruptibly
from ._convert import PathLike, absolute, announce, frame
from ._findings import Findings, findings
from ._inputs import Source, prepare
from ._messages import RECORDING
from ._options import Options, request

if TYPE_CHECKING:
    import pandas as pd
    from typing_extensions import Unpack

TABLE_FILES = (".xlsx", ".csv", ".json")


class DaskClient(Protocol):
    def get_executor(self, *, pure: bool) -> Executor: ...


def analyze_many(
    paths: PathLike | Iterable[PathLike],
    out: PathLike = "neorhythm-results",
    executor: Executor | DaskClient | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Analyse many recordings, and write their tables and reports to a folder.

    A recording that is already finished there is skipped. One that fails is listed, and the others go on.

    Parameters
    ----------
    paths : str, path or iterable of these
        Recordings, folders or a cohort sheet.
    out : str or path, default "neorhythm-results"
        The folder for the results.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Runs each recording as one task, on ``threads`` threads (1 by default). The workers must see the same paths.
        Without one, the local cores do the work.
    **options
        See `Options`.

    Returns
    -------
    DataFrame
        What ``summary.csv`` holds: one row for each recording.

    Examples
    --------
    >>> night = nr.simulate(hours=0.5, trends_only=True, out="ward").path
    >>> nr.analyze_many([night], out="results", skip="report")["status"].tolist()
    ['ok']
    """
    asked, named = request(options, "analyze_many"), _paths(paths, "paths")
    batch = interruptibly(lambda _: _native.Batch(named, absolute(out), asked))
    found = announce(batch.notes())
    if executor is None:
        columns, notes = interruptibly(batch.run)
    else:
        with closing(briefly(lambda: _native.FolderLock(absolute(out)))):
            results = _run_jobs(executor, briefly(batch.jobs), asked.threads)
            columns, notes = briefly(lambda: batch.finish(results))
    summary = frame(columns)
    troubled = summary[summary["status"] != "ok"]
    notes += [(True, f"{row.recording} ({row.status}): {row.message}") for row in troubled.itertuples()]
    summary.attrs["notes"] = found + announce(notes)
    return summary


def study(
    name: str,
    cohort: PathLike | Iterable[PathLike],
    out: PathLike | None = None,
    executor: Executor | DaskClient | None = None,
    **options: Unpack[Options],
) -> Findings:
    """Run a study on a cohort, and write its tables, model and report to a folder.

    Parameters
    ----------
    name : str
        ``"compare"``, ``"before-event"``, ``"bradycardia-coupling"``, ``"information-transfer"``,
        ``"sepsis-coupling"``, ``"sepsis-hrv"`` or ``"maturation"``.
    cohort : str, path or iterable of these
        A cohort sheet, or a folder of recordings.
    out : str or path, optional
        The folder for the results, by default ``neorhythm-NAME``. A rerun keeps what is finished there.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Runs each recording as one task, on ``threads`` threads (1 by default). The workers must see the same paths.
        Without one, the local cores do the work.
    **options
        See `Options`. ``compare`` needs ``by``, and takes ``adjust``, ``reference`` and ``measures``.
        ``before-event`` needs ``event``, and takes ``measures``. ``sepsis-hrv`` takes ``terms``,
        ``adjust`` and ``runs``.

    Returns
    -------
    Findings
        The statements and the tables, with ``plot()`` and ``report(path)``.

    Examples
    --------
    >>> cohort = nr.simulate(cohort="compare", infants=8, hours=0.2, trends_only=True, out="monitors")
    >>> found = nr.study("compare", cohort, by="caffeine", measures="hr_mean_bpm")
    >>> found.effects["feature"].tolist()
    ['hr_mean_bpm']
    """
    asked, folder = request(options, "study", name), absolute(f"neorhythm-{name}" if out is None else out)
    named = _paths(cohort, "cohort")
    planned = interruptibly(lambda _: _native.Study(name, named, folder, asked))
    if executor is None:
        return findings(interruptibly(planned.run))
    with closing(briefly(lambda: _native.FolderLock(folder))):
        results = _run_jobs(executor, briefly(planned.jobs), asked.threads)
        return findings(interruptibly(lambda progress: planned.finish(results, progress)))


def validate_information_transfer(
    out: PathLike = "neorhythm-information-transfer-validation", **options: Unpack[Options]
) -> Findings:
    """Check lagged transfer entropy on the simulated processes of Lucchini 2020.

    This is ``neorhythm study information-transfer --validate``. It needs no cohort.

    Parameters
    ----------
    out : str or path, default "neorhythm-information-transfer-validation"
        The folder for the results.
    **options
        See `Options`.

    Returns
    -------
    Findings
        The table ``features`` has the transfer entropy in each direction and at each lag.

    Examples
    --------
    >>> brief = {"validation_runs": 2, "longest_lag": 1, "surrogate_tests": False}
    >>> found = nr.validate_information_transfer(settings={"study.information_transfer": brief})
    >>> sorted(set(found.features["source"]))
    ['x', 'y']
    """
    asked, folder = request(options, "validate_information_transfer"), absolute(out)
    return findings(interruptibly(lambda progress: _native.validate_information_transfer(folder, asked, progress)))


def predict(
    model: PathLike,
    path: Source,
    out: PathLike = "neorhythm-prediction",
    *,
    weight_g: float | str | None = None,
    pma_weeks: float | str | None = None,
    **options: Unpack[Options],
) -> Findings:
    """Apply the model that a study saved to new recordings.

    Parameters
    ----------
    model : str or path
        The study's ``model.json``, such as ``found.model``.
    path : str, path, Recording, DataFrame or other data
        A folder, a cohort sheet, or one recording in any form that `analyze` takes.
    out : str or path, default "neorhythm-prediction"
        The folder for the tables and the report, or a file (``.xlsx``, ``.csv`` or ``.json``) for the predictions. With
        a file, the report goes to the default folder.
    weight_g : float or str, optional
        The infant's weight, if the model uses it. Text such as ``"1.15 kg"`` is read as in a cohort sheet.
    pma_weeks : float or str, optional
        The infant's postmenstrual age. Write ``"30+5"`` with its quotes, because without them Python makes it 35.
    **options
        See `Options`. The model carries its own settings, so only the options for reading apply.

    Returns
    -------
    Findings
        The table ``predictions``, with ``plot()`` and ``report(path)``.

    Examples
    --------
    >>> cohort = nr.simulate(cohort="sepsis-hrv", infants=12, hours=0.2, effect=2, out="septic")
    >>> short = {"study.sepsis_hrv.segment.beats": 1024}
    >>> model = nr.study("sepsis-hrv", cohort, beats="truth", terms="sampen", settings=short).model
    >>> rr_ms = nr.simulate(hours=0.2, trends_only=True).truth.beats["rr_ms"]
    >>> bool(nr.predict(model, rr_ms).predictions["probability"].between(0, 1).all())
    True
    """
    grams = briefly(lambda: _native.parse_grams(weight_g)) if isinstance(weight_g, str) else weight_g
    weeks = briefly(lambda: _native.parse_weeks(pma_weeks)) if isinstance(pma_weeks, str) else pma_weeks
    where, asked = prepare(path, options, "predict")
    if asked.held and where != RECORDING:
        raise TypeError(
            "a path may name several recordings, so predict takes data in memory only with a recording in memory"
        )
    if asked.changes or asked.settings_file:
        announce([(True, "a model contains its own settings, so those given here are not used")])
    is_file = os.fspath(out).lower().endswith(TABLE_FILES) and not os.path.isdir(out)
    places = (absolute("neorhythm-prediction"), absolute(out)) if is_file else (absolute(out), None)
    clinical = (grams, weeks)
    return findings(interruptibly(lambda progress: _native.predict(model, where, places, clinical, asked, progress)))


def _paths(paths: PathLike | Iterable[PathLike], name: str) -> list[str]:
    if _frames.is_frame(paths):
        raise TypeError(
            f"{name} is a DataFrame; save the sheet with to_csv(index=False), and pass the path of that file"
        )
    listed = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    if others := [path for path in listed if not isinstance(path, str | os.PathLike)]:
        raise TypeError(f"{name} takes paths, and not a {type(others[0]).__name__}; analyze takes data in memory")
    return [absolute(path) for path in listed]


def run_job(job: str, threads: int) -> str:
    """The task that a worker runs."""
    return interruptibly(lambda progress: _native.run_job(job, threads, progress))


def _run_jobs(executor: Executor | DaskClient, jobs: Sequence[str], threads: int | None) -> list[tuple[bool, str]]:
    """For each job, whether it gave a result, and that result or the reason."""
    # Not pure: Dask would answer a rerun from memory, though the files may have changed.
    pool = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
    futures: list[Future[str]] = []
    try:
        for job in jobs:
            futures.append(pool.submit(run_job, job, threads or 1))
        return [_result(future) for future in futures]
    finally:
        for future in futures:
            future.cancel()


def _result(future: Future[str]) -> tuple[bool, str]:
    try:
        return True, future.result()
    except (Exception, CancelledError) as error:
        return False, f"its worker gave no result ({type(error).__name__}: {error}); a rerun tries again"
