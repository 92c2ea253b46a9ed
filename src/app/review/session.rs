//! One recording under review: what was found in it, and what the edits so far make of that.

use super::doubts::{self, Doubt};
use super::marks::Marks;
use super::{questions, snap};
use crate::analysis::{AnalysisSettings, Findings, Needs, Physiology, Source};
use crate::input::edits::{Change, Channel, Edit, Edits, SAME_BEAT_S};
use crate::input::{self, Input};
use crate::recording::{Decision, EventKind, Notes, Span, Verdict};
use crate::{Error, Progress, Result};

/// An interval that differs from the one before by more than this share is doubtful, until the page says otherwise.
const FIRST_JUMP_SHARE: f64 = 0.2;

pub(crate) struct Session {
    pub(super) edits: Edits,
    pub(super) settings: AnalysisSettings,
    /// As every other command will have it.
    pub(super) edited: Physiology,
    pub(super) unedited: Physiology,
    pub(super) jump_share: f64,
    pub(super) doubts: Vec<Doubt>,
    /// Why no edit can be saved, if none can.
    pub(super) saving_problem: Option<String>,
    source: Source,
    findings: Findings,
}

/// What came of a wish to edit.
#[derive(Debug)]
pub(super) enum Answer {
    Saved(Edit),
    /// Nothing was saved. The edit is as it would have been stored.
    Question(Edit, String),
}

impl Session {
    /// Also gives what was noted on the way.
    pub fn open(input: &Input, settings: &AnalysisSettings, progress: &Progress) -> Result<(Self, Notes)> {
        let opened = input::open_with(input, &settings.marks)?;
        let edits = Edits::load_or_start(&opened)?;
        let mut source = Source { opened, edits: None, periods: Vec::new(), common_step: None };
        let needs = Needs { sleep_states: settings.windows.by_state, ..Needs::EVENTS };
        let findings = Findings::of(&source, settings, needs, progress)?;
        let unedited = findings.clone().edited(&source, settings);
        source.edits = Some(edits.clone());
        let mut session = Self {
            // A recording on a read-only drive can still be looked at.
            saving_problem: edits.check_writable().err().map(|problem| problem.to_string()),
            edits,
            settings: settings.clone(),
            edited: findings.clone().edited(&source, settings),
            unedited,
            jump_share: FIRST_JUMP_SHARE,
            doubts: Vec::new(),
            source,
            findings,
        };
        session.find_doubts();
        let mut notes = session.edited.notes.clone();
        session.saving_problem.iter().for_each(|problem| notes.warn(problem));
        Ok((session, notes))
    }

    pub(super) fn has(&self, channel: Channel) -> bool {
        match channel {
            Channel::Ecg => self.source.opened.has_heart(),
            Channel::Breathing => self.unedited.breaths.is_some(),
            Channel::Spo2 => self.unedited.trends.spo2.is_some(),
            Channel::HeartRate => self.unedited.trends.heart.is_some(),
        }
    }

    /// Checks `wish`, times it finely if `snap`, and saves it, unless there is a question about it and `may_ask`.
    pub(super) fn edit(&mut self, wish: Edit, snap: bool, may_ask: bool) -> Result<Answer> {
        let edit = match wish {
            Edit::Signal(channel, change) => Edit::Signal(channel, self.checked(channel, change, snap)?),
            Edit::Event(verdict) => as_stored(verdict),
        };
        if edit.span().is_some_and(|span| span.intersect(self.edited.span).is_empty()) {
            return Err(refusal("That stretch holds no time of the recording."));
        }
        let list = [self.edits.list(), &[edit]].concat();
        let outcome = self.outcome_of(&list);
        if let Edit::Signal(channel, change) = edit
            && may_ask
            && let Some(question) = questions::about(channel, change, [&self.edited, &outcome], &self.settings)
        {
            return Ok(Answer::Question(edit, question));
        }
        self.store(list, outcome)?;
        Ok(Answer::Saved(edit))
    }

    /// Takes back the last edit, which may be from an earlier review, and returns it.
    pub(super) fn undo(&mut self) -> Result<Edit> {
        let Some((&last, earlier)) = self.edits.list().split_last() else {
            return Err(refusal("There is nothing to undo."));
        };
        // It would vanish unseen.
        if !last.touches(self.edited.span.widen(SAME_BEAT_S)) {
            return Err(refusal("The last edit lies outside the time that --from and --to leave."));
        }
        let earlier = earlier.to_vec();
        let outcome = self.outcome_of(&earlier);
        self.store(earlier, outcome)?;
        Ok(last)
    }

