//! Finds where the periods lie in a recording that is open.

use super::annotations::Wanted;
use super::file;
use super::period::{Period, PeriodTime};
use crate::input::annotators::read_all_beside;
use crate::input::locate::{Half, RecordingFiles};
use crate::input::{AnalysisInput, Input, warn_of_doubtful_clock};
use crate::recording::{
    DAY_S, Mark, Moment, Notes, Span, Spans, StateSpan, UNKNOWN_STATE, describe_duration, state_runs,
};
use crate::{Error, Result};

/// A period that loses less than this at the ends of the recording is not said to be cut short.
const LEAST_LOSS_S: f64 = 1.0;

/// Fails if the periods file or the words for annotations are wrong, whatever the recording.
pub(crate) fn check(options: &Input) -> Result<()> {
    options.annotations.iter().try_for_each(|text| Wanted::parse(text).map(drop))?;
    options.periods.iter().try_for_each(|path| file::read(path, &mut Notes::default()).map(drop))
}

/// The periods of a sheet's `rows`, in their order, and then those of the file and of the annotations.
///
/// The rows also set the time that is analysed, from the first of them to the last, and the sleep states that they give.
pub(crate) fn place(opened: &mut AnalysisInput, rows: &[Period]) -> Result<Vec<PeriodTime>> {
    let mut named: Vec<(String, &'static str, Vec<Span>)> = Vec::new();
    let spans = rows.iter().map(|row| span_of(row, opened)).collect::<Result<Vec<Span>>>()?;
    if !rows.is_empty() {
        take_rows(opened, rows, &spans)?;
    }
    named.extend(rows.iter().zip(spans).map(|(row, span)| (row.name.clone(), "sheet", vec![span])));

    if let Some(path) = opened.input.periods.clone() {
        for period in file::read(opened.input.held.source(&path), &mut opened.notes)? {
            let span = span_of(&period, opened)?;
            let is_same = |name: &str| name.to_lowercase() == period.name.to_lowercase();
            match named[rows.len()..].iter().position(|(name, ..)| is_same(name)) {
                Some(place) => named[rows.len() + place].2.push(span),
                None => named.push((period.name, "file", vec![span])),
            }
        }
        opened.uses(&path);
    }
    named.extend(annotated(opened)?.into_iter().map(|(name, spans)| (name, "annotations", spans)));

    let AnalysisInput { input, recording, notes, .. } = opened;
    let analysed =
        Span::new(input.from_s.unwrap_or(0.0), input.to_s.unwrap_or(f64::INFINITY).min(recording.duration_s));
    let cut = |(name, origin, wanted): (String, &'static str, Vec<Span>)| {
        let spans: Spans = wanted.iter().map(|span| span.intersect(analysed)).collect();
        // An open end asks for no more than there is.
        let closed = |end_s: f64, own_s: f64| if end_s.is_finite() { end_s } else { own_s };
        let asked = |span: &Span| Span::new(closed(span.start_s, analysed.start_s), closed(span.end_s, analysed.end_s));
        let lost_s = wanted.iter().map(asked).collect::<Spans>().total_s() - spans.total_s();
        if spans.total_s() == 0.0 {
            notes.warn(format!("the period “{name}” lies outside the time that was analysed, so its row is empty"));
        } else if lost_s >= LEAST_LOSS_S {
            let lost = describe_duration(lost_s);
            notes.warn(format!(
                "the period “{name}” is cut short by {lost}, because it reaches beyond the time that was analysed"
            ));
        }
        PeriodTime { name, origin, spans }
    };
    Ok(named.into_iter().map(cut).collect())
}

/// An open end is infinite.
fn span_of(period: &Period, opened: &mut AnalysisInput) -> Result<Span> {
    let AnalysisInput { input, recording, notes, .. } = opened;
    let (name, ends) = (&period.name, [period.from, period.to]);
    let Some([from_s, to_s]) = Moment::resolve(ends, recording.timebase().time_of_day_s()) else {
        let problem = format!(
            "the period “{name}” is given by the clock, but the recording gives no time of day; pass that of its first \
             sample, such as --start 21:30, or put it in a sheet's column start"
        );
        return Err(Error::input(&input.path, problem));
    };
    if ends.iter().any(|end| matches!(end, Some(Moment::Clock(_)))) {
        warn_of_doubtful_clock(recording, notes);
    }
    let span = Span::new(from_s.unwrap_or(f64::NEG_INFINITY), to_s.unwrap_or(f64::INFINITY));
    if matches!(period.from, Some(Moment::Clock(time)) if !time.has_day())
        && span.start_s + DAY_S < recording.duration_s
    {
        notes.warn(format!(
            "the period “{name}” names no day, so it begins at the first such time, {} after the start; @day2-06:00 names one",
            describe_duration(span.start_s)
        ));
    }
    Ok(span)
}

fn take_rows(opened: &mut AnalysisInput, rows: &[Period], spans: &[Span]) -> Result<()> {
    let whole = Span::new(0.0, opened.recording.duration_s);
    let inside: Spans = spans.iter().map(|span| span.intersect(whole)).collect();
    let Some((first, last)) = inside.as_slice().first().zip(inside.as_slice().last()) else {
        let length = describe_duration(whole.end_s);
        let start = describe_duration(spans.iter().map(|span| span.start_s).fold(f64::INFINITY, f64::min).max(0.0));
        let problem = format!(
            "the sheet's from and to leave nothing of the recording, which lasts {length}: they begin {start} after its start"
        );
        return Err(Error::input(&opened.input.path, problem));
    };
    (opened.input.from_s, opened.input.to_s) = (Some(first.start_s), Some(last.end_s));
    if rows.len() > 1 {
        opened.notes.say(
            "the sheet lists the recording in several rows; it is analysed once, from the first period to the last, and \
             periods.csv has a row for each",
        );
    }
    let of_row =
        |(row, span): (&Period, &Span)| Some(StateSpan { span: span.intersect(whole), state: row.state.clone()? });
    let mut states: Vec<StateSpan> = rows.iter().zip(spans).filter_map(of_row).collect();
    if !states.is_empty() && opened.input.states.is_none() {
        states.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s));
        if states.windows(2).any(|pair| pair[1].span.start_s < pair[0].span.end_s && pair[0].state != pair[1].state) {
            opened.notes.warn("rows of the sheet give different sleep states for the same time; the earlier one holds");
        }
        opened.states = state_runs(&states, whole).into_iter().filter(|run| run.state != UNKNOWN_STATE).collect();
    }
    Ok(())
}

/// From the file's own annotations, and from the WFDB annotation files beside it.
fn annotated(opened: &mut AnalysisInput) -> Result<Vec<(String, Vec<Span>)>> {
    if opened.input.annotations.is_empty() {
        return Ok(Vec::new());
    }
    let mut beside = Vec::new();
    for record in RecordingFiles::of(&opened.input)?.files_for(Half::Ecg) {
        beside.extend(read_all_beside(record, &opened.recording, &opened.input, &mut opened.notes));
    }
    beside.iter().for_each(|annotations| opened.uses(&annotations.file));
    let all = opened.recording.annotations.iter().chain(&beside).flat_map(|annotations| &annotations.marks);
    let marks: Vec<&Mark> = all.filter(|mark| mark.text.is_some()).collect();
    let mut periods = Vec::new();
    for text in &opened.input.annotations {
        periods.extend(Wanted::parse(text)?.periods(&marks, &mut opened.notes));
    }
    Ok(periods)
}
