//! A review of lists with planted events, and what it does to the analysis.

use std::fmt::Write;

use tempfile::TempDir;

use super::measures;
use super::session::{Answer, Session};
use crate::analysis::{Analysis, AnalysisSettings, Needs, Source, Stage, prepare};
use crate::input::Input;
use crate::input::edits::{Change, Channel, Edit};
use crate::recording::{Decision, EventKind, Label, Verdict};
use crate::testing::assert_close;
use crate::{Progress, Table};

struct Review {
    session: Session,
    input: Input,
    settings: AnalysisSettings,
    _folder: TempDir,
}

/// Five minutes of beats 400 ms apart and of breaths 1 s apart. Breathing stops from 100 to 112 s, five intervals of 640,
/// 720, 960, 920 and 760 ms follow 104 s, and SpO2 is 70 % from 115 to 135 s and otherwise 95 %.
fn review() -> Review {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: String| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).to_string_lossy().into_owned()
    };
    let beats =
        write("rr.csv", format!("rr_ms\n{}640\n720\n960\n920\n760\n{}", "400\n".repeat(260), "400\n".repeat(480)));
    let [mut breaths, mut spo2] = ["time_s\n", "time_s,SpO2\n"].map(String::from);
    for second in 0..300 {
        if !(101..112).contains(&second) {
            writeln!(breaths, "{second}").unwrap();
        }
        writeln!(spo2, "{second},{}", if (115..135).contains(&second) { 70 } else { 95 }).unwrap();
    }
    let (breaths, spo2) = (Some(write("breaths.csv", breaths)), Some(write("oxygen.csv", spo2)));
    let input = Input { breaths, spo2, ..Input::new(beats) };
    let settings = AnalysisSettings { skip: vec![Stage::Coupling], ..AnalysisSettings::default() };
    let (session, _) = Session::open(&input, &settings, &Progress::default()).unwrap();
    Review { session, input, settings, _folder: folder }
}

impl Review {
    /// From the files, as another command has it.
    fn analysis(&self) -> Analysis {
        Analysis::of(Source::open(&self.input, &self.settings).unwrap(), &self.settings, &Progress::default()).unwrap()
    }

    fn change(&mut self, channel: Channel, change: Change) {
        self.session.edit(Edit::Signal(channel, change), false, false).unwrap();
    }

    /// The question about a change, or nothing if it was saved.
    fn ask(&mut self, channel: Channel, change: Change) -> String {
        match self.session.edit(Edit::Signal(channel, change), false, true).unwrap() {
            Answer::Question(_, question) => question,
            Answer::Saved(_) => String::new(),
        }
    }

    fn judge(&mut self, kind: EventKind, decision: Decision) {
        let span = self.session.edited.events.iter().find(|event| event.kind == kind).unwrap().span;
        self.session.edit(Edit::Event(Verdict { kind, span, decision }), false, true).unwrap();
    }
}

fn listed(analysis: &Analysis) -> Vec<String> {
    let events = analysis.events();
    let word = |row: &crate::recording::Row, column| row.get(column).as_str().unwrap().to_owned();
    events.rows().map(|row| format!("{} {}", word(&row, "kind"), word(&row, "review"))).collect()
}

fn first(table: &Table, column: &str) -> f64 {
    table.numbers(column).unwrap()[0]
}

#[test]
fn a_trend_bradycardia_that_outlives_a_rejected_one_is_warned_of_until_it_has_a_verdict() {
    let Review { mut input, settings, _folder, .. } = review();
    let row = |second: u32| format!("{second},{},95\n", if (103..112).contains(&second) { 70 } else { 150 });
    let trends = _folder.path().join("monitor.csv");
    std::fs::write(&trends, format!("time_s,HR,SpO2\n{}", (0..300).map(row).collect::<String>())).unwrap();
    input.hr = Some(trends.to_string_lossy().into_owned());
    let (session, _) = Session::open(&input, &settings, &Progress::default()).unwrap();
    let mut review = Review { session, input, settings, _folder };
    let warns = |review: &Review| review.analysis().notes().iter().any(|note| note.text.contains("still counted"));

    review.judge(EventKind::Bradycardia, Decision::Rejected);
    assert!(warns(&review));
    review.judge(EventKind::TrendBradycardia, Decision::Confirmed);
    assert!(!warns(&review));
}

