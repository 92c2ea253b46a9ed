//! One recording's intervals, ready to be measured window by window.

use std::sync::OnceLock;

use super::estimators::Spectrum;
use super::fluctuation::Fluctuation;
use super::normal::NormalIntervals;
use super::spectrum::Powers;
use super::tachogram::Tachogram;
use super::{
    HrvSettings, Intervals, NOTED_SHORTFALL, asymmetry, characteristics, decelerations, entropy, fluctuation,
    fragmentation, geometric, leaders, long_term, spectrum, spread, time_domain, visibility,
};
use crate::detect::resample::Interpolation;
use crate::dsp::describe::mean;
use crate::events::windows::Window;
use crate::recording::{Absent, Beats, Measure, Measures, Span};
use crate::{Progress, Result};

/// A group of measures that are computed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// From `mean_rr_ms` to `acceleration_capacity_ms`.
    TimeDomain,
    /// `sampen` and `apen`.
    Entropy,
    /// `mse_1` and up.
    MultiscaleEntropy,
    /// `dfa_alpha1` and `dfa_alpha2`.
    Fluctuation,
    /// From `vlf_ms2` to `lf_norm_vlf`. The names are the same for every estimator, so ask for one at a time.
    Spectrum(Spectrum),
    /// `c1_3_12` and the like.
    Leaders,
    /// `pnn5_percent` and the like.
    Pnn,
    Geometric,
    Asymmetry,
    Fragmentation,
    LongTerm,
    Characteristics,
    Decelerations,
    Visibility,
}

/// The beats with their tachograms, which are made once for all windows, and only if a measure needs them.
pub(crate) struct Series<'a> {
    pub(super) normal: NormalIntervals<'a>,
    settings: &'a HrvSettings,
    /// Where the tachograms are drawn.
    span: Span,
    /// With the trend that was taken from it, if any.
    for_spectra: OnceLock<(Tachogram, Option<Tachogram>)>,
    for_leaders: OnceLock<Tachogram>,
}

/// Measures, and how far their fits reached.
#[derive(Default)]
pub(super) struct Measured {
    pub measures: Measures,
    pub dfa_largest_box: Option<usize>,
    pub leaders_top_octave: Option<usize>,
    pub hrc_records: Option<usize>,
    /// The steps of the intervals' resolution that lie within the entropies' r.
    pub entropy_steps: Option<f64>,
}

/// What a report draws for one window.
#[derive(Clone, Debug)]
pub(crate) struct Curves {
    /// Those behind the Poincaré widths and the histogram, with NaN at each gap.
    pub intervals_ms: Measure<Vec<f64>>,
    /// Welch's estimate, as (Hz, ms^2/Hz).
    pub spectrum: Measure<Vec<(f64, f64)>>,
    /// The points and the line of `dfa_alpha1`, and those of `dfa_alpha2`.
    pub fluctuation: [Measure<Fluctuation>; 2],
}

impl<'a> Series<'a> {
    pub fn new(beats: &'a Beats, settings: &'a HrvSettings) -> Self {
        Self::with_bradycardias(beats, &[], settings)
    }

    /// Leaves out `bradycardias`, if the settings say so.
    pub fn with_bradycardias(beats: &'a Beats, bradycardias: &[Span], settings: &'a HrvSettings) -> Self {
        let normal = NormalIntervals::new(beats, bradycardias, settings);
        Self { normal, settings, span: Span::ALL, for_spectra: OnceLock::new(), for_leaders: OnceLock::new() }
    }

    /// Makes the tachograms of `families` for windows in `span`, and for no others. They are made side by side, where
    /// the windows would wait for one and then the other.
    pub(super) fn prepare(&mut self, families: &[Family], span: Span) {
        // A trend rests on all of an unbroken run.
        if self.settings.detrend.cutoff_hz == 0.0 {
            (self.span, self.for_spectra, self.for_leaders) = (span, OnceLock::new(), OnceLock::new());
        }
        rayon::join(
            || families.contains(&Family::Spectrum(self.settings.spectrum)).then(|| self.for_spectra()),
            || families.contains(&Family::Leaders).then(|| self.for_leaders()),
        );
    }

