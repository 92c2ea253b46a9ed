"""Data in memory give what the same data give in a file, and what is ambiguous is refused."""

import datetime
import subprocess
import sys

import edfio
import mne
import neorhythm as nr
import neurokit2 as nk
import numpy as np
import pandas as pd
import pytest
import wfdb

pytestmark = pytest.mark.filterwarnings("error::neorhythm.NeorhythmWarning")
mne.set_log_level("error")

TABLES = ["beats", "breaths", "events", "states", "hrv", "breathing_variability", "trends", "periods"]
QUICK = {"skip": "coupling", "window": "1m"}
START = datetime.datetime(2024, 3, 31, 1, 59, 0)


def assert_same(ours, theirs):
    """Two tables, or all tables of two analyses."""
    for name in TABLES if isinstance(theirs, nr.Analysis) else [None]:
        one, other = (it if name is None else getattr(it, name) for it in (ours, theirs))
        if other is None:
            assert one is None, name
        else:
            pd.testing.assert_frame_equal(one, other, rtol=1e-7, atol=1e-7, obj=name or "table")


@pytest.fixture(scope="module")
def infant():
    eventful = {"episodes.bradycardias_per_hour": 60, "sensors.artefacts_per_hour": 0, "sensors.ecg_rate_hz": 250}
    return nr.simulate(hours=0.05, seed=2, settings={"simulate": eventful})


@pytest.fixture(scope="module")
def waves(infant):
    """Both waveforms at 250 Hz in steps of 0.001, with 4 s of the ECG missing."""
    ecg = infant.ecg[0].round(3)
    ecg[20_000:21_000] = np.nan
    times_s = np.arange(len(ecg)) / 250
    resp = np.interp(times_s, np.arange(len(infant.resp[0])) / 50, infant.resp[0]).round(3)
    return pd.DataFrame({"time_s": times_s, "ECG": ecg, "Resp": resp})


@pytest.fixture(scope="module")
def csv(waves, tmp_path_factory):
    path = tmp_path_factory.mktemp("waves") / "waves.csv"
    waves.to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def from_csv(csv):
    found = nr.analyze(csv, **QUICK)
    assert {"bradycardia", "unreadable_ecg"} <= set(found.events["kind"])
    return found


def test_arrays_of_every_kind_equal_the_file(waves, csv, from_csv):
    ecg, resp = waves["ECG"].to_numpy(), waves["Resp"].to_numpy()
    assert_same(nr.analyze(nr.Recording(ecg=(ecg, 250), resp=(resp, 250)), **QUICK), from_csv)
    microvolts = np.ma.masked_invalid(ecg * 1000).round()
    expected = nr.beats(csv)
    for values in [
        np.ma.array(microvolts.filled(-32768).astype(np.int16), mask=microvolts.mask),
        pd.Series(microvolts.filled(np.nan)).astype("Int64"),
        microvolts.filled(np.inf).astype(np.float32),
        np.column_stack([ecg, resp])[:, 0],
        ecg / 1000,
        waves.set_index("time_s")["ECG"],
    ]:
        assert_same(nr.beats(nr.Recording(ecg=(values, 250))), expected)


def test_a_simulation_in_memory_equals_its_files_but_for_their_rounding(tmp_path):
    infant = nr.simulate(hours=0.2, pma_weeks="30+5", seed=4, out=tmp_path)
    np.testing.assert_allclose(infant.ecg[0], wfdb.rdrecord(str(infant.path.with_suffix(""))).p_signal[:, 0], atol=3e-4)
    assert_same(
        infant.truth.states, pd.read_csv(tmp_path / "simulated.truth-states.csv").astype(infant.truth.states.dtypes)
    )
    monitor = nr.Recording(hr=infant.hr, spo2=infant.spo2, breathing_rate=infant.breathing_rate)
    assert_same(nr.trends(monitor), nr.trends(tmp_path / "simulated.trends.csv"))


