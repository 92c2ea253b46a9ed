//! The windows that measures are taken over.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::recording::{Beats, Event, EventKind, Span, Spans, StateSpan, parse_duration, state_runs};
use crate::setting::Setting;
use crate::{Error, Result};

settings! {
    struct WindowSettings {
        /// A time such as "300s" or "10m", a number of intervals such as "1024beats", or "all".
        length: WindowLength = WindowLength::Seconds(300.0);
        /// The overlap between successive windows, as a proportion.
        overlap: f64 = 0.0, 0.0..=0.99;
        /// A window of fixed duration that is truncated by the data is kept if at least this proportion remains (our
        /// choice).
        shortest_fraction: f64 = 0.8, 0.01..=1.0;
        /// Windows that lie wholly within a gap of more than this, in which nothing was recorded, get no row (our choice).
        longest_listed_gap_s: f64 = 3600.0, 0.0..=1e9;
        /// Start a new window at each change of sleep state, so that no window contains two states.
        by_state: bool = false;
        /// Place windows relative to the bradycardias (Lavanga 2021): "wb" from each onset, "pb" after each end, "bb"
        /// between events. If empty, the recording is divided into successive windows.
        schemes: Vec<Scheme> = Vec::new();
        /// The delay from the end of a bradycardia to its "pb" window.
        pb_delay_s: f64 = 10.0, 0.0..=86400.0;
        /// The delay from the end of a bradycardia to the first "bb" window.
        bb_delay_s: f64 = 600.0, 0.0..=86400.0;
    }
    check = |windows| match (windows.schemes.is_empty(), windows.by_state, windows.length) {
        (false, true, _) => Err("windows follow either the bradycardia schemes or the sleep states, not both".into()),
        (false, _, WindowLength::All) => Err("the bradycardia schemes need a window length other than all".into()),
        _ => Ok(()),
    };
}

choices! {
    /// Lavanga's three ways of placing windows around bradycardias.
    pub(crate) enum Scheme {
        Within = "wb",
        Post = "pb",
        Between = "bb",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) enum WindowLength {
    Seconds(f64),
    /// This many normal-to-normal intervals.
    Beats(usize),
    All,
}

impl Setting for WindowLength {}

impl FromStr for WindowLength {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let word = text.trim().to_lowercase();
        let length = match word.strip_suffix("beats") {
            _ if word == "all" => Some(Self::All),
            Some(count) => count.trim().parse().ok().filter(|&count| count >= 2).map(Self::Beats),
            // A bare number could be seconds, minutes or beats.
            None if word.parse::<f64>().is_ok() => None,
            None => parse_duration(&word).ok().filter(|&seconds| seconds >= 1.0).map(Self::Seconds),
        };
        length.ok_or_else(|| {
            let forms = "a time of at least 1 s with its unit (300s, 10m), at least 2 beats (1024beats), or all";
            Error::Usage(format!("'{text}' is not a window length; give {forms}"))
        })
    }
}

impl fmt::Display for WindowLength {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Seconds(seconds) => write!(formatter, "{seconds}s"),
            Self::Beats(count) => write!(formatter, "{count}beats"),
            Self::All => formatter.write_str("all"),
        }
    }
}

