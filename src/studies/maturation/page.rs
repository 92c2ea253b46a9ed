//! The report's frame, its methods paragraph and its description of the cohort.

use super::measures::{Measured, Windowed};
use super::sample::Sample;
use super::trends::age_groups;
use super::{AGE, features, in_words, initials, published};
use crate::dsp::describe::{mean, quantile, standard_deviation};
use crate::events::BradycardiaRule;
use crate::events::windows::WindowLength;
use crate::recording::describe_duration;
use crate::stats::lasso::PenaltyRule;
use crate::studies::figure::{Curve, Figure, Layer, Plot};
use crate::studies::{Cohort, Context, DisplayTable, Included, Section, StudyResult, papers, sheet, words};

pub(super) fn frame(cohort: &Cohort<Measured>, context: &Context) -> StudyResult {
    let (infants, recordings) = (cohort.infants().len(), cohort.recordings.len());
    StudyResult {
        title: "Maturation of the autonomic nervous system".into(),
        subtitle: format!("The analysis of Lavanga et al. (2021) on {recordings} recordings of {infants} infants"),
        key_figures: vec![("Infants".into(), infants.to_string()), ("Recordings".into(), recordings.to_string())],
        methods: format!("{} {}", feature_methods(context), model_methods(context)),
        references: vec![papers::LAVANGA.into()],
        ..StudyResult::default()
    }
}

pub(super) fn feature_methods(context: &Context) -> String {
    let (analysis, hrv) = (&context.analysis, &context.analysis.hrv);
    let (event, windows, [lowest, low, middle, high]) =
        (&analysis.events.bradycardia, &analysis.windows, hrv.bands.edges_hz());
    let bradycardia = match event.rule {
        BradycardiaRule::Relative => {
            format!("RR above {} times the recording's median for over {} s", event.median_factor, event.longer_than_s)
        }
        BradycardiaRule::Absolute => {
            format!("at least {} successive RR intervals above {} ms", event.fewest_intervals, event.rr_above_ms)
        }
    };
    let length = match windows.length {
        WindowLength::Seconds(seconds) => describe_duration(seconds),
        other => other.to_string(),
    };
    format!(
        "The analysis followed Lavanga et al. (2021) and used neorhythm {version}. A recording needed {least} of \
         usable RR intervals after cleaning (method: {cleaning}). A bradycardia was {bradycardia}. Windows of {length} \
         began at each onset (WB), {post} s after each end (PB), and successively from {between} s after an end until \
         the next onset (BB); a recording without a bradycardia was tiled and counted as PB, as was the time before \
         the first if none left room for a window. A window cut short was kept if {kept:.0} % of it remained.{overlap} \
         Each feature was the median over a scheme's windows: the mean and \
         SD of RR; VLF ({lowest}-{low} Hz), LF ({low}-{middle} Hz) and HF ({middle}-{high} Hz) power, LF/HF, VLF/LF, \
         LF/(LF+HF) and LF/(LF+VLF) from each of Welch's periodogram, the Morlet wavelet transform and the smoothed \
         pseudo Wigner-Ville distribution of the series resampled at {rate} Hz; and the log-cumulants c1 and c2 of the \
         wavelet leaders at {leaders} Hz, over octaves {octaves} as far as a window held {fewest} leaders.",
        version = env!("CARGO_PKG_VERSION"),
        least = describe_duration(context.study.maturation.least_usable_s),
        cleaning = analysis.cleaning.method,
        kept = 100.0 * windows.shortest_fraction,
        overlap = match windows.overlap {
            0.0 => String::new(),
            share => format!(" Successive windows overlapped by {}.", words::percent(share)),
        },
        post = windows.pb_delay_s,
        between = windows.bb_delay_s,
        rate = hrv.tachogram_rate_hz(),
        leaders = hrv.leaders.rate_hz,
        octaves = words::list(hrv.leaders.octaves.iter().map(|[first, last]| format!("{first}-{last}"))),
        fewest = hrv.leaders.fewest_leaders,
    )
}

fn model_methods(context: &Context) -> String {
    let model = &context.study.maturation.model;
    format!(
        "With powers as logarithms, the LASSO was run {repeats} on the standardised features (up to {folds} \
         folds of whole infants; {penalty}), and features chosen in at least {share} of the runs were kept; the two \
         temporal features alone were not selected. Postmenstrual age was fitted to them by a linear mixed model \
         (REML) with a random intercept for each infant, or by least squares where repeated recordings did not \
         outnumber the features by three. Accuracy is the median over {splits} with \
         {test} held out: of the recordings, with the features chosen beforehand, as published; and of the infants, \
         with the features chosen on each training set. Each feature's change with age was tested by a mixed model \
         with the infant as random intercept (Satterthwaite's degrees of freedom, at most the infants less one) \
         or, with under four repeated recordings, by regression on the infants' means, with \
         Benjamini-Hochberg q-values within each scheme. Growth charts have that slope, and normal scatter with its \
         own SD on each side of the median, on a logarithmic scale for SD, powers and ratios and a logit scale for \
         normalised powers.",
        repeats = words::times(model.lasso_repeats),
        folds = model.lasso_folds,
        penalty = match model.penalty {
            PenaltyRule::OneStandardError => "one-standard-error penalty",
            PenaltyRule::LeastError => "penalty of least error",
        },
        share = words::percent(model.least_chosen_fraction),
        splits = words::counted(model.splits, "random split"),
        test = words::percent(model.test_fraction),
    )
}

