//! The groups compared in each band, at each threshold.

use super::Infants;
use super::comparison::Comparison;
use super::features::{Features, Place};
use crate::dsp::describe::median;
use crate::recording::Row;
use crate::studies::figure::{Figure, Heights, Plot};
use crate::studies::groups::Group;
use crate::studies::{Context, DisplayTable, Infant, Section, StudyResult, TestTable, words};

pub(super) const FRACTION: &str = "fraction_above";
const EXCESS: &str = "excess_fraction_above";
const SHARE: &str = "share_of_all_above";
/// It is the same at every threshold.
const MEAN: &str = "mean_r2";
const PERCENT: f64 = 100.0;

/// The paper's figure 5: each band's edges, its medians with and without sepsis, and the p-values of both tests.
const PUBLISHED: [([f64; 2], [&str; 3]); 10] = [
    ([0.0, 0.02], ["3.97", "0", "0.5554, 0.5285"]),
    ([0.02, 0.2], ["7.47", "2.74", "0.0483, 0.0483"]),
    ([0.2, 0.4], ["6.61", "5.65", "0.4887, 0.4887"]),
    ([0.4, 0.6], ["8.03", "8.13", "0.8175, 0.8175"]),
    ([0.6, 0.8], ["7.39", "8.34", "0.0956, 0.0956"]),
    ([0.8, 1.0], ["5.87", "6.44", "0.191, 0.191"]),
    ([1.0, 1.2], ["4.92", "7.84", "0.0061, 0.0061"]),
    ([1.2, 1.4], ["4.31", "7.29", "0.0129, 0.0129"]),
    ([1.4, 1.6], ["1.68", "2.40", "0.1178, 0.1178"]),
    ([1.6, 1.8], ["0", "0", "0.8777, 0.867"]),
];
/// The bands in which the paper found a difference, with its direction in sepsis.
const PUBLISHED_FINDINGS: [([f64; 2], &str); 3] =
    [([0.02, 0.2], "higher"), ([1.0, 1.2], "lower"), ([1.2, 1.4], "lower")];

/// One measure at one threshold, with a comparison for each band.
struct Profile {
    column: &'static str,
    level: usize,
    by_band: Vec<Comparison>,
}

pub(super) struct Bands {
    edges_hz: Vec<[f64; 2]>,
    thresholds: Vec<f64>,
    /// The place of the study's own threshold.
    main_level: usize,
    profiles: Vec<Profile>,
}

pub(super) fn of_infant(place: Place, column: &str) -> impl Fn(&Infant<Features>) -> f64 {
    move |infant| infant.median(|recording| recording.features.value(place, column))
}

pub(super) fn band_name([low_hz, high_hz]: [f64; 2]) -> String {
    format!("{low_hz}–{high_hz}")
}

impl Bands {
    pub fn new(infants: &Infants, context: &Context, tests: &mut TestTable) -> Self {
        let method = &context.analysis.coupling.time_frequency;
        let edges_hz: Vec<[f64; 2]> = method.band_edges_hz.array_windows().copied().collect();
        let thresholds = method.thresholds.clone();
        let main_level = thresholds.partition_point(|&threshold| threshold < context.study.sepsis_coupling.threshold);
        let levels = std::iter::once(main_level).chain((0..thresholds.len()).filter(|&level| level != main_level));
        let wanted = levels.flat_map(|level| [FRACTION, EXCESS, SHARE].map(|column| (column, level)));
        let profile = |(column, level): (&'static str, usize)| {
            let threshold = (column != MEAN).then_some(thresholds[level]);
            let family = threshold.map_or(column.to_owned(), |threshold| format!("{column} {threshold}"));
            let compare = |(band, &[low_hz, high_hz]): (usize, &[f64; 2])| {
                let keys = Row::default().with("low_hz", low_hz).with("high_hz", high_hz).with("threshold", threshold);
                Comparison::new(infants, of_infant(Place { level, band }, column), [&family, column], keys, tests)
            };
            Profile { column, level, by_band: edges_hz.iter().enumerate().map(compare).collect() }
        };
        let profiles = wanted.chain([(MEAN, main_level)]).map(profile).collect();
        Self { edges_hz, thresholds, main_level, profiles }
    }

    /// Each band's edges and comparison.
    fn of(&self, column: &str, level: usize) -> impl Iterator<Item = ([f64; 2], &Comparison)> {
        let profile = self.profiles.iter().find(|profile| profile.column == column && profile.level == level);
        self.edges_hz.iter().copied().zip(profile.into_iter().flat_map(|profile| &profile.by_band))
    }