impl TryFrom<String> for WindowLength {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<WindowLength> for String {
    fn from(length: WindowLength) -> Self {
        length.to_string()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Window {
    pub span: Span,
    /// The beats whose intervals belong to it.
    pub beats: Range<usize>,
    /// Given where windows follow the sleep states.
    pub state: Option<String>,
    /// Given where windows follow the bradycardias.
    pub scheme: Option<Scheme>,
}

impl Window {
    /// The intervals that end in `span`.
    pub fn over(span: Span, beats: &Beats) -> Self {
        let mut inside = span.select(&beats.times_s);
        // A list of intervals ends on its last beat, which no later window could take.
        if inside.end + 1 == beats.len() && beats.times_s[inside.end] <= span.end_s + 1e-6 {
            inside.end += 1;
        }
        Self { span, beats: inside, state: None, scheme: None }
    }

    /// The intervals that end at the beats in `range`, which must not be empty.
    pub fn of_beats(range: Range<usize>, beats: &Beats) -> Self {
        let span = Span::new(beats.times_s[range.start.saturating_sub(1)], beats.times_s[range.end - 1]);
        Self { span, beats: range, state: None, scheme: None }
    }
}

/// The windows in `span`. Plain tiling gives at least one: a recording shorter than a window is one window.
pub(crate) fn windows(
    span: Span,
    beats: &Beats,
    states: &[StateSpan],
    events: &[Event],
    settings: &WindowSettings,
) -> Vec<Window> {
    windows_outside(&Spans::default(), span, beats, states, events, settings)
}

/// As [`windows`], less the tiles that lie wholly within one of `gaps`. The others keep their places.
pub(crate) fn windows_outside(
    gaps: &Spans,
    span: Span,
    beats: &Beats,
    states: &[StateSpan],
    events: &[Event],
    settings: &WindowSettings,
) -> Vec<Window> {
    let tiler = Tiler { beats, gaps, settings };
    if !settings.schemes.is_empty() {
        let is_bradycardia = |event: &&Event| event.kind == EventKind::Bradycardia;
        let bradycardias: Vec<Span> = events.iter().filter(is_bradycardia).map(|event| event.span).collect();
        let wanted = [Scheme::Within, Scheme::Post, Scheme::Between].into_iter();
        let wanted = wanted.filter(|scheme| settings.schemes.contains(scheme));
        return wanted.flat_map(|scheme| tiler.by_scheme(scheme, span, &bradycardias)).collect();
    }
    if settings.by_state {
        let of_run = |run: StateSpan| {
            tiler
                .tile(run.span, usize::MAX)
                .into_iter()
                .map(move |one| Window { state: Some(run.state.clone()), ..one })
        };
        return state_runs(states, span).into_iter().flat_map(of_run).collect();
    }
    let tiles = tiler.tile(span, usize::MAX);
    if tiles.is_empty() { vec![Window::over(span, beats)] } else { tiles }
}

struct Tiler<'a> {
    beats: &'a Beats,
    gaps: &'a Spans,
    settings: &'a WindowSettings,
}

impl Tiler<'_> {
    fn by_scheme(&self, scheme: Scheme, span: Span, bradycardias: &[Span]) -> Vec<Window> {
        let one_from = |start_s: f64| self.tile(Span::new(start_s, span.end_s), 1);
        let between = |pair: &[Span]| Span::new(pair[0].end_s + self.settings.bb_delay_s, pair[1].start_s);
        let placed = match scheme {
            Scheme::Within => bradycardias.iter().flat_map(|event| one_from(event.start_s)).collect(),
            Scheme::Post if bradycardias.is_empty() => self.tile(span, usize::MAX),
            Scheme::Post => {
                bradycardias.iter().flat_map(|event| one_from(event.end_s + self.settings.pb_delay_s)).collect()
            }
            Scheme::Between => bradycardias.windows(2).flat_map(|pair| self.tile(between(pair), usize::MAX)).collect(),
        };
        placed.into_iter().map(|window| Window { scheme: Some(scheme), ..window }).collect()
    }

    /// At most `limit` windows from the start of `span` on.
    fn tile(&self, span: Span, limit: usize) -> Vec<Window> {
        match self.settings.length {
            WindowLength::All => vec![Window::over(span, self.beats)],
            WindowLength::Seconds(length_s) => self.tile_time(span, length_s, limit).collect(),
            WindowLength::Beats(count) => self.tile_beats(span, count, limit),
        }
    }

    fn tile_time(&self, span: Span, length_s: f64, limit: usize) -> impl Iterator<Item = Window> {
        // Whole microseconds, so that an overlap of 0.9 does not print as a start of 29.999999999999993.
        let step_s = (length_s * (1.0 - self.settings.overlap) * 1e6).round() / 1e6;
        let whole = move |index: u64| {
            let start_s = span.start_s + index as f64 * step_s;
            Span::new(start_s, start_s + length_s)
        };
        let adds_time = move |&index: &u64| index == 0 || whole(index - 1).end_s < span.end_s;
        let long_enough = move |part: &Span| part.duration_s() + 1e-6 >= self.settings.shortest_fraction * length_s;
        let outside_gaps = move |mut index: u64| {
            let gap_around = |part: Span| {
                self.gaps
                    .inside(Span::new(part.start_s, f64::INFINITY))
                    .next()
                    .filter(|gap| gap.start_s <= part.start_s && part.end_s <= gap.end_s)
            };
            while let Some(gap) = gap_around(whole(index)) {
                index = (((gap.end_s - length_s - span.start_s) / step_s) as u64).max(index + 1);
            }
            index
        };
        let indices = std::iter::successors(Some(outside_gaps(0)), move |index| Some(outside_gaps(index + 1)));
        let parts = indices
            .take_while(move |&index| index < limit as u64)
            .take_while(adds_time)
            .map(move |index| whole(index).intersect(span));
        parts.take_while(long_enough).map(|part| Window::over(part, self.beats))
    }

