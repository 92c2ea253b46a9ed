//! How much time SpO2 spends at each level, and how often it dips.

use super::recent::Recent;
use crate::measures::definition::{Definition, Family, Scale};
use crate::recording::{Absent, Measure, Measures, Span, Trend, is_gap};

pub(crate) const LEVELS_PERCENT: [f64; 3] = [80.0, 85.0, 90.0];
pub(crate) const BURDEN_LEVELS_PERCENT: [f64; 2] = [80.0, 90.0];
pub(crate) const INDEX_DROPS_PERCENT: [f64; 2] = [3.0, 4.0];

pub(crate) const BELOW: Definition = Definition::new(
    "spo2_below_*_fraction",
    "Time below a level of SpO2",
    "",
    "The proportion of the valid time with SpO2 below 80, 85 or 90 %.",
)
.on(Scale::Share);
pub(crate) const BELOW_TARGET: Definition = Definition::new(
    "spo2_below_target_fraction",
    "Time below the target range",
    "",
    "The proportion of the valid time with SpO2 below the target range.",
)
.on(Scale::Share);
pub(crate) const IN_TARGET: Definition = Definition::new(
    "spo2_in_target_fraction",
    "Time in the target range",
    "",
    "The proportion of the valid time with SpO2 in the target range, including its limits.",
)
.on(Scale::Share);
pub(crate) const ABOVE_TARGET: Definition = Definition::new(
    "spo2_above_target_fraction",
    "Time above the target range",
    "",
    "The proportion of the valid time with SpO2 above the target range. It indicates hyperoxia \
     only on supplemental oxygen.",
)
.on(Scale::Share);
pub(crate) const BURDEN: Definition = Definition::new(
    "spo2_burden_*_percent",
    "Hypoxaemia burden",
    "%",
    "The mean depth of SpO2 below 80 or 90 %, where a value at or above that level counts as 0.",
);
pub(crate) const INDEX: Definition = Definition::new(
    "odi_*_per_hour",
    "Oxygen desaturation index",
    "per hour",
    "The number of falls of at least 3 or 4 percentage points below the recent median, per hour \
     of valid data.",
);
pub(crate) const DELTA: Definition = Definition::new(
    "spo2_delta_index_percent",
    "Delta index",
    "%",
    "The mean absolute difference between the means of successive 12 s blocks of SpO2.",
);

pub(crate) const FAMILY: Family =
    Family { name: "oxygenation", measures: &[BELOW_TARGET, IN_TARGET, ABOVE_TARGET, BELOW, BURDEN, INDEX, DELTA] };

settings! {
    struct IndexSettings {
        /// The baseline is the median over this period before a sample, of which at least half must be valid (our
        /// choice).
        baseline_s: f64 = 120.0, 10.0..=3600.0;
        /// A fall from the baseline counts if it lasts from the first of these times to the second (our choice).
        lasting_s: [f64; 2] = [10.0, 180.0];
        /// The length of the blocks of the delta index.
        block_s: f64 = 12.0, 1.0..=3600.0;
    }
}

/// Over the valid samples of `spo2` in `span`.
pub(crate) fn add(measures: &mut Measures, spo2: &Trend, span: Span, [low, high]: [f64; 2], index: &IndexSettings) {
    let values = &spo2.values[span.select(&spo2.times_s)];
    let count = values.iter().filter(|value| !value.is_nan()).count();
    let valid = || if count > 0 { Ok(count as f64) } else { Err(Absent::new("there is no valid SpO2")) };
    let below = |level: f32| values.iter().filter(|&&value| value < level).count();
    let share = |part: usize| valid().map(|count| part as f64 / count);
    let (under, not_over) = (below(low as f32), below((high as f32).next_up()));
    measures.add(BELOW_TARGET.column, share(under));
    measures.add(IN_TARGET.column, share(not_over - under));
    measures.add(ABOVE_TARGET.column, share(count - not_over));
    for level in LEVELS_PERCENT {
        measures.add(BELOW.column_with(level), share(below(level as f32)));
    }
    for level in BURDEN_LEVELS_PERCENT {
        let depths = values.iter().filter(|&&value| value < level as f32).map(|&value| level - f64::from(value));
        let total = depths.fold(0.0, |sum, depth| sum + depth);
        measures.add(BURDEN.column_with(level), valid().map(|count| total / count));
    }
    for (drop, dips) in INDEX_DROPS_PERCENT.into_iter().zip(dips_from_baseline(spo2, span, index)) {
        let per_hour = valid().and_then(|count| Ok(dips? as f64 * 3600.0 / (count * spo2.step_s)));
        measures.add(INDEX.column_with(drop), per_hour);
    }
    measures.add(DELTA.column, delta_index(spo2, span, index.block_s));
}

