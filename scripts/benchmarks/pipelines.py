"""From file to table, beside a lean NeuroKit2 script, on two cores. Start-up is counted on both sides."""

import csv
import io
import statistics
import sys
from pathlib import Path

from measure import BINARY, Run, agree, recording, run, run_into_new_folder, show, use_cores

PEER = Path(__file__).with_name("lean_neurokit.py")


def typical_difference(ours: Run, peer: Run, column: str) -> float:
    """The median relative difference, over the windows with no gap: the peer takes a gap for a long interval."""
    pairs = zip(*(csv.DictReader(io.StringIO(table.printed)) for table in (ours, peer)), strict=True)
    whole = [(own, other) for own, other in pairs if float(own["usable_fraction"]) > 0.999]
    return statistics.median(abs(float(other[column]) / float(own[column]) - 1) for own, other in whole)


def main() -> None:
    use_cores(2)
    print("\nTwo cores")
    ours = min(run(BINARY, "hrv", recording(7)) for _ in range(5))
    peer = min(run(sys.executable, PEER, recording(7)) for _ in range(2))
    # The peer times beats to the sample, which adds a little variability.
    for column, tolerance in [("mean_rr_ms", 0.001), ("sdnn_ms", 0.02), ("lf_ms2", 0.02), ("dfa_alpha1", 0.05)]:
        agree(f"the relative difference in {column}", 0, typical_difference(ours, peer, column), tolerance)
    show("hrv, 7 hours; NeuroKit2", ours.seconds, peer.seconds, f"{ours.megabytes:.0f} MB against {peer.megabytes:.0f}")

    if sys.argv[1:] == ["hrv"]:
        return

    rounds = [
        (run_into_new_folder("analyze", recording(24)), run(sys.executable, PEER, recording(24))) for _ in range(3)
    ]
    day, peer = min(own for own, _ in rounds), min(other for _, other in rounds)
    memory = f"{day.megabytes:.0f} MB against {peer.megabytes:.0f}"
    show("analyze with coupling and report, 24 hours; NeuroKit2", day.seconds, peer.seconds, memory)


if __name__ == "__main__":
    main()
