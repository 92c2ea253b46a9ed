//! `predict` with a model of sepsis: its probability along a recording.

use rayon::prelude::*;

use super::measures::Features;
use super::model::{SepsisModel, Term};
use super::univariate::area_in_words;
use crate::analysis::Prepared;
use crate::dsp::describe::quantile;
use crate::formats::Member;
use crate::recording::{Row, Table, describe_duration};
use crate::studies::figure::{Axis, Curve, Figure, Layer, Plot};
use crate::studies::model::Predictor;
use crate::studies::{Context, DisplayTable, Section, Study, StudyResult, papers, sheet, words};
use crate::{Error, Progress, Result};

impl SepsisModel {
    /// `rows` ascend in time. The line breaks where two runs do not touch.
    fn course(&self, name: &str, rows: &[Row], confidence: f64) -> Figure {
        let number = |row: &Row, column: &str| row.get(column).as_f64().unwrap_or(f64::NAN);
        let last_s = rows.last().map_or(0.0, |row| number(row, "end_s"));
        let (unit, unit_s) = if last_s > 3.0 * 3600.0 { ("hours", 3600.0) } else { ("minutes", 60.0) };
        let gap = Row::default();
        let mut drawn: Vec<&Row> = Vec::new();
        for row in rows {
            drawn.extend(
                drawn.last().is_some_and(|last| number(last, "end_s") < number(row, "start_s")).then_some(&gap),
            );
            drawn.push(row);
        }
        let [end_s, y, low, high] = ["end_s", "probability", "probability_low", "probability_high"]
            .map(|column| drawn.iter().map(|row| number(row, column)).collect::<Vec<_>>());
        let x: Vec<f64> = end_s.iter().map(|end_s| end_s / unit_s).collect();
        let line = Curve { name: "Probability".into(), x: x.clone(), y };
        let layers = vec![
            Layer::Band { name: line.name.clone(), x, low, high },
            Layer::Level { name: "Share of cases in the model's cohort".into(), y: self.prevalence() },
            Layer::Line(line.clone()),
            Layer::Points { points: line, labels: Vec::new() },
        ];
        let (time, chance) =
            (format!("Time from the start of the recording ({unit})"), format!("Probability of {}", self.outcome));
        Figure::new(
            format!("Probability over time: {name}"),
            time,
            Axis::between(chance, 0.0, 1.0),
            Plot::Layers(layers),
        )
        .caption(format!(
            "Each point stands at the end of the run of beats that it rests on. The band is the {} interval from the \
             uncertainty of the coefficients alone.",
            words::percent(confidence)
        ))
    }

    fn ranges(&self, table: &Table) -> DisplayTable {
        let header =
            ["Feature", "This recording: median (quartiles)", "Range in the model's cohort", "Runs outside it"];
        let mut shown = DisplayTable::new("What the probability rests on", header);
        for (term, range) in self.terms().zip(&self.features) {
            let values = table.numbers(&range.name).unwrap_or_default();
            let outside = values.iter().filter(|&&value| range.is_outside(value)).count();
            let extent = format!("{} to {}", words::number(range.lowest), words::number(range.highest));
            shown.push([
                term.label(),
                words::median_and_quartiles(&values),
                extent,
                format!("{outside} of {}", values.len()),
            ]);
            shown.stress_if(outside > 0);
        }
        shown
    }

    /// What does not depend on the recording.
    fn frame(&self, context: &Context) -> StudyResult {
        let (area, settings) = (area_in_words(self.cross_validated_area), &context.study.sepsis_hrv);
        let mut result = StudyResult {
            title: format!("Probability of {}", self.outcome),
            subtitle: format!("From a logistic model fitted on {} cases and {} controls", self.cases, self.controls),
            key_figures: vec![("The model's ROC area on unseen infants".into(), area.clone())],
            methods: format!(
                "With neorhythm {}, the measures of Beuchée et al. (2009) were taken on runs of {} RR intervals without a \
                 gap, moved on by {} beats. A logistic model{}, fitted on {} cases and {} controls with a cross-validated \
                 ROC area of {area}, gave each run's probability.",
                env!("CARGO_PKG_VERSION"),
                settings.segment.beats,
                settings.model.prediction_step_beats,
                if self.features.is_empty() {
                    String::new()
                } else {
                    format!(" of {}", words::list(self.terms().map(|term| words::in_sentence(&term.label()))))
                },
                self.cases,
                self.controls,
            ),
            references: vec![papers::BEUCHEE.into()],
            ..StudyResult::default()
        };
        let share = words::percent(self.prevalence());
        result
            .notes
            .say(format!("the probability holds for infants like the model's cohort, of whom {share} were cases"));
        if self.features.is_empty() {
            result.notes.warn("the model kept no feature, so every recording gets its cohort's share of cases");
        } else if self.cross_validated_area <= 0.5 {
            result.notes.warn(format!("on unseen infants this model did no better than chance (ROC area {area})"));
        }
        result
    }
}

