//! A recording as the user means it: opened, with their edits and their time range.

use std::path::Path;

use super::{AnalysisSettings, CommonStep};
use crate::input::edits::{self, Edits};
use crate::input::periods::{self, Period, PeriodTime};
use crate::input::{self, AnalysisInput, Input, Member};
use crate::recording::{Span, StateSpan, describe_duration};
use crate::{Error, Result};

pub(crate) struct Source {
    pub opened: AnalysisInput,
    pub edits: Option<Edits>,
    pub periods: Vec<PeriodTime>,
    /// What a study rounds the beat times to.
    pub common_step: Option<CommonStep>,
}

impl Source {
    pub fn open(input: &Input, settings: &AnalysisSettings) -> Result<Self> {
        Self::with_rows(input, &[], settings)
    }

    fn with_rows(input: &Input, rows: &[Period], settings: &AnalysisSettings) -> Result<Self> {
        let mut opened = input::open_with(input, &settings.marks)?;
        let edits = edits::load(&opened)?;
        Ok(Self { edits, periods: periods::place(&mut opened, rows)?, opened, common_step: None })
    }

    /// A batch's recording, under its name there. The sheet's `state` outranks all but a states file.
    pub fn of_member(member: &Member, settings: &AnalysisSettings) -> Result<Self> {
        let (mut input, mut rows) = (member.input.clone(), member.periods.clone());
        // A study's row is placed as any period is, so that it is said in the same words if it does not fit.
        if let Some(own) = &member.period {
            let [from, to] = input.range();
            rows.push(Period { name: own.name.clone(), from, to, ..Period::default() });
            input.set_range([None, None]);
        }
        let mut source = Self::with_rows(&input, &rows, settings)?;
        let opened = &mut source.opened;
        opened.recording.name.clone_from(&member.name);
        if let Some(state) = member.state.clone().filter(|_| member.input.states.is_none()) {
            opened.states = vec![StateSpan { span: Span::new(0.0, opened.recording.duration_s), state }];
        }
        Ok(source)
    }

    /// Every file that the results rest on.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let files = self.opened.recording.files.iter().filter(|file| !self.opened.input.held.has(file));
        files.map(AsRef::as_ref).chain(self.edits.as_ref().map(Edits::path))
    }
}

/// The part of a recording of `duration_s` that `--from` and `--to` leave.
pub(crate) fn analysed_span(input: &Input, duration_s: f64) -> Result<Span> {
    let (from_s, to_s) = (input.from_s.unwrap_or(0.0), input.to_s.unwrap_or(f64::INFINITY));
    if !(0.0..to_s).contains(&from_s) {
        return Err(Error::Usage(format!("--from ({from_s} s) must be 0 or more, and before --to ({to_s} s)")));
    }
    if from_s > 0.0 && from_s >= duration_s {
        let problem = format!("--from is {from_s} s, but the recording lasts only {}", describe_duration(duration_s));
        return Err(Error::input(&input.path, problem));
    }
    Ok(Span::new(from_s, to_s.min(duration_s)))
}