#[test]
fn a_rejected_bradycardia_counts_nowhere_and_its_apnoea_keeps_its_verdict_as_a_pause() {
    let mut review = review();
    assert_eq!(first(&review.analysis().summary(), "abd_10s_events"), 1.0);
    review.judge(EventKind::Apnoea, Decision::Confirmed);
    review.judge(EventKind::Bradycardia, Decision::Rejected);

    let analysis = review.analysis();
    assert_eq!(listed(&analysis), ["pause confirmed", "rejected_bradycardia rejected", "desaturation not_reviewed"]);
    let summary = analysis.summary();
    for column in
        ["bradycardias", "bradycardias_per_hour", "apnoeas", "abd_10s_events", "bradycardias_with_desaturation"]
    {
        assert_eq!(first(&summary, column), 0.0, "{column}");
    }
    assert_close(first(&summary, "sdnn_ms"), 0.0, 1e-9);
    let source = Source::open(&review.input, &review.settings).unwrap();
    let prepared = prepare(&source, &review.settings, Needs::EVENTS, &Progress::default()).unwrap();
    assert_eq!(prepared.raw_beats.count(Label::Rejected), 5);

    let shown = &measures::at(&review.session, 100.0).unwrap()[0]["measures"];
    assert_eq!((&shown[0]["value"], &shown[3]["value"], &shown[3]["unedited"]), (&400.0.into(), &0.into(), &1.into()));
    assert_close(shown[0]["unedited"].as_f64().unwrap(), 300_000.0 / 745.0, 1e-6);
}

#[test]
fn a_rejected_stop_or_desaturation_takes_its_values_out_of_the_measures() {
    let mut review = review();
    review.judge(EventKind::Apnoea, Decision::Rejected);
    review.judge(EventKind::Desaturation, Decision::Rejected);
    let summary = review.analysis().summary();
    for (column, expected) in [
        ("apnoeas", 0.0),
        ("stop_fraction", 0.0),
        ("breathing_rate_per_min", 60.0),
        ("desaturations", 0.0),
        ("spo2_mean_percent", 95.0),
        ("bradycardias", 1.0),
    ] {
        assert_close(first(&summary, column), expected, 1e-9);
    }
}

#[test]
fn a_verdict_outlives_a_shift_and_is_reported_once_its_event_is_gone() {
    let mut review = review();
    review.judge(EventKind::Apnoea, Decision::Confirmed);
    review.judge(EventKind::Bradycardia, Decision::Confirmed);
    review.change(Channel::Breathing, Change::Add { time_s: 101.0 });
    review.settings.events.bradycardia.rr_above_ms = 750.0;
    assert_eq!(listed(&review.analysis())[..2], ["apnoea confirmed", "bradycardia confirmed"]);

    review.change(Channel::Breathing, Change::Unreadable { start_s: 99.5, end_s: 112.5 });
    let analysis = review.analysis();
    assert!(analysis.physiology.notes.warnings().any(|text| text.ends_with("the confirmed apnoea at 100.0 s")));
    assert_eq!(analysis.beats().len(), 746);
    review.session.undo().unwrap();
    assert_eq!(listed(&review.analysis())[0], "apnoea confirmed");
}

#[test]
fn each_signal_is_marked_unreadable_on_its_own() {
    for channel in [Channel::Ecg, Channel::Breathing, Channel::Spo2] {
        let mut review = review();
        review.change(channel, Change::Unreadable { start_s: 200.1, end_s: 210.1 });
        let summary = review.analysis().summary();
        for (edited, column, whole, lost) in [
            (Channel::Ecg, "beats", 746.0, 25.0),
            (Channel::Breathing, "breaths", 289.0, 10.0),
            (Channel::Spo2, "spo2_valid_s", 300.0, 10.0),
        ] {
            assert_eq!(first(&summary, column), if edited == channel { whole - lost } else { whole }, "{column}");
        }
    }
}

#[test]
fn an_impossible_or_unlikely_edit_is_questioned_and_not_saved() {
    let mut review = review();
    for (channel, change, words) in [
        (Channel::Ecg, Change::Add { time_s: 20.084 }, "84 ms from another"),
        (Channel::Ecg, Change::Move { from_s: 20.0, to_s: 20.3 }, "100 ms from another"),
        (Channel::Ecg, Change::Add { time_s: 20.2 }, "200 ms, where 400 ms is usual"),
        (Channel::Breathing, Change::Add { time_s: 20.25 }, "250 ms from another"),
    ] {
        assert!(review.ask(channel, change).contains(words), "{words}");
    }
    assert!(!review.session.edits.path().exists());

    for beat in 1..=6 {
        assert_eq!(review.ask(Channel::Ecg, Change::Delete { time_s: 40.0 + 0.4 * f64::from(beat) }), "");
    }
    assert!(review.ask(Channel::Ecg, Change::Delete { time_s: 42.8 }).contains("becomes a gap"));
    review.change(Channel::Ecg, Change::Delete { time_s: 42.8 });
    assert!(review.ask(Channel::Ecg, Change::Readable { start_s: 40.0, end_s: 43.2 }).contains("stays a gap"));
    assert!(review.ask(Channel::Ecg, Change::Add { time_s: 41.0 }).contains("in a gap"));
    review.change(Channel::Breathing, Change::Unreadable { start_s: 100.5, end_s: 111.5 });
    assert!(review.ask(Channel::Breathing, Change::Readable { start_s: 100.0, end_s: 112.0 }).contains("a stop in"));
}
