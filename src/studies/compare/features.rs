//! One value of each chosen measure for a recording, and the same by measure for the cohort.

use serde::{Deserialize, Serialize};

use crate::analysis::{Analysis, AnalysisSettings, Physiology};
use crate::dsp::describe::median;
use crate::events::windows::WindowLength;
use crate::measures::counts::COUNTS;
use crate::measures::hrv::long_term::{self, LongTermSettings};
use crate::measures::{Scale, Selection, catalogue};
use crate::recording::{Cell, EventKind, Row, Span, Table};
use crate::{Error, Progress, Result};

#[derive(Serialize, Deserialize)]
pub(in crate::studies) struct Features {
    pub span: Span,
    values: Vec<Value>,
    /// The warnings that arose in measuring.
    pub notes: String,
}

#[derive(Serialize, Deserialize)]
struct Value {
    pub name: String,
    /// Its column in the catalogue, which `name` may extend.
    pub column: String,
    pub heading: String,
    pub is_logarithmic: bool,
    /// For events, their rate.
    pub value: f64,
    pub events: Option<Events>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Events {
    pub count: usize,
    /// The time in which one could have been seen; above zero.
    pub observed_s: f64,
}

impl Features {
    pub fn of(physiology: &Physiology, settings: &AnalysisSettings, progress: &Progress) -> Result<Self> {
        let analysis = Analysis::from_physiology(physiology.clone(), settings, progress)?;
        let (mut summary, selection) = (analysis.summary_row(), &settings.measures);
        add_long_term(&mut summary, physiology, settings, progress)?;
        let mut values = Vec::new();
        for kind in COUNTS.iter().filter(|kind| kind.is_chosen(selection)) {
            let Some(count) = summary.get(kind.column).as_f64() else { continue };
            let observed_s = observed_s(physiology, kind.kind);
            values.push(Value {
                name: kind.rate.into(),
                column: kind.rate.into(),
                heading: kind.heading.into(),
                is_logarithmic: false,
                value: count * kind.per_s / observed_s,
                events: Some(Events { count: count as usize, observed_s }),
            });
        }
        for (name, cell) in summary.0.iter().filter(|(name, _)| COUNTS.iter().all(|kind| kind.rate != name)) {
            let (column, variant) = match name.as_ref() {
                "te_rr_to_resp_nats" => ("te_nats", "RR to breathing"),
                "te_resp_to_rr_nats" => ("te_nats", "breathing to RR"),
                other => (other, ""),
            };
            if is_compared(column, selection) {
                values.extend(cell.as_f64().and_then(|value| Value::new(name, column, variant, value)));
            }
        }
        // These tables give scores of values, by band or by scale, so `default` does not choose them.
        let named = Selection::of(&selection.names().filter(|name| *name != "default").collect::<Vec<_>>().join(","));
        for table in [analysis.information(), analysis.time_frequency(), analysis.prsa()].into_iter().flatten() {
            let columns = table.columns().map(|(column, _)| column);
            for column in columns.filter(|column| is_compared(column, &named) && summary.get(column) == &Cell::Empty) {
                values.extend(by_keys(table, column));
            }
        }
        // The oxygen desaturation index is a count for each valid hour too.
        for index in values.iter_mut().filter(|value| value.column.starts_with("odi_")) {
            let observed_s = observed_s(physiology, EventKind::Desaturation);
            index.events = Some(Events { count: (index.value * observed_s / 3600.0).round() as usize, observed_s });
        }
        values.retain(|value| value.value.is_finite());
        if values.is_empty() {
            let needed = requirements(&selection.names().collect::<Vec<_>>());
            return Err(Error::Data(format!("it gives none of the chosen measures{needed}")));
        }
        let is_new = |warning: &&str| physiology.notes.warnings().all(|earlier| earlier != *warning);
        let notes = analysis.physiology.notes.warnings().filter(is_new).collect::<Vec<_>>().join("; ");
        Ok(Self { span: physiology.span, values, notes })
    }

