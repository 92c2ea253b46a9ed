//! The methods paragraph, which says what was done on this cohort and not only what the settings allow.

use std::collections::BTreeSet;

use crate::document::words;
use crate::events::BradycardiaRule;
use crate::events::windows::WindowLength;
use crate::measures::hrv::time_domain::SDNN;
use crate::recording::describe_duration;
use crate::stats::lasso::PenaltyRule;
use crate::studies::maturation::fitting::Fit;
use crate::studies::maturation::measures::RecordingFeatures;
use crate::studies::maturation::sample::{Sample, has_enough_repeats};
use crate::studies::maturation::schemes::initials;
use crate::studies::maturation::validation::{Models, Validation};
use crate::studies::maturation::{features, growth};
use crate::studies::{Cohort, Context};

pub(super) fn of_study(
    cohort: &Cohort<RecordingFeatures>,
    samples: &[Sample],
    models: &Models,
    context: &Context,
) -> String {
    let recordings: Vec<&RecordingFeatures> = cohort.recordings.iter().map(|recording| &recording.features).collect();
    let mut text = features(&recordings, context);
    let other_rates_hz = context.study.maturation.other_rates_hz(context);
    if !other_rates_hz.is_empty() {
        let rates = words::list(other_rates_hz.iter().map(f64::to_string));
        text += &format!(" The fractal features were also calculated at {rates} Hz.");
    }
    let size = |sample: &Sample| {
        let (recordings, infants) =
            (words::counted(sample.visits.len(), "recording"), words::counted(sample.infant_count(), "infant"));
        match sample.visits.is_empty() {
            true => format!("no recording had {} windows", initials(sample.scheme)),
            false => format!("{recordings} of {infants} had {} windows", initials(sample.scheme)),
        }
    };
    text += &format!(" In this cohort, {}.", words::list(samples.iter().map(size)));
    text + &of_models(models, context) + &of_trends(samples)
}

pub(super) fn features(recordings: &[&RecordingFeatures], context: &Context) -> String {
    let (analysis, hrv) = (&context.analysis, &context.analysis.hrv);
    let (event, windows, [lowest, low, middle, high]) =
        (&analysis.events.bradycardia, &analysis.windows, hrv.bands.edges_hz());
    let bradycardia = match event.rule {
        BradycardiaRule::Relative => {
            format!(
                "RR intervals above {} times the recording's median for more than {} s",
                event.median_factor, event.longer_than_s
            )
        }
        BradycardiaRule::Absolute => {
            format!("at least {} successive RR intervals above {} ms", event.fewest_intervals, event.rr_above_ms)
        }
    };
    let length = match windows.length {
        WindowLength::Seconds(seconds) => describe_duration(seconds),
        other => other.to_string(),
    };
    let without_event = recordings.iter().filter(|own| features::value(&own.summary, "bradycardias") == 0.0).count();
    format!(
        "The analysis followed Lavanga et al. (2021) and used neorhythm {version}. Recordings \
         were included if they had at least {least} of usable RR intervals after artefact \
         correction (cleaning method: {cleaning}). A bradycardia was defined as {bradycardia}. \
         Windows of {length} were placed by three schemes: from the onset of each bradycardia \
         (within bradycardia, WB), from {post} s after its end (post-bradycardia, PB), and \
         successively from {between} s after its end until the next onset (between bradycardias, \
         BB). Recordings without a bradycardia ({without_event} of {all}) were divided into \
         successive windows that were counted as PB, as was the time before the first \
         bradycardia if no bradycardia left room for a window. A truncated window was retained \
         if at least {kept:.0} % of it remained, and a window with less than {usable} usable \
         data was excluded.{overlap} Each feature was the median over the windows of a scheme. \
         The features were the mean and standard deviation ({sdnn}) of the RR intervals; \
         very-low-frequency (VLF, {lowest}-{low} Hz), low-frequency (LF, {low}-{middle} Hz) and \
         high-frequency (HF, {middle}-{high} Hz) power; and LF/HF, VLF/LF, LF/(LF+HF) and \
         LF/(LF+VLF). The spectral features were calculated by each of Welch's periodogram, the \
         Morlet wavelet transform and the smoothed pseudo Wigner-Ville distribution, with the \
         series resampled at {rate} Hz.{leaders}",
        version = env!("CARGO_PKG_VERSION"),
        least = describe_duration(context.study.maturation.least_usable_s),
        sdnn = SDNN.label,
        cleaning = analysis.cleaning.method,
        all = recordings.len(),
        kept = 100.0 * windows.shortest_fraction,
        usable = words::percent(hrv.least_usable_fraction),
        overlap = match windows.overlap {
            0.0 => String::new(),
            share => format!(" Successive windows overlapped by {}.", words::percent(share)),
        },
        post = windows.pb_delay_s,
        between = windows.bb_delay_s,
        rate = hrv.tachogram_rate_hz(),
        leaders = of_leaders(recordings, context),
    )
}

