//! The features in the report: the paper's table 3, its figures 3 and 4, and the growth charts.

use super::wording::fixed;
use super::{charts, published};
use crate::document::figure::{Curve, Figure, Layer, Plot};
use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::{median, quantile};
use crate::events::windows::Scheme;
use crate::measures::hrv::time_domain::SDNN;
use crate::studies::maturation::features::Feature;
use crate::studies::maturation::schemes::{SCHEMES, in_words, initials};
use crate::studies::maturation::trends::{Relation, Trend, Trends, age_groups};
use crate::studies::{Context, StudyResult};

/// The estimator that the paper draws.
const DRAWN_ESTIMATOR: &str = "wavelet_";

/// The trends, with the q-value of each row of `tests.csv`.
struct Page<'a> {
    trends: &'a Trends<'a>,
    q_values: &'a [f64],
    context: &'a Context<'a>,
}

pub(super) fn report(trends: &Trends, q_values: &[f64], context: &Context, result: &mut StudyResult) {
    let page = Page { trends, q_values, context };
    let (main, all) = (Feature::main(&context.analysis.hrv), Feature::all(&context.analysis.hrv));
    result.findings.extend([page.age_finding()].into_iter().chain(page.bradycardia_finding()));

    let by_scheme = |section: Section, features: &[Feature]| {
        SCHEMES.into_iter().fold(section, |section, scheme| section.table(page.by_age(scheme, features)))
    };
    let with_age = Section::new("Main features").text(
        "For each age group, values are the median (IQR) over its recordings. As in the paper, r \
         is Pearson's correlation with age across recordings. The q-value tests the slope of a \
         mixed model that accounts for repeated recordings of an infant, and is adjusted for the \
         false discovery rate across all features of the scheme. The spectral features are from \
         the wavelet transform, as in the paper's figures.",
    );
    let charts = Section::new("Growth charts").text(format!(
        "{} The slope of each chart is that of the mixed model of the feature on age. The charts \
         describe this cohort only. Charts for all features are in growth_charts.csv.",
        charts::bands(context)
    ));
    let charts = main.iter().fold(charts, |section, feature| {
        section.figures(SCHEMES.into_iter().filter_map(|scheme| page.chart(trends.find(scheme, &feature.name)?)))
    });
    result.sections.extend([by_scheme(with_age, &main), charts, page.contrasts(&main), page.relations()]);
    result.sections.push(by_scheme(Section::new("All features"), &all));
}

