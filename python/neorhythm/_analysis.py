"""The results of one recording."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._calling import interruptibly
from ._convert import PathLike, announce, frame
from ._display import duration, html_notes, html_table, html_text, number, write_report

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# The columns of the summary that a notebook shows, by what they need: their labels and units.
HEADLINES = {
    "beats": {
        "usable_fraction": ("Usable fraction of the time", ""),
        "beats": ("Beats", ""),
        "median_heart_rate_bpm": ("Median heart rate", "bpm"),
        "sdnn_ms": ("SDNN (median of the windows)", "ms"),
        "rmssd_ms": ("RMSSD (median of the windows)", "ms"),
        "sampen": ("Sample entropy (median of the windows)", ""),
        "bradycardias": ("Bradycardias", ""),
    },
    "breaths": {
        "breaths": ("Breaths", ""),
        "breathing_rate_per_min": ("Breathing rate", "per min"),
        "apnoeas": ("Apnoeas", ""),
        "pauses": ("Pauses in breathing", ""),
    },
    "trends": {
        "hr_mean_bpm": ("Mean heart rate of the trend", "bpm"),
        "trend_bradycardias": ("Bradycardias in the trend", ""),
        "spo2_mean_percent": ("Mean SpO2", "%"),
        "desaturations": ("Desaturations", ""),
    },
}


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Everything that `analyze` measured on one recording.

    Each table is a DataFrame with the columns of the CSV file of that name. An optional table is None if it was not
    chosen, or if the recording cannot give it.

    Attributes
    ----------
    name : str
        The recording's name.
    notes : list of str
        What was guessed, repaired or skipped.
    summary : DataFrame
        One row, with the duration, the counts of events and the median of each measure.
    beats, breaths, events, states, hrv : DataFrame
        One row for each beat, breath, event, run of a sleep state, or window.
    information, transfer_entropy, time_frequency, synchronisation, rsa, prsa, prsa_curves : DataFrame or None
        The measures of coupling between heart and breathing.
    breathing_variability, trends, days, periods : DataFrame or None
        One row for each window, day or period.
    """

    name: str
    notes: list[str]
    summary: pd.DataFrame
    beats: pd.DataFrame
    breaths: pd.DataFrame
    events: pd.DataFrame
    states: pd.DataFrame
    hrv: pd.DataFrame
    information: pd.DataFrame | None = field(default=None)
    transfer_entropy: pd.DataFrame | None = field(default=None)
    time_frequency: pd.DataFrame | None = field(default=None)
    breathing_variability: pd.DataFrame | None = field(default=None)
    synchronisation: pd.DataFrame | None = field(default=None)
    rsa: pd.DataFrame | None = field(default=None)
    prsa: pd.DataFrame | None = field(default=None)
    prsa_curves: pd.DataFrame | None = field(default=None)
    trends: pd.DataFrame | None = field(default=None)
    days: pd.DataFrame | None = field(default=None)
    periods: pd.DataFrame | None = field(default=None)

    def plot(self) -> Figure:
        """Draw the heart rate, the breathing rate, SpO2, the events and the sleep states over time.

        It needs Matplotlib, which ``pip install 'neorhythm[plot]'`` installs.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it, and its ``savefig`` saves it.

        Examples
        --------
        >>> figure = nr.analyze([395, 405] * 300).plot()
        >>> figure.axes[0].get_ylabel()
        'Heart rate (bpm)'
        >>> figure.savefig("night.png", dpi=150)
        """
        from ._timeline import draw

        return draw(self, vars(self).get("_monitor", {}))

    def report(self, path: PathLike) -> Path:
        """Write the interactive report, as one file that works offline.

        The report shows the signals around each event, so a recording's files must still be where they were.

        Parameters
        ----------
        path : str or path
            The file to write, which ends in ``.html``.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Examples
        --------
        >>> nr.analyze([395, 405] * 300).report("night.html").name
        'night.html'
        """
        if (analysed := vars(self).get("_analysed")) is None:
            raise _native.NeorhythmError(
                "this result is a copy, which holds the tables but not the signals; call analyze again for the report"
            )
        return write_report(path, interruptibly(lambda _: analysed.report()).encode())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_analysed"}

    def __repr__(self) -> str:
        row = self.summary.iloc[0]
        counts = [f"{name}: {number(row.get(name))}" for name in ("beats", "bradycardias", "apnoeas", "desaturations")]
        shown = [duration(row["duration_s"]), *(count for count in counts if not count.endswith((" ", "beats: 0")))]
        return f"<Analysis of {self.name!r}: {', '.join(shown)}>"

    def _repr_html_(self) -> str:
        row = self.summary.iloc[0]
        rows = [["Duration", *duration(row["duration_s"]).split()]]
        for needed, columns in HEADLINES.items():
            if getattr(self, needed) is not None and len(getattr(self, needed)):
                rows += [[label, number(row.get(name)), unit] for name, (label, unit) in columns.items()]
        tables = ((part.name, getattr(self, part.name)) for part in fields(self)[2:])
        return (
            html_table(f"Analysis of {self.name}", ["Measure", "Value", "Unit"], (row for row in rows if row[1]))
            + html_text(
                "Tables: " + ", ".join(f".{name}" for name, table in tables if table is not None and len(table))
            )
            + html_notes(self.notes)
        )


def analysis(analysed: _native.Analysed) -> Analysis:
    name, tables, notes = analysed.results()
    found = Analysis(name, announce(notes), **{key: frame(columns) for key, columns in tables.items()})
    # They are not fields, so that whatever goes through the fields meets only tables.
    vars(found).update(_analysed=analysed, _monitor=analysed.trends())
    return found
