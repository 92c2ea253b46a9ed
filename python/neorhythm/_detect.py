"""Beats and breaths from waveforms in memory."""

from numpy.typing import ArrayLike

from . import _native
from ._calling import interruptibly
from ._convert import Floats, series


def detect_beats(ecg: ArrayLike, rate: float) -> Floats:
    """The times of the heartbeats, in seconds from the first sample. ``rate`` is in Hz; NaN is a missing sample.

    Any unit and polarity will do. Flat and noisy stretches give no beats, so a long interval may be a gap: ``beats``
    tells the two apart.
    """
    samples = series(ecg, "ecg")
    return interruptibly(lambda progress: _native.detect_beats(samples, rate, progress), len(samples))


def detect_breaths(signal: ArrayLike, rate: float, beats: ArrayLike = ()) -> Floats:
    """The end of each inspiration, in seconds from the first sample. ``rate`` is in Hz; NaN is a missing sample.

    Give the times of the heartbeats as ``beats`` if you have them: the heartbeat is then removed from the signal, and
    cannot pass for breathing during an apnoea.
    """
    samples, beats_s = series(signal, "signal"), series(beats, "beats")
    return interruptibly(lambda progress: _native.detect_breaths(samples, rate, beats_s, progress), 10 * len(samples))