    fn for_spectra(&self) -> &(Tachogram, Option<Tachogram>) {
        self.for_spectra.get_or_init(|| {
            let mut tachogram = self.resample(self.settings.tachogram_rate_hz(), self.settings.interpolation());
            let cutoff_hz = self.settings.detrend.cutoff_hz;
            let trend = (cutoff_hz > 0.0).then(|| tachogram.take_trend(cutoff_hz));
            (tachogram, trend)
        })
    }

    fn for_leaders(&self) -> &Tachogram {
        self.for_leaders.get_or_init(|| self.resample(self.settings.leaders.rate_hz, Interpolation::Linear))
    }

    fn resample(&self, rate_hz: f64, how: Interpolation) -> Tachogram {
        Tachogram::new(&self.normal.beats, self.span, rate_hz, how, self.settings.tachogram.longest_bridge_s)
    }

    /// The measures of `families`, in that order. Which columns there are does not depend on the data.
    pub fn measures(&self, window: &Window, families: &[Family]) -> Measures {
        self.measures_and_top_octave(window, families).0
    }

    /// With the highest octave that a fit of the wavelet leaders reached.
    pub fn measures_and_top_octave(&self, window: &Window, families: &[Family]) -> (Measures, Option<usize>) {
        let (intervals, mut measured) = (self.normal.of(window), Measured::default());
        families.iter().for_each(|&family| self.add(&mut measured, family, window, &intervals));
        (measured.measures, measured.leaders_top_octave)
    }

    /// As [`Self::measures`], with a remark on the time that they leave out.
    pub(super) fn measure_for_table(
        &self,
        window: &Window,
        families: &[Family],
        progress: &Progress,
    ) -> Result<Measured> {
        let (intervals, mut measured) = (self.normal.of(window), Measured::default());
        for &family in families {
            progress.check()?;
            self.add(&mut measured, family, window, &intervals);
        }
        if intervals.is_ok() {
            self.normal.remark_on_losses(window, &mut measured.measures);
        }
        Ok(measured)
    }

    pub fn curves(&self, window: &Window) -> Curves {
        let (intervals, (tachogram, _)) = (self.normal.of(window), self.for_spectra());
        let stretch = self.stretch(tachogram, window.span, &intervals, &mut Measures::default());
        let density = stretch.and_then(|values| spectrum::welch_density(values, tachogram.rate_hz, self.settings));
        let spectrum = density.map(|density| {
            density.values.iter().enumerate().map(|(bin, &value)| (density.frequency_hz(bin), value)).collect()
        });
        let detrended = self.settings.detrend.intervals.then(|| self.detrended(window, &intervals)).flatten();
        let intervals = detrended.unwrap_or(intervals);
        let fluctuation = fluctuation::fits(&intervals, &self.settings.dfa);
        Curves { intervals_ms: intervals.map(|intervals| intervals.with_gaps), spectrum, fluctuation }
    }

    /// The window's intervals less the tachogram's trend, about their own mean. `None` if there is nothing to remove.
    fn detrended(&self, window: &Window, intervals: &Measure<Intervals>) -> Option<Measure<Intervals>> {
        // Interpolation carries a trace of the neighbouring windows into one that does not vary.
        let intervals = intervals.as_ref().ok().filter(|intervals| spread(&intervals.accepted).is_ok())?;
        let trend = (self.settings.detrend.cutoff_hz > 0.0).then(|| self.for_spectra().1.as_ref())??;
        let ends = intervals.with_gaps.iter().zip(&self.normal.beats.times_s[window.beats.clone()]);
        let residuals = Intervals::new(ends.map(|(&ms, &time_s)| ms - trend.at(time_s).unwrap_or(ms)).collect(), 0.0);
        let level_ms = mean(&intervals.accepted) - mean(&residuals.accepted);
        Some(Ok(Intervals::new(residuals.with_gaps.iter().map(|residual_ms| residual_ms + level_ms).collect(), 0.0)))
    }