/// The octaves that were fitted, which a window's length usually cuts short of those that name the features.
fn of_leaders(recordings: &[&RecordingFeatures], context: &Context) -> String {
    let leaders = &context.analysis.hrv.leaders;
    let tops: BTreeSet<usize> = recordings.iter().flat_map(|own| own.top_octaves.iter().copied()).collect();
    let Some((&lowest, &highest)) = tops.first().zip(tops.last()) else { return String::new() };
    let reached = leaders.octaves.iter().filter(|[first, _]| *first < highest);
    let fitted = words::list(reached.map(|&[first, last]| format!("{first}-{}", last.min(highest))));
    let mut text = format!(
        " Further features were the log-cumulants c1 and c2 of the wavelet leaders at {} Hz, from {} fits over octaves \
         {fitted}",
        leaders.rate_hz,
        if leaders.weighted { "weighted" } else { "unweighted" }
    );
    if lowest < highest {
        text += &format!(" (ending as early as octave {lowest} in shorter stretches)");
    }
    if leaders.octaves.iter().any(|[_, last]| *last > highest) {
        let named = words::list(leaders.octaves.iter().map(|[first, last]| format!("{first}-{last}")));
        text += &format!(
            "; they are named after octaves {named}, but no window contained enough leaders \
             beyond octave {highest}"
        );
    }
    text + "."
}

fn of_models(models: &Models, context: &Context) -> String {
    let settings = &context.study.maturation.model;
    let modelled: Vec<_> = models.main().filter_map(|set| Some((set, set.full()?))).collect();
    if modelled.is_empty() {
        return " No model of age could be fitted.".into();
    }
    let all = || models.main().flat_map(|set| &set.models).filter_map(|(_, model)| model.as_ref().ok());
    let whole = all().flat_map(|model| &model.published).map(|fitted| matches!(fitted.fit, Fit::LeastSquares(_)));
    let lacked_repeats: BTreeSet<bool> = all()
        .flat_map(|model| model.of(Validation::AsPublished))
        .map(|split| split.lacked_repeats)
        .chain(whole)
        .collect();
    let mixed = "a linear mixed model (restricted maximum likelihood) with a random intercept for each \
         infant";
    let published = match (lacked_repeats.contains(&false), lacked_repeats.contains(&true)) {
        (true, false) => mixed.to_owned(),
        (true, true) => {
            format!(
                "{mixed}, or by least squares if the number of repeated recordings did not \
                 exceed the number of features by at least three"
            )
        }
        (false, _) => "least squares, because there were too few repeated recordings for the published \
             mixed model"
            .into(),
    };
    let fewest = modelled.iter().map(|(set, _)| set.data.sample.infant_count()).min().unwrap_or_default() as f64;
    let has_fewer_folds = fewest - (settings.test_fraction * fewest).round() < settings.lasso_folds as f64;
    let scarce: BTreeSet<&String> = modelled.iter().flat_map(|(set, _)| &set.data.scarce).collect();
    format!(
        " Postmenstrual age was modelled from the {schemes} windows. Features were selected by \
         the least absolute shrinkage and selection operator (LASSO), which was run {repeats} on \
         the standardised features with powers log-transformed ({folds} cross-validation folds \
         grouped by infant{fewer}; {penalty}). Features selected in at least {share} of the runs \
         were retained; the model of the two temporal features always retained both.{scarce} To \
         predict age in new infants, the LASSO and a marginal linear model were fitted with each \
         recording weighted by the inverse of its infant's number of recordings. Both steps were \
         repeated in {splits} that held out {test} of the infants, and accuracy was summarised \
         as the median over the splits, with infants weighted equally. A model was considered \
         better than the baseline of predicting the mean age if its mean absolute error (MAE) \
         was at least {gain} lower and a one-sided Wilcoxon test of the infants' errors was \
         significant. For comparison with the original study, features were also selected on all \
         recordings without weighting, and age was fitted by {published}, in splits that held \
         out {test} of the recordings (seed {seed}).",
        schemes = words::list(modelled.iter().map(|(set, _)| initials(set.data.sample.scheme))),
        repeats = words::times(settings.lasso_repeats),
        folds = settings.lasso_folds,
        fewer = if has_fewer_folds { ", or one fold per infant if there were fewer infants" } else { "" },
        penalty = match settings.penalty {
            PenaltyRule::OneStandardError => "penalty chosen by the one-standard-error rule",
            PenaltyRule::LeastError => "penalty chosen to minimise the error",
        },
        share = words::percent(settings.least_chosen_fraction),
        scarce = match scarce.len() {
            0 => String::new(),
            count => format!(
                " Because of missing values, {} could not be used in every scheme.",
                words::counted(count, "feature")
            ),
        },
        splits = words::counted(settings.splits, "random split"),
        test = words::percent(settings.test_fraction),
        gain = words::percent(settings.least_gain_fraction),
        seed = context.analysis.seed,
    )
}

fn of_trends(samples: &[Sample]) -> String {
    let tested = samples.iter().filter(|sample| sample.infant_count() >= growth::FEWEST_INFANTS);
    let (mixed, on_means): (Vec<_>, Vec<_>) = tested.partition(|sample| has_enough_repeats(&sample.infants(), 1));
    let ways = [
        (
            mixed,
            "a mixed model with a random intercept for each infant (Satterthwaite's degrees of \
             freedom, capped at the number of infants minus one)",
        ),
        (on_means, "regression on the infants' means"),
    ];
    let used = ways.iter().filter(|(samples, _)| !samples.is_empty()).map(|(samples, way)| {
        format!("in {} by {way}", words::list(samples.iter().map(|sample| initials(sample.scheme))))
    });
    match used.collect::<Vec<_>>().join(", and ") {
        none if none.is_empty() => none,
        used => format!(
            " The change of each feature with age was tested {used}, and the false discovery \
             rate was controlled within each scheme (Benjamini-Hochberg q-values). Growth charts \
             used that slope and assumed normal residuals with a separate SD on each side of the \
             median, on a logarithmic scale for {}, powers and ratios and on a logit scale for \
             normalised powers.",
            SDNN.label
        ),
    }
}
