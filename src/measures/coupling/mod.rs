//! Coupling between heart and breathing: two series to numbers, each with its chance level.

pub(crate) mod api;
pub(crate) mod information;
mod ksg;
mod peak;
pub(crate) mod prsa;
pub(crate) mod rsa;
pub(crate) mod stretches;
pub(crate) mod synchronisation;
pub(crate) mod time_frequency;
pub(crate) mod transfer_entropy;

#[cfg(test)]
mod test_series;

use std::ops::Range;

use crate::Result;
use crate::detect::breathing::{self, BreathSettings};
use crate::recording::{Sampled, Signal, Span, Spans, StateSpan, state_runs};
use information::InformationSettings;
use prsa::PrsaSettings;
use rsa::RsaSettings;
use stretches::StretchSettings;
use synchronisation::SynchronisationSettings;
use time_frequency::TimeFrequencySettings;
use transfer_entropy::TransferEntropySettings;

/// A longer time between beats is a break in the recording. No setting bridges as much.
const BREAK_S: f64 = 60.0;

/// What stands for the state of a time that lies in more than one.
const MIXED_STATE: &str = "mixed";

settings! {
    /// Coupling between heart and breathing.
    struct CouplingSettings {
        /// Entropies and mutual information of RR and breath intervals, in and outside bradycardia (Porta-García 2023).
        information: InformationSettings = InformationSettings::default();
        /// Transfer entropy between RR intervals and breathing (Lucchini 2020).
        transfer_entropy: TransferEntropySettings = TransferEntropySettings::default();
        /// Time-frequency correlation and nonlinear regression between RR intervals and breathing (Carrault 2009).
        time_frequency: TimeFrequencySettings = TimeFrequencySettings::default();
        /// The periods in which synchronisation, respiratory sinus arrhythmia (RSA) and phase-rectified signal
        /// averaging (PRSA) are measured, and their chance levels.
        stretches: StretchSettings = StretchSettings::default();
        /// Phase synchronisation of beats and breaths (Schäfer 1998, Lucchini 2017).
        synchronisation: SynchronisationSettings = SynchronisationSettings::default();
        /// Respiratory sinus arrhythmia and coherence.
        rsa: RsaSettings = RsaSettings::default();
        /// Bivariate phase-rectified signal averaging (Joshi 2019; the formula after Schumann 2008, unconfirmed).
        prsa: PrsaSettings = PrsaSettings::default();
    }
}

/// A breathing signal with what is needed to read it.
#[derive(Clone, Copy)]
pub(crate) struct Breathing<'a> {
    pub signal: &'a Signal,
    pub unreadable: &'a Spans,
    pub settings: &'a BreathSettings,
}

impl Breathing<'_> {
    /// The band-passed signal at ascending times; NaN where it is missing or unreadable.
    fn at_times(self, times_s: &[f64]) -> Result<Vec<f64>> {
        let mut values = breathing::at_times(self.signal, times_s, self.settings)?;
        for (value, _) in values.iter_mut().zip(times_s).filter(|(_, time_s)| self.unreadable.contains(**time_s)) {
            *value = f64::NAN;
        }
        Ok(values)
    }

    /// The band-passed signal on all the grid points of `span`; NaN where it is missing or unreadable.
    fn on_grid(self, span: Span, rate_hz: f64) -> Result<Sampled> {
        let mut series = breathing::on_grid(self.signal, span, rate_hz, self.settings)?.over(span);
        for unreadable in self.unreadable.inside(span) {
            let positions = series.select(unreadable);
            series.values[positions].fill(f64::NAN);
        }
        Ok(series)
    }
}

/// The times that the ascending beats at `times_s` cover, but for breaks, which may last weeks and must take no memory.
fn sittings(times_s: &[f64]) -> impl Iterator<Item = Span> {
    let sittings = times_s.chunk_by(|before_s, after_s| after_s - before_s <= BREAK_S);
    sittings.map(|times_s| Span::new(times_s[0], times_s[times_s.len() - 1]).widen(1e-3))
}

fn state_of(states: &[StateSpan], span: Span) -> String {
    match &state_runs(states, span)[..] {
        [only] => only.state.clone(),
        _ => MIXED_STATE.to_owned(),
    }
}

/// The runs of consecutive positions below `length` at which `holds`.
fn runs_where(length: usize, holds: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let (mut runs, mut end) = (Vec::new(), 0);
    while let Some(start) = (end..length).find(|&position| holds(position)) {
        end = (start..length).find(|&position| !holds(position)).unwrap_or(length);
        runs.push(start..end);
    }
    runs
}

/// The runs of positions at which both series have a value.
fn complete_runs([x, y]: [&[f64]; 2]) -> Vec<Range<usize>> {
    runs_where(x.len().min(y.len()), |position| x[position].is_finite() && y[position].is_finite())
}
