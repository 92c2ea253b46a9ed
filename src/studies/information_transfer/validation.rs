//! The paper's check of the method, on two simulated processes whose coupling is known.

use super::anova::{FEATURE, contrasts, effect_of, record_contrasts, test_of};
use super::anova_page::lag_pairs;
use super::features::{Estimate, with_direction};
use super::kept_lags::Kept;
use super::page::estimation;
use super::profile::{self, ON_SIGNIFICANCE, Point};
use crate::coupling::transfer_entropy::{self, Convention};
use crate::recording::{Measure, Row, Table};
use crate::stats::Test;
use crate::stats::anova::{Anova, Contrast, Factor};
use crate::studies::test_table::{p_or_reason, p_value};
use crate::studies::{Context, DisplayTable, Section, StudyResult, TestTable, papers, words};
use crate::{Progress, Result};

const NAMES: [&str; 2] = ["x", "y"];
const TITLES: [&str; 2] = ["X → Y", "Y → X"];
const AXIS: &str = "Lag (samples)";
const PROCESSES: &str = "X(n) = 1.4562306 X(n−1) − 0.81 X(n−2) + 0.07 Y(n−1) + U(n) and Y(n) = 0.5 (X(n−1) + X(n−2) + \
    X(n−5)) + V(n), with unit white noises U and V";
/// The paper's p-value for the lag, and what its Bonferroni tests found.
const PUBLISHED: [[&str; 2]; 2] = [
    ["< 0.001", "0–5 differ from 6–15, 11–15 from 0–10, and 6 to 10 from each other"],
    ["not significant", "no lags differ"],
];
/// A finding names this many of the source values that are kept most often.
const NAMED_CANDIDATES: usize = 3;

/// One direction over all the runs.
struct Direction<'a> {
    points: Vec<Point>,
    test: Measure<Test>,
    pairs: Vec<Contrast>,
    kept: Kept<'a>,
}

impl<'a> Direction<'a> {
    fn of(source: usize, runs: &'a [Vec<Estimate>], context: &Context) -> Self {
        let study = &context.study.information_transfer;
        let own = || runs.iter().flatten().filter(|estimate| estimate.source == source);
        let at = |lag: usize| {
            own().filter(|estimate| estimate.lag == lag).map(|estimate| vec![estimate]).collect::<Vec<_>>()
        };
        let (response, lags): (Vec<f64>, Vec<usize>) = own().map(|estimate| (estimate.te_nats, estimate.lag)).unzip();
        let anova = Anova::one_way(&response, &lags, &[]);
        Self {
            points: study.lags().into_iter().map(|lag| Point::of(&at(lag), context.study.significance)).collect(),
            test: test_of(effect_of(&anova, |anova| anova.effect(Factor::First, None))),
            pairs: contrasts(&anova, Factor::First, None),
            kept: Kept { source, groups: vec![("", at(study.examined_lag))] },
        }
    }

    fn finding(&self, title: &str, context: &Context) -> String {
        let means = self.points.iter().map(|point| format!("{:.2}", point.mean_nats)).collect::<Vec<_>>().join(", ");
        let effect = match &self.test {
            Ok(test) => format!("The effect of lag has {}.", words::p_equals('p', test.p_value)),
            Err(reason) => format!("The effect of lag is not tested: {reason}."),
        };
        let mut kept = self.kept.of_source(context);
        kept.sort_by(|a, b| b.1.total_cmp(&a.1));
        let named =
            kept.iter().take(NAMED_CANDIDATES).map(|(steps, share)| format!("{steps} ({})", words::percent(*share)));
        let lag = context.study.information_transfer.examined_lag;
        format!(
            "{title}, mean nats from lag 0 on: {means}. {effect} At lag {lag}, the delays kept most often are {}.",
            words::list(named)
        )
    }
}

