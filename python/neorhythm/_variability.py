"""Variability measures on one series. ``hrv`` handles gaps, cleaning and windows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._calling import briefly, interruptibly
from ._convert import Floats, announce, count, frame, series
from ._options import setting_text

if TYPE_CHECKING:
    import pandas as pd

# The work for each value, in the steps that `interruptibly` counts, of a method that is about linear.
LINEAR = 100


def sample_entropy(x: ArrayLike, m: int = 3, r: float = 0.2) -> float:
    """Compute the sample entropy of a series.

    Parameters
    ----------
    x : array_like
        The series. NaN at its ends is left out, and a gap inside it is refused; `hrv` handles gaps.
    m : int, default 3
        The length of the templates.
    r : float, default 0.2
        The tolerance, in standard deviations (with the divisor n - 1).

    Returns
    -------
    float
        The entropy, in nats.

    Examples
    --------
    >>> abs(nr.sample_entropy([400, 404, 408, 404] * 25))
    0.0
    """
    values = _unbroken(x)
    return interruptibly(lambda _: _native.sample_entropy(values, count(m, "m"), r), len(values) ** 2 / LINEAR)


def approximate_entropy(x: ArrayLike, m: int = 2, r: float = 0.2) -> float:
    """Compute the approximate entropy of a series.

    Parameters
    ----------
    x : array_like
        The series. NaN at its ends is left out, and a gap inside it is refused; `hrv` handles gaps.
    m : int, default 2
        The length of the templates.
    r : float, default 0.2
        The tolerance, in standard deviations (with the divisor n - 1).

    Returns
    -------
    float
        The entropy, in nats.

    Examples
    --------
    >>> abs(round(nr.approximate_entropy([400, 404, 408, 412] * 25), 2))
    0.0
    """
    values = _unbroken(x)
    return interruptibly(lambda _: _native.approximate_entropy(values, count(m, "m"), r), len(values) ** 2 / LINEAR)


def multiscale_entropy(x: ArrayLike, m: int = 3, r: float = 0.2, scales: int = 10) -> Floats:
    """Compute the sample entropy of the means of blocks of 1 to ``scales`` values.

    Parameters
    ----------
    x : array_like
        The series. NaN at its ends is left out, and a gap inside it is refused; `hrv` handles gaps.
    m : int, default 3
        The length of the templates.
    r : float, default 0.2
        The tolerance, in standard deviations (with the divisor n - 1). It is fixed from ``x`` itself.
    scales : int, default 10
        The longest block.

    Returns
    -------
    ndarray
        The entropy at each scale, with NaN where no two templates match.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> entropies = nr.multiscale_entropy(noise, m=2, scales=4)
    >>> bool(entropies[0] > entropies[3])
    True
    """
    values, m, scales = _unbroken(x), count(m, "m"), count(scales, "scales")
    found = interruptibly(lambda _: _native.multiscale_entropy(values, m, r, scales), len(values) ** 2 / LINEAR)
    return np.array(found, dtype=np.float64)


class Fluctuation(float):
    """A scaling exponent. It is a float, and carries its fit: ln F = ``intercept`` + ``alpha`` ln size."""

    alpha: float
    intercept: float
    box_sizes: list[int]
    fluctuations: Floats


def dfa(x: ArrayLike, boxes: tuple[int, int] = (4, 40)) -> Fluctuation:
    """Compute the scaling exponent by detrended fluctuation analysis.

    Parameters
    ----------
    x : array_like
        The series. NaN at its ends is left out, and a gap inside it is refused; `hrv` handles gaps.
    boxes : tuple of int, default (4, 40)
        The smallest and the largest box: (4, 40) for alpha1, and (40, 1000) for alpha2.

    Returns
    -------
    Fluctuation
        The exponent, as a float that also has ``box_sizes`` and ``fluctuations``.

    Examples
    --------
    >>> walk = np.cumsum(np.random.default_rng(0).normal(size=20_000))
    >>> round(nr.dfa(walk), 1)
    1.5
    """
    values, sizes = _unbroken(x), _range(boxes, "boxes")
    parts = interruptibly(lambda _: _native.dfa(values, sizes), len(values) * LINEAR)
    found = Fluctuation(parts["alpha"])
    vars(found).update(parts)
    return found


@dataclass(frozen=True, eq=False)
class Multifractal:
    """The log-cumulants ``c1`` and ``c2``, the ``octaves`` really used, and tau(q), h(q) and D(h) at each ``q``."""

    c1: float
    c2: float
    octaves: tuple[int, int]
    flat_leaders: int
    q: Floats
    tau: Floats
    h: Floats
    d: Floats


def wavelet_leaders(x: ArrayLike, octaves: tuple[int, int] = (3, 12), q: ArrayLike = range(-5, 6)) -> Multifractal:
    """Run a multifractal analysis by wavelet leaders.

    Parameters
    ----------
    x : array_like
        An evenly sampled series. NaN at its ends is left out, and a gap inside it is refused.
    octaves : tuple of int, default (3, 12)
        The first and the last octave. Those with fewer than eight leaders are left out.
    q : array_like, default range(-5, 6)
        The orders of the moments.

    Returns
    -------
    Multifractal
        The log-cumulants ``c1`` and ``c2``, and the spectrum.

    Examples
    --------
    >>> walk = np.cumsum(np.random.default_rng(0).normal(size=2**16))
    >>> round(nr.wavelet_leaders(walk, octaves=(5, 12)).c1, 1)
    0.5
    """
    values, wanted, orders = _unbroken(x), _range(octaves, "octaves"), series(q, "q").tolist()
    parts = interruptibly(lambda _: _native.wavelet_leaders(values, wanted, orders), len(values) * LINEAR)
    return Multifractal(**parts)


def time_domain(rr_ms: ArrayLike) -> dict[str, float]:
    """Compute the time-domain measures of RR intervals, with no cleaning.

    Every value that is given counts. To leave out rejected and ectopic beats, pass the whole table of beats to `hrv`.

    Parameters
    ----------
    rr_ms : array_like
        Successive intervals in milliseconds. A NaN is a gap: it is left out, and no difference spans it.

    Returns
    -------
    dict
        Each measure under the name of its column.

    Examples
    --------
    >>> nr.time_domain([np.nan, 400, 404, 400, np.nan, 500, 504])["rmssd_ms"]
    4.0
    """
    values = series(rr_ms, "rr_ms")
    return _named(*briefly(lambda: _native.time_domain(values)))


def visibility_indices(x: ArrayLike) -> dict[str, float]:
    """Compute the indices of the natural and the horizontal visibility graph.

    Intervals in milliseconds are compared to the microsecond, and ties block the view.

    Parameters
    ----------
    x : array_like
        The series. NaN at its ends is left out, and a gap inside it is refused; `hrv` handles gaps.

    Returns
    -------
    dict
        The mean degree, clustering, transitivity and assortativity of each graph, under the names of their columns.

    Examples
    --------
    >>> nr.visibility_indices([400, 410, 420, 430])["hvg_mean_degree"]
    1.5
    """
    values = _unbroken(x)
    return _named(*interruptibly(lambda _: _native.visibility_indices(values), len(values) * LINEAR))


def band_powers(
    x: ArrayLike, rate: float | None = None, spectrum: str = "welch", bands: str | Sequence[float] = "default"
) -> dict[str, float]:
    """Compute the power in the VLF, LF and HF bands, and their ratios.

    Parameters
    ----------
    x : array_like
        RR intervals in milliseconds or, with ``rate``, an evenly sampled series. NaN at its ends is left out, and a
        gap inside it is refused; `hrv` handles gaps.
    rate : float, optional
        The sampling rate of ``x``, in Hz.
    spectrum : {"welch", "wavelet", "wigner", "lomb", "ar"}, default "welch"
        The estimator.
    bands : str or sequence of float, default "default"
        ``"default"``, ``"beuchee"``, ``"lavanga"``, or the four edges of VLF, LF and HF in Hz.

    Returns
    -------
    dict
        Each measure under the name of its column.

    Examples
    --------
    >>> tone = 10 * np.sin(2 * np.pi * 0.1 * np.arange(4800) / 4)
    >>> round(nr.band_powers(tone, rate=4)["lf_ms2"])
    50
    """
    values = _unbroken(x)
    return _named(*interruptibly(lambda _: _native.band_powers(values, rate, spectrum, setting_text(bands))))


def band_power_course(
    x: ArrayLike, rate: float, spectrum: str = "wavelet", bands: str | Sequence[float] = "default"
) -> pd.DataFrame:
    """Compute the power in each band at each instant.

    Parameters
    ----------
    x : array_like
        An evenly sampled series with no gaps.
    rate : float
        Its sampling rate, in Hz.
    spectrum : {"wavelet", "wigner"}, default "wavelet"
        The estimator.
    bands : str or sequence of float, default "default"
        ``"default"``, ``"beuchee"``, ``"lavanga"``, or the four edges of VLF, LF and HF in Hz.

    Returns
    -------
    DataFrame
        The columns ``time_s``, ``vlf``, ``lf`` and ``hf``.

    Examples
    --------
    >>> tone = 10 * np.sin(2 * np.pi * 0.1 * np.arange(4800) / 4)
    >>> round(nr.band_power_course(tone, rate=4)["lf"].median(), -1).item()
    50.0
    """
    values = series(x, "x")
    parts = interruptibly(lambda _: _native.band_power_course(values, rate, spectrum, setting_text(bands)))
    step_s = parts.pop("step_s")
    times_s = np.arange(max(len(powers or ()) for powers in parts.values())) * step_s
    return frame({"time_s": times_s} | {band: powers or np.nan for band, powers in parts.items()})


def _unbroken(x: ArrayLike) -> Floats:
    """``x`` without the NaN at its ends, such as the one that stands before the first interval of a table of beats."""
    values = series(x, "x")
    # The minimum needs no array of its own.
    if len(values) == 0 or not np.isnan(values.min()):
        return values
    valid = np.flatnonzero(~np.isnan(values))
    if len(valid) == 0:
        raise _native.NeorhythmError("x holds only NaN")
    if len(gaps := np.flatnonzero(np.diff(valid) > 1)):
        raise _native.NeorhythmError(
            f"x has a gap (NaN) at position {valid[gaps[0]] + 1}, and this measure needs an unbroken series; "
            "pass one stretch, or use hrv, which handles gaps"
        )
    return values[valid[0] : valid[-1] + 1]


def _range(ends: tuple[int, int], name: str) -> tuple[int, int]:
    first, last = ends
    return count(first, name), count(last, name)


def _named(measures: list[tuple[str, float | None]], notes: str) -> dict[str, float]:
    announce([(any(value is None for _, value in measures), notes)] if notes else [])
    return {name: np.nan if value is None else value for name, value in measures}