    fn add(&self, measured: &mut Measured, family: Family, window: &Window, intervals: &Measure<Intervals>) {
        use Family::*;
        let (measures, settings) = (&mut measured.measures, self.settings);
        // The other families count ties and signs, which a trend would decide, or have a baseline of their own.
        let is_detrended = match family {
            TimeDomain | Entropy | MultiscaleEntropy | Fluctuation | Geometric => settings.detrend.intervals,
            _ => family == Spectrum(super::Spectrum::Lomb),
        };
        let detrended = is_detrended.then(|| self.detrended(window, intervals)).flatten();
        let intervals = detrended.as_ref().unwrap_or(intervals);
        let beats = || intervals.as_ref().map(|_| &*self.normal.beats).map_err(Absent::clone);
        let bridge_s = settings.tachogram.longest_bridge_s;
        match family {
            TimeDomain => time_domain::add(measures, intervals, &settings.time_domain),
            Entropy => measured.entropy_steps = entropy::add(measures, intervals, &settings.entropy),
            MultiscaleEntropy => entropy::add_multiscale(measures, intervals, &settings.entropy),
            Fluctuation => measured.dfa_largest_box = fluctuation::add(measures, intervals, &settings.dfa),
            Spectrum(estimator) => {
                let powers = self.powers(estimator, window, intervals, measures);
                spectrum::add(measures, &powers);
            }
            Leaders => {
                let stretch = self.stretch(self.for_leaders(), window.span, intervals, measures);
                measured.leaders_top_octave = leaders::add(measures, stretch, &settings.leaders);
            }
            Pnn => time_domain::add_pnn(measures, intervals, &settings.time_domain),
            Geometric => geometric::add(measures, intervals, &settings.geometric),
            Asymmetry => asymmetry::add(measures, intervals),
            Fragmentation => fragmentation::add(measures, intervals),
            LongTerm => long_term::add(measures, beats(), window, &settings.long_term),
            Characteristics => {
                measured.hrc_records =
                    characteristics::add(measures, beats(), window, bridge_s, &settings.characteristics);
            }
            Decelerations => decelerations::add(measures, beats(), window, bridge_s, &settings.decelerations),
            Visibility => visibility::add(measures, intervals, &settings.visibility),
        }
    }

    fn powers(
        &self,
        estimator: Spectrum,
        window: &Window,
        intervals: &Measure<Intervals>,
        measures: &mut Measures,
    ) -> Measure<Powers> {
        if estimator == Spectrum::Lomb {
            let (rr_ms, beats) = (&intervals.as_ref().map_err(Absent::clone)?.accepted, &self.normal.beats);
            let accepted = window.beats.clone().filter(|&index| beats.normal_ms(index).is_some());
            let times_s: Vec<f64> = accepted.map(|index| beats.times_s[index]).collect();
            return Powers::of_intervals(&times_s, rr_ms, self.settings);
        }
        let (tachogram, _) = self.for_spectra();
        let stretch = self.stretch(tachogram, window.span, intervals, measures)?;
        if estimator == Spectrum::Welch {
            spectrum::welch_remark(stretch.len(), tachogram.rate_hz, self.settings)
                .into_iter()
                .for_each(|text| measures.remark(text));
        }
        Powers::of_samples(stretch, tachogram.rate_hz, estimator, self.settings)
    }

    /// The longest unbroken stretch of `tachogram` in `span`.
    fn stretch<'t>(
        &self,
        tachogram: &'t Tachogram,
        span: Span,
        intervals: &Measure<Intervals>,
        measures: &mut Measures,
    ) -> Measure<&'t [f64]> {
        let intervals = intervals.as_ref().map_err(Absent::clone)?;
        let stretch = tachogram.longest_run(span);
        let duration_s = stretch.len() as f64 / tachogram.rate_hz;
        spectrum::long_enough(duration_s, "without a gap", self.settings)?;
        // Interpolation carries a trace of the neighbouring windows into one that does not vary.
        spread(&intervals.accepted)?;
        if duration_s < (1.0 - NOTED_SHORTFALL) * span.duration_s() {
            measures.remark("measures of the tachogram use only the longest stretch without a gap");
        }
        Ok(stretch)
    }
}
