"""The results of a study or a prediction."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._convert import PathLike, announce, frame
from ._display import html_notes, html_table, html_text, number, write_report
from ._messages import in_python_words

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    LocalPath = Path
else:
    # Before Python 3.12, only the class for this system can be extended.
    LocalPath = type(Path())

# The table that a notebook shows is the first of these that the result has.
MAIN_TABLES = ("predictions", "effects", "tests")
MOST_ROWS = 12
MOST_COLUMNS = 10
MOST_PANELS = 6


class Report(LocalPath):
    """The path of a report. Calling it saves a copy, as ``Analysis.report`` does."""

    def __call__(self, path: PathLike) -> Path:
        page = vars(self).get("page")
        return write_report(path, self.read_bytes() if page is None else page)


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """What `study` or `predict` concluded. Each table is also an attribute, such as ``features`` or ``effects``.

    Attributes
    ----------
    statements : list of str
        The answer in words, with the most important first.
    notes : list of str
        What to know before trusting the numbers.
    report : pathlib.Path
        The report that was written. ``report(path)`` saves a copy of it, and returns that path.
    model : pathlib.Path or None
        The ``model.json`` that `predict` takes, if the study fitted a model.
    tables : dict of DataFrame
        Every table, under the name of its file.
    figures : list of str
        The titles of the report's figures, which `plot` takes.
    """

    statements: list[str]
    notes: list[str]
    report: Report
    model: Path | None
    tables: dict[str, pd.DataFrame]
    _outline: dict[str, Any] = field(default_factory=dict)

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables: dict[str, pd.DataFrame] = vars(self).get("tables", {})
        if name not in tables:
            raise AttributeError(f"there is no table '{name}'; there are: {', '.join(tables)}")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    @property
    def figures(self) -> list[str]:
        return [figure["title"] for figure in self._outline.get("figures", [])]

    def plot(self, which: int | str | None = None) -> Figure:
        """Draw figures of the report.

        It needs Matplotlib, which ``pip install 'neorhythm[plot]'`` installs.

        Parameters
        ----------
        which : int or str, optional
            One figure, by its position in ``figures``; or all those that have this title, or else these words in
            their title or in that of their section. By default, the figures of the main result are drawn.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it, and its ``savefig`` saves it.

        Examples
        --------
        >>> cohort = nr.simulate(cohort="compare", infants=8, hours=0.2, trends_only=True, out="monitors")
        >>> found = nr.study("compare", cohort, by="caffeine", measures="hr_mean_bpm")
        >>> found.plot().savefig("effects.svg")
        """
        panels = [
            self._outline["figures"][panel["index"]] | panel | {"section": group["section"]}
            for group in self._outline.get("groups", [])
            for panel in group["panels"]
        ]
        if not (chosen := _choose(panels, which)):
            known = f"no figure {which!r}; it has: {'; '.join(self.figures)}" if panels else "no figures"
            raise _native.NeorhythmError(f"the report has {known}")
        from ._figures import draw

        # A section's title may be all that says which group is compared with which.
        sections = {panel["section"] for panel in chosen}
        return draw([self._outline["title"], *(sections if len(sections) == 1 else ())], chosen)

    def __repr__(self) -> str:
        return f"<Findings {self._outline.get('title', '')!r} with the tables {', '.join(self.tables)}>"

    def _repr_html_(self) -> str:
        parts = [html_table(self._outline.get("title", "Findings"), [], self._outline.get("key_figures", []))]
        parts += map(html_text, self.statements[:MOST_ROWS])
        if name := next((name for name in MAIN_TABLES if len(self.tables.get(name, ()))), None):
            table = self.tables[name].dropna(axis="columns", how="all")
            shown = table.iloc[:MOST_ROWS, :MOST_COLUMNS]
            extent = "" if shown.shape == table.shape else " (the first of {} rows and {} columns)".format(*table.shape)
            rows = ([*map(number, row)] for row in shown.itertuples(index=False))
            parts.append(html_table(f".{name}{extent}", [*shown.columns], rows))
        parts.append(html_text("Tables: " + ", ".join(f".{name}" for name in self.tables)))
        return "".join(parts) + html_notes(self.notes)


def _choose(panels: list[dict[str, Any]], which: int | str | None) -> list[dict[str, Any]]:
    if which is None:
        # The main result is the first section that shows effects or a model's performance.
        telling = [panel for panel in panels if panel["plot"]["kind"] in ("forest", "roc")] or panels
        return [panel for panel in telling if panel["section"] == telling[0]["section"]][:MOST_PANELS]
    if not isinstance(which, str):
        return [panels[which]] if -len(panels) <= which < len(panels) else []
    words = which.lower()
    return (
        [panel for panel in panels if words == panel["title"].lower()]
        or [panel for panel in panels if words in panel["title"].lower()]
        or [panel for panel in panels if words in panel["section"].lower()]
    )


def findings(found: _native.Found) -> Findings:
    tables, notes, statements, path, model, outline = found
    report = Report(path)
    # A later call with the same folder replaces the file.
    vars(report)["page"] = path.read_bytes()
    frames = {name: frame(columns) for name, columns in tables}
    return Findings([*map(in_python_words, statements)], announce(notes), report, model, frames, json.loads(outline))