def test_a_frame_equals_its_file_however_it_gives_the_time(waves, csv, from_csv):
    assert_same(nr.analyze(waves, **QUICK), from_csv)
    ecg, elapsed, expected = waves[["ECG"]], pd.to_timedelta(np.arange(len(waves)) * 4, "ms"), nr.beats(csv)
    for frame, options in [
        (ecg, {"rate": 250}),
        (ecg.set_index(waves["time_s"].to_numpy()), {}),
        (ecg.set_index(elapsed), {}),
        (ecg.set_index(START + elapsed)["ECG"], {}),
        (ecg.assign(time_ms=np.arange(len(ecg)) * 4), {}),
        (pd.DataFrame(waves.to_numpy()), {"ecg": 1}),
    ]:
        assert_same(nr.beats(frame, **options), expected)


def test_rows_that_were_dropped_are_a_gap_and_summer_time_is_none(waves, tmp_path):
    stamps = pd.date_range(START, periods=len(waves), freq="4ms", tz="Europe/Paris")
    kept = waves.dropna()
    kept.to_csv(tmp_path / "kept.csv", index=False)
    found = nr.beats(waves.set_index(stamps)[["ECG"]].dropna(), clock=True)
    assert_same(found[["time_s", "rr_ms", "label"]], nr.beats(tmp_path / "kept.csv"))
    assert found["time_clock"].iloc[0].startswith("01:59:00") and found["rr_ms"].isna().sum() == 2
    with pytest.raises(nr.NeorhythmError, match="skips or repeats rows"):
        nr.beats(kept[["ECG"]], rate=250)
    with pytest.raises(nr.NeorhythmError, match="does not advance evenly at 250 Hz"):
        nr.Recording(ecg=(kept.set_index("time_s")["ECG"], 250))


def test_uneven_trends_equal_their_file_and_join_a_recording(csv, tmp_path):
    seconds = np.r_[0:50, 70:180]
    spo2 = np.where((seconds >= 100) & (seconds < 130), 72, 95)
    monitor = pd.DataFrame({"HR": 150 + seconds % 7, "SpO2": spo2}, index=pd.Index(seconds, name="time_s"))
    monitor.to_csv(tmp_path / "monitor.csv")
    assert_same(nr.analyze(monitor, window="1m"), nr.analyze(tmp_path / "monitor.csv", window="1m"))
    expected = nr.events(csv, spo2=tmp_path / "monitor.csv", hr="none")
    assert expected.query("kind == 'desaturation'")[["start_s", "duration_s"]].to_numpy().tolist() == [[100, 30]]
    for given in [monitor, monitor["SpO2"], (monitor["SpO2"].reindex(range(180)), 1)]:
        assert_same(nr.events(csv, spo2=given, hr="none"), expected)


def test_our_own_tables_are_inputs(csv, from_csv, tmp_path):
    tables = {name: getattr(from_csv, name) for name in ("beats", "breaths")}
    tables["states"] = pd.DataFrame({"start_s": [0, 90], "end_s": [90, 180], "state": ["AS", "QS"]})
    tables["periods"] = pd.DataFrame({"period": ["before", "after"], "from": [0, 60], "to": [60, None]})
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    files = {name: tmp_path / f"{name}.csv" for name in tables}
    found = nr.analyze(csv, **tables, **QUICK)
    assert_same(found, nr.analyze(csv, **files, **QUICK))
    assert found.periods["period"].tolist()[:2] == ["before", "after"]
    # A list of beats ends with its last beat, and so does its last window.
    assert_same(nr.hrv(from_csv.beats, window="1m")[:-1], from_csv.hrv[:-1])
    assert_same(nr.beats(nr.export(csv, "ECG")), from_csv.beats)


def test_a_nan_between_intervals_is_a_gap_that_no_difference_spans(from_csv):
    rr_ms = from_csv.beats["rr_ms"]
    assert rr_ms.isna().sum() == 2
    found = nr.time_domain(rr_ms)
    assert found["rmssd_ms"] == pytest.approx(np.sqrt((rr_ms.diff() ** 2).mean()))
    assert found["sdnn_ms"] == pytest.approx(rr_ms.std())
    assert nr.sample_entropy(rr_ms[:150]) == nr.sample_entropy(rr_ms[1:150])
    with pytest.raises(nr.NeorhythmError, match="gap .* use hrv"):
        nr.dfa(rr_ms)
    with pytest.warns(nr.NeorhythmWarning, match="taken to be consecutive"):
        nr.hrv(rr_ms.dropna())


