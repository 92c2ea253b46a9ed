//! LabChart's text export: blocks of samples, each under its own `Key=` lines.

use crate::readers::files::quoted;
use crate::readers::mentions::{COLUMN, RATE};
use crate::readers::table::cells::{DecimalMark, Dialect, Lines, Page, Rows, Separator};
use crate::readers::table::structure::titles::rate_of_interval;
use crate::readers::table::waveform::samples::{Channel, Samples};
use crate::readers::{ReadRequest, limits};
use crate::recording::{Annotations, Clock, DAY_S, Mark, Notes, Recording, Stretch};
use crate::{Error, Result};

const UNIX_EPOCH_SERIAL: f64 = 25_569.0;
/// Blocks may overlap by this much through the rounding of their start times.
const OVERLAP_S: f64 = 1.0;
/// Different sets of channels and rates in one file.
const MAX_SETUPS: usize = 16;

pub(crate) fn is_labchart(pages: &[Page]) -> Result<bool> {
    let Some(page) = pages.first() else { return Ok(false) };
    let head = page.lines.head()?;
    let has = |key: &str| head.iter().take(30).any(|line| key_of(line).is_some_and(|found| found == key));
    Ok(has("interval") && (has("channeltitle") || has("exceldatetime")))
}

fn key_of(line: &str) -> Option<String> {
    let line = line.trim_start_matches([' ', '"']);
    let (key, _) = line.starts_with(|first: char| first.is_ascii_alphabetic()).then(|| line.split_once('='))??;
    key.trim().bytes().all(|byte| byte.is_ascii_alphabetic()).then(|| key.trim().to_ascii_lowercase())
}

#[derive(Default)]
struct Header {
    rate_hz: Option<f64>,
    /// Days since 1899-12-30.
    serial: Option<f64>,
    titles: Vec<String>,
    range_units: Vec<String>,
    units: Vec<String>,
}

impl Header {
    fn take_line(&mut self, key: &str, rows: &Rows) -> Result<()> {
        // The value may follow the sign with no tab between.
        let joined = rows.cell(0).split_once('=').map(|(_, value)| value.trim()).filter(|value| !value.is_empty());
        let values: Vec<&str> = joined.into_iter().chain((1..rows.filled_len()).map(|it| rows.cell(it))).collect();
        limits::check_channels(rows.path(), values.len())?;
        let first = values.first().copied().unwrap_or_default();
        let owned = values.iter().map(|&value| value.to_owned());
        match key {
            "interval" => {
                let problem = || rows.error(format!("Interval= is {}; it should be like '0.002 s'", quoted(first)));
                self.rate_hz = Some(rate_of_interval(&values.join(" ")).ok_or_else(problem)?);
            }
            "exceldatetime" => {
                let serial = first.split(' ').next().and_then(|serial| DecimalMark::Both.number(serial));
                self.serial = serial.filter(|serial| serial.is_finite());
            }
            "channeltitle" => self.titles = owned.collect(),
            "unitname" => self.units = owned.collect(),
            "range" => {
                self.range_units = values.iter().map(|it| it.split_once(' ').unwrap_or_default().1.into()).collect()
            }
            _ => {}
        }
        Ok(())
    }

    fn unit(&self, index: usize) -> &str {
        let named = self.units.get(index).filter(|unit| !matches!(unit.as_str(), "" | "*"));
        named.or(self.range_units.get(index)).map_or("", |unit| unit.trim())
    }
}

fn volts(unit: &str) -> Option<f64> {
    match unit {
        "V" => Some(1.0),
        "mV" => Some(1e-3),
        "µV" | "μV" | "uV" => Some(1e-6),
        _ => None,
    }
}

/// The blocks that share a rate and channels.
struct Setup {
    rate_hz: f64,
    titles: Vec<String>,
    samples: Samples,
    stretches: Vec<Stretch>,
}

impl Setup {
    fn end_s(&self) -> f64 {
        self.stretches
            .last()
            .map_or(0.0, |last| last.start_s + (last.samples.end - last.samples.start) as f64 / self.rate_hz)
    }

    fn start_stretch(&mut self, start_s: f64) {
        if self.stretches.is_empty() || start_s - self.end_s() > 0.5 / self.rate_hz {
            self.stretches.push(Stretch { start_s, samples: self.samples.len()..self.samples.len() });
        }
    }
}