    pub(super) fn doubt_jumps_from(&mut self, jump_share: f64) {
        self.jump_share = jump_share.clamp(0.01, 1.0);
        self.find_doubts();
    }

    fn outcome_of(&mut self, list: &[Edit]) -> Physiology {
        self.source.edits = Some(self.edits.with_list(list.to_vec()));
        self.findings.clone().edited(&self.source, &self.settings)
    }

    fn store(&mut self, list: Vec<Edit>, outcome: Physiology) -> Result<()> {
        self.edits.save(list)?;
        self.edited = outcome;
        self.find_doubts();
        Ok(())
    }

    fn find_doubts(&mut self) {
        let Physiology { beats, raw_beats, reviewed, .. } = &self.edited;
        let marked = self.edits.marked_unreadable(Channel::Ecg);
        self.doubts = doubts::find(beats, raw_beats, |gap| marked.overlaps(gap), self.jump_share);
        for event in reviewed.rejected.iter().filter(|event| event.kind == EventKind::Bradycardia) {
            self.doubts.retain(|doubt| !event.span.widen(SAME_BEAT_S).contains(doubt.time_s));
        }
    }

    fn checked(&self, channel: Channel, wish: Change, snap: bool) -> Result<Change> {
        if !self.has(channel) {
            return Err(refusal("The recording has no such signal."));
        }
        let no_marks = || refusal("A trend has no beats or breaths. You can mark a stretch of it unreadable.");
        let marks = || Marks::of(&self.edited, channel, &self.settings).ok_or_else(no_marks);
        Ok(match wish {
            Change::Add { time_s } => Change::Add { time_s: self.place(channel, marks()?, time_s, snap)? },
            Change::Delete { time_s } => Change::Delete { time_s: marks().and_then(|_| self.inside(time_s))? },
            Change::Move { from_s, to_s } => {
                let to_s = self.place(channel, marks()?, to_s, snap && marks()?.signal.is_some())?;
                check_move(marks()?, from_s, to_s)?;
                Change::Move { from_s, to_s }
            }
            Change::Unreadable { .. } | Change::Readable { .. } => wish,
        })
    }

    fn inside(&self, time_s: f64) -> Result<f64> {
        match (self.edited.span.start_s..=self.edited.span.end_s).contains(&time_s) {
            true => Ok(time_s),
            false => Err(refusal("That time lies outside the recording.")),
        }
    }

    /// Where a mark that the user puts at `time_s` goes.
    fn place(&self, channel: Channel, marks: Marks, time_s: f64, snap: bool) -> Result<f64> {
        let scale = if channel == Channel::Ecg { snap::QRS } else { snap::BREATH };
        let time_s = match marks.signal {
            _ if !snap => time_s,
            Some(signal) => snap::to_shape(signal, marks.times_s, marks.labels, self.inside(time_s)?, scale)?,
            None => snap::to_middle(marks.times_s, time_s, scale),
        };
        if self.edits.marked_unreadable(channel).contains(time_s) {
            return Err(refusal("You marked this stretch unreadable. Mark it readable first."));
        }
        self.inside(time_s)
    }
}

/// To reject a stretch of lost signal is to call it readable.
fn as_stored(verdict: Verdict) -> Edit {
    let Verdict { kind, span: Span { start_s, end_s }, decision } = verdict;
    if decision != Decision::Rejected || !kind.is_lost_signal() {
        return Edit::Event(verdict);
    }
    let channel = if kind == EventKind::UnreadableEcg { Channel::Ecg } else { Channel::Breathing };
    Edit::Signal(channel, Change::Readable { start_s, end_s })
}

fn check_move(Marks { noun, times_s, same_s, .. }: Marks, from_s: f64, to_s: f64) -> Result<()> {
    let passed = Span::new(from_s.min(to_s), from_s.max(to_s)).widen(same_s).select(times_s);
    Err(refusal(match times_s[passed] {
        [only_s] if (only_s - from_s).abs() <= same_s => return Ok(()),
        [] | [_] => format!("There is no {noun} to move at that time."),
        _ => format!("A {noun} cannot be moved onto or past another. Delete it, and add one where it belongs."),
    }))
}

fn refusal(text: impl Into<String>) -> Error {
    Error::Usage(text.into())
}