def test_beats_in_any_unit_are_the_same_beats(waves, csv, infant):
    indices = np.round(infant.truth.beats["time_s"].to_numpy() * 250).astype(int)
    # A time column that starts elsewhere does not move the indices.
    early = waves.assign(time_s=waves["time_s"] - 2.5)
    for recording, options in [
        (csv, {"beats": indices / 250}),
        (csv, {"beats": (indices, 250)}),
        (early, {"beats": indices, "unit": "samples"}),
        (waves, {"beats": (indices * 4).tolist(), "unit": "ms"}),
        (waves, {"beats": pd.to_timedelta(indices * 4, "ms")}),
        (nr.Recording(beats=(indices, 250)), {}),
        (indices / 250, {"kind": "beats"}),
    ]:
        found = nr.beats(recording, clean="none", **options)
        np.testing.assert_allclose(found["time_s"], indices / 250, atol=1e-9)
        np.testing.assert_allclose(found["rr_ms"][1:], 4 * np.diff(indices), atol=1e-6)


def test_breaths_keep_a_rate_of_their_own(infant):
    indices = np.round(infant.truth.breaths["time_s"].to_numpy() * 50).astype(int)
    recording = nr.Recording(beats=infant.truth.beats["time_s"], breaths=(indices, 50))
    np.testing.assert_allclose(nr.breaths(recording, clean="none")["time_s"], indices / 50)


