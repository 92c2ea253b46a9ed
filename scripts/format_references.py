"""Prints what wfdb-python and edfio read from the public test files, for the Rust tests to compare with.

python scripts/format_references.py ../shared/data > src/readers/tests/references.tsv

Each row is a signal or an annotator: file, index or name, rate in Hz, count of valid values, and their sum with
each weighted by its position, so that a shifted, swapped or dropped value shows. For marks the values are the times
in seconds, and the rate's place is taken by a sum over their codes, durations and text lengths.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import edfio
import numpy as np
import numpy.typing as npt
import wfdb

FOLDERS = ["wfdb-formats", "edf-formats", "fetal-ecg", "pics-events"]
ANNOTATORS = {".atr", ".qrs", ".anI", ".gqrsh", ".gqrsl", ".sqrs"}
# For an annotation file with neither a header nor a time resolution.
FALLBACK_RATE_HZ = 1000.0

Row = tuple[str, float, npt.NDArray[np.float64]]


def wfdb_signals(header: Path) -> Iterator[Row]:
    """Every sample of every signal at its own rate; nothing where the signal files are absent."""
    if header.stem.endswith("_layout"):
        return
    try:
        record = wfdb.rdrecord(str(header.with_suffix("")), smooth_frames=False)
    except FileNotFoundError:
        return
    for index, samples in enumerate(record.e_p_signal):
        yield str(index), record.fs * record.samps_per_frame[index], samples


def wfdb_marks(path: Path) -> Iterator[Row]:
    """The times of one annotator."""
    marks = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:], return_label_elements=["label_store"])
    details = int(np.sum(marks.label_store)) + sum(len(note.rstrip("\0")) for note in marks.aux_note)
    yield path.suffix[1:], details, marks.sample / (marks.fs or FALLBACK_RATE_HZ)


def edf_content(path: Path) -> Iterator[Row]:
    """The signals and annotations of an EDF or BDF file."""
    edf = edfio.read_bdf(path) if path.suffix == ".bdf" else edfio.read_edf(path)
    signals: tuple[edfio.EdfSignal | edfio.BdfSignal, ...] = edf.signals
    for index, signal in enumerate(signals):
        yield str(index), signal.sampling_frequency, signal.data
    if marks := edf.annotations:
        details = sum((mark.duration or 0) + len(mark.text) for mark in marks)
        yield "edf", details, np.array([mark.onset for mark in marks])


def content(path: Path) -> Iterator[Row]:
    """Whatever the reference readers find in a file."""
    if path.suffix == ".hea":
        yield from wfdb_signals(path)
    elif path.suffix in {".edf", ".bdf"}:
        yield from edf_content(path)
    elif path.suffix in ANNOTATORS:
        yield from wfdb_marks(path)


def main() -> None:
    """Prints the table."""
    warnings.simplefilter("ignore")
    data = Path(sys.argv[1])
    print(f"# From scripts/format_references.py, with wfdb {wfdb.__version__} and edfio {edfio.__version__}.")
    for path in sorted(path for folder in FOLDERS for path in (data / folder).rglob("*")):
        for name, rate, values in content(path):
            weighted = np.nansum(values * (np.arange(len(values)) % 251 + 1))
            print(path.relative_to(data), name, rate, np.isfinite(values).sum(), f"{weighted:.14g}", sep="\t")


if __name__ == "__main__":
    main()