/// The share of the valid time at each whole percent from 0 to 100.
pub(crate) fn histogram(spo2: &Trend) -> Vec<f64> {
    let mut counts = vec![0.0; 101];
    spo2.valid_in(Span::ALL).for_each(|(_, value)| counts[((value + 0.5) as usize).min(100)] += 1.0);
    let total: f64 = counts.iter().sum();
    counts.into_iter().map(|count| count / total).collect()
}

/// The number of falls by each of [`INDEX_DROPS_PERCENT`]. A fall keeps the baseline that it began with.
fn dips_from_baseline(spo2: &Trend, span: Span, settings: &IndexSettings) -> [Measure<usize>; 2] {
    let ([shortest_s, longest_s], step_s) = (settings.lasting_s, spo2.step_s);
    let fewest = ((settings.baseline_s / step_s / 2.0).ceil() as usize).max(1);
    let (mut recent, mut last_s, mut had_baseline) = (Recent::default(), f64::NEG_INFINITY, false);
    // For each drop: the falls so far, and the start and level of one that is under way.
    let mut states: [(usize, Option<(f64, f64)>); 2] = Default::default();
    for (time_s, value) in spo2.valid_in(span) {
        recent.forget_before(time_s - settings.baseline_s - 1e-6);
        let baseline = (recent.len() >= fewest).then(|| recent.median());
        let is_broken = is_gap(time_s - last_s, step_s);
        for ((count, fall), drop) in states.iter_mut().zip(INDEX_DROPS_PERCENT) {
            if let Some((start_s, level)) = *fall {
                let lasted_s = last_s + step_s - start_s;
                let has_ended = value > level || is_broken;
                *count += usize::from(
                    has_ended && lasted_s + spo2.jitter_s() >= shortest_s && lasted_s <= longest_s + spo2.jitter_s(),
                );
                *fall = fall.filter(|_| !has_ended && lasted_s <= longest_s + spo2.jitter_s());
            }
            // Single precision must not decide whether 92.3 is 3 below 95.3.
            let level = baseline.map(|baseline| baseline - drop + 1e-4).filter(|&level| value <= level);
            *fall = fall.or(level.map(|level| (time_s, level)));
        }
        recent.push(time_s, value);
        (last_s, had_baseline) = (time_s, had_baseline || baseline.is_some());
    }
    states.map(|(count, _)| match (step_s > shortest_s, had_baseline) {
        (true, _) => Err(Absent::new("the trend's sampling interval is longer than the shortest fall")),
        (_, false) => Err(Absent::new("SpO2 is never valid for long enough to give a baseline")),
        _ => Ok(count),
    })
}

/// A block needs half of its samples, and no difference spans a block that lacks them.
fn delta_index(spo2: &Trend, span: Span, block_s: f64) -> Measure {
    let (mut total, mut pairs) = (0.0, 0.0);
    let mut previous: Option<(u64, f64)> = None;
    let mut close = |(block, sum, count): (u64, f64, f64)| {
        if 2.0 * count * spo2.step_s >= block_s {
            if let Some((_, mean)) = previous.filter(|(earlier, _)| earlier + 1 == block) {
                (total, pairs) = (total + (sum / count - mean).abs(), pairs + 1.0);
            }
            previous = Some((block, sum / count));
        }
    };
    let (mut open, mut first_s) = ((0, 0.0, 0.0), None);
    for (time_s, value) in spo2.valid_in(span) {
        let block = ((time_s - *first_s.get_or_insert(time_s) + 1e-6) / block_s) as u64;
        if block != open.0 {
            close(std::mem::replace(&mut open, (block, 0.0, 0.0)));
        }
        open = (block, open.1 + value, open.2 + 1.0);
    }
    close(open);
    if pairs > 0.0 { Ok(total / pairs) } else { Err(Absent::new("no two successive blocks of SpO2 are complete")) }
}
