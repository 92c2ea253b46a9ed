//! Tables with a start, an end and a word in each row: sleep states and events.

use super::span_times::{SpanTimes, Timed};
use crate::readers::files::{file_name, quoted};
use crate::readers::limits;
use crate::readers::table::cells::{self, Page, TableSource, is_missing, plain_characters};
use crate::readers::table::structure::heading::{Unit, key_of};
use crate::readers::table::structure::named_table::{HeaderPlace, NamedTable};
use crate::recording::{Notes, Span, StateSpan, Timebase, UNKNOWN_STATE};
use crate::{Error, Result};

pub(crate) const SPANS: &str = "a table of spans (sleep states, events or windows), not a recording";
const STARTS: [&str; 4] = ["start", "onset", "begin", "from"];
const ENDS: [&str; 4] = ["end", "stop", "offset", "to"];
const STATES: [&str; 6] = ["state", "sleep_state", "stage", "sleep_stage", "sleep", "label"];
const MAX_SPANS: usize = 1_000_000;

/// The column called one of `stems`, perhaps with `time` and a unit after it.
fn timed(keys: &[String], stems: &[&str]) -> Option<Timed> {
    keys.iter().enumerate().find_map(|(index, key)| {
        let mut words = key.split('_').filter(|word| *word != "time");
        words.next().filter(|stem| stems.contains(stem))?;
        match words.next().map(Unit::parse) {
            None => Some((index, None)),
            Some(Some(Unit::PerSecond(per_second))) => Some((index, Some(per_second))),
            Some(_) => None,
        }
    })
}

pub(crate) struct SpanPlace {
    header: HeaderPlace,
    words: &'static [&'static str],
}

pub(crate) struct SpanTable {
    table: NamedTable,
    start: Timed,
    end: Option<Timed>,
    duration: Option<Timed>,
    word: Option<usize>,
}

pub(crate) struct SpanRow {
    pub span: Span,
    pub word: String,
    line: u64,
}

impl SpanTable {
    /// Looks for a start and an end or duration, and for a column called one of `words` if `needs_word`.
    pub fn find(pages: &[Page], words: &'static [&'static str], needs_word: bool) -> Result<Option<SpanPlace>> {
        let is_header = |keys: &[String]| {
            let has_word = keys.iter().any(|key| words.contains(&key.as_str()));
            let has_end = timed(keys, &ENDS).or(timed(keys, &["duration"])).is_some();
            timed(keys, &STARTS).is_some() && has_end && (has_word || !needs_word)
        };
        Ok(HeaderPlace::find(pages, is_header)?.map(|header| SpanPlace { header, words }))
    }

    pub fn open(place: SpanPlace, pages: Vec<Page>) -> Result<Self> {
        let table = place.header.open(pages)?;
        let keys = &table.keys;
        let start = timed(keys, &STARTS).ok_or_else(|| table.rows.error("the header has no column 'start_s'"))?;
        let word = place.words.iter().find_map(|word| keys.iter().position(|key| key == word));
        Ok(Self { start, end: timed(keys, &ENDS), duration: timed(keys, &["duration"]), word, table })
    }

    /// All rows, on the time of the recording.
    pub fn read(&mut self, timebase: Timebase, notes: &mut Notes) -> Result<Vec<SpanRow>> {
        let date = self.table.keys.iter().position(|key| key == "date");
        let (mut times, mut found) = (SpanTimes::new(date, timebase), Vec::new());
        while self.table.advance()? {
            let rows = &self.table.rows;
            limits::check_count(rows.path(), found.len() + 1, MAX_SPANS, "rows")?;
            if rows.filled_len() > self.table.keys.len() {
                return Err(rows.error("more cells than the header has names; write decimals with a point"));
            }
            let span = times.read(rows, self.start, self.end, self.duration)?;
            let word = self.word.map(|index| rows.text(index)).unwrap_or_default();
            found.push(SpanRow { span, word, line: rows.lines.number() });
        }
        if self.start.1.is_none() && times.are_plain_numbers() {
            notes.say(format!(
                "the times in {} name no unit; they are read as seconds from the start",
                file_name(self.table.rows.path())
            ));
        }
        let zero_s = times.zero_s(self.table.rows.path(), notes)?;
        for SpanRow { span, .. } in &mut found {
            *span = Span::new(span.start_s - zero_s, span.end_s - zero_s);
            limits::check_duration(self.table.rows.path(), span.end_s.max(-span.start_s))?;
        }
        Ok(found)
    }
}

/// A state as the tables spell it: `Quiet sleep` and `QS` are `quiet`, and other words are kept in lower case.
pub(crate) fn state_name(typed: &str) -> String {
    match key_of(&typed.to_lowercase()).as_str() {
        "active" | "active_sleep" | "as" | "rem" => "active".to_owned(),
        "quiet" | "quiet_sleep" | "qs" | "nrem" => "quiet".to_owned(),
        "w" | "awake" => "wake".to_owned(),
        _ if is_missing(typed) => UNKNOWN_STATE.to_owned(),
        _ => plain_characters(typed).trim_end_matches('.').to_lowercase(),
    }
}

/// The spans of a `start_s,end_s,state` table, in time order.
pub(crate) fn read_states<'a>(
    source: impl Into<TableSource<'a>>,
    timebase: Timebase,
    notes: &mut Notes,
) -> Result<Vec<StateSpan>> {
    let source = source.into();
    let (path, pages) = (source.path, source.pages(notes)?);
    let place = SpanTable::find(&pages, &STATES, true)?
        .ok_or_else(|| Error::input(path, "a table of sleep states needs the header start_s,end_s,state"))?;
    let has_states = |page: &&Page| matches!(SpanTable::find(std::slice::from_ref(*page), &STATES, true), Ok(Some(_)));
    cells::warn_of_unread(pages.iter().filter(has_states).filter_map(|page| page.worksheet.as_ref()), notes);
    let mut table = SpanTable::open(place, pages)?;
    let mut rows = table.read(timebase, notes)?;
    rows.retain(|row| !row.span.is_empty());
    rows.sort_by(|first, second| first.span.start_s.total_cmp(&second.span.start_s));

    let mut states: Vec<StateSpan> = Vec::new();
    for SpanRow { mut span, word, line } in rows {
        let state = state_name(&word);
        match states.last_mut() {
            Some(last) if span.start_s < last.span.end_s && last.state == state => {
                last.span.end_s = last.span.end_s.max(span.end_s);
            }
            Some(last) if span.start_s < last.span.end_s - 1e-6 => {
                let (state, other, Span { start_s, end_s }) = (quoted(&state), quoted(&last.state), last.span);
                let problem = format!("{state} from {} s overlaps {other}, {start_s} to {end_s} s", span.start_s);
                return Err(table.table.rows.error_at(line, problem));
            }
            last => {
                span.start_s = last.map_or(span.start_s, |last| span.start_s.max(last.span.end_s));
                states.push(StateSpan { span, state });
            }
        }
    }
    if states.is_empty() {
        return Err(Error::input(path, "the table of sleep states has no rows"));
    }
    Ok(states)
}

/// Whether the first page is a table of spans.
pub(crate) fn has_spans(pages: &[Page]) -> Result<bool> {
    Ok(SpanTable::find(&pages[..pages.len().min(1)], &[], false)?.is_some())
}
