"""Batches, studies and predictions, on the local cores or on any executor."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import CancelledError, Executor, Future
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from . import _native
from ._calling import interruptibly
from ._convert import PathLike, announce, frame
from ._options import Options, absolute, request

if TYPE_CHECKING:
    import pandas as pd
    from typing_extensions import Unpack


class DaskClient(Protocol):
    def get_executor(self, *, pure: bool) -> Executor: ...


@dataclass(frozen=True, eq=False)
class Findings:
    """What a study or a prediction concluded. Each table is also an attribute: ``features``, ``tests``, ..."""

    statements: list[str]
    notes: list[str]
    report: Path
    model: Path | None
    tables: dict[str, pd.DataFrame] = field(repr=False)

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables: dict[str, pd.DataFrame] = vars(self).get("tables", {})
        if name not in tables:
            raise AttributeError(f"there is no table '{name}'; there are: {', '.join(tables)}")
        return tables[name]


def analyze_many(
    paths: PathLike | Iterable[PathLike],
    out: PathLike = "neorhythm-results",
    executor: Executor | DaskClient | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Analyses recordings, folders or a cohort sheet into the folder ``out``, and returns ``summary.csv``.

    A recording that is finished there is skipped; one that fails is listed, and the others go on. With an
    ``executor``, or a Dask client, each recording is one task on ``threads`` threads (1 by default), and the workers
    must see the same paths. Without one, the local cores do the work.
    """
    asked = request(options)
    batch = interruptibly(lambda _: _native.Batch(_paths(paths), absolute(out), asked))
    found = announce(batch.notes())
    if executor is None:
        columns, notes = interruptibly(batch.run)
    else:
        with closing(_native.FolderLock(absolute(out))):
            columns, notes = batch.finish(_run_jobs(executor, batch.jobs(), asked.threads))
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
    """Runs a study on a cohort sheet or folder, and writes its tables, model and report to ``out``.

    ``name`` is ``bradycardia-coupling``, ``information-transfer``, ``sepsis-coupling``, ``sepsis-hrv``,
    ``maturation`` or ``compare``. ``executor`` works as in ``analyze_many``. ``common_resolution=True`` rounds all beat
    times to the cohort's coarsest step. ``sepsis-hrv`` also takes ``terms``, ``adjust`` and ``runs``. ``compare`` needs
    ``by``, takes ``adjust``, ``reference`` and ``measures``, and gives the table ``effects``.
    """
    asked, folder = request(options, name), absolute(f"neorhythm-{name}" if out is None else out)
    planned = interruptibly(lambda _: _native.Study(name, _paths(cohort), folder, asked))
    if executor is None:
        return _findings(interruptibly(planned.run))
    with closing(_native.FolderLock(folder)):
        results = _run_jobs(executor, planned.jobs(), asked.threads)
        return _findings(interruptibly(lambda progress: planned.finish(results, progress)))


def validate_information_transfer(
    out: PathLike = "neorhythm-information-transfer-validation", **options: Unpack[Options]
) -> Findings:
    """Checks lagged transfer entropy on the simulated processes of Lucchini 2020, and writes the results to ``out``.

    This is ``neorhythm study information-transfer --validate``. It needs no cohort.
    """
    asked, folder = request(options), absolute(out)
    return _findings(interruptibly(lambda progress: _native.validate_information_transfer(folder, asked, progress)))


def predict(
    model: PathLike,
    path: PathLike,
    out: PathLike = "neorhythm-prediction",
    *,
    weight_g: float | str | None = None,
    pma_weeks: float | str | None = None,
    **options: Unpack[Options],
) -> Findings:
    """Applies a study's ``model.json`` to a recording, folder or cohort sheet. The result has ``predictions``.

    Text is read as in a cohort sheet. Write ``pma_weeks="30+5"`` with its quotes: without them Python makes it 35.
    """
    weight_g = _native.parse_grams(weight_g) if isinstance(weight_g, str) else weight_g
    pma_weeks = _native.parse_weeks(pma_weeks) if isinstance(pma_weeks, str) else pma_weeks
    asked = request(options)
    if asked.changes or asked.settings_file:
        announce([(True, "a model contains its own settings, so those given here are not used")])
    folder, clinical = absolute(out), (weight_g, pma_weeks)
    return _findings(interruptibly(lambda progress: _native.predict(model, path, folder, clinical, asked, progress)))


def _paths(paths: PathLike | Iterable[PathLike]) -> list[str]:
    return [absolute(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def _findings(found: _native.Found) -> Findings:
    tables, notes, statements, report, model = found
    return Findings(statements, announce(notes), report, model, {name: frame(columns) for name, columns in tables})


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
