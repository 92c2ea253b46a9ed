//! A typical run of beats from each group.

use crate::document::figure::{Curve, Figure, Layer, Plot};
use crate::document::{Section, words};
use crate::measures::hrv::entropy::{APPROXIMATE_ENTROPY, SAMPLE_ENTROPY};
use crate::measures::hrv::fluctuation::ALPHA2;
use crate::measures::hrv::time_domain::SAMPLE_ASYMMETRY;
use crate::studies::groups::Group;
use crate::studies::sepsis_hrv::Infants;

/// The paper's figure 1: from each group, the run whose sample entropy is in the middle.
pub(super) fn examples(infants: &Infants) -> Section {
    let example = |group: &Group| {
        let typical = infants.typical(group, |features| features.value("sampen"))?;
        let intervals =
            typical.features.rr_ms.iter().zip(1..).map(|(rr_ms, beat)| (f64::from(beat), rr_ms.unwrap_or(f64::NAN)));
        let values = [SAMPLE_ASYMMETRY, APPROXIMATE_ENTROPY, SAMPLE_ENTROPY, ALPHA2].map(|measure| {
            format!("{} {}", words::in_sentence(measure.label), words::number(typical.features.value(measure.column)))
        });
        let title = format!("{}: {}", infants.groups.name(group), typical.member.name);
        let figure =
            Figure::new(title, "Beat", "RR interval (ms)", Plot::Layers(vec![Layer::Line(Curve::new("", intervals))]));
        let lead = if typical.features.value("runs") > 1.0 {
            "The first run is shown. The medians over all runs are"
        } else {
            "The values for this run are"
        };
        Some(figure.caption(format!("{lead} {}.", words::list(values))))
    };
    let section = Section::new("Typical RR series")
        .text("For each group, the recording with the median sample entropy is shown.");
    infants.groups.all().filter_map(example).fold(section, |section, figure| section.figures([figure]))
}
