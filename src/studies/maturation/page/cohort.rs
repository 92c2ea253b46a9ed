//! The report's description of the cohort.

use super::published;
use crate::document::figure::{Curve, Figure, Layer, Plot};
use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::{mean, quantile, standard_deviation};
use crate::studies::maturation::measures::{RecordingFeatures, SchemeFeatures};
use crate::studies::maturation::sample::Sample;
use crate::studies::maturation::schemes::{in_words, initials};
use crate::studies::maturation::trends::{AgeGroup, age_groups};
use crate::studies::maturation::{AGE, features};
use crate::studies::{Cohort, CohortRecording, Context, sheet};

/// The paper's table 1 and figure 1.
pub(super) fn describe(cohort: &Cohort<RecordingFeatures>, samples: &[Sample], context: &Context) -> Section {
    let mut table =
        DisplayTable::new("Characteristics of the recordings", ["", "Mean ± SD", "Range"]).published(["Published"]);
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
        "Gestational age at birth (weeks)",
        infants.iter().map(|infant| infant.number("ga_weeks")).collect(),
        "32 or less",
    );
    add(
        "Recordings per infant",
        infants.iter().map(|infant| infant.recordings.len() as f64).collect(),
        "74 from 25 infants",
    );
    add("Usable time (minutes)", own("usable_s").iter().map(|usable_s| usable_s / 60.0).collect(), "at least 50");
    add("Bradycardias per recording", own("bradycardias"), "7");
    add("Mean duration of bradycardia (s)", own("mean_bradycardia_duration_s"), "18");
    add("Mean RR in bradycardia (ms)", own("mean_bradycardia_rr_ms"), "631");

    let example = cohort.recordings.iter().min_by_key(|recording| {
        let counts = || recording.features.schemes.iter().map(|own| own.windows_s.len());
        // All three schemes, and few enough windows to tell apart.
        (counts().filter(|&count| count == 0).count(), counts().sum::<usize>().abs_diff(8))
    });
    Section::new("Cohort").table(table).table(counts(&ages, samples, context)).figures(example.map(windows_figure))
}

fn counts(ages: &[f64], samples: &[Sample], context: &Context) -> DisplayTable {
    let ends_weeks = &context.study.maturation.age_group_ends_weeks;
    let headings = samples.iter().map(|sample| format!("With {} windows", initials(sample.scheme)));
    let mut table = DisplayTable::new("Recordings by age", ["Age".into(), "All".into()].into_iter().chain(headings))
        .caption(format!(
            "Windows are placed {}. These window schemes are based on different recordings, so \
             compare their results with care. {}",
            words::list(samples.iter().map(|sample| in_words(sample.scheme))),
            beside_the_papers_count(ages)
        ));
    for group in age_groups(ends_weeks) {
        let all = ages.iter().filter(|&&age_weeks| group.holds(age_weeks)).count();
        let counts = [all].into_iter().chain(samples.iter().map(|sample| group.of(sample).visits.len()));
        table.push([group.label()].into_iter().chain(counts.map(|count| count.to_string())));
    }
    table
}

/// The paper counts its recordings in another range of ages than it summarises its features in.
fn beside_the_papers_count(ages: &[f64]) -> String {
    let ([above_weeks, up_to_weeks], theirs) = (published::COUNTED_AGES_WEEKS, published::COUNTED_RECORDINGS);
    let group = AgeGroup { above_weeks, up_to_weeks };
    let ours = ages.iter().filter(|&&age_weeks| group.holds(age_weeks)).count();
    format!("At {}, the paper had {theirs} recordings and this cohort has {ours} of {}.", group.label(), ages.len())
}

/// The windows are bars under the trace, a row for each scheme.
fn windows_figure(recording: &CohortRecording<RecordingFeatures>) -> Figure {
    let trace = recording.features.trace.iter().map(|(time_s, rr_ms)| (time_s / 60.0, rr_ms.unwrap_or(f64::NAN)));
    let trace = Curve::new("RR", trace);
    let [lowest, highest] = [0.0, 1.0].map(|share| quantile(&trace.y, share));
    let height = 0.06 * (highest - lowest);
    let mut layers = vec![Layer::Line(trace)];
    for (SchemeFeatures { scheme, windows_s, .. }, place) in recording.features.schemes.iter().zip(1..) {
        let top = lowest - 1.3 * height * f64::from(place);
        layers.extend(windows_s.iter().map(|edges_s| Layer::Band {
            name: initials(*scheme),
            x: edges_s.map(|time_s| time_s / 60.0).into(),
            low: vec![top - height; 2],
            high: vec![top; 2],
        }));
    }
    let title = format!("Placement of the windows: {}", recording.member.name);
    Figure::new(
        title,
        "Time from the start of the recording (minutes)",
        "Longest RR interval (ms)",
        Plot::Layers(layers),
    )
    .caption(
        "The bars below the trace show the windows of each scheme, and are darker where windows \
         overlap.",
    )
}