/// The block being read.
struct Block {
    setup: usize,
    /// Each channel's column, and the factor that gives the unit of the first block.
    cells: Vec<(usize, f64)>,
    /// The last reading of a time column in seconds.
    previous_s: Option<f64>,
    rows: u64,
}

#[derive(Default)]
struct Reader {
    setups: Vec<Setup>,
    first_serial: Option<f64>,
    blocks: usize,
    comments: Vec<Mark>,
}

pub(crate) fn read(lines: Lines, request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    let head = lines.head()?;
    let has_key = |separator: &Separator| {
        head.iter().take(30).any(|line| matches!(separator.cells(line)[..], [key, _, ..] if key.ends_with('=')))
    };
    let separator =
        Separator::ALL.into_iter().find(has_key).filter(|&it| it != Separator::Spaces).unwrap_or(Separator::TAB);
    // LabChart never groups thousands.
    let has_commas = Dialect::with_separator(separator, &head).decimal == DecimalMark::Comma;
    let decimal = if has_commas { DecimalMark::Comma } else { DecimalMark::Both };
    let mut rows = Rows::new(lines, Dialect { separator, decimal }, 0)?;
    let (mut reader, mut header, mut block) = (Reader::default(), Header::default(), None);
    while rows.advance()? {
        if let Some(key) = key_of(rows.lines.current()) {
            if block.take().is_some() {
                header = Header::default();
            }
            header.take_line(&key, &rows)?;
        } else if rows.filled_len() > 0 && (block.is_some() || header.rate_hz.is_some() || reader.blocks > 0) {
            let block = match &mut block {
                Some(block) => block,
                None => block.insert(reader.start_block(&header, &rows, notes)?),
            };
            reader.take_row(block, &rows, notes)?;
        }
    }
    reader.finish(request, notes)
}

impl Reader {
    fn start_block(&mut self, header: &Header, rows: &Rows, notes: &mut Notes) -> Result<Block> {
        let rate_hz = header.rate_hz.ok_or_else(|| rows.error("this block has no Interval= line"))?;
        limits::check_rate(rows.path(), rate_hz)?;
        let width = (0..rows.filled_len()).take_while(|&index| !rows.cell(index).starts_with('#')).count();
        let count = header.titles.len();
        // Before the channels may come a time, and before that a date.
        let Some(lead @ 0..=2) = width.checked_sub(count).filter(|_| count > 0) else {
            return Err(rows.error(format!("{width} values in a row, where ChannelTitle= names {count} channels")));
        };
        let known = self.setups.iter().position(|setup| setup.rate_hz == rate_hz && setup.titles == header.titles);
        if known.is_none() {
            limits::check_count(
                rows.path(),
                self.setups.len() + 1,
                MAX_SETUPS,
                "different sets of channels and rates",
            )?;
            let suffix =
                if self.setups.is_empty() { String::new() } else { format!(" (from block {})", self.blocks + 1) };
            let channel = |index: usize| Channel::new(header.titles[index].clone() + &suffix, header.unit(index));
            let samples = Samples::new(rows.path(), (0..count).map(channel).collect())?;
            self.setups.push(Setup { rate_hz, titles: header.titles.clone(), samples, stretches: Vec::new() });
        }
        let setup = known.unwrap_or(self.setups.len() - 1);
        let cell = |(index, channel): (usize, &Channel)| {
            let factor = volts(header.unit(index)).zip(volts(&channel.unit)).map(|(own, first)| own / first);
            if factor.is_none() && header.unit(index) != channel.unit {
                notes.warn(format!("the unit of '{}' changes between blocks; its values are as given", channel.label));
            }
            (lead + index, factor.unwrap_or(1.0))
        };
        let cells = self.setups[setup].samples.channels.iter().enumerate().map(cell).collect();

        let start_s = self.start_s(header, rows)?;
        self.setups[setup].start_stretch(start_s);
        self.blocks += 1;
        let previous_s = lead.checked_sub(1).and_then(|time| rows.try_number(time));
        Ok(Block { setup, cells, previous_s, rows: 0 })
    }