    /// The band with the least p-value at `level`, unless none could be tested.
    fn clearest_at(&self, level: usize) -> Option<(usize, &Comparison)> {
        let tested =
            self.of(FRACTION, level).map(|(_, band)| band).enumerate().filter(|(_, it)| !it.p_value().is_nan());
        tested.min_by(|a, b| a.1.p_value().total_cmp(&b.1.p_value()))
    }

    /// The band in which the groups differ most clearly.
    pub fn clearest(&self) -> Place {
        Place { level: self.main_level, band: self.clearest_at(self.main_level).map_or(0, |(band, _)| band) }
    }

    pub fn report(&self, infants: &Infants, tests: &TestTable, context: &Context, result: &mut StudyResult) {
        let (q_values, significance) = (tests.q_values(), context.study.significance);
        result.findings.extend(self.findings(infants, &q_values, significance));
        let threshold = self.thresholds[self.main_level];
        let table = |column: &str, title: &str, scale: f64| {
            let mut table = Comparison::table(&format!("{title}: median (quartiles)"), "Band (Hz)", infants);
            if column == FRACTION {
                table = table.published(["Published: sepsis", "Published: no sepsis", "Published: p"]);
            }
            for (edges_hz, band) in self.of(column, self.main_level) {
                let published =
                    PUBLISHED.iter().filter(|(own, _)| *own == edges_hz).flat_map(|(_, cells)| cells.map(String::from));
                table.push(band.cells(&band_name(edges_hz), scale, &q_values).into_iter().chain(published));
                table.stress_if(band.p_value() < significance);
            }
            table
        };
        let main = table(FRACTION, &format!("Cells with R² above {threshold}, in % of the band"), PERCENT).caption(
            "q corrects Mann-Whitney's p for the number of bands. The paper's values are for a threshold of 0.9, on a scale \
             that it does not state: compare only the direction of a difference.",
        );
        let mut section = Section::new("Correlation by band").table(main);
        if let Some(caveats) = self.caveats(infants) {
            section = section.text(caveats);
        }
        result.sections.extend([
            section.figures([self.bars(infants)]).figures(self.boxes(infants)),
            Section::new("Other views of the same cells")
                .table(table(EXCESS, &format!("Cells above {threshold} less their chance level, in % of the band"), PERCENT).caption(
                    "The chance level is what remains after shifting breathing in time. A difference that vanishes here \
                     comes from the signals' own rhythms, and not from their coupling.",
                ))
                .table(table(SHARE, &format!("Each band's share of all cells above {threshold}, in %"), PERCENT))
                .table(table(MEAN, "Mean R²", 1.0)),
            Section::new("Which threshold separates the groups best?").table(self.threshold_table(&q_values, significance)),
        ]);
    }

    fn findings(&self, infants: &Infants, q_values: &[f64], significance: f64) -> Vec<String> {
        let [cases, controls] = [Group::Case, Group::Control].map(|group| infants.groups.name(&group));
        let threshold = self.thresholds[self.main_level];
        let tested =
            |column: &str| self.of(column, self.main_level).filter(|(_, band)| !band.p_value().is_nan()).count();
        let differing = |column: &str| {
            let bands = self.of(column, self.main_level).filter(|(_, band)| q_values[band.test_row] < significance);
            let bands = words::list(
                bands.map(|(edges_hz, band)| format!("{} at {} Hz", band.direction(), band_name(edges_hz))),
            );
            match (tested(column), bands.is_empty()) {
                (0, _) => "could not be tested in any band".to_owned(),
                (tested, true) => {
                    format!("differs significantly in no band (of {tested} tested, at q < {significance})")
                }
                (tested, false) => {
                    format!("is {bands} (of {} tested, at q < {significance})", words::counted(tested, "band"))
                }
            }
        };
        let mut findings = vec![
            format!(
                "In {cases} against {controls}, the share of cells with R² above {threshold} {}.",
                differing(FRACTION)
            ),
            format!("Less its chance level, that share {}.", differing(EXCESS)),
        ];
        let as_in_paper = |(edges_hz, band): ([f64; 2], &Comparison)| {
            let (_, direction) = PUBLISHED_FINDINGS.iter().find(|(own, _)| *own == edges_hz)?;
            Some(format!("{} Hz (published: {direction} with sepsis): {}", band_name(edges_hz), band.in_words(PERCENT)))
        };
        let papers: Vec<String> = self.of(FRACTION, self.main_level).filter_map(as_in_paper).collect();
        if !papers.is_empty() {
            findings.push(format!(
                "The bands in which the paper found a difference, in % of their cells. {}.",
                papers.join(". ")
            ));
        }
        findings
    }

