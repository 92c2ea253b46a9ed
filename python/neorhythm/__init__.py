"""Bradycardia, sepsis and maturation measures from the ECG and breathing of premature infants.

A research tool, not a medical device. An input or argument that cannot be used raises ``NeorhythmError``, a kind of
``ValueError``; a file that cannot be opened raises ``OSError``; a doubt about the data is a ``NeorhythmWarning``.

Start with `analyze`. The examples assume ``import neorhythm as nr`` and ``import numpy as np``.
"""

from . import _native
from ._analysis import Analysis
from ._cohorts import analyze_many, predict, study, validate_information_transfer
from ._convert import NeorhythmWarning
from ._coupling import (
    CmiTest,
    Information,
    NonlinearRegression,
    TimeFrequency,
    TransferEntropy,
    cmi_test,
    conditional_mutual_information,
    information_measures,
    nonlinear_regression,
    time_frequency_correlation,
    transfer_entropy,
)
from ._detect import detect_beats, detect_breaths
from ._findings import Findings
from ._native import NeorhythmError
from ._options import Options, settings
from ._recording import Recording
from ._recordings import (
    analyze,
    beats,
    breathing_variability,
    breaths,
    coupling,
    events,
    export,
    hrv,
    info,
    measures,
    score,
    trends,
)
from ._simulation import SimulatedCohort, Simulation, Truth, simulate
from ._variability import (
    Fluctuation,
    Multifractal,
    approximate_entropy,
    band_power_course,
    band_powers,
    dfa,
    multiscale_entropy,
    sample_entropy,
    time_domain,
    visibility_indices,
    wavelet_leaders,
)

__version__: str = _native.VERSION

__all__ = [
    "Analysis",
    "CmiTest",
    "Findings",
    "Fluctuation",
    "Information",
    "Multifractal",
    "NeorhythmError",
    "NeorhythmWarning",
    "NonlinearRegression",
    "Options",
    "Recording",
    "SimulatedCohort",
    "Simulation",
    "TimeFrequency",
    "TransferEntropy",
    "Truth",
    "analyze",
    "analyze_many",
    "approximate_entropy",
    "band_power_course",
    "band_powers",
    "beats",
    "breathing_variability",
    "breaths",
    "cmi_test",
    "conditional_mutual_information",
    "coupling",
    "detect_beats",
    "detect_breaths",
    "dfa",
    "events",
    "export",
    "hrv",
    "info",
    "information_measures",
    "measures",
    "multiscale_entropy",
    "nonlinear_regression",
    "predict",
    "sample_entropy",
    "score",
    "settings",
    "simulate",
    "study",
    "time_domain",
    "time_frequency_correlation",
    "transfer_entropy",
    "trends",
    "validate_information_transfer",
    "visibility_indices",
    "wavelet_leaders",
]