    /// Its cells in `features.csv`, with one for each of the cohort's `measures`.
    pub(super) fn row(&self, measures: &[Measured]) -> Row {
        let mut row = Row::default().with("duration_s", self.span.duration_s());
        for Measured { name, .. } in measures {
            let own = self.values.iter().find(|own| own.name == *name);
            if let Some(kind) = COUNTS.iter().find(|kind| kind.rate == name) {
                let events = own.and_then(|own| own.events);
                row.set(kind.column, events.map(|events| events.count));
                row.set(format!("{}_observed_s", kind.column), events.map(|events| events.observed_s));
            }
            row.set(name.clone(), own.map(|own| own.value));
        }
        row.with("notes", self.notes.clone())
    }
}

/// SDANN and the SDNN index need several segments, so where the windows are too short they are of the whole recording.
fn add_long_term(
    summary: &mut Row,
    physiology: &Physiology,
    settings: &AnalysisSettings,
    progress: &Progress,
) -> Result<()> {
    let family = &long_term::FAMILY;
    let LongTermSettings { segment_s, fewest_segments, .. } = settings.hrv.long_term;
    let is_short = match settings.windows.length {
        WindowLength::Seconds(length_s) => length_s < segment_s * fewest_segments as f64,
        _ => false,
    };
    if is_short && settings.measures.has_family(family) && physiology.beats.len() > 0 {
        let mut whole =
            AnalysisSettings { measures: Selection::of(family.name), windows: Default::default(), ..settings.clone() };
        whole.windows.length = WindowLength::All;
        let mut physiology = physiology.clone();
        let windows = physiology.windows(&whole);
        for row in physiology.hrv(&windows, &whole, &progress.part(0.0))?.rows() {
            family.measures.iter().for_each(|measure| summary.set(measure.column, row.get(measure.column).clone()));
        }
    }
    Ok(())
}

/// For a column of each kind that an ordinary recording may lack, what it takes.
const REQUIREMENTS: [(&[&str], &str); 5] = [
    (
        &["mi_bits"],
        "the information measures compare bradycardia with the time outside it, so they need breathing and bradycardias",
    ),
    (&["hrc_sampen"], "the heart-rate characteristics need hrv.characteristics.record_intervals normal intervals"),
    (&["sdann_ms"], "SDANN and the SDNN index need hrv.long_term.fewest_segments segments of beats"),
    (&["tau_q*", "holder_q*", "dimension_q*"], "the scaling exponents need the orders in hrv.leaders.moments"),
    (&["prsa_resp_sd", "prsa_rr_ms"], "a PRSA curve is not one number, so choose its range or its capacity"),
];

/// The same for the measures of trends, by how their names begin, since one family holds several vital signs.
const TREND_REQUIREMENTS: [(&[&str], &str); 3] = [
    (
        &["hr_", "trend_"],
        "the measures of the heart-rate trend need a monitor's trend, so for an ECG or a list of beats choose Mean RR \
         (mean_rr_ms, where 400 ms is 150 bpm), SDNN or bradycardias",
    ),
    (
        &["spo2_", "hr_spo2_", "resp_rate_spo2_", "odi_", "desaturation", "oxygenation", "cross_correlation"],
        "the measures of oxygen need a trend of SpO2",
    ),
    (&["resp_rate_", "hr_resp_rate_"], "the measures of the breathing-rate trend need a monitor's trend of that rate"),
];

/// What the measures with these `names` need, as clauses that each begin with a semicolon.
pub(super) fn requirements(names: &[&str]) -> String {
    let is_meant = |columns: &[&str], name: &&str| {
        let family = catalogue::family_of(columns[0]);
        // The other measures of these two families need nothing more.
        columns.contains(name)
            || !matches!(family, Some("leaders" | "prsa"))
                && (family == Some(*name) || family == catalogue::family_of(name))
    };
    let meant = REQUIREMENTS.iter().filter(|(columns, _)| names.iter().any(|name| is_meant(columns, name)));
    let begins = |starts: &[&str]| names.iter().any(|name| starts.iter().any(|start| name.starts_with(start)));
    meant
        .chain(TREND_REQUIREMENTS.iter().filter(|(starts, _)| begins(starts)))
        .map(|(_, needed)| format!("; {needed}"))
        .collect()
}

/// Chance levels and p-values describe a measure, and are compared only if they are named.
fn is_compared(column: &str, selection: &Selection) -> bool {
    let is_auxiliary = column.starts_with("p_") || column.contains("chance_");
    catalogue::is_chosen(column, selection) && (!is_auxiliary || selection.names().any(|name| name == column))
}

impl Value {
    /// `variant` tells apart the values of one measure, such as its bands.
    fn new(name: &str, column: &str, variant: &str, value: f64) -> Option<Self> {
        let definition = catalogue::find(column)?;
        let variant = if variant.is_empty() && definition.column.contains('*') { column } else { variant };
        let heading = definition.heading() + if variant.is_empty() { "" } else { ", " } + variant;
        Some(Self {
            name: name.into(),
            column: column.into(),
            heading,
            is_logarithmic: definition.scale == Scale::Logarithmic,
            value,
            events: None,
        })
    }
}

/// The median over the windows for each band, scale or condition that the measure depends on.
fn by_keys(table: &Table, column: &str) -> Vec<Value> {
    let keys: &[&'static str] = match column {
        _ if column.contains("h2_") => &[],
        _ if column.ends_with("mean_r2") => &["low_hz", "high_hz"],
        _ => &["sampling", "condition", "low_hz", "high_hz", "threshold", "scale_beats", "anchor"],
    };
    let text = |cell: &Cell| cell.as_str().map(str::to_owned).or_else(|| Some(cell.as_f64()?.to_string()));
    let mut found: Vec<(Keys, Vec<f64>)> = Vec::new();
    for row in table.rows() {
        let own: Keys = keys.iter().filter_map(|&key| Some((key, text(row.get(key))?))).collect();
        let place = found.iter().position(|(keys, _)| *keys == own).unwrap_or(found.len());
        if place == found.len() {
            found.push((own, Vec::new()));
        }
        found[place].1.extend(row.get(column).as_f64());
    }
    let value = |(own, values): (Keys, Vec<f64>)| {
        let name = own.iter().fold(column.to_owned(), |name, (_, key)| name + "_" + &key.replace('-', "_"));
        Value::new(&name, column, &in_words(&own), median(&values))
    };
    found.into_iter().filter_map(value).collect()
}

/// The columns that tell a table's rows apart, each with its cell.
type Keys = Vec<(&'static str, String)>;

fn in_words(keys: &Keys) -> String {
    let part = |(key, cell): &(&str, String)| match (*key, cell.as_str()) {
        ("sampling", _) => format!("{cell} sampling, "),
        ("condition", "B") => "during bradycardia".into(),
        ("condition", _) => "outside bradycardia".into(),
        ("low_hz", _) => format!("{cell} to "),
        ("high_hz", _) => format!("{cell} Hz"),
        ("threshold", _) => format!(", threshold {cell}"),
        ("scale_beats", _) => format!("scale {cell}, "),
        _ => format!("at each {cell}"),
    };
    keys.iter().map(part).collect()
}

/// The time in which an event of this kind could have been seen.
fn observed_s(physiology: &Physiology, kind: EventKind) -> f64 {
    let Physiology { span, trends, .. } = physiology;
    let [heart_s, breathing_s] = physiology.readable_s(&[*span].into_iter().collect());
    match kind {
        EventKind::Desaturation => trends.spo2.as_ref().map_or(0.0, |trend| trend.valid_s(*span)),
        EventKind::TrendBradycardia => trends.heart.as_ref().map_or(0.0, |trend| trend.valid_s(*span)),
        EventKind::Bradycardia => heart_s.unwrap_or(0.0),
        _ => breathing_s.unwrap_or(0.0),
    }
}

/// One measure in every recording of the cohort.
pub(super) struct Measured {
    pub name: String,
    pub column: String,
    pub heading: String,
    pub is_logarithmic: bool,
    /// NaN where a recording lacks it.
    pub values: Vec<f64>,
    /// Empty unless it is a rate of events.
    pub events: Vec<Events>,
}

impl Measured {
    /// Each measure that any recording has.
    pub fn all(recordings: &[&Features]) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for (row, own) in recordings.iter().enumerate().flat_map(|(row, own)| own.values.iter().map(move |v| (row, v)))
        {
            let place = all.iter().position(|measured| measured.name == own.name).unwrap_or(all.len());
            if place == all.len() {
                let none = Events { count: 0, observed_s: 0.0 };
                all.push(Self {
                    name: own.name.clone(),
                    column: own.column.clone(),
                    heading: own.heading.clone(),
                    is_logarithmic: own.is_logarithmic,
                    values: vec![f64::NAN; recordings.len()],
                    events: own.events.map_or_else(Vec::new, |_| vec![none; recordings.len()]),
                });
            }
            all[place].values[row] = own.value;
            all[place].events.get_mut(row).into_iter().zip(own.events).for_each(|(slot, events)| *slot = events);
        }
        all
    }

    /// Whether a name that `--measures` takes chooses it.
    pub fn is_named_by(&self, name: &str) -> bool {
        let selection = Selection::of(name);
        catalogue::is_chosen(&self.column, &selection)
            || COUNTS.iter().any(|kind| kind.rate == self.name && kind.is_chosen(&selection))
    }

    /// The recordings that have it.
    pub fn rows(&self) -> Vec<usize> {
        (0..self.values.len()).filter(|&row| !self.values[row].is_nan()).collect()
    }

    /// One value for several recordings that have it: their median, or the rate over all their time.
    pub fn pooled(&self, rows: &[usize]) -> f64 {
        if self.events.is_empty() || rows.len() == 1 {
            return median(&rows.iter().map(|&row| self.values[row]).collect::<Vec<_>>());
        }
        let time_s: f64 = rows.iter().map(|&row| self.events[row].observed_s).sum();
        rows.iter().map(|&row| self.values[row] * self.events[row].observed_s).sum::<f64>() / time_s
    }
}
