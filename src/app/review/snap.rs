//! Times a beat or a breath more finely than a hand can point.

use crate::Result;
use crate::dsp::describe::{mean, median};
use crate::recording::{Label, Signal, Span};

#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// How far a click may be from the mark that it means.
    reach_s: f64,
    /// Half the length of the template.
    half_s: f64,
    /// Marks this near make the template.
    neighbourhood_s: f64,
}

pub(super) const QRS: Scale = Scale { reach_s: 0.08, half_s: 0.04, neighbourhood_s: 5.0 };
pub(super) const BREATH: Scale = Scale { reach_s: 0.25, half_s: 0.35, neighbourhood_s: 30.0 };

/// The time near `time_s` at which the signal is most like it is at the marks around, or, with no such marks, its tallest
/// peak. It is `time_s` itself if there is no such place within reach.
///
/// The match puts the mark on the same point of the wave as its neighbours, whichever point their detector chose.
pub(super) fn to_shape(signal: &Signal, marks_s: &[f64], labels: &[Label], time_s: f64, scale: Scale) -> Result<f64> {
    let Scale { reach_s, half_s, neighbourhood_s } = scale;
    let around = Span::new(time_s, time_s).widen(neighbourhood_s);
    let part = signal.cropped(around);
    let Some(stretch) = part.stretches.iter().find(|stretch| part.span_of(stretch).contains(time_s)) else {
        return Ok(time_s);
    };
    let mut samples = Vec::new();
    part.read(stretch.samples.clone(), &mut samples)?;
    let position = |time_s: f64| (time_s - stretch.start_s) * signal.rate_hz;
    let half = (half_s * signal.rate_hz).ceil() as usize;

    let is_model = |&index: &usize| {
        !matches!(labels[index], Label::Inserted | Label::Manual | Label::Ectopic)
            && (marks_s[index] - time_s).abs() > reach_s
    };
    let models = around.select(marks_s).filter(is_model);
    let shapes: Vec<_> = models.filter_map(|index| shape(&samples, position(marks_s[index]), half)).collect();
    let typical = |offset: usize| median(&shapes.iter().map(|shape| shape[offset]).collect::<Vec<_>>());
    let template: Vec<f64> = (0..=2 * half).map(typical).collect();
    let score = |centre: usize| match shape(&samples, centre as f64, half) {
        None => f64::NAN,
        Some(shape) if shapes.is_empty() => shape[half].abs(),
        Some(shape) => shape.iter().zip(&template).map(|(a, b)| a * b).sum(),
    };

    let candidates = position(time_s - reach_s).ceil() as usize..=position(time_s + reach_s) as usize;
    let scores = candidates.map(|centre| (centre, score(centre))).filter(|(_, score)| *score > 0.0);
    let Some((best, top)) = scores.max_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok(time_s) };
    // The top of the parabola through the best score and its two neighbours.
    let [before, after] = [score(best.saturating_sub(1)), score(best + 1)];
    if before > top || after > top {
        return Ok(time_s);
    }
    let offset = (before - after) / (2.0 * (before - 2.0 * top + after));
    Ok(stretch.start_s + (best as f64 + if offset.abs() <= 0.5 { offset } else { 0.0 }) / signal.rate_hz)
}

/// The samples around a position between samples, less their mean; `None` if one is missing.
fn shape(samples: &[f64], centre: f64, half: usize) -> Option<Vec<f64>> {
    let first = (centre as usize).checked_sub(half)?;
    let pairs = samples.get(first..first + 2 * half + 2)?.windows(2);
    let values: Vec<f64> = pairs.map(|pair| pair[0] + centre.fract() * (pair[1] - pair[0])).collect();
    let level = mean(&values);
    level.is_finite().then(|| values.iter().map(|value| value - level).collect())
}

/// Without a signal: the middle of the interval that holds `time_s`, if that is near.
pub(super) fn to_middle(marks_s: &[f64], time_s: f64, Scale { reach_s, .. }: Scale) -> f64 {
    let next = marks_s.partition_point(|&mark_s| mark_s < time_s);
    let middle_s = marks_s.get(next.saturating_sub(1)..=next).map_or(time_s, mean);
    if next > 0 && (middle_s - time_s).abs() <= reach_s { middle_s } else { time_s }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_rough_click_lands_on_the_point_of_the_qrs_that_the_neighbours_use() {
        let peaks_s: Vec<f64> = (1..20).map(|index| f64::from(index) * 0.4137).collect();
        let at = |time_s: f64| -peaks_s.iter().map(|peak_s| (-((time_s - peak_s) / 0.008).powi(2)).exp()).sum::<f64>();
        let ecg = Signal::from_samples("ECG", "mV", 250.0, (0..2200).map(|n| at(f64::from(n) / 250.0)).collect());
        let missed_s = peaks_s[9];
        // These marks lie 6 ms before each peak.
        let marks = peaks_s.iter().filter(|&&peak_s| peak_s != missed_s).map(|peak_s| peak_s - 0.006);
        let marks_s: Vec<f64> = marks.collect();
        let to_qrs = |marks_s: &[f64], time_s| to_shape(&ecg, marks_s, &[Label::Normal; 20], time_s, QRS);

        assert_close(to_qrs(&marks_s, missed_s + 0.05).unwrap(), missed_s - 0.006, 0.0005);
        assert_close(to_qrs(&[], missed_s + 0.05).unwrap(), missed_s, 0.0005);
        assert_close(to_middle(&marks_s, missed_s + 0.05, QRS), missed_s - 0.006, 1e-9);
        for outside_s in [0.0, 8.799, 100.0] {
            assert_close(to_qrs(&marks_s, outside_s).unwrap(), outside_s, QRS.reach_s);
            assert_eq!(to_middle(&marks_s, outside_s, QRS), outside_s);
        }
    }
}
