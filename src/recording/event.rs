//! Events and sleep states.

use super::Span;

choices! {
    pub(crate) enum EventKind {
        Bradycardia = "bradycardia",
        Apnoea = "apnoea",
        Pause = "pause",
        PeriodicBreathing = "periodic_breathing",
        UnreadableEcg = "unreadable_ecg",
        UnreadableBreathing = "unreadable_breathing",
        Movement = "movement",
        Desaturation = "desaturation",
        /// Longer than the upper limit of the rule.
        SustainedDesaturation = "sustained_desaturation",
        /// In the monitor's averaged heart rate, so not the same as one that is found from beats.
        TrendBradycardia = "trend_bradycardia",
    }
}

impl EventKind {
    /// Whether it says only that a signal could not be read.
    pub fn is_lost_signal(self) -> bool {
        matches!(self, Self::UnreadableEcg | Self::UnreadableBreathing | Self::Movement)
    }

    /// One kind for all that an event can turn into by lasting a little longer, or by what comes with it.
    pub fn family(self) -> Self {
        match self {
            Self::Pause => Self::Apnoea,
            Self::SustainedDesaturation => Self::Desaturation,
            kind => kind,
        }
    }
}

choices! {
    /// What a person made of an event.
    pub(crate) enum Decision {
        NotReviewed = "not_reviewed",
        Confirmed = "confirmed",
        /// It is an artefact.
        Rejected = "rejected",
    }
}

/// A decision, with the event as it was when it was judged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Verdict {
    pub kind: EventKind,
    pub span: Span,
    pub decision: Decision,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Event {
    pub kind: EventKind,
    pub span: Span,
    /// The rate of a bradycardia's longest interval, or the lowest heart rate that came with another event.
    pub lowest_rate_bpm: Option<f64>,
    /// The mean of a bradycardia's intervals.
    pub mean_rr_ms: Option<f64>,
    pub lowest_spo2_percent: Option<f64>,
    /// `None` where that is unknown.
    pub with_bradycardia: Option<bool>,
    pub with_desaturation: Option<bool>,
    /// Of a fall in a trend: the area under its threshold, in the trend's unit times seconds.
    pub area: Option<f64>,
    /// Of a fall in a trend: whether it touches missing data, so that it may have lasted longer.
    pub is_cut_short: Option<bool>,
    pub review: Decision,
}

impl Event {
    pub fn new(kind: EventKind, span: Span) -> Self {
        Self {
            kind,
            span,
            lowest_rate_bpm: None,
            mean_rr_ms: None,
            lowest_spo2_percent: None,
            with_bradycardia: None,
            with_desaturation: None,
            area: None,
            is_cut_short: None,
            review: Decision::NotReviewed,
        }
    }
}

/// The state of time that no [`StateSpan`] covers.
pub(crate) const UNKNOWN_STATE: &str = "unknown";

/// A sleep state over a span: `active`, `quiet`, [`UNKNOWN_STATE`], or a word of the user's own.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StateSpan {
    pub span: Span,
    pub state: String,
}

/// Cuts `span` into runs of one state each, with [`UNKNOWN_STATE`] wherever the time-ordered `states` are silent.
pub(crate) fn state_runs(states: &[StateSpan], span: Span) -> Vec<StateSpan> {
    let mut runs: Vec<StateSpan> = Vec::new();
    let mut extend = |end_s: f64, state: &str| {
        let start_s = runs.last().map_or(span.start_s, |run| run.span.end_s);
        let end_s = end_s.min(span.end_s);
        match runs.last_mut() {
            _ if end_s <= start_s => {}
            Some(run) if run.state == state => run.span.end_s = end_s,
            _ => runs.push(StateSpan { span: Span::new(start_s, end_s), state: state.to_owned() }),
        }
    };
    for given in states {
        extend(given.span.start_s, UNKNOWN_STATE);
        extend(given.span.end_s, &given.state);
    }
    extend(span.end_s, UNKNOWN_STATE);
    runs
}
