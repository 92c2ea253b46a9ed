//! The methods paragraph, from what the recordings really gave.

use crate::document::words;
use crate::studies::groups::Group;
use crate::studies::sepsis_coupling::bands::{BandComparisons, EXCESS, FRACTION};
use crate::studies::sepsis_coupling::features::{ANY_ROW, Features, Infants};
use crate::studies::{Cohort, Context};

pub(super) fn paragraph(
    cohort: &Cohort<Features>,
    infants: &Infants,
    bands: &BandComparisons,
    context: &Context,
) -> String {
    let (study, method) = (&context.study.sepsis_coupling, &context.analysis.coupling.time_frequency);
    let range = |value: &dyn Fn(&Features) -> f64| {
        let values = || cohort.recordings.iter().map(|recording| value(&recording.features));
        [values().fold(f64::NAN, f64::min), values().fold(f64::NAN, f64::max)]
    };
    let minutes = range(&|it| (it.value(ANY_ROW, "end_s") - it.value(ANY_ROW, "start_s")) / 60.0).map(words::number);
    let filters = method.filters();
    let [cases, controls] = [Group::Case, Group::Control].map(|group| infants.groups.heading(&group));
    let tested = |column| bands.tested(column, bands.main_level).count();
    format!(
        "The analysis followed Carrault et al. (2009) and used neorhythm {version}. After \
         artefact correction (cleaning method: {cleaning}), we analysed each recording's first \
         run of {beats} RR intervals with no gap, at most {corrected} corrected, and readable \
         breathing for at least {readable} of the time. These runs lasted {shortest} to \
         {longest} minutes; the largest proportion of corrected intervals was {most_corrected}, \
         and both series had values for at least {least_usable} of each run. The RR series and \
         the breathing signal were resampled at {rate} Hz and passed through {count} \
         Hamming-windowed narrow-band filters of {filter} s, with centre frequencies from \
         {lowest:.3} to {highest:.3} Hz. The time-frequency correlation R²(t, f) was the squared \
         correlation of the two filter outputs over {window} s, maximised over delays of up to \
         {delay} s. In each band we calculated the proportion of time-frequency cells above \
         {threshold}{others}{chance}.{floor} We also calculated the peak frequency of the \
         breathing spectrum, and the nonlinear regression coefficient h² (up to {bins} bins with \
         equal counts) in both directions.{several} The groups {cases} and {controls} were \
         compared by two-sided Mann-Whitney tests, and the false discovery rate was controlled \
         across {tested} at each threshold (Benjamini-Hochberg q-values). The Kruskal-Wallis \
         test was used to compare {groups}.",
        version = env!("CARGO_PKG_VERSION"),
        cleaning = context.analysis.cleaning.method,
        beats = study.beats,
        corrected = words::percent(study.most_corrected_fraction),
        readable = words::percent(study.least_breathing_fraction),
        shortest = minutes[0],
        longest = minutes[1],
        most_corrected = words::percent(range(&|it| it.corrected_fraction)[1]),
        least_usable = words::percent(range(&|it| it.value(ANY_ROW, "usable_fraction"))[0]),
        rate = method.rate_hz,
        count = filters.frequencies_hz.len(),
        filter = words::significant(filters.length_s, 3),
        lowest = filters.frequencies_hz.first().unwrap_or(&f64::NAN),
        highest = filters.frequencies_hz.last().unwrap_or(&f64::NAN),
        window = words::significant(filters.window_s, 3),
        delay = words::significant(filters.longest_delay_s, 3),
        threshold = study.threshold,
        others = match words::list(bands.thresholds.iter().filter(|&&it| it != study.threshold).map(f64::to_string)) {
            none if none.is_empty() => none,
            others => format!(" (and also above {others})"),
        },
        chance = match tested(EXCESS) {
            0 => String::new(),
            _ => format!(
                ", and estimated its chance level from surrogate data ({} of the breathing signal)",
                words::counted(method.chance_shifts, "circular shift")
            ),
        },
        floor = match bands.at_floor(bands.main_level).len() {
            0 => String::new(),
            count => format!(
                " In {} the proportion above {} was zero in more than {} of the infants of each \
                 group.",
                words::counted(count, "band"),
                study.threshold,
                words::percent(bands.floor_fraction)
            ),
        },
        bins = method.regression_bins,
        several = words::counted_once(cohort.recordings.len() > infants.all.len()),
        tested = words::counted(tested(FRACTION), "band"),
        groups = match infants.groups.all().count() {
            2 => "the same two groups".to_owned(),
            count => format!("all {count} groups"),
        },
    )
}
