//! A cohort's measures by the sheet's groups, by period and by age.

use std::collections::BTreeSet;

use crate::document::Section;
use crate::document::figure::{Curve, Figure, Layer, Plot, Sample};
use crate::dsp::describe::median;
use crate::recording::Row;

/// A column with more levels than this holds no groups.
const MOST_GROUPS: usize = 8;
const NO_GROUP: &str = "No group";
const DESCRIPTIVE: &str =
    "These figures are descriptive, and no tests were performed. An event that no recording had is not drawn.";
const POINTS: &str = "Each point is one recording, so an infant with several recordings appears more than once.";

type Groups<'a> = Vec<(String, Vec<&'a Row>)>;

/// The rows of a summary and of the periods, and the sheet's columns among theirs.
pub(super) struct Cohort<'a> {
    pub rows: &'a [Row],
    pub periods: &'a [Row],
    pub sheet_columns: &'a [&'a str],
}

/// `measures` are the columns to show, each with its heading. A section without figures is left out.
pub(super) fn sections(cohort: &Cohort, measures: &[(&str, String)]) -> Vec<Section> {
    let is_zero =
        |column: &str| cohort.rows.iter().all(|row| row.get(column).as_f64().is_none_or(|value| value == 0.0));
    let measures: Vec<_> = measures.iter().filter(|(column, _)| !is_zero(column)).collect();
    let (by, groups) =
        chosen_groups(cohort).unwrap_or_else(|| ("", vec![(String::new(), cohort.rows.iter().collect())]));
    let by_group = measures.iter().filter(|_| groups.len() > 1).filter_map(|(column, heading)| {
        let sample = |(group, members): &(String, Vec<&Row>)| {
            let (values, labels) =
                members.iter().filter_map(|row| Some((row.get(column).as_f64()?, name(row)))).unzip();
            Sample { name: group.clone(), values, labels }
        };
        Some(boxes(heading, by, groups.iter().map(sample), false)?.basis(POINTS))
    });
    let by_age = measures.iter().filter_map(|(column, heading)| {
        let point = |row: &&Row| Some(((row.get("pma_weeks").as_f64()?, row.get(column).as_f64()?), name(row)));
        let ages: Vec<f64> =
            groups.iter().flat_map(|(_, members)| members).filter_map(point).map(|it| it.0.0).collect();
        let layer = |(group, members): &(String, Vec<&Row>)| {
            let (points, labels): (Vec<_>, Vec<_>) = members.iter().filter_map(point).unzip();
            Layer::Points { points: Curve::new(group.as_str(), points), labels }
        };
        let plot = Plot::Layers(groups.iter().map(layer).collect());
        let varies = ages.iter().any(|age| *age != ages[0]);
        varies.then(|| Figure::new(heading, "Postmenstrual age (weeks)", heading.as_str(), plot).basis(POINTS))
    });
    let all = [
        (format!("By {by}"), by_group.collect()),
        ("By period".into(), by_period(cohort.periods, &measures)),
        ("By age".into(), by_age.collect()),
    ];
    let shown = all.into_iter().filter(|(_, figures)| !figures.is_empty());
    shown.map(|(title, figures)| Section::new(title).text(DESCRIPTIVE).figures(figures)).collect()
}

fn name(row: &Row) -> String {
    row.get("recording").as_str().unwrap_or_default().to_owned()
}

fn boxes(heading: &str, by: &str, samples: impl Iterator<Item = Sample>, paired: bool) -> Option<Figure> {
    let samples: Vec<Sample> = samples.filter(|sample| sample.values.iter().any(|value| !value.is_nan())).collect();
    (!samples.is_empty()).then(|| Figure::new(heading, by, heading, Plot::Boxes { samples, paired }))
}

fn by_period(rows: &[Row], measures: &[&(&str, String)]) -> Vec<Figure> {
    let named: Vec<&Row> = rows.iter().filter(|row| row.get("kind").as_str() == Some("period")).collect();
    let Some(periods) = groups(named.iter().copied(), "period") else { return Vec::new() };
    let labels: Vec<String> = named.iter().map(|row| name(row)).collect::<BTreeSet<_>>().into_iter().collect();
    let figure = |(column, heading): &&(&str, String)| {
        let sample = |(period, rows): &(String, Vec<&Row>)| {
            let mut own = vec![Vec::new(); labels.len()];
            for row in rows {
                own[labels.partition_point(|label| *label < name(row))].extend(row.get(column).as_f64());
            }
            Sample { name: period.clone(), values: own.iter().map(|own| median(own)).collect(), labels: labels.clone() }
        };
        let caption = "Each point is one recording in one period, or the median of its rows of that name. Lines join the \
                       points of one recording.";
        Some(boxes(heading, "period", periods.iter().map(sample), true)?.basis(caption))
    };
    measures.iter().filter_map(figure).collect()
}