PEAKS = np.arange(100, 40_000, 101)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda it: nr.beats(it, beats=PEAKS), ValueError, "sample indices, milliseconds or seconds"),
        (lambda it: nr.beats(it, beats=PEAKS + 0.5), ValueError, "101 s apart"),
        (lambda it: nr.breaths(it, breaths=PEAKS * 10 + 0.5), ValueError, "which breaths are not"),
        (lambda it: nr.beats(it, beats=(PEAKS, 1000)), ValueError, "at 1000 Hz"),
        (lambda it: nr.beats(it, beats=PEAKS, unit="samples"), ValueError, "the argument beats: .* pass rate=$"),
        (lambda it: nr.beats(it, beats=[0.41, 0.4, 0.42]), ValueError, "position 1; .* not intervals"),
        (lambda it: nr.beats(it, beats=np.float32(80_000 + PEAKS / 250)), ValueError, "float32"),
        (lambda it: nr.beats(it, beats=[]), ValueError, "no times"),
        (lambda it: nr.beats(it, rate=125), ValueError, "has its own"),
        (lambda it: nr.beats(it, ecg=it.ecg), TypeError, "nr.Recording"),
        (lambda it: nr.beats(it, ecg="V5"), ValueError, "^the recording: no channel 'V5'"),
        (lambda it: nr.beats(it.ecg[0], rate=250), ValueError, "negative values; give a waveform"),
        (lambda it: nr.hrv(np.round(512 + 100 * it.ecg[0])), ValueError, "rate="),
        (lambda it: nr.hrv(pd.Series(np.diff(4 * PEAKS), name="rr_samples")), ValueError, "counts samples"),
        (lambda it: nr.beats(it.ecg[:2]), TypeError, "does not say what the values are"),
        (lambda it: nr.hrv(np.arange(1, 1500) * 0.4), ValueError, 'kind="beats"'),
        (lambda it: nr.hrv([400, 410, -1e9]), ValueError, "negative"),
        (lambda it: nr.hrv({"ecg": it.ecg}), TypeError, "nr.Recording"),
        (lambda it: nr.hrv(None), TypeError, "NoneType; give a path"),
        (lambda it: nr.hrv(pd.DataFrame()), ValueError, "empty"),
        (lambda it: nr.hrv(pd.DataFrame({"rr_ms": [400, 410, -5]})), ValueError, "position 2"),
        (lambda it: nr.hrv(pd.DataFrame({"ECG": it.ecg[0]})), ValueError, "rate="),
        (lambda it: nr.Recording(ecg=it.ecg[0]), TypeError, r"\(values, rate\)"),
        (lambda it: nr.Recording(ecg=(250, it.ecg[0])), TypeError, r"\(values, rate\)"),
        (lambda it: nr.Recording(ecg=(it.ecg[0], 0.004)), ValueError, "not the time between them"),
        (lambda it: nr.Recording(ecg=(np.ones((100, 3)), 250)), ValueError, "one series"),
        (lambda it: nr.Recording(), ValueError, "at least one"),
        (lambda it: nr.analyze_many([it]), TypeError, "takes paths"),
        (lambda it: nr.study("compare", it.truth.beats), TypeError, "to_csv"),
        (lambda it: nr.analyze_many("ward", beats=PEAKS / 250), TypeError, "must name one"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(infant, call, error, words):
    with pytest.raises(error, match=words):
        call(infant)


def test_a_heading_that_is_a_number_is_no_interval():
    assert nr.beats(pd.DataFrame({"412": [400, 410, 405]}))["rr_ms"].dropna().tolist() == [400, 410, 405]


def test_a_ramp_of_possible_intervals_is_doubted_and_still_read():
    with pytest.warns(nr.NeorhythmWarning, match="only rises"):
        assert nr.beats(np.linspace(380, 420, 900))["rr_ms"].mean() == pytest.approx(400)


def test_signals_of_different_lengths_are_doubted(infant):
    with pytest.warns(nr.NeorhythmWarning, match="resp lasts 150 s and ecg lasts 180 s"):
        nr.info(nr.Recording(ecg=infant.ecg, resp=(infant.resp[0], 60)))


def test_a_wfdb_record_equals_its_files_however_it_was_read(waves, tmp_path):
    digital = [
        (1000 * waves["ECG"] + 100).fillna(-32768).round().to_numpy(int),
        (1000 * waves["Resp"][::5]).round().to_numpy(int),
    ]
    header = {"fs": 50, "units": ["mV", "NU"], "sig_name": ["II", "RESP"], "fmt": ["16"] * 2, "adc_gain": [1000] * 2}
    header |= {"baseline": [100, 0], "base_time": START.time(), "base_date": START.date(), "write_dir": str(tmp_path)}
    wfdb.wrsamp("frames", e_d_signal=digital, samps_per_frame=[5, 1], **header)
    wfdb.wrsamp("plain", d_signal=np.column_stack([digital[0], digital[1].repeat(5)]), **header | {"fs": 250})
    for name, reading in [("frames", {"smooth_frames": False}), ("plain", {})]:
        path = str(tmp_path / name)
        expected = nr.analyze(path, clock=True, **QUICK)
        for physical in (True, False):
            record = wfdb.rdrecord(path, physical=physical, **reading)
            assert_same(nr.analyze(record, clock=True, **QUICK), expected)
            assert_same(nr.export(record, "II", end=2), nr.export(path, "II", end=2))
    with pytest.raises(nr.NeorhythmError, match="smooth_frames=False"):
        nr.beats(wfdb.rdrecord(str(tmp_path / "frames")))
    with pytest.raises(nr.NeorhythmError, match="no samples"):
        nr.beats(wfdb.rdheader(path))

    nr.beats(path, wfdb=tmp_path / "plain.qrs")
    assert_same(nr.beats(record, beats=wfdb.rdann(path, "qrs")), nr.beats(path, beats="qrs"))


@pytest.fixture(scope="module")
def edf(infant, waves, tmp_path_factory):
    path = tmp_path_factory.mktemp("edf") / "night.edf"
    channels = [("ECG", 1000 * infant.ecg[0], "uV"), ("Resp", waves["Resp"].to_numpy(), "mV")]
    edfio.Edf(
        [edfio.EdfSignal(values, 250, label=label, physical_dimension=unit) for label, values, unit in channels],
        recording=edfio.Recording(startdate=START.date()),
        starttime=START.time(),
        annotations=[edfio.EdfAnnotation(100, 60, "Feed"), edfio.EdfAnnotation(70, 100, "Quiet sleep")],
    ).write(path)
    return path


def test_an_mne_raw_equals_its_file(edf):
    raw, options = mne.io.read_raw_edf(edf), QUICK | {"annotations": "Feed", "clock": True}
    expected = nr.analyze(edf, **options)
    assert "Feed" in set(expected.periods["period"]) and "quiet" in set(expected.states["state"])
    assert_same(nr.analyze(raw, **options), expected)
    assert_same(nr.export(raw, "ECG", end=2), nr.export(edf, "ECG", end=2))


def test_a_cropped_raw_counts_from_its_first_sample(edf, infant):
    raw = mne.io.read_raw_edf(edf).crop(60)
    found = nr.analyze(raw, annotations="Feed", clock=True, **QUICK)
    assert found.periods.set_index("period").loc["Feed", ["start_s", "end_s"]].tolist() == [40, 100]
    assert found.beats["time_clock"].iloc[0].startswith("02:00:00")
    samples = np.round(infant.truth.beats["time_s"].to_numpy() * 250).astype(int)
    events = np.column_stack([samples, 0 * samples, 0 * samples + 999])[samples >= raw.first_samp]
    np.testing.assert_allclose(nr.beats(raw, beats=events, clean="none")["time_s"], events[:, 0] / 250 - 60, atol=1e-9)
    for options in [{"beats": (events[:, 0], 250)}, {"beats": events[:, 0], "unit": "samples"}]:
        with pytest.raises(nr.NeorhythmError, match="first_samp of 15000"):
            nr.beats(raw, **options)


def test_the_types_and_the_bad_parts_of_a_raw_are_honoured(infant, waves, from_csv, tmp_path):
    volts = infant.ecg[0].round(3) / 1000
    info = mne.create_info(["Jo Doe", "X1", "X2"], 250, ["ecg", "ecg", "resp"])
    info["bads"] = ["Jo Doe"]
    raw = mne.io.RawArray([np.roll(volts, 40), volts, waves["Resp"]], info, first_samp=2500)
    raw.set_annotations(mne.Annotations([80], [4], ["BAD_handling"], ch_names=[["X1"]]))
    found = nr.analyze(raw, **QUICK)
    assert_same(found, from_csv)
    assert any("marked as bad are left out: 'Jo Doe'" in note for note in found.notes)
    page = found.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "marked as bad are left out" in page and "Jo Doe" not in page
    assert_same(nr.beats(raw, ecg=1), from_csv.beats)
    np.testing.assert_allclose(nr.export(raw, "X1")["value"], waves["ECG"])
    assert not np.isnan(raw.get_data()).any()


def test_trends_that_mne_has_resampled_are_doubted(infant, tmp_path):
    channels = [edfio.EdfSignal(infant.ecg[0], 250, label="ECG"), edfio.EdfSignal(infant.spo2[0], 1, label="SpO2")]
    edfio.Edf(channels).write(tmp_path / "mixed.edf")
    with pytest.warns(nr.NeorhythmWarning, match="MNE has resampled"):
        nr.beats(mne.io.read_raw_edf(tmp_path / "mixed.edf", preload=True))


def test_the_peaks_of_neurokit_equal_a_file_of_them(infant, csv, tmp_path):
    frame, info = peaks = nk.ecg_peaks(nk.ecg_clean(infant.ecg[0], 250), 250)
    pd.DataFrame({"sample": info["ECG_R_Peaks"]}).to_csv(tmp_path / "peaks.csv", index=False)
    expected = nr.hrv(tmp_path / "peaks.csv", rate=250, window="all")
    for given, options in [(peaks, {}), (info, {}), (frame, {"rate": 250})]:
        assert_same(nr.hrv(given, window="all", **options), expected)
        found = nr.beats(csv, beats=given, clean="none")
        np.testing.assert_allclose(found["time_s"], info["ECG_R_Peaks"] / 250)
    with pytest.raises(nr.NeorhythmError, match="sampling_rate is 250"):
        nr.hrv(info, rate=500)
    with pytest.raises(nr.NeorhythmError, match="rate="):
        nr.hrv(frame)


@pytest.mark.filterwarnings("ignore::neurokit2.NeuroKitWarning")
def test_the_signals_of_neurokit_equal_the_arrays_behind_them(infant, waves):
    ecg, resp = infant.ecg[0][:15_000], waves["Resp"].to_numpy()[:15_000]
    frame, info = processed = nk.bio_process(ecg=ecg, rsp=resp, sampling_rate=250)
    expected = nr.analyze(nr.Recording(ecg=(ecg, 250), resp=(resp, 250)), **QUICK)
    assert_same(nr.analyze(processed, **QUICK), expected)
    assert_same(nr.analyze(frame, rate=250, **QUICK), expected)
    np.testing.assert_allclose(nr.breaths(info, clean="none")["time_s"], info["RSP_Peaks"] / 250)


def test_no_other_package_is_imported():
    script = "import sys, neorhythm as nr; nr.analyze([395, 405] * 300)._repr_html_(); print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout.split()
    assert not {"matplotlib", "mne", "neurokit2", "wfdb", "scipy"} & set(imported)
