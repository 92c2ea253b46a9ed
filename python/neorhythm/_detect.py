"""Beats and breaths from waveforms in memory."""

from numpy.typing import ArrayLike

from . import _native
from ._calling import interruptibly
from ._convert import Floats, series


def detect_beats(ecg: ArrayLike, rate: float) -> Floats:
    """Find the heartbeats in an ECG.

    Flat and noisy stretches give no beats, so a long interval may be a gap. `beats` tells the two apart.

    Parameters
    ----------
    ecg : array_like
        The samples, in any unit and polarity. NaN is a missing sample.
    rate : float
        The sampling rate, in Hz.

    Returns
    -------
    ndarray
        The times of the beats, in seconds from the first sample.

    Examples
    --------
    >>> infant = nr.simulate(hours=0.05)
    >>> times_s = nr.detect_beats(infant.ecg[0], 500)
    >>> bool(0.35 < np.median(np.diff(times_s)) < 0.45)
    True
    """
    samples = series(ecg, "ecg")
    return interruptibly(lambda progress: _native.detect_beats(samples, rate, progress), len(samples))


def detect_breaths(signal: ArrayLike, rate: float, beats: ArrayLike = ()) -> Floats:
    """Find the breaths in a breathing signal.

    Parameters
    ----------
    signal : array_like
        The samples. NaN is a missing sample.
    rate : float
        The sampling rate, in Hz.
    beats : array_like, optional
        The times of the heartbeats, in seconds. The heartbeat is then removed from the signal, so that it cannot pass
        for breathing during an apnoea.

    Returns
    -------
    ndarray
        The end of each inspiration, in seconds from the first sample.

    Examples
    --------
    >>> chest = np.sin(2 * np.pi * np.arange(3000) / 50)
    >>> print(np.median(np.diff(nr.detect_breaths(chest, 50))).round(2))
    1.0
    """
    samples, beats_s = series(signal, "signal"), series(beats, "beats")
    return interruptibly(lambda progress: _native.detect_breaths(samples, rate, beats_s, progress), 10 * len(samples))
