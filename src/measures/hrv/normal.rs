//! Which intervals the measures take, and whether a window has enough of them.

use std::borrow::Cow;

use super::{HrvSettings, Intervals, NOTED_SHORTFALL};
use crate::events::windows::Window;
use crate::recording::{Absent, Beats, Measure, Measures, Span};

/// The normal-to-normal intervals, less those of bradycardias if the settings leave them out.
pub(super) struct NormalIntervals<'a> {
    recorded: &'a Beats,
    /// With a gap for each interval that is left out.
    pub beats: Cow<'a, Beats>,
    settings: &'a HrvSettings,
}

impl<'a> NormalIntervals<'a> {
    pub fn new(recorded: &'a Beats, bradycardias: &[Span], settings: &'a HrvSettings) -> Self {
        let mut beats = Cow::Borrowed(recorded);
        for span in bradycardias.iter().filter(|_| settings.bradycardias.leave_out) {
            // An interval that only touches the span lies outside it.
            let inside = span.widen(settings.bradycardias.margin_s - 1e-6).select(&recorded.times_s);
            let reaching_in = inside.start..(inside.end + 1).min(recorded.len());
            beats.to_mut().rr_ms[reaching_in].fill(f64::NAN);
        }
        Self { recorded, beats, settings }
    }

    pub fn count(&self, window: &Window) -> usize {
        window.beats.clone().filter_map(|index| self.beats.normal_ms(index)).count()
    }

    pub fn of(&self, window: &Window) -> Measure<Intervals> {
        let percent = |share: f64| (share * 1e6).round() / 1e4;
        let (usable, least) = (self.recorded.usable_fraction(window.span), self.settings.least_usable_fraction);
        if usable + 1e-9 < least {
            return Err(Absent::new(format!("under {} % of the window is usable", percent(least))));
        }
        let limits = [self.settings.most_ectopic_fraction, self.settings.bradycardias.most_fraction];
        for ((share, place), most) in self.left_out(window).into_iter().zip(limits) {
            if share > most + 1e-9 {
                return Err(Absent::new(format!("over {} % of the usable time lies {place}", percent(most))));
            }
        }
        let with_gaps = window.beats.clone().map(|index| self.beats.normal_ms(index).unwrap_or(f64::NAN));
        let intervals = Intervals::new(with_gaps.collect(), self.beats.resolution_ms);
        if intervals.accepted.is_empty() { Err(Absent::new("no usable interval")) } else { Ok(intervals) }
    }

    pub fn remark_on_losses(&self, window: &Window, measures: &mut Measures) {
        for ((share, place), noted) in self.left_out(window).into_iter().zip([NOTED_SHORTFALL, 0.0]) {
            if share > noted {
                let percent = (100.0 * share).max(1.0);
                measures.remark(format!("{percent:.0} % of the usable time lies {place} and is left out"));
            }
        }
    }

    /// The shares of the window's usable time that the measures lose, and where those lie.
    fn left_out(&self, window: &Window) -> [(f64, &'static str); 2] {
        let usable = self.recorded.usable_fraction(window.span);
        let normal = self.recorded.normal_fraction(window.span);
        let kept = if self.settings.bradycardias.leave_out { self.beats.normal_fraction(window.span) } else { normal };
        let share = |lost: f64| if usable > 0.0 { lost / usable } else { 0.0 };
        [(share(usable - normal), "next to ectopic beats"), (share(normal - kept), "in or around bradycardias")]
    }
}