    /// The bands that the method cannot speak for, from the remarks in their rows.
    fn caveats(&self, infants: &Infants) -> Option<String> {
        let remarked = |remark: &str| {
            let has_remark = |band: &usize| {
                let recordings = infants.all.iter().flat_map(|infant| &infant.recordings);
                let mut rows =
                    recordings.filter_map(|it| it.features.row(Place { level: self.main_level, band: *band }));
                rows.any(|row| row.get("notes").as_str().is_some_and(|notes| notes.contains(remark)))
            };
            words::list((0..self.edges_hz.len()).filter(has_remark).map(|band| band_name(self.edges_hz[band])))
        };
        let caveats = [
            ("cannot separate", "The filters are too short to separate these bands from the next"),
            (
                "half the heart rate",
                "In some recordings these bands reach above half the heart rate, where RR carries nothing of its own",
            ),
        ];
        let found =
            caveats.into_iter().map(|(remark, text)| (remarked(remark), text)).filter(|(bands, _)| !bands.is_empty());
        Some(found.map(|(bands, text)| format!("{text}: {bands} Hz.")).collect::<Vec<_>>().join(" "))
            .filter(|all| !all.is_empty())
    }

    /// The paper's figure 4.
    fn bars(&self, infants: &Infants) -> Figure {
        let medians = |name: String, among: Vec<&Infant<Features>>, column: &str| {
            let of_band = |band: usize| {
                let value = of_infant(Place { level: self.main_level, band }, column);
                PERCENT * median(&among.iter().map(|infant| value(infant)).collect::<Vec<_>>())
            };
            Heights { name, heights: (0..self.edges_hz.len()).map(of_band).collect() }
        };
        let of_group = |group: &Group| medians(infants.groups.name(group), infants.in_group(group).collect(), FRACTION);
        let chance = medians("chance level, all infants".into(), infants.all.iter().collect(), "chance_fraction_above");
        let plot = Plot::Bars {
            categories: self.edges_hz.iter().copied().map(band_name).collect(),
            series: infants.groups.all().map(of_group).chain([chance]).collect(),
        };
        Figure::new("The median in each band", "Band (Hz)", self.axis_label(), plot)
    }

    fn boxes(&self, infants: &Infants) -> Vec<Figure> {
        let figure = |(band, &edges_hz): (usize, &[f64; 2])| {
            let value = of_infant(Place { level: self.main_level, band }, FRACTION);
            let plot = infants.boxes(|infant| PERCENT * value(infant));
            let has_values = infants.all.iter().any(|infant| !value(infant).is_nan());
            has_values.then(|| Figure::new(format!("{} Hz", band_name(edges_hz)), "", self.axis_label(), plot))
        };
        self.edges_hz.iter().enumerate().filter_map(figure).collect()
    }

    fn axis_label(&self) -> String {
        format!("Cells with R² above {} (%)", self.thresholds[self.main_level])
    }

    fn threshold_table(&self, q_values: &[f64], significance: f64) -> DisplayTable {
        let (with_p, with_q) = (format!("Bands with p < {significance}"), format!("With q < {significance}"));
        let mut table = DisplayTable::new("", ["Threshold", &with_p, &with_q, "Clearest band (Hz)", "Its p", "Its ROC area"]).caption(
            "The paper found 0.9 the most discriminating. A threshold or band picked from this table will do worse on other \
             infants, so fix the threshold beforehand. An ROC area of 0.5 is chance.",
        );
        for (level, threshold) in self.thresholds.iter().enumerate() {
            let count = |p: &dyn Fn(&Comparison) -> f64| {
                self.of(FRACTION, level).filter(|(_, it)| p(it) < significance).count().to_string()
            };
            let mut cells =
                vec![threshold.to_string(), count(&Comparison::p_value), count(&|band| q_values[band.test_row])];
            if let Some((band, clearest)) = self.clearest_at(level) {
                let area = format!("{:.2}", clearest.area.max(1.0 - clearest.area));
                cells.extend([band_name(self.edges_hz[band]), words::p(clearest.p_value()), area]);
            }
            table.push(cells);
            table.stress_if(level == self.main_level);
        }
        table
    }
}
