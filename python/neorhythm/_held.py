"""Data in memory, in the two forms that the native library takes in the place of a file."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ._convert import Floats

# Each note follows whether it is a warning.
Notes = list[tuple[bool, str]]


@dataclass(frozen=True, eq=False)
class Stamps:
    """Microseconds since 1970 on the wall clock, and the offset from UTC, such as ``+02:00``, if it is known."""

    microseconds: Floats
    zone: str


Column = Floats | NDArray[np.float32] | Stamps | list[str]


@dataclass(frozen=True, eq=False)
class Table:
    """Columns that are read as those of a text file are. ``rate`` outranks the options ``rate`` and ``unit``."""

    columns: list[tuple[str, Column]]
    rate: float | None = None
    # Marks that ignore a time column of the recording, as sample indices do.
    counts_from_start: bool = False


@dataclass(frozen=True, eq=False)
class Channel:
    label: str
    values: Floats
    rate: float
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Signals:
    """Channels that start together. ``start`` is in seconds since midnight or since 1970, as its first part says."""

    format: str
    channels: list[Channel]
    start: tuple[Literal["time of day", "dated", "utc"], float] | None = None
    # The time, the duration and the text of each.
    annotations: list[tuple[float, float, str]] = field(default_factory=list)
