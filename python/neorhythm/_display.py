"""Results as small HTML tables for a notebook, and reports as files."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from ._convert import PathLike, absolute
from ._native import NeorhythmError

LEFT = ' style="text-align: left"'
MOST_NOTES = 30


def html_table(title: str, heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        parts = (f"<{tag}{LEFT if place == 0 else ''}>{escape(cell)}</{tag}>" for place, cell in enumerate(cells))
        return f"<tr>{''.join(parts)}</tr>"

    head = f"<thead>{row(heads, 'th')}</thead>" if heads else ""
    body = "".join(row(cells, "td") for cells in rows)
    return f"<p><strong>{escape(title)}</strong></p><table>{head}<tbody>{body}</tbody></table>"


def html_text(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def html_notes(notes: Sequence[str]) -> str:
    rest = [f"{len(notes) - MOST_NOTES} more are in .notes"] if len(notes) > MOST_NOTES else []
    items = "".join(f"<li>{escape(note)}</li>" for note in [*notes[:MOST_NOTES], *rest])
    return f"<details><summary>Notes: {len(notes)}</summary><ul>{items}</ul></details>" if notes else ""


def number(value: object) -> str:
    """Four significant digits, or all of a whole number."""
    if not isinstance(value, numbers.Real):
        return "" if value is None else str(value)
    size = float(value)
    return "" if math.isnan(size) else f"{size:,.0f}" if abs(size) >= 1000 else f"{size:.4g}"


def duration(seconds: float) -> str:
    size, unit = next(
        (size, unit) for size, unit in [(3600, "h"), (60, "min"), (1, "s")] if seconds >= 2 * size or size == 1
    )
    return f"{seconds / size:.3g} {unit}" if seconds < 1000 * size else f"{seconds / size:.0f} {unit}"


def write_report(path: PathLike, page: bytes) -> Path:
    """Writes the whole page or nothing. Only a web page is ever replaced, so that a slip cannot cost a recording."""
    target = Path(absolute(path))
    if target.suffix.lower() not in (".html", ".htm"):
        raise NeorhythmError(f"path is '{os.fspath(path)}'; a report is a web page, so its name must end in .html")
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(page)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
    return target