    fn start_s(&mut self, header: &Header, rows: &Rows) -> Result<f64> {
        if self.blocks == 0 {
            self.first_serial = header.serial;
            return Ok(0.0);
        }
        let days = header.serial.zip(self.first_serial).map(|(serial, first)| serial - first).ok_or_else(|| {
            rows.error("without an ExcelDateTime= line in each block, this one cannot be placed; export it by itself")
        })?;
        // A serial's last digit is about a microsecond.
        let start_s = (days * DAY_S * 1e5).round() / 1e5;
        limits::check_duration(rows.path(), start_s)?;
        let end_s = self.setups.iter().map(Setup::end_s).fold(0.0, f64::max);
        if start_s < end_s - OVERLAP_S {
            let overlap_s = end_s - start_s;
            return Err(rows.error(format!(
                "by its ExcelDateTime= this block starts {overlap_s:.3} s before the last one ends; export it by itself"
            )));
        }
        Ok(start_s.max(end_s))
    }

    fn take_row(&mut self, block: &mut Block, rows: &Rows, notes: &mut Notes) -> Result<()> {
        let setup = &mut self.setups[block.setup];
        let (lead, end) = (block.cells[0].0, block.cells[0].0 + block.cells.len());
        if rows.width() < end && rows.lines.is_unterminated() {
            notes.warn(format!("the file stops in the middle of {}, which is left out", rows.place()));
            return Ok(());
        }
        if let Some(previous_s) = block.previous_s.filter(|_| block.rows > 0) {
            let time_s = rows.try_number(lead - 1).filter(|time_s| time_s.is_finite());
            let periods = time_s.map_or(1.0, |time_s| (time_s - previous_s) * setup.rate_hz);
            block.previous_s = time_s.or(Some(previous_s + 1.0 / setup.rate_hz));
            // Times in another unit, or too coarse to tell samples apart, cannot show a gap.
            if periods == 0.0 || (block.rows == 1 && (periods - 1.0).abs() > 0.5) {
                block.previous_s = None;
            } else if periods < 0.0 {
                return Err(rows.error("the time goes back inside a block; export the file with its block headers"));
            } else if periods > 1.75 {
                let start_s = setup.end_s() + (periods.round() - 1.0) / setup.rate_hz;
                limits::check_duration(rows.path(), start_s)?;
                setup.start_stretch(start_s);
            }
        }
        if rows.width() > end && rows.cell(end).starts_with('#') {
            limits::check_count(rows.path(), self.comments.len(), limits::MAX_STRETCHES, "comments")?;
            let text = rows.cell(end).split_once(' ').map(|(_, text)| text.trim().chars().take(200).collect());
            self.comments.push(Mark { time_s: setup.end_s(), text, ..Mark::default() });
        }
        setup.samples.push(rows, &block.cells)?;
        limits::check_count(rows.path(), setup.stretches.len(), limits::MAX_STRETCHES, "blocks and gaps")?;
        if let Some(stretch) = setup.stretches.last_mut() {
            stretch.samples.end += 1;
        }
        block.rows += 1;
        Ok(())
    }

    fn finish(self, request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
        if self.setups.is_empty() {
            return Err(Error::input(&request.path, "a LabChart header with no samples under it"));
        }
        if self.blocks > 1 {
            notes.say(format!("placed {} LabChart blocks by their start times", self.blocks));
        }
        if self.setups.len() > 1 {
            notes.warn(format!(
                "the rate or the channels change between blocks, so they are read as separate \
                 signals; choose one with {COLUMN}"
            ));
        }
        let mut signals = Vec::new();
        for Setup { rate_hz, samples, mut stretches, .. } in self.setups {
            stretches.retain(|stretch| !stretch.samples.is_empty());
            if let Some(given) = request.rate_hz.filter(|&given| given != rate_hz) {
                notes.warn(format!("the file gives {rate_hz} Hz, which is used in place of {RATE} {given}"));
            }
            signals.extend(samples.finish(&request.path, rate_hz, &stretches, notes)?);
        }
        let comments = Annotations {
            name: "comments".into(),
            file: request.path.clone(),
            resolution_s: 0.0,
            marks: self.comments,
        };
        Ok(Recording {
            format: "LabChart text".into(),
            clock: self
                .first_serial
                .map_or(Clock::Unknown, |serial| Clock::Dated((serial - UNIX_EPOCH_SERIAL) * DAY_S)),
            signals,
            annotations: if comments.marks.is_empty() { Vec::new() } else { vec![comments] },
            ..Recording::default()
        })
    }
}