impl Predictor for SepsisModel {
    fn study(&self) -> Study {
        Study::SepsisHrv
    }

    fn check(&self) -> Result<(), String> {
        if let Some(range) = self.features.iter().find(|range| Term::named(&range.name).is_none()) {
            return Err(format!("it uses the unknown feature '{}'", range.name));
        }
        let is_sound = self.coefficients.fits(self.features.len()) && self.cases > 0 && self.controls > 0;
        if is_sound { Ok(()) } else { Err("its coefficients or counts do not fit its features".into()) }
    }

    fn admit(&self, member: &Member) -> Result<()> {
        if self.terms().any(Term::is_weight) && sheet::number(member, Term::WEIGHT).is_nan() {
            let advice = "pass --weight-g, or name a cohort sheet with a column weight_g";
            return Err(Error::Usage(format!("this model needs the weight of {}; {advice}", member.name)));
        }
        Ok(())
    }

    fn predict(
        &self,
        prepared: &Prepared,
        member: &Member,
        context: &Context,
        progress: &Progress,
    ) -> Result<StudyResult> {
        let (settings, confidence, name) = (&context.study.sepsis_hrv, context.study.confidence, &member.name);
        let runs = settings.segment.runs(&prepared.beats, settings.model.prediction_step_beats)?;
        let step = progress.each_of(runs.len());
        let row = |run| {
            let features = Features::of(prepared, run, &settings.segment, &context.analysis.hrv);
            step.done().map(|()| self.row(&features, member, confidence))
        };
        let rows: Vec<Row> = runs.into_par_iter().map(row).collect::<Result<_>>()?;
        let mut table = Table::default();
        for row in &rows {
            table.push(Row([&Row::default().with("recording", name.clone()).0[..], &row.0].concat()));
        }

        let [probabilities, ends_s] = ["probability", "end_s"].map(|column| table.numbers(column).unwrap_or_default());
        let known = probabilities.iter().zip(&ends_s).filter(|(probability, _)| !probability.is_nan());
        let Some((&highest, &highest_s)) = known.max_by(|a, b| a.0.total_cmp(b.0)) else {
            let reason = rows[0].get("notes").as_str().unwrap_or_default();
            return Err(Error::Data(format!("no run of beats gives a probability: {reason}")));
        };
        let mut result = self.frame(context);
        let [first, typical, highest] = [probabilities[0], quantile(&probabilities, 0.5), highest].map(words::percent);
        let [low, high] = ["probability_low", "probability_high"]
            .map(|column| words::percent(rows[0].get(column).as_f64().unwrap_or(f64::NAN)));
        result.findings.push(format!(
            "{name}: the probability of {} is {first} ({} interval {low} to {high}) on the first run of beats, which is \
             the one that the study uses. Over all runs ({}) its median is {typical}, and it peaks at {highest} after {}.",
            self.outcome,
            words::percent(confidence),
            rows.len(),
            describe_duration(highest_s)
        ));
        let figures = [("Probability, first run", first), ("Median", typical), ("Highest", highest)];
        result.key_figures.splice(0..0, figures.map(|(label, value)| (label.to_owned(), value)));
        for range in &self.features {
            let values = table.numbers(&range.name).unwrap_or_default();
            let outside = values.iter().filter(|&&value| range.is_outside(value)).count();
            if outside > 0 {
                let runs = words::counted(rows.len(), "run");
                result.notes.warn(format!("{name}: in {outside} of {runs}, {}", range.warning()));
            }
        }
        let section = Section::new(name.clone()).figures([self.course(name, &rows, confidence)]);
        result.sections.push(if self.features.is_empty() { section } else { section.table(self.ranges(&table)) });
        result.tables.push(("predictions", table));
        Ok(result)
    }
}