/// How to read a growth chart.
pub(super) fn bands(context: &Context) -> String {
    let centiles = words::list(context.study.maturation.centiles.iter().map(f64::to_string));
    format!("From the bottom up, the edges of the bands and the line are the centiles {centiles}.")
}

/// The paper's table 1 and figure 1.
pub(super) fn describe(cohort: &Cohort<Measured>, samples: &[Sample], context: &Context) -> Section {
    let mut table = DisplayTable::new("The recordings", ["", "Mean ± SD", "Range"]).published(["Published"]);
    let mut add = |label: &str, mut values: Vec<f64>, published: &str| {
        values.retain(|value| !value.is_nan());
        let [mean, sd, lowest, highest] =
            [mean(&values), standard_deviation(&values), quantile(&values, 0.0), quantile(&values, 1.0)]
                .map(words::number);
        if !values.is_empty() {
            table.push([label, &format!("{mean} ± {sd}"), &format!("{lowest} to {highest}"), published]);
        }
    };
    let own = |name: &str| {
        cohort.recordings.iter().map(|own| features::value(&own.features.summary, name)).collect::<Vec<_>>()
    };
    let (infants, ages) =
        (cohort.infants(), cohort.members().map(|member| sheet::number(member, AGE)).collect::<Vec<_>>());
    add("Postmenstrual age (weeks)", ages.clone(), "34");
    add(
        "Gestational age, by infant (weeks)",
        infants.iter().map(|infant| infant.number("ga_weeks")).collect(),
        "32 or less",
    );
    add(
        "Recordings of an infant",
        infants.iter().map(|infant| infant.recordings.len() as f64).collect(),
        "74 of 25 infants",
    );
    add("Usable time (minutes)", own("usable_s").iter().map(|usable_s| usable_s / 60.0).collect(), "at least 50");
    add("Bradycardias in a recording", own("bradycardias"), "7");
    add("Their mean duration (s)", own("mean_bradycardia_duration_s"), "18");
    add("Their mean RR (ms)", own("mean_bradycardia_rr_ms"), "631");

    let example = cohort.recordings.iter().min_by_key(|recording| {
        let counts = || recording.features.schemes.iter().map(|own| own.windows_s.len());
        // All three schemes, and few enough windows to tell apart.
        (counts().filter(|&count| count == 0).count(), counts().sum::<usize>().abs_diff(8))
    });
    Section::new("The cohort").table(table).table(counts(&ages, samples, context)).figures(example.map(windows_figure))
}

fn counts(ages: &[f64], samples: &[Sample], context: &Context) -> DisplayTable {
    let ends_weeks = &context.study.maturation.age_group_ends_weeks;
    let headings = samples.iter().map(|sample| format!("With {} windows", initials(sample.scheme)));
    let mut table = DisplayTable::new("Recordings by age", ["Age".into(), "All".into()].into_iter().chain(headings))
        .published(["Published"])
        .caption(format!(
            "Windows lie {}. The schemes rest on different recordings, so compare their results with care.",
            words::list(samples.iter().map(|sample| in_words(sample.scheme)))
        ));
    for (place, group) in age_groups(ends_weeks).iter().enumerate() {
        let all = ages.iter().filter(|&&age_weeks| group.holds(age_weeks)).count();
        let counts = [all].into_iter().chain(samples.iter().map(|sample| group.of(sample).visits.len()));
        let published =
            published::RECORDINGS_BY_AGE_GROUP.get(place).filter(|_| *ends_weeks == published::AGE_GROUP_ENDS_WEEKS);
        let cells = counts.map(|count| count.to_string()).chain(published.map(|&count| count.into()));
        table.push([group.label()].into_iter().chain(cells));
    }
    table
}

/// The windows are bars under the trace, a row for each scheme.
fn windows_figure(recording: &Included<Measured>) -> Figure {
    let trace = recording.features.trace.iter().map(|(time_s, rr_ms)| (time_s / 60.0, rr_ms.unwrap_or(f64::NAN)));
    let trace = Curve::new("RR", trace);
    let [lowest, highest] = [0.0, 1.0].map(|share| quantile(&trace.y, share));
    let height = 0.06 * (highest - lowest);
    let mut layers = vec![Layer::Line(trace)];
    for (Windowed { scheme, windows_s, .. }, place) in recording.features.schemes.iter().zip(1..) {
        let top = lowest - 1.3 * height * f64::from(place);
        layers.extend(windows_s.iter().map(|edges_s| Layer::Band {
            name: initials(*scheme),
            x: edges_s.map(|time_s| time_s / 60.0).into(),
            low: vec![top - height; 2],
            high: vec![top; 2],
        }));
    }
    let title = format!("Where the windows lie: {}", recording.member.name);
    Figure::new(
        title,
        "Time from the start of the recording (minutes)",
        "Longest RR interval (ms)",
        Plot::Layers(layers),
    )
    .caption("The bars under the trace are the windows of each scheme. They are darker where they overlap.")
}
