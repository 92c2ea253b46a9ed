"""Simulated infants and cohorts, with their truth."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, overload

from . import _native
from ._calling import briefly, interruptibly
from ._convert import PathLike, absolute, announce, count, frame
from ._display import html_text
from ._options import Options, request, setting_text
from ._recording import Recording

if TYPE_CHECKING:
    import pandas as pd
    from typing_extensions import Unpack

SHEET = "cohort.csv"


@dataclass(frozen=True, eq=False)
class Truth:
    """What was planted in a simulated recording, in the columns of the tables that `analyze` gives.

    Attributes
    ----------
    beats, breaths : DataFrame
        Every beat and breath, including those that an artefact hides.
    events : DataFrame
        The unreadable spans, the movements, and the events that the default definitions give on the truth.
    states : DataFrame
        The sleep states.
    """

    beats: pd.DataFrame = field(repr=False)
    breaths: pd.DataFrame = field(repr=False)
    events: pd.DataFrame = field(repr=False)
    states: pd.DataFrame = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulation(Recording):
    """A `Recording` that `simulate` made. Each signal is ``(values, rate, unit)``.

    Attributes
    ----------
    truth : Truth
        The true beats, breaths, events and sleep states.
    path : pathlib.Path or None
        The file that names the recording, if it was also written to ``out``.
    """

    truth: Truth
    path: Path | None = None


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedCohort(os.PathLike[str]):
    """A cohort that `simulate` wrote. It goes wherever the path of a cohort sheet does.

    Attributes
    ----------
    path : pathlib.Path
        The cohort sheet. The recordings and their truth are beside it.
    sheet : DataFrame
        What the sheet holds.
    """

    path: Path
    sheet: pd.DataFrame

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"<SimulatedCohort of {len(self.sheet)} recordings>"

    def _repr_html_(self) -> str:
        return html_text(f"A simulated cohort of {len(self.sheet)} recordings") + str(self.sheet.to_html(max_rows=10))


@overload
def simulate(
    hours: float | None = None,
    *,
    pma_weeks: float | str | None = None,
    trends_only: bool = False,
    out: PathLike | None = None,
    **options: Unpack[Options],
) -> Simulation: ...
@overload
def simulate(
    hours: float | None = None,
    *,
    cohort: str,
    infants: int | None = None,
    effect: float | None = None,
    trends_only: bool = False,
    out: PathLike | None = None,
    **options: Unpack[Options],
) -> SimulatedCohort: ...
def simulate(
    hours: float | None = None,
    *,
    pma_weeks: float | str | None = None,
    cohort: str | None = None,
    infants: int | None = None,
    effect: float | None = None,
    trends_only: bool = False,
    out: PathLike | None = None,
    **options: Unpack[Options],
) -> Simulation | SimulatedCohort:
    """Simulate the ECG, breathing and monitor trends of one preterm infant, or a cohort for a study.

    Simulated data show whether a method finds what was planted. They are no evidence about real infants.

    Parameters
    ----------
    hours : float, optional
        The length of each recording. The default is 1, or in a cohort what the study needs.
    pma_weeks : float or str, optional
        The postmenstrual age of a single infant, such as ``30.5`` or ``"30+5"``. The default is 32.
    cohort : str, optional
        The name of the study to simulate a cohort for, as in `study`.
    infants : int, optional
        The number of infants in the cohort. The default is the study's own.
    effect : float, optional
        The size of the effect that is planted in the cohort, from 0 (none) to 3. The default is 1.
    trends_only : bool, default False
        Whether to leave out the waveforms, as a monitor's export does.
    out : str or path, optional
        The folder to write the recordings and their truth to. By default a single infant stays in memory, and a
        cohort goes to ``neorhythm-simulated``.
    **options
        ``seed``, ``threads``, and ``settings`` such as ``{"simulate.episodes.apnoeas_per_hour": 10}``.

    Returns
    -------
    Simulation or SimulatedCohort
        A recording with its ``truth``, or a cohort with its ``sheet``.

    Examples
    --------
    >>> infant = nr.simulate(hours=0.05, pma_weeks="30+5", seed=1)
    >>> ecg_mv, rate, unit = infant.ecg
    >>> len(ecg_mv), rate, unit
    (90000, 500.0, 'mV')
    >>> infant.truth.beats.columns.tolist()
    ['time_s', 'rr_ms', 'label']
    """
    asked = request(options, "simulate")
    if others := sorted(options.keys() - {"seed", "settings", "threads"}):
        raise TypeError(f"simulate does not take {others[0]}=; of the options, it takes seed, settings and threads")
    if cohort is None and (infants, effect) != (None, None):
        raise TypeError("infants= and effect= describe a cohort; name its study with cohort=")
    if cohort is not None and pma_weeks is not None:
        raise TypeError("a cohort draws each infant's age, so it does not take pma_weeks=")
    if hours is not None and not hours > 0:
        raise _native.NeorhythmError(f"hours is {hours}; it must be above 0")
    asked.changes[:0] = [("simulate.sensors.trends_only", "true")] * bool(trends_only)
    if cohort is not None:
        size = (effect, None if infants is None else count(infants, "infants"), hours)
        folder = absolute("neorhythm-simulated" if out is None else out)
        columns, notes = interruptibly(lambda progress: _native.simulate_cohort(cohort, size, folder, asked, progress))
        return SimulatedCohort(Path(folder, SHEET), frame(columns, announce(notes)))

    weeks = briefly(lambda: _native.parse_weeks(pma_weeks)) if isinstance(pma_weeks, str) else pma_weeks
    own = {"simulate.duration_s": None if hours is None else 3600 * hours, "simulate.pma_weeks": weeks}
    asked.changes[:0] = [(key, setting_text(value)) for key, value in own.items() if value is not None]
    channels, truth = interruptibly(lambda progress: _native.simulate(asked, progress))
    path = None
    if out is not None:
        path, notes = interruptibly(lambda progress: _native.simulate_to(absolute(out), asked, progress))
        announce(notes)
    tables = Truth(**{name: frame(columns) for name, columns in truth.items()})
    return Simulation(**channels, name="simulated", truth=tables, path=path)
