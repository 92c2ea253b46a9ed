//! The table of the chosen measures, one row a window.

use std::collections::HashSet;

use rayon::prelude::*;

use super::series::{Family, Measured, Series};
use super::{HrvSettings, entropy};
use crate::events::windows::Window;
use crate::measures::{Selection, catalogue};
use crate::recording::{Beats, DAY_S, Label, Notes, Row, Span, Table};
use crate::{Progress, Result};

/// Rows take more room than the table's cells, so only this many are held at once.
const ROWS_AT_ONCE: usize = 1024;
/// The tachograms are held for the windows that start within about this time.
const STRETCH_S: f64 = DAY_S;

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub beats: &'a Beats,
    /// In time order.
    pub bradycardias: &'a [Span],
    /// Where none were, the count is empty and not zero.
    pub ectopic_beats_were_sought: bool,
    pub settings: &'a HrvSettings,
    pub selection: &'a Selection,
}

/// A window that holds nothing gives the names of the columns, which do not depend on the data.
const EMPTY_WINDOW: Window = Window { span: Span::new(0.0, 0.0), beats: 0..0, state: None, scheme: None };

/// Their columns follow those of the first release, which so keep their places.
const LATER_FAMILIES: [Family; 8] = {
    use Family::*;
    [Pnn, Geometric, Asymmetry, Fragmentation, LongTerm, Characteristics, Decelerations, Visibility]
};

/// In the order of their columns.
fn families(settings: &HrvSettings) -> Vec<Family> {
    use Family::*;
    let first = [TimeDomain, Entropy, MultiscaleEntropy, Fluctuation, Spectrum(settings.spectrum), Leaders];
    first.into_iter().chain(LATER_FAMILIES).collect()
}

fn columns_of(families: &[Family], settings: &HrvSettings) -> Vec<String> {
    let measures = Series::new(&Beats::default(), settings).measures(&EMPTY_WINDOW, families);
    measures.iter().map(|(name, _)| name.to_owned()).collect()
}

/// Every measure that the table can hold under these settings.
pub(crate) fn columns(settings: &HrvSettings) -> Vec<String> {
    columns_of(&families(settings), settings)
}

struct Rows<'a> {
    request: Request<'a>,
    series: Series<'a>,
    /// The chosen columns, and the families that give them.
    columns: HashSet<String>,
    families: Vec<Family>,
    /// How many of those columns are not of [`LATER_FAMILIES`].
    first_columns: usize,
    has_states: bool,
    has_schemes: bool,
}

impl<'a> Rows<'a> {
    fn new(request: Request<'a>, windows: &[Window]) -> Self {
        let Request { beats, bradycardias, settings, selection, .. } = request;
        let mut columns: HashSet<String> = columns(settings).into_iter().collect();
        columns.retain(|column| catalogue::is_chosen(column, selection));
        let mut families = families(settings);
        families.retain(|&family| columns_of(&[family], settings).iter().any(|column| columns.contains(column)));
        let series = Series::with_bradycardias(beats, bradycardias, settings);
        let has_states = windows.iter().any(|window| window.state.is_some());
        let has_schemes = windows.iter().any(|window| window.scheme.is_some());
        let first_columns =
            columns.len() - columns_of(&LATER_FAMILIES, settings).iter().filter(|&name| columns.contains(name)).count();
        Self { request, series, columns, families, first_columns, has_states, has_schemes }
    }

    /// With the number of steps of the intervals' resolution that lie within the entropies' r.
    fn row(&self, window: &Window, progress: &Progress) -> Result<(Row, Option<f64>)> {
        let Request { beats, bradycardias, ectopic_beats_were_sought, settings, .. } = self.request;
        let Measured { mut measures, dfa_largest_box, leaders_top_octave, hrc_records, entropy_steps } =
            self.series.measure_for_table(window, &self.families, progress)?;
        measures.retain(|column| self.columns.contains(column));

        let mut row = Row::default().with("start_s", window.span.start_s).with("end_s", window.span.end_s);
        if self.has_states {
            row.set("state", window.state.clone());
        }
        if self.has_schemes {
            row.set("scheme", window.scheme.map(|scheme| scheme.name()));
        }
        row.set("beats", self.series.normal.count(window));
        row.set("usable_fraction", beats.usable_fraction(window.span));
        let first_end = row.0.len() + self.first_columns;
        measures.append_to(&mut row);
        let later = row.0.split_off(first_end);
        if self.families.contains(&Family::Spectrum(settings.spectrum)) {
            row.set("spectrum", settings.spectrum.name());
            row.set("bands", settings.bands.to_string());
        }
        if self.families.contains(&Family::Fluctuation) {
            row.set("dfa_largest_box", dfa_largest_box);
        }
        if self.families.contains(&Family::Leaders) {
            row.set("leaders_top_octave", leaders_top_octave);
        }
        let begun = bradycardias.partition_point(|event| event.start_s < window.span.end_s);
        row.set(
            "bradycardias",
            begun.saturating_sub(bradycardias.partition_point(|event| event.end_s <= window.span.start_s)),
        );
        let ectopic = beats.labels[window.beats.clone()].iter().filter(|&&label| label == Label::Ectopic);
        row.set("ectopic_beats", ectopic_beats_were_sought.then(|| ectopic.count()));
        row.0.extend(later);
        if self.families.contains(&Family::Characteristics) {
            row.set("hrc_records", hrc_records);
        }
        if settings.detrend.cutoff_hz > 0.0 {
            row.set("detrend_hz", settings.detrend.cutoff_hz);
        }
        progress.done()?;
        Ok((row.with("notes", measures.notes()), entropy_steps))
    }
}

pub(crate) fn table(request: Request, windows: &[Window], notes: &mut Notes, progress: &Progress) -> Result<Table> {
    let mut rows = Rows::new(request, windows);
    rows.series.prepare(&rows.families, EMPTY_WINDOW.span);
    let (header, _) = rows.row(&EMPTY_WINDOW, &Progress::default())?;
    let mut table = Table::with_columns(header.0.into_iter().map(|(name, _)| name));
    let (step, mut entropy_steps) = (progress.each_of(windows.len()), Vec::new());
    let stretch = |window: &Window| (window.span.start_s / STRETCH_S) as usize;
    for some in windows.chunk_by(|one, next| stretch(one) == stretch(next)).flat_map(|all| all.chunks(ROWS_AT_ONCE)) {
        let hull = |hull: Span, next: Span| Span::new(hull.start_s.min(next.start_s), hull.end_s.max(next.end_s));
        rows.series.prepare(&rows.families, some.iter().map(|window| window.span).fold(some[0].span, hull));
        for (row, steps) in some.par_iter().map(|window| rows.row(window, &step)).collect::<Result<Vec<_>>>()? {
            table.push(row);
            entropy_steps.extend(steps);
        }
    }
    entropy::note_resolution(&entropy_steps, request.beats.resolution_ms, &request.settings.entropy, notes);
    Ok(table)
}