/// Those of the column `group`, or else of the sheet's first column of words that parts the recordings.
fn chosen_groups<'a>(cohort: &Cohort<'a>) -> Option<(&'a str, Groups<'a>)> {
    let is_word = |text: &str| text.starts_with(char::is_alphabetic) && !text.contains(['.', '/', '\\']);
    let holds_words = |column: &&str| cohort.rows.iter().all(|row| row.get(column).as_str().is_none_or(is_word));
    let describes = |column: &&str| {
        !["subject", "period", "ecg", "resp", "beats", "breaths", "spo2", "hr", "notes"].contains(column)
    };
    let others = cohort.sheet_columns.iter().copied().filter(describes).filter(holds_words);
    let parted = |column| Some((column, groups(cohort.rows.iter(), column)?));
    parted("group").or_else(|| others.filter_map(parted).find(|(_, groups)| groups.len() < cohort.rows.len()))
}

/// In the sheet's order, whatever their capitals. `None` if there is only one, or there are too many.
fn groups<'a>(rows: impl Iterator<Item = &'a Row>, column: &str) -> Option<Groups<'a>> {
    let mut groups = Groups::new();
    for row in rows {
        let name = row.get(column).as_str().unwrap_or(NO_GROUP);
        match groups.iter().position(|(known, _)| known.to_lowercase() == name.to_lowercase()) {
            Some(place) => groups[place].1.push(row),
            None if groups.len() == MOST_GROUPS => return None,
            None => groups.push((name.to_owned(), vec![row])),
        }
    }
    (groups.len() > 1).then_some(groups)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::Block;

    #[test]
    fn each_recording_is_a_point_in_its_group_and_at_its_age() {
        let rows = [("Sepsis", 30.0, 5.0), ("control", 31.0, 9.0), ("sepsis", 32.0, 6.0), ("control", 33.0, f64::NAN)]
            .map(|(group, age, sdnn)| Row::default().with("group", group).with("pma_weeks", age).with("sdnn_ms", sdnn));
        let found = sections(
            &Cohort { rows: &rows, periods: &[], sheet_columns: &[] },
            &[("sdnn_ms", "SDNN".into()), ("absent", "Absent".into())],
        );
        let plot = |place: usize| match &found[place].blocks[1] {
            Block::Figures(figures) if figures.len() == 1 => &figures[0].plot,
            other => panic!("{other:?}"),
        };
        let (Plot::Boxes { samples, .. }, Plot::Layers(layers)) = (plot(0), plot(1)) else { panic!("other plots") };
        assert_eq!([&samples[0].values[..], &samples[1].values], [&[5.0, 6.0][..], &[9.0]]);
        assert!(
            matches!(&layers[0], Layer::Points { points, .. } if points.x == [30.0, 32.0] && points.y == [5.0, 6.0])
        );
        assert!(
            sections(&Cohort { rows: &rows[..1], periods: &[], sheet_columns: &[] }, &[("sdnn_ms", "SDNN".into())])
                .is_empty()
        );
    }

    #[test]
    fn periods_are_paired_by_recording_and_any_column_of_words_gives_groups() {
        let row = |name: &'static str, sdnn: f64| Row::default().with("recording", name).with("sdnn_ms", sdnn);
        let rows =
            [("a", "cpap"), ("b", "air"), ("c", "air")].map(|(name, support)| row(name, 1.0).with("support", support));
        let periods = [("b", "before", 2.0), ("a", "before", 3.0), ("b", "after", 4.0), ("b", "after", 6.0)]
            .map(|(name, period, sdnn)| row(name, sdnn).with("kind", "period").with("period", period));
        let cohort = Cohort { rows: &rows, periods: &periods, sheet_columns: &["recording", "support"] };
        let found = sections(&cohort, &[("sdnn_ms", "SDNN".into())]);
        assert_eq!([&found[0].title, &found[1].title], ["By support", "By period"]);
        let Block::Figures(figures) = &found[1].blocks[1] else { panic!("no figures") };
        let Plot::Boxes { samples, paired: true } = &figures[0].plot else { panic!("another plot") };
        assert_eq!(format!("{:?}", [&samples[0].values, &samples[1].values]), "[[3.0, 2.0], [NaN, 5.0]]");
    }
}
