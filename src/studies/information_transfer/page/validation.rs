//! The validation in words, tables and figures.

use super::anova::lag_pairs;
use super::kept_lags;
use super::methods::estimation;
use super::profile::{self, ON_SIGNIFICANCE};
use crate::document::figure::{Curve, Figure, Layer, Plot};
use crate::document::{DisplayTable, Section, words};
use crate::measures::coupling::transfer_entropy::{Convention, Processes, TRANSFER_ENTROPY};
use crate::studies::information_transfer::estimate::Estimate;
use crate::studies::information_transfer::validation::{Claim, SimulatedDirection, Validation, differing_pairs};
use crate::studies::{Context, StudyResult, papers};

const TITLES: [&str; 2] = ["X → Y", "Y → X"];
const AXIS: &str = "Lag (samples)";
/// So many of the source values that are kept most often are named.
const NAMED_CANDIDATES: usize = 3;

/// All but the tables that go to files.
pub(in crate::studies::information_transfer) fn write(validation: &Validation, context: &Context) -> StudyResult {
    let Validation { runs, directions, claims } = validation;
    let (study, method) = (&context.study.information_transfer, &context.analysis.coupling.transfer_entropy);
    let significance = context.study.significance;
    let mut result = StudyResult {
        title: "Validation of lagged transfer entropy".into(),
        subtitle: "The simulation of Lucchini et al. (2020); no recordings are used".into(),
        key_figures: vec![
            ("Simulated runs".into(), runs.len().to_string()),
            ("Samples per run".into(), method.segment_beats.to_string()),
        ],
        findings: findings(directions, claims, context),
        methods: methods(runs, directions, context),
        references: vec![papers::LUCCHINI.into()],
        ..StudyResult::default()
    };
    if method.convention != Convention::Published {
        result.notes.warn("the published results hold only under the convention \"published\"");
    }
    let titled = || directions.iter().zip(TITLES);
    let by_lag = Section::new(format!("{} at each lag", TRANSFER_ENTROPY.label))
        .text(
            "X drives Y at delays 1, 2 and 5, and Y acts on X at delay 1. Points show the mean \
             across the runs, and error bars show its standard error. The dashed line is the \
             exact value for these Gaussian processes, given all candidate past values of both \
             series. An estimate can exceed it, because the embedding may select past values of \
             the source in place of those of the target.",
        )
        .figures(titled().map(|(direction, title)| profile_figure(direction, title)));
    let shares: Vec<Figure> = titled()
        .filter_map(|(it, title)| profile::significance_figure(title, AXIS, &it.points, significance))
        .collect();
    let pairs: Vec<_> = titled().map(|(direction, title)| (title.to_owned(), direction.pairs.clone())).collect();
    result.sections = vec![
        Section::new("Comparison with the published results").table(claims_table(directions, claims, context)),
        if shares.is_empty() { by_lag } else { by_lag.text(ON_SIGNIFICANCE).figures(shares) },
        Section::new("Which lags differ?").table(lag_pairs(&pairs, study.longest_lag, significance)),
        Section::new(format!("Past values selected at lag {}", study.examined_lag))
            .figures(titled().map(|(direction, title)| kept_lags::figure(title, &direction.kept))),
    ];
    result
}

/// The place of its direction, and the claim as a clause.
fn in_words(claim: Claim) -> (usize, String) {
    match claim {
        Claim::LagMatters => (0, "the lag has an effect".into()),
        Claim::LagsDiffer([from, to], second) if second == [from, to] => {
            (0, format!("lags {from}–{to} all differ from each other"))
        }
        Claim::LagsDiffer([from, to], [other_from, other_to]) => {
            (0, format!("lags {from}–{to} all differ from lags {other_from}–{other_to}"))
        }
        Claim::DelaysKept => (0, "delays 1, 2 and 5 are selected most often".into()),
        Claim::BackIsLower => (1, "the transfer is lower than from X to Y".into()),
        Claim::BackIsFlat => (1, "the lag has no effect".into()),
        Claim::BackDelayKept => (1, "delay 1 is selected most often".into()),
    }
}

/// What these runs gave on the matter of a claim.
fn evidence(claim: Claim, directions: &[SimulatedDirection; 2], context: &Context) -> String {
    let (direction, lag) = (&directions[in_words(claim).0], context.study.information_transfer.examined_lag);
    match claim {
        Claim::LagMatters | Claim::BackIsFlat => match &direction.test {
            Ok(test) => words::p_equals('p', test.p_value),
            Err(reason) => reason.to_string(),
        },
        Claim::LagsDiffer(first, second) => match differing_pairs(direction, first, second, context.study.significance)
        {
            Some([differing, all]) => format!("{differing} of {all} pairs differ"),
            None => "not all these lags were compared".into(),
        },
        Claim::DelaysKept | Claim::BackDelayKept => {
            let mut kept = direction.kept.of_source().to_vec();
            kept.sort_by(|a, b| b.1.total_cmp(&a.1));
            let named = kept
                .iter()
                .take(NAMED_CANDIDATES)
                .map(|(at, share)| format!("delay {at} in {}", words::percent(*share)));
            format!("the selections were {} of the runs", words::list(named))
        }
        Claim::BackIsLower => {
            let [forth, back] = directions.each_ref().map(|it| words::number(it.points[lag].mean_nats));
            format!("{back} versus {forth} nats at lag {lag}")
        }
    }
}

