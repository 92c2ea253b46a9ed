//! The tables of measures on one recording. A coupling table is `None` without the breathing that it needs.

use super::{AnalysisSettings, Physiology};
use crate::events::windows::{Window, WindowLength, windows_outside};
use crate::measures::coupling::{Breathing, information, time_frequency, transfer_entropy};
use crate::measures::hrv;
use crate::recording::{EventKind, Span, Spans, Table, describe_duration};
use crate::{Progress, Result};

impl Physiology {
    /// The windows that the settings ask for, with a note on the time that they leave out.
    pub fn windows(&mut self, settings: &AnalysisSettings) -> Vec<Window> {
        let wanted = &settings.windows;
        let gaps = self.gaps_longer_than(wanted.longest_listed_gap_s);
        let windows = windows_outside(&gaps, self.span, &self.beats, &self.states, &self.events, wanted);
        let length = wanted.length;
        if gaps.total_s() > 0.0 && self.beats.len() > 0 && matches!(length, WindowLength::Seconds(_)) {
            let time = describe_duration(gaps.total_s());
            self.notes.say(format!("nothing was recorded for {time}, and the windows within that time are not listed"));
        }
        match windows.last() {
            None => self.notes.warn(format!("no window of {length} fits the sleep states or the bradycardia schemes")),
            Some(_) if wanted.by_state || !wanted.schemes.is_empty() || length == WindowLength::All => {}
            Some(only) if matches!(length, WindowLength::Beats(count) if only.beats.len() < count) => {
                self.notes.warn(format!(
                    "the recording is shorter than the {length} window, so it was analysed \
                         as one window"
                ));
            }
            Some(_) if gaps.contains(self.span.end_s.next_down()) => {}
            Some(last) if self.span.end_s - last.span.end_s >= 1.0 => {
                let rest = describe_duration(self.span.end_s - last.span.end_s);
                self.notes.say(format!("the last {rest} were not analysed: they are shorter than the {length} window"));
            }
            Some(_) => {}
        }
        windows
    }

    /// The stretches of more than `least_s` that have no sample, beat or breath.
    fn gaps_longer_than(&self, least_s: f64) -> Spans {
        // Beats that lie closer than this belong to one stretch, whatever the setting.
        const LONGEST_INTERVAL_S: f64 = 60.0;
        let signals = self.ecg.iter().chain(&self.breathing);
        let sampled = signals.flat_map(|signal| signal.stretches.iter().map(|stretch| signal.span_of(stretch)));
        let lists = std::iter::once(&self.beats.times_s).chain(self.breaths.as_ref().map(|breaths| &breaths.times_s));
        let runs =
            lists.flat_map(|times_s| times_s.chunk_by(|before_s, after_s| after_s - before_s <= LONGEST_INTERVAL_S));
        let recorded: Spans =
            sampled.chain(runs.map(|run| Span::new(run[0], run[run.len() - 1]).widen(1e-3))).collect();
        recorded.complement(self.span).iter().filter(|gap| gap.duration_s() > least_s).collect()
    }

    pub fn hrv(&mut self, windows: &[Window], settings: &AnalysisSettings, progress: &Progress) -> Result<Table> {
        let request = hrv::Request {
            beats: &self.beats,
            bradycardias: &self.bradycardias(),
            ectopic_beats_were_sought: self.ectopic_beats(settings).is_some(),
            settings: &settings.hrv,
            selection: &settings.measures,
        };
        hrv::table(request, windows, &mut self.notes, progress)
    }

    pub fn bradycardias(&self) -> Vec<Span> {
        self.events.iter().filter(|event| event.kind == EventKind::Bradycardia).map(|event| event.span).collect()
    }

    /// What the filter erased is a warning where these measures were `asked_for`. Among all the others it is a note, since
    /// it says nothing against the recording.
    pub fn information(
        &mut self,
        asked_for: bool,
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<Option<Table>> {
        let Some(raw_breaths) = &self.raw_breaths else { return Ok(None) };
        let (raw_beats, cleaning, method) = (&self.raw_beats, &settings.cleaning, &settings.coupling.information);
        let request = information::Request { raw_beats, raw_breaths, cleaning, settings: method, seed: settings.seed };
        let comparison = information::Comparison::of(request, progress)?;
        comparison.warning(method).into_iter().for_each(|warning| self.notes.tell(asked_for, warning));
        Ok(Some(comparison.table(method)))
    }

    pub fn transfer_entropy(
        &self,
        windows: &[Window],
        lags: &[usize],
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<Option<Table>> {
        let request = transfer_entropy_request(lags, settings);
        let table =
            |breathing| transfer_entropy::table(&self.beats, breathing, windows, &self.states, request, progress);
        self.breathing_for_coupling(settings).map(table).transpose()
    }

    pub fn time_frequency(
        &self,
        windows: &[Window],
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<Option<Table>> {
        let method = &settings.coupling.time_frequency;
        let table = |breathing| time_frequency::table(&self.beats, breathing, windows, method, progress);
        self.breathing_for_coupling(settings).map(table).transpose()
    }

    pub fn breathing_for_coupling<'a>(&'a self, settings: &'a AnalysisSettings) -> Option<Breathing<'a>> {
        let unreadable = &self.unreadable_breathing;
        self.breathing.as_ref().map(|signal| Breathing { signal, unreadable, settings: &settings.breaths })
    }

    /// Fails, with the reason for an exclusion, if there is no breathing signal.
    pub fn breathing_signal_for_study<'a>(&'a self, settings: &'a AnalysisSettings) -> Result<Breathing<'a>> {
        let problem =
            "this study needs a breathing signal, and the times of breaths are not enough; name one with --resp";
        self.breathing_for_coupling(settings).ok_or_else(|| crate::Error::Data(problem.into()))
    }
}

pub(crate) fn transfer_entropy_request<'a>(
    lags: &'a [usize],
    settings: &'a AnalysisSettings,
) -> transfer_entropy::Request<'a> {
    transfer_entropy::Request {
        lags,
        with_tests: true,
        settings: &settings.coupling.transfer_entropy,
        seed: settings.seed,
    }
}