/// Runs the simulation under the study's settings. It needs no cohort.
pub(crate) fn validate(context: &Context, progress: &Progress) -> Result<StudyResult> {
    let (study, significance) = (&context.study.information_transfer, context.study.significance);
    let lags = study.lags();
    let profiles =
        transfer_entropy::validation(study.validation_runs, study.request(&lags, &context.analysis), progress)?;
    let runs = profiles.into_iter().map(Estimate::profile).collect::<Result<Vec<_>>>()?;
    let directions = [0, 1].map(|source| Direction::of(source, &runs, context));

    let mut result = frame(context);
    result.tables = tables(&runs, &directions, context);
    let header = ["Direction", "p for the lag"];
    let mut effects = DisplayTable::new("One-way analysis of variance", header)
        .published(["Published: p", "Published: pairs of lags"]);
    let (mut means, mut shares, mut kept, mut pairs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for ((direction, title), [p, differences]) in directions.into_iter().zip(TITLES).zip(PUBLISHED) {
        result.findings.push(direction.finding(title, context));
        effects.push([title, &p_or_reason(&direction.test), p, differences]);
        effects.stress_if(p_value(&direction.test) < significance);
        shares.extend(profile::significance_figure(title, AXIS, &direction.points, significance));
        kept.push(direction.kept.figure(title, context));
        means.push(profile::figure(title, AXIS, &[("", direction.points)]));
        pairs.push((title.to_owned(), direction.pairs));
    }
    let by_lag = Section::new("Transfer entropy at each lag")
        .text("X drives Y strongly at delays 1, 2 and 5, and Y drives X weakly at delay 1. The mean over runs, with its standard error.")
        .figures(means);
    result.sections = vec![
        if shares.is_empty() { by_lag } else { by_lag.text(ON_SIGNIFICANCE).figures(shares) },
        Section::new("Which lags differ?").table(effects).table(lag_pairs(&pairs, study.longest_lag, significance)),
        Section::new(format!("Which past values are kept, at lag {}", study.examined_lag))
            .figures(kept)
            .text("Published: of X mostly those at delays 1, 2 and 5, and of Y that at delay 1."),
    ];
    Ok(result)
}

fn frame(context: &Context) -> StudyResult {
    let (runs, method) =
        (context.study.information_transfer.validation_runs, &context.analysis.coupling.transfer_entropy);
    let mut result = StudyResult {
        title: "Validation of lagged transfer entropy".into(),
        subtitle: "The simulation of Lucchini et al. (2020); no recording takes part".into(),
        key_figures: vec![
            ("Simulated runs".into(), runs.to_string()),
            ("Samples a run".into(), method.segment_beats.to_string()),
        ],
        methods: format!(
            "Following Lucchini et al. (2020), neorhythm {} simulated {runs} runs of {} samples of {PROCESSES}. That paper \
             gives only the coefficient 0.07. {} A one-way analysis of variance tested the lag in each direction, with \
             Bonferroni's correction for the pairs of lags.",
            env!("CARGO_PKG_VERSION"),
            method.segment_beats,
            estimation(context),
        ),
        references: vec![papers::LUCCHINI.into()],
        ..StudyResult::default()
    };
    if method.convention != Convention::Published {
        result.notes.warn("the published results hold only under the convention \"published\"");
    }
    result
}

fn tables(runs: &[Vec<Estimate>], directions: &[Direction; 2], context: &Context) -> Vec<(&'static str, Table)> {
    let [mut features, mut post_hoc, mut profiles, mut kept] = [(); 4].map(|()| Table::default());
    for (run, number) in runs.iter().zip(1_usize..) {
        run.iter().for_each(|estimate| features.push(estimate.row(Row::default().with("run", number), NAMES)));
    }
    let lags: Vec<String> = context.study.information_transfer.lags().iter().map(usize::to_string).collect();
    let mut tests = TestTable::default();
    for (source, direction) in directions.iter().enumerate() {
        let keys = with_direction(Row::default(), source, NAMES);
        let of_lag = keys.clone().with("effect", "lag");
        tests.add("validation", FEATURE, "anova", &direction.test, of_lag.clone());
        record_contrasts(&direction.pairs, of_lag, &lags, &mut post_hoc);
        direction.points.iter().enumerate().for_each(|(lag, point)| profiles.push(point.row(keys.clone(), lag)));
        direction.kept.record(&keys, context, &mut kept);
    }
    vec![
        ("features", features),
        ("tests", tests.table()),
        ("post_hoc", post_hoc),
        ("profiles", profiles),
        ("kept_lags", kept),
    ]
}