    fn tile_beats(&self, span: Span, count: usize, limit: usize) -> Vec<Window> {
        let step = ((count as f64 * (1.0 - self.settings.overlap)).round() as usize).max(1);
        // The first beat's interval began before the span.
        let inside = Window::over(span, self.beats).beats.skip(1);
        let accepted = inside.filter(|&index| self.beats.normal_ms(index).is_some());
        let accepted: Vec<usize> = accepted.take(count.saturating_mul(limit)).collect();
        let runs = accepted.windows(count).step_by(step).take(limit);
        runs.map(|run| Window::of_beats(run[0]..run[count - 1] + 1, self.beats)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steady(duration_s: f64) -> Beats {
        Beats::from_times((0..=(duration_s * 2.0) as u32).map(|beat| f64::from(beat) * 0.5).collect())
    }

    fn place(duration_s: f64, states: &[StateSpan], events: &[Event], settings: WindowSettings) -> Vec<Window> {
        windows(Span::new(0.0, duration_s), &steady(duration_s), states, events, &settings)
    }

    fn edges(windows: &[Window]) -> Vec<(f64, f64)> {
        windows.iter().map(|window| (window.span.start_s, window.span.end_s)).collect()
    }

    #[test]
    fn time_windows_tile_and_a_short_recording_is_one_window() {
        let tiles = |duration_s, overlap| place(duration_s, &[], &[], WindowSettings { overlap, ..Default::default() });
        assert_eq!(edges(&tiles(700.0, 0.0)), [(0.0, 300.0), (300.0, 600.0)]);
        assert_eq!(edges(&tiles(590.0, 0.0)), [(0.0, 300.0), (300.0, 590.0)]);
        assert_eq!(edges(&tiles(360.0, 0.9)), [(0.0, 300.0), (30.0, 330.0), (60.0, 360.0)]);
        assert_eq!(edges(&tiles(100.0, 0.0)), [(0.0, 100.0)]);
        assert_eq!(tiles(600.0, 0.0).into_iter().map(|window| window.beats).collect::<Vec<_>>(), [0..600, 600..1201]);
    }

    #[test]
    fn tiles_within_a_gap_are_left_out_and_the_others_keep_their_places() {
        let (span, beats) = (Span::new(7.0, 9000.0), steady(10.0));
        let gaps: Spans = [Span::new(400.0, 3007.0), Span::new(3100.0, 8500.0)].into_iter().collect();
        for overlap in [0.0, 0.5, 0.9] {
            let settings = WindowSettings { overlap, ..Default::default() };
            let mut expected = windows(span, &beats, &[], &[], &settings);
            expected.retain(|window| gaps.iter().all(|gap| gap.intersect(window.span) != window.span));
            assert_eq!(windows_outside(&gaps, span, &beats, &[], &[], &settings), expected);
        }
    }

    #[test]
    fn four_thousand_intervals_hold_seven_half_overlapping_windows() {
        let settings = WindowSettings { length: "1024beats".parse().unwrap(), overlap: 0.5, ..Default::default() };
        let ranges: Vec<_> = place(2048.0, &[], &[], settings).into_iter().map(|window| window.beats).collect();
        assert_eq!(ranges, (0..7).map(|step| 1 + 512 * step..1025 + 512 * step).collect::<Vec<_>>());
    }

    #[test]
    fn no_window_holds_two_states() {
        let state = |start_s, end_s, state: &str| StateSpan { span: Span::new(start_s, end_s), state: state.into() };
        let states = [state(0.0, 200.0, "quiet"), state(200.0, 400.0, "quiet"), state(400.0, 750.0, "active")];
        let found = place(1100.0, &states, &[], WindowSettings { by_state: true, ..Default::default() });
        assert_eq!(edges(&found), [(0.0, 300.0), (400.0, 700.0), (750.0, 1050.0)]);
        assert_eq!(
            found.into_iter().filter_map(|window| window.state).collect::<Vec<_>>(),
            ["quiet", "active", "unknown"]
        );
    }

    #[test]
    fn the_schemes_follow_the_bradycardias() {
        let events = [1000.0, 3000.0].map(|at_s| Event::new(EventKind::Bradycardia, Span::new(at_s, at_s + 20.0)));
        let of = |scheme, events: &[Event]| {
            let settings =
                WindowSettings { length: WindowLength::Seconds(600.0), schemes: vec![scheme], ..Default::default() };
            place(5000.0, &[], events, settings).iter().map(|window| window.span.start_s).collect::<Vec<_>>()
        };
        assert_eq!(of(Scheme::Within, &events), [1000.0, 3000.0]);
        assert_eq!(of(Scheme::Post, &events), [1030.0, 3030.0]);
        assert_eq!(of(Scheme::Between, &events), [1620.0, 2220.0]);
        assert_eq!([Scheme::Within, Scheme::Post, Scheme::Between].map(|scheme| of(scheme, &[]).len()), [0, 8, 0]);
    }
}
