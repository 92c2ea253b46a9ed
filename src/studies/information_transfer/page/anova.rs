//! The analyses of variance in words and tables, beside the paper's table 1.

use super::labels::panel_title;
use crate::document::{DisplayTable, Section, words};
use crate::events::{ACTIVE_STATE, QUIET_STATE};
use crate::measures::coupling::transfer_entropy::TRANSFER_ENTROPY;
use crate::stats::anova::{Contrast, Factor};
use crate::studies::information_transfer::anova::{GROUP, LAG, PanelAnovas, contrasts, effect_of, test_of};
use crate::studies::information_transfer::estimate::BREATHING;
use crate::studies::information_transfer::observations::{Panel, by_infant};
use crate::studies::page::p_or_reason;
use crate::studies::test_table::p_value;
use crate::studies::{Context, StudyResult};

/// The paper's p-values for lag, age group and their interaction.
fn published(panel: &Panel) -> [&'static str; 3] {
    match (panel.source == BREATHING, panel.state) {
        (false, QUIET_STATE) => ["< 0.001", "0.120", "1.000"],
        (false, ACTIVE_STATE) => ["< 0.001", "< 0.001", "0.897"],
        (true, QUIET_STATE) => ["< 0.001", "0.050", "0.627"],
        (true, ACTIVE_STATE) => ["< 0.001", "0.183", "0.953"],
        _ => [""; 3],
    }
}

/// Our p-values for the same three.
fn on_segments(models: &PanelAnovas) -> [f64; 3] {
    models.effects_on_segments().map(|(_, effect)| p_value(&test_of(effect)))
}

pub(super) fn report(all: &[PanelAnovas], context: &Context, result: &mut StudyResult) {
    let significance = context.study.significance;
    result.findings.extend(all.iter().map(|models| finding(models, significance)));
    let of_lag: Vec<f64> =
        all.iter().map(|models| on_segments(models)[0]).filter(|p_value| !p_value.is_nan()).collect();
    if !of_lag.is_empty() {
        result.findings.push(format!(
            "With segments treated as independent, as in the paper, the effect of lag is \
             significant in {} of the {} in which it could be tested (over the lags used to \
             compare the groups).",
            of_lag.iter().filter(|&&p_value| p_value < significance).count(),
            words::counted(of_lag.len(), "comparison")
        ));
    }

    let groups = Section::new("Do the groups differ?")
        .text(
            "The paper treats every segment at every lag as an independent observation. However, \
             the lags of one segment are correlated, as are the segments of one infant, so the \
             segment-level p-values for the group effect are too small (pseudoreplication). \
             Report the infant-level test.",
        )
        .table(effects(all, significance))
        .table(group_pairs(all, significance))
        .table(simple_effects(all, significance));
    let by_lag: Vec<_> = all.iter().map(|models| (panel_title(&models.panel), models.lag_contrasts())).collect();
    let table = lag_pairs(&by_lag, context.study.information_transfer.longest_lag, significance);
    let lags = Section::new("Which lags differ?").table(table).text(
        "The paper reports the same pattern in both sleep states. From RR to breathing, each of \
         the lags 0–9 differs from each of the lags 10–15, with no differences within either \
         range. From breathing to RR, the lags 0–3 all differ from each other, and the later \
         lags do not.",
    );
    result.sections.extend([groups, lags]);
}

fn finding(models: &PanelAnovas, significance: f64) -> String {
    let title = panel_title(&models.panel);
    let p = match test_of(models.group_on_infants()) {
        Ok(test) => test.p_value,
        Err(_) if models.groups.len() < 2 => return format!("{title}: fewer than two groups have segments."),
        Err(reason) => return format!("{title}: the groups cannot be compared, because {reason}."),
    };
    let on_segments = words::p_equals('p', on_segments(models)[1]);
    let evidence =
        format!("{} at the infant level; {on_segments} at the segment level, as in the paper", words::p_equals('p', p));
    if p >= significance {
        return format!("{title}: the groups do not differ significantly ({evidence}).");
    }
    let pairs = contrasts(&models.on_infants, Factor::First, None);
    let order = |pair: &Contrast| {
        let [first, second] = pair.levels.map(|level| &models.groups[level]);
        if pair.difference > 0.0 {
            format!("in {first} than in {second}")
        } else {
            format!("in {second} than in {first}")
        }
    };
    let higher = words::list(pairs.iter().filter(|pair| pair.p_bonferroni < significance).map(order));
    let detail = if higher.is_empty() { higher } else { format!(" Transfer entropy is higher {higher}.") };
    format!("{title}: the groups differ ({evidence}).{detail}")
}