fn findings(directions: &[SimulatedDirection; 2], claims: &[(Claim, Option<bool>)], context: &Context) -> Vec<String> {
    let mut findings = Vec::new();
    for (source, title) in TITLES.into_iter().enumerate() {
        for (outcome, verdict) in [(true, "reproduce"), (false, "do not reproduce")] {
            let own = claims.iter().filter(|(claim, holds)| in_words(*claim).0 == source && *holds == Some(outcome));
            let clauses = words::list(own.map(|&(claim, _)| match outcome {
                true => format!("the finding that {}", in_words(claim).1),
                false => {
                    format!("the finding that {} (here: {})", in_words(claim).1, evidence(claim, directions, context))
                }
            }));
            findings.extend((!clauses.is_empty()).then(|| format!("For {title}, these runs {verdict} {clauses}.")));
        }
    }
    let back = &directions[1];
    let is_back_missed = claims.iter().any(|(claim, holds)| in_words(*claim).0 == 1 && *holds == Some(false));
    let exact = back.exact_nats.iter().copied().fold(0.0, f64::max);
    let estimated = back.points.iter().map(|point| point.mean_nats);
    let [least, most] = [estimated.clone().fold(f64::NAN, f64::min), estimated.fold(f64::NAN, f64::max)];
    if is_back_missed && 2.0 * exact < least {
        findings.push(format!(
            "The exact transfer entropy from Y to X is at most {} nats at any lag, whereas the \
             estimates are {} to {} nats. The estimates are therefore mostly bias: Y is derived \
             from past values of X, and acts as a proxy for those that the embedding omits. \
             Which delay of Y is the best proxy depends on coefficients that the paper does not \
             report.",
            words::number(exact),
            words::number(least),
            words::number(most)
        ));
    }
    findings
}

fn claims_table(
    directions: &[SimulatedDirection; 2],
    claims: &[(Claim, Option<bool>)],
    context: &Context,
) -> DisplayTable {
    let mut table = DisplayTable::new("", ["Published finding", "Reproduced", "In these runs"]).caption(
        "The effect of lag is tested by one-way analysis of variance, and pairs of lags are \
         compared with Bonferroni's correction. The paper refers to Faes et al. (2014) for five \
         of its six coefficients, and the coefficients used here may differ from those.",
    );
    for &(claim, holds) in claims {
        let (source, clause) = in_words(claim);
        let verdict = holds.map_or("not tested", |holds| if holds { "yes" } else { "no" });
        table.push([format!("{}: {clause}", TITLES[source]), verdict.into(), evidence(claim, directions, context)]);
        table.stress_if(holds == Some(false));
    }
    table
}

fn profile_figure(direction: &SimulatedDirection, title: &str) -> Figure {
    let mut figure = profile::figure(title, AXIS, &[("Estimate", direction.points.clone())]);
    if let Plot::Layers(layers) = &mut figure.plot {
        let exact = (0_u32..).map(f64::from).zip(direction.exact_nats.iter().copied());
        layers.push(Layer::Guide(Curve::new("Exact", exact)));
    }
    figure
}

fn methods(runs: &[Vec<Estimate>], directions: &[SimulatedDirection; 2], context: &Context) -> String {
    format!(
        "Following Lucchini et al. (2020), neorhythm {} was used to simulate {} runs of {} \
         samples of {}, where U and V are white noise of unit variance. The original study \
         reports only the coefficient of Y(n−1), which is 0.07. {}{}",
        env!("CARGO_PKG_VERSION"),
        runs.len(),
        context.analysis.coupling.transfer_entropy.segment_beats,
        equations(&context.study.information_transfer.validation),
        estimation(runs.iter().flatten(), context),
        match directions.iter().any(|direction| direction.test.is_ok()) {
            true =>
                " The effect of lag was tested in each direction by one-way analysis of \
                 variance, with Bonferroni's correction for pairwise comparisons.",
            false => "",
        }
    )
}

fn equations(processes: &Processes) -> String {
    let ([a1, a2], [c1, c2, c5]) = (processes.own_coefficients().map(|it| words::significant(it, 6)), processes.x_to_y);
    let back = processes.y_to_x;
    format!("X(n) = {a1} X(n−1) + {a2} X(n−2) + {back} Y(n−1) + U(n) and Y(n) = {c1} X(n−1) + {c2} X(n−2) + {c5} X(n−5) + V(n)")
        .replace("+ -", "− ")
        .replace('-', "−")
}