impl Page<'_> {
    fn is_significant(&self, test: usize) -> bool {
        self.q_values[test] < self.context.study.significance
    }

    fn age_finding(&self) -> String {
        let tested = || self.trends.with_age.iter().filter(|trend| trend.is_main_rate && trend.chart.is_some());
        let changing = || tested().filter(|trend| self.is_significant(trend.test));
        let threshold = format!("q < {}, accounting for repeated recordings", self.context.study.significance);
        let strength = |trend: &&Trend| trend.correlation.abs().max(trend.log_correlation.abs());
        let Some(closest) = changing().max_by(|a, b| strength(a).total_cmp(&strength(b))) else {
            return format!("No feature changes significantly with age ({threshold}).");
        };
        let count = |scheme: Scheme| {
            let is_own = |trend: &&Trend| trend.sample.scheme == scheme;
            let (changing, tested) = (changing().filter(is_own).count(), tested().filter(is_own).count());
            (tested > 0).then(|| format!("{changing} of {tested} in {}", initials(scheme)))
        };
        format!(
            "The number of features that change with age ({threshold}) is {}. The strongest \
             correlation is that of {} in {} (r = {}).",
            words::list(SCHEMES.into_iter().filter_map(count)),
            closest.feature.label,
            initials(closest.sample.scheme),
            correlation(closest)
        )
    }

    fn bradycardia_finding(&self) -> Option<String> {
        let contrast = self.trends.contrasts.iter().find(|contrast| contrast.feature.name == SDNN.column)?;
        let q_value = Some(self.q_values[contrast.test]).filter(|q_value| !q_value.is_nan())?;
        let with_age = |scheme| self.trends.find(scheme, SDNN.column).map(|trend| fixed(trend.correlation, 2));
        let (label, unit) = (SDNN.label, SDNN.unit);
        Some(format!(
            "{label} is {} {unit} in windows that contain a bradycardia and {} {unit} between \
             bradycardias ({}). Its correlation with age is {} and {}, respectively.",
            words::number(median(&contrast.within)),
            words::number(median(&contrast.between)),
            words::p_equals('q', q_value),
            with_age(Scheme::Within)?,
            with_age(Scheme::Between)?
        ))
    }

    fn by_age(&self, scheme: Scheme, features: &[Feature]) -> DisplayTable {
        let groups = age_groups(&self.context.study.maturation.age_group_ends_weeks);
        let header = ["Feature".into()].into_iter().chain(groups.iter().map(|group| group.label()));
        let mut table =
            DisplayTable::new(format!("Windows {}", in_words(scheme)), header.chain(["r".into(), "q".into()]))
                .published(["Published r"]);
        for trend in features.iter().filter_map(|feature| self.trends.find(scheme, &feature.name)) {
            let Feature { name, label, .. } = &trend.feature;
            let medians = groups.iter().map(|group| words::median_and_quartiles(&group.of(&trend.sample).values(name)));
            let last =
                [correlation(trend), words::p(self.q_values[trend.test]), published::correlation(scheme, name).into()];
            table.push([label.clone()].into_iter().chain(medians).chain(last));
            table.stress_if(self.is_significant(trend.test));
        }
        table
    }

    fn chart(&self, trend: &Trend) -> Option<Figure> {
        let (sample, feature) = (&trend.sample, &trend.feature);
        let points = Curve { name: "Recordings".into(), x: sample.ages(), y: sample.values(&feature.name) };
        let (title, marks) = (
            format!("{}: {}", initials(sample.scheme), feature.label),
            [Layer::Points { points, labels: sample.names() }],
        );
        let figure = trend.chart.as_ref()?.figure(title, &self.context.study.maturation.centiles, marks);
        Some(
            figure
                .caption(format!("r = {}, {}", correlation(trend), words::p_equals('q', self.q_values[trend.test])))
                .basis(format!("The recordings are from {}.", words::counted(sample.infant_count(), "infant"))),
        )
    }

    fn contrasts(&self, features: &[Feature]) -> Section {
        let mut table = DisplayTable::new(
            "Effect of bradycardia on the features",
            ["Feature", "With a bradycardia (WB)", "Between bradycardias (BB)", "Infants", "q"],
        )
        .caption(format!(
            "Values are the median (IQR) across infants, from the recordings that have both \
             kinds of window, compared by the Wilcoxon signed-rank test. The paper found that \
             bradycardia increases {} and masks its increase with age.",
            SDNN.label
        ));
        let is_shown = |name: &String| features.iter().any(|feature| feature.name == *name);
        for contrast in self.trends.contrasts.iter().filter(|contrast| is_shown(&contrast.feature.name)) {
            let [within, between] =
                [&contrast.within, &contrast.between].map(|values| words::median_and_quartiles(values));
            let (infants, q_value) = (contrast.within.len().to_string(), words::p(self.q_values[contrast.test]));
            table.push([contrast.feature.label.clone(), within, between, infants, q_value]);
            table.stress_if(self.is_significant(contrast.test));
        }
        Section::new("Bradycardias").table(table)
    }

    fn relations(&self) -> Section {
        let section = Section::new("Hurst exponent").text(
            "If the spectrum follows a power law, the Hurst exponent determines the ratio of the \
             power in two bands. The paper found a stronger association for the VLF and LF bands \
             than for the LF and HF bands, and the weakest in windows with a bradycardia. Each \
             line is fitted by a mixed model. Results for the other two spectral estimators are \
             in tests.csv.",
        );
        [true, false].into_iter().fold(section, |section, is_slow| {
            let is_drawn = |own: &&Relation| own.is_slow == is_slow && own.ratio.name.starts_with(DRAWN_ESTIMATOR);
            section.figures(self.trends.with_ratios.iter().filter(is_drawn).filter_map(|own| self.relation(own)))
        })
    }

    fn relation(&self, relation: &Relation) -> Option<Figure> {
        let (Relation { ratio, exponent, sample, .. }, line) = (relation, relation.line?);
        let points = Curve { name: String::new(), x: sample.values(&ratio.name), y: sample.values(&exponent.name) };
        let ends = [0.0, 1.0].map(|share| quantile(&points.x, share)).map(|x| (x, line.at(x)));
        let layers = vec![Layer::Line(Curve::new("", ends)), Layer::Points { points, labels: sample.names() }];
        let title = format!("{}: {}", initials(sample.scheme), ratio.label);
        Some(Figure::new(title, ratio.label.clone(), exponent.label.clone(), Plot::Layers(layers)).caption(format!(
            "r = {}, {}. Published r: {}.",
            fixed(relation.correlation, 2),
            words::p_equals('q', self.q_values[relation.test]),
            published::relation(sample.scheme, relation.is_slow)
        )))
    }
}

fn correlation(trend: &Trend) -> String {
    let plain = fixed(trend.correlation, 2);
    if trend.log_correlation.is_nan() { plain } else { format!("{plain} (log: {:.2})", trend.log_correlation) }
}
