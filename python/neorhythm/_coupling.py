"""Coupling measures on two series, each with its chance level."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _native
from ._calling import interruptibly
from ._convert import Floats, count, floats, frame, series

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class TransferEntropy:
    """``value`` is in nats, and exactly 0 if no lag of the source was kept.

    ``p_value`` is the calibrated test: it cannot fall below about 10 / length, and is None under 200 values.
    ``p_shift`` is the test of Lucchini 2020, which is too often small. The lags count samples before the present.
    """

    value: float
    p_value: float | None
    p_shift: float | None
    source_lags: list[int]
    target_lags: list[int]


def transfer_entropy(source: ArrayLike, target: ArrayLike, lag: int = 0, seed: int = 0) -> TransferEntropy:
    """Estimate the transfer entropy from one series to another, with non-uniform embedding.

    Parameters
    ----------
    source, target : array_like
        Two series of one length.
    lag : int, default 0
        The source is read from ``lag + 1`` to ``lag + 10`` samples back.
    seed : int, default 0
        The seed of the random draws.

    Returns
    -------
    TransferEntropy
        The ``value`` in nats, its ``p_value``, and the lags that were chosen.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 80))
    >>> 3 in nr.transfer_entropy(x, np.roll(x, 3) + 0.5 * noise).source_lags
    True
    """
    x, y, lag, seed = series(source, "source"), series(target, "target"), count(lag, "lag"), count(seed, "seed")
    return TransferEntropy(**interruptibly(lambda progress: _native.transfer_entropy(x, y, lag, seed, progress)))


@dataclass(frozen=True, eq=False)
class CmiTest:
    """I(x; y | z) in nats, not clipped at 0, with its ``p_value`` and the estimate for each surrogate in ``null``."""

    value: float
    p_value: float
    null: Floats


def cmi_test(
    x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None, k: int = 10, surrogates: int = 100, seed: int = 0
) -> CmiTest:
    """Test conditional mutual information against shuffles of ``x``.

    Every series is standardised. Shuffling assumes independent samples, so use `transfer_entropy` for time series.

    Parameters
    ----------
    x, y : array_like
        Two series of one length.
    z : array_like, optional
        What to condition on: one series, or a matrix with one row for each sample.
    k : int, default 10
        The number of nearest neighbours.
    surrogates : int, default 100
        The number of shuffles.
    seed : int, default 0
        The seed of the random draws.

    Returns
    -------
    CmiTest
        The ``value`` in nats, its ``p_value``, and the estimate for each shuffle in ``null``.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 100))
    >>> nr.cmi_test(x, x + noise, surrogates=19).p_value
    0.05
    """
    first, second = series(x, "x"), series(y, "y")
    given, counts = _conditions(z, len(first)), (count(k, "k"), count(surrogates, "surrogates"), count(seed, "seed"))
    steps = len(first) ** 2 * (surrogates + 1)
    return CmiTest(**interruptibly(lambda progress: _native.cmi_test(first, second, given, *counts, progress), steps))


def conditional_mutual_information(x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None, k: int = 10) -> float:
    """Estimate conditional mutual information by nearest neighbours.

    This is the plain, double-precision estimate behind `cmi_test`. It adds no dither, so ties bias it.

    Parameters
    ----------
    x, y : array_like
        Two series of one length.
    z : array_like, optional
        What to condition on: one series, or a matrix with one row for each sample.
    k : int, default 10
        The number of nearest neighbours.

    Returns
    -------
    float
        I(x; y | z), in nats.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 400))
    >>> 0.25 < nr.conditional_mutual_information(x, x + noise) < 0.45  # The true value is ln(2) / 2.
    True
    """
    first, second = series(x, "x"), series(y, "y")
    given = _conditions(z, len(first))
    return interruptibly(lambda _: _native.conditional_mutual_information(first, second, given, count(k, "k")))


@dataclass(frozen=True)
class Information:
    """Histogram measures in bits. Each pair is for x and then y; ``mi_excess_bits`` is near 0 for unrelated series."""

    samples: int
    entropy_bits: list[float]
    joint_entropy_bits: float
    mi_bits: float
    mi_chance_bits: float
    mi_excess_bits: float
    cross_entropy_bits: list[float]
    cross_entropy_skipped: list[float]


def information_measures(x: ArrayLike, y: ArrayLike, bins: int = 32, seed: int = 0) -> Information:
    """Compute entropies, cross-entropies and mutual information from histograms.

    Parameters
    ----------
    x, y : array_like
        Two series of one length.
    bins : int, default 32
        The number of equal bins over the range of each series.
    seed : int, default 0
        The seed of the random draws.

    Returns
    -------
    Information
        The measures in bits, with the chance level of the mutual information.

    Examples
    --------
    >>> round(nr.information_measures([0, 1] * 50, [0, 1] * 50, bins=2).mi_bits, 6)
    1.0
    """
    first, second, bins, seed = series(x, "x"), series(y, "y"), count(bins, "bins"), count(seed, "seed")
    return Information(**interruptibly(lambda _: _native.information_measures(first, second, bins, seed)))


@dataclass(frozen=True, eq=False)
class TimeFrequency:
    """``r2`` has a row for each of ``times_s`` and a column for each of ``frequencies_hz``; ``bands`` sums it up."""

    times_s: Floats
    frequencies_hz: Floats
    r2: Floats
    bands: pd.DataFrame


def time_frequency_correlation(x: ArrayLike, y: ArrayLike, rate: float, threshold: float = 0.9) -> TimeFrequency:
    """Compute the local squared correlation of two series in narrow bands (Carrault 2009).

    Parameters
    ----------
    x, y : array_like
        Two evenly sampled series of one length.
    rate : float
        Their sampling rate, in Hz.
    threshold : float, default 0.9
        The level above which ``bands`` counts the cells.

    Returns
    -------
    TimeFrequency
        The map ``r2`` with its axes, and its summary ``bands``.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=400)
    >>> bool(np.nanmin(nr.time_frequency_correlation(x, 2 * x, rate=4).r2) > 0.999)
    True
    """
    first, second = series(x, "x"), series(y, "y")
    parts = interruptibly(lambda progress: _native.time_frequency_correlation(first, second, rate, threshold, progress))
    times_s, frequencies_hz = parts["times_s"], parts["frequencies_hz"]
    return TimeFrequency(times_s, frequencies_hz, parts["r2"].reshape(len(times_s), -1), frame(parts["bands"]))


@dataclass(frozen=True)
class NonlinearRegression:
    """The share ``h2`` of y's variance that a curve in x explains, when y lags x by ``delay`` samples."""

    h2: float
    delay: int
    chance_h2: float | None