fn effects(all: &[PanelAnovas], significance: f64) -> DisplayTable {
    let header =
        ["Direction and state", "Lags", "Infants", "Segments", "Group, infant level", "Group", "Lag", "Lag × group"];
    let covariates = words::list(all.first().into_iter().flat_map(|models| &models.covariates));
    let adjusted = if covariates.is_empty() { "No covariates.".into() } else { format!("Adjusted for {covariates}.") };
    let mut table = DisplayTable::new("p-values of the analyses of variance", header)
        .published(["Published: group", "Published: lag", "Published: lag × group"])
        .caption(format!(
            "{adjusted} The columns Group, Lag and Lag × group treat each segment and lag as an \
             independent observation, as the paper does."
        ));
    for models in all {
        let (segments, on_infants) = (&models.panel.segments, test_of(models.group_on_infants()));
        let [lag, group, both] = on_segments(models).map(words::p);
        let [infants, count] = [by_infant(segments).count(), segments.len()].map(|count| count.to_string());
        let [published_lag, published_group, published_both] = published(&models.panel).map(String::from);
        let own = [
            panel_title(&models.panel),
            ranges(0..=models.compared_lag),
            infants,
            count,
            p_or_reason(&on_infants),
            group,
            lag,
            both,
        ];
        table.push(own.into_iter().chain([published_group, published_lag, published_both]));
        table.stress_if(p_value(&on_infants) < significance);
    }
    table
}

fn group_pairs(all: &[PanelAnovas], significance: f64) -> DisplayTable {
    let difference = format!("Difference ({})", TRANSFER_ENTROPY.unit);
    let header = ["Direction and state", "Groups", &difference, "p, infant level", "p, segment level"];
    let mut table = DisplayTable::new("Pairwise comparisons of the groups", header).caption(
        "Differences are between the adjusted means at the infant level, and p-values have \
         Bonferroni's correction. In the paper, all three pairs differ (p < 0.001) from RR to \
         breathing in active sleep, and transfer entropy increases with gestational age.",
    );
    for models in all {
        let on_segments = contrasts(&models.on_segments, GROUP, None);
        for pair in contrasts(&models.on_infants, Factor::First, None) {
            let [first, second] = pair.levels.map(|level| &models.groups[level]);
            let same = on_segments.iter().find(|other| other.levels == pair.levels);
            let [p, p_on_segments] = [pair.p_bonferroni, same.map_or(f64::NAN, |same| same.p_bonferroni)].map(words::p);
            table.push([
                panel_title(&models.panel),
                format!("{second} minus {first}"),
                words::number(-pair.difference),
                p,
                p_on_segments,
            ]);
            table.stress_if(pair.p_bonferroni < significance);
        }
    }
    table
}

fn simple_effects(all: &[PanelAnovas], significance: f64) -> DisplayTable {
    let header = ["Direction and state", "Lags at which the groups differ", "Groups in which the lags differ"];
    let mut table = DisplayTable::new("Simple main effects", header).caption(format!(
        "Effects with an unadjusted p < {significance} at the segment level are listed. All \
         effects are in tests.csv, with q-values."
    ));
    for models in all {
        let cell = |factor, levels: usize, write: &dyn Fn(Vec<usize>) -> String| {
            let at = |level| p_value(&test_of(effect_of(&models.on_segments, |it| it.effect(factor, Some(level)))));
            let p_values: Vec<f64> = (0..levels).map(at).collect();
            match (0..levels).filter(|&level| p_values[level] < significance).collect::<Vec<_>>() {
                _ if p_values.iter().all(|p_value| p_value.is_nan()) => "not tested".to_owned(),
                found if found.is_empty() => "none".to_owned(),
                found => write(found),
            }
        };
        let lags = cell(GROUP, models.compared_lag + 1, &|found| ranges(found.into_iter()));
        let groups =
            cell(LAG, models.groups.len(), &|found| words::list(found.iter().map(|&level| &models.groups[level])));
        table.push([panel_title(&models.panel), lags, groups]);
    }
    table
}

/// For each lag, the lags that it differs from; a column for each named set of contrasts.
pub(super) fn lag_pairs(columns: &[(String, Vec<Contrast>)], longest_lag: usize, significance: f64) -> DisplayTable {
    let header = ["Lag"].into_iter().chain(columns.iter().map(|(name, _)| name.as_str()));
    let mut table = DisplayTable::new("Pairwise comparisons of the lags", header).caption(format!(
        "Each cell lists the lags that differ from the lag of that row (p < {significance} \
             after Bonferroni's correction for all pairs of lags)."
    ));
    for lag in 0..=longest_lag {
        let others = |(_, pairs): &(String, Vec<Contrast>)| {
            let differing = pairs.iter().filter(|pair| pair.levels.contains(&lag) && pair.p_bonferroni < significance);
            if pairs.is_empty() {
                words::number(f64::NAN)
            } else {
                ranges(differing.map(|it| it.levels[0] + it.levels[1] - lag))
            }
        };
        table.push([lag.to_string()].into_iter().chain(columns.iter().map(others)));
    }
    table
}

/// Ascending numbers such as `0–3, 7`.
fn ranges(numbers: impl Iterator<Item = usize>) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run[0].to_string(),
    };
    let runs: Vec<String> = numbers.collect::<Vec<_>>().chunk_by(|a, b| a + 1 == *b).map(run).collect();
    if runs.is_empty() { "none".into() } else { runs.join(", ") }
}
