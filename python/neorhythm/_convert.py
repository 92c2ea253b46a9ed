"""Arrays and counts on their way in; tables and notes on their way out."""

from __future__ import annotations

import logging
import operator
import os
import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._messages import in_python_words
from ._native import NeorhythmError

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
PathLike = str | os.PathLike[str]


class NeorhythmWarning(UserWarning):
    """Something was wrong with the input, and the work went on."""


def floats(values: ArrayLike, name: str) -> Floats:
    """``values`` as float64 of any shape, with NaN for what is masked or missing."""
    if hasattr(values, "to_numpy") and hasattr(values, "isna") and np.any(values.isna()):
        values = values.to_numpy(dtype=object, na_value=np.nan)
    array = np.asanyarray(values)
    # NumPy would turn text, times and complex numbers into floats that mean something else.
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{name} holds {array.dtype}; give real numbers")
    return np.asarray(np.ma.filled(array.astype(np.float64, copy=False), np.nan))


def series(values: ArrayLike, name: str) -> Floats:
    """``values`` as one contiguous float64 series. An array that already is one is not copied."""
    if type(values) is np.ndarray and values.dtype == np.float64 and values.ndim == 1 and values.flags.carray:
        return values
    array = floats(values, name)
    if array.ndim == 2 and 1 in array.shape:
        array = array.reshape(-1)
    if array.ndim != 1:
        raise NeorhythmError(f"{name} has the shape {array.shape}; give one series")
    return np.require(array, requirements=["C_CONTIGUOUS", "ALIGNED"])


def absolute(path: PathLike) -> str:
    """A worker on another machine has another working folder."""
    return os.path.join(os.getcwd(), os.path.expanduser(path))


def count(value: int, name: str) -> int:
    if not 0 <= operator.index(value) < 2**63:
        raise NeorhythmError(f"{name} is {value}; give a whole number of 0 or more")
    return operator.index(value)


def frame(columns: Mapping[str, object], notes: Iterable[str] = ()) -> pd.DataFrame:
    # Imported here, so that the command and the array functions start without it.
    import pandas as pd

    table = pd.DataFrame(dict(columns))
    table.attrs["notes"] = list(notes)
    return table


def announce(notes: Iterable[tuple[bool, str]]) -> list[str]:
    """Warns of the warnings, logs the other notes, and returns the text of all."""
    texts = []
    for is_warning, said in notes:
        text = in_python_words(said)
        if is_warning:
            warnings.warn(text, NeorhythmWarning, stacklevel=_depth_of_caller())
        else:
            logging.getLogger("neorhythm").info(text)
        texts.append(text)
    return texts


def _depth_of_caller() -> int:
    """The stack level of the first frame outside this package, so that a warning points at the user's line."""
    depth, current = 1, sys._getframe(1)
    while current.f_back is not None and current.f_globals.get("__package__") == __package__:
        depth, current = depth + 1, current.f_back
    return depth