def nonlinear_regression(x: ArrayLike, y: ArrayLike, bins: int = 10, longest_delay: int = 0) -> NonlinearRegression:
    """Compute the nonlinear correlation coefficient h2 of ``y`` on ``x``.

    Parameters
    ----------
    x, y : array_like
        Two series of one length.
    bins : int, default 10
        The number of bins of ``x`` that the curve is fitted through.
    longest_delay : int, default 0
        The largest h2 is taken over delays of up to this many samples either way.

    Returns
    -------
    NonlinearRegression
        ``h2``, the ``delay`` at which it was found, and its chance level.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 400))
    >>> nr.nonlinear_regression(x, np.roll(x, 3) ** 2 + 0.1 * noise, longest_delay=5).delay
    3
    """
    first, second, counts = series(x, "x"), series(y, "y"), (count(bins, "bins"), count(longest_delay, "longest_delay"))
    return NonlinearRegression(**interruptibly(lambda _: _native.nonlinear_regression(first, second, *counts)))


def _conditions(z: ArrayLike | None, samples: int) -> list[Floats]:
    matrix = floats(() if z is None else z, "z")
    if matrix.size == 0:
        return []
    if matrix.ndim != 2:
        return [series(matrix, "z")]
    # A list of series has them as rows.
    return [series(column, "z") for column in (matrix.T if len(matrix) == samples else matrix)]
