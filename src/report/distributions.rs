//! A cohort's measures by the sheet's groups and by age, one point a recording.

use crate::document::Section;
use crate::document::figure::{Curve, Figure, Layer, Plot, Sample};
use crate::recording::Row;

/// A column with more levels than this holds no groups.
const MOST_GROUPS: usize = 8;
const NO_GROUP: &str = "No group";
const POINTS: &str = "Each point is one recording.";
const CAUTION: &str = "Each point is one recording, so an infant with several recordings appears more than once. \
     These figures are descriptive, and no tests were performed.";

/// `measures` are the columns to show, each with its heading. A section without figures is left out.
pub(super) fn sections(rows: &[Row], measures: &[(&str, String)]) -> Vec<Section> {
    let groups = groups(rows);
    let has_groups = groups.len() > 1;
    let number = |row: &Row, column: &str| row.get(column).as_f64();
    let name = |row: &&Row| row.get("recording").as_str().unwrap_or_default().to_owned();

    let by_group = measures.iter().filter(|_| has_groups).filter_map(|(column, heading)| {
        let sample = |(group, members): &(String, Vec<&Row>)| {
            let (values, labels) = members.iter().filter_map(|row| Some((number(row, column)?, name(row)))).unzip();
            Sample { name: group.clone(), values, labels }
        };
        let samples: Vec<Sample> = groups.iter().map(sample).filter(|sample| !sample.values.is_empty()).collect();
        (!samples.is_empty())
            .then(|| Figure::new(heading, "", heading.as_str(), Plot::Boxes { samples, paired: false }).basis(POINTS))
    });
    let by_age = measures.iter().filter_map(|(column, heading)| {
        let point = |row: &&Row| Some(((number(row, "pma_weeks")?, number(row, column)?), name(row)));
        let ages: Vec<f64> =
            groups.iter().flat_map(|(_, members)| members).filter_map(point).map(|it| it.0.0).collect();
        let layer = |(group, members): &(String, Vec<&Row>)| {
            let (points, labels): (Vec<_>, Vec<_>) = members.iter().filter_map(point).unzip();
            Layer::Points { points: Curve::new(if has_groups { group.as_str() } else { "" }, points), labels }
        };
        let plot = Plot::Layers(groups.iter().map(layer).collect());
        let varies = ages.iter().any(|age| *age != ages[0]);
        varies.then(|| Figure::new(heading, "Postmenstrual age (weeks)", heading.as_str(), plot).basis(POINTS))
    });
    let all = [("By group", by_group.collect::<Vec<_>>()), ("By age", by_age.collect())];
    let shown = all.into_iter().filter(|(_, figures)| !figures.is_empty());
    shown.map(|(title, figures)| Section::new(title).text(CAUTION).figures(figures)).collect()
}

/// In the sheet's order, whatever their capitals. All rows are one group if there are too many.
fn groups(rows: &[Row]) -> Vec<(String, Vec<&Row>)> {
    let mut groups: Vec<(String, Vec<&Row>)> = Vec::new();
    for row in rows {
        let name = row.get("group").as_str().unwrap_or(NO_GROUP);
        match groups.iter().position(|(known, _)| known.to_lowercase() == name.to_lowercase()) {
            Some(place) => groups[place].1.push(row),
            None if groups.len() == MOST_GROUPS => return vec![(String::new(), rows.iter().collect())],
            None => groups.push((name.to_owned(), vec![row])),
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::Block;

    #[test]
    fn each_recording_is_a_point_in_its_group_and_at_its_age() {
        let rows = [("Sepsis", 30.0, 5.0), ("control", 31.0, 9.0), ("sepsis", 32.0, 6.0), ("control", 33.0, f64::NAN)]
            .map(|(group, age, sdnn)| Row::default().with("group", group).with("pma_weeks", age).with("sdnn_ms", sdnn));
        let found = sections(&rows, &[("sdnn_ms", "SDNN".into()), ("absent", "Absent".into())]);
        let plot = |place: usize| match &found[place].blocks[1] {
            Block::Figures(figures) if figures.len() == 1 => &figures[0].plot,
            other => panic!("{other:?}"),
        };
        let (Plot::Boxes { samples, .. }, Plot::Layers(layers)) = (plot(0), plot(1)) else { panic!("other plots") };
        assert_eq!([&samples[0].values[..], &samples[1].values], [&[5.0, 6.0][..], &[9.0]]);
        assert!(
            matches!(&layers[0], Layer::Points { points, .. } if points.x == [30.0, 32.0] && points.y == [5.0, 6.0])
        );
        assert!(sections(&rows[..1], &[("sdnn_ms", "SDNN".into())]).is_empty());
    }
}
