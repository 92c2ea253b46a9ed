//! The `.hea` file: a record line, then a line for each signal or segment.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::readers::files::{self, quoted};
use crate::readers::limits::{self, MAX_HEADER_BYTES, MAX_STRETCHES};
use crate::recording::Clock;
use crate::{Error, Result};

/// What the format prescribes for a gain that is absent or 0.
const DEFAULT_GAIN: f64 = 200.0;

#[derive(Debug, Default)]
pub(super) struct Header {
    pub path: PathBuf,
    pub frame_rate_hz: Option<f64>,
    /// `None` where the header leaves the length to the signal files.
    pub frames: Option<u64>,
    pub clock: Clock,
    pub signals: Vec<SignalLine>,
    /// Empty unless the record is a list of other records.
    pub segments: Vec<SegmentLine>,
}

#[derive(Debug, PartialEq)]
pub(super) struct SignalLine {
    pub file: String,
    pub format: u32,
    pub per_frame: u64,
    /// The frames in the file that come before this signal's first sample.
    pub skew: u64,
    pub byte_offset: u64,
    pub gain: f64,
    pub baseline: f64,
    pub unit: String,
    /// Where format 8 starts to add up its differences.
    pub initial_value: f64,
    /// `None` also for 0, which writers put where they do not compute it.
    pub checksum: Option<i16>,
    pub label: String,
}

#[derive(Debug, PartialEq)]
pub(super) struct SegmentLine {
    /// `~` for a stretch of time with no signals.
    pub name: String,
    pub frames: u64,
}

impl Header {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = files::read_start(path, MAX_HEADER_BYTES + 1)?;
        if bytes.len() as u64 > MAX_HEADER_BYTES {
            return Err(Error::input(path, format!("a header's size limit is {} MB", MAX_HEADER_BYTES >> 20)));
        }
        Self::parse(path, &files::decode_text(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes)))
    }

    fn parse(path: &Path, text: &str) -> Result<Self> {
        let separator = if text.contains('\n') { '\n' } else { '\r' };
        let lines = text.split(separator).map(|line| line.trim_matches(|char: char| char <= ' ')).zip(1..);
        let mut lines = lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));
        let at = |number: usize| move |problem| Error::input(path, format!("WFDB header, line {number}: {problem}"));

        let (line, number) = lines.next().ok_or_else(|| Error::input(path, "the WFDB header is empty"))?;
        let mut header = Self { path: path.to_owned(), ..Self::default() };
        let (signal_count, segment_count) = header.parse_record_line(line).map_err(at(number))?;
        limits::check_channels(path, signal_count)?;
        limits::check_count(path, segment_count, MAX_STRETCHES, "segments")?;
        header.frame_rate_hz.map_or(Ok(()), |rate_hz| limits::check_rate(path, rate_hz))?;

        let (expected, things) =
            if segment_count > 0 { (segment_count, "segments") } else { (signal_count, "signals") };
        for (line, number) in lines.take(expected) {
            if segment_count > 0 {
                header.segments.push(SegmentLine::parse(line).map_err(at(number))?);
            } else {
                header.signals.push(SignalLine::parse(line).map_err(at(number))?);
            }
        }
        match header.signals.len() + header.segments.len() {
            found if found == expected => Ok(header),
            found => {
                Err(Error::input(path, format!("the header is cut short: expected {expected} {things}, found {found}")))
            }
        }
    }

    /// Gives the numbers of signals and of segments.
    fn parse_record_line(&mut self, line: &str) -> Result<(usize, usize), String> {
        let mut fields = Fields(line);
        let (_name, segments) = split(fields.next().unwrap_or_default(), '/');
        let segment_count = optional(segments, "number of segments")?.unwrap_or(0);
        // The name is not quoted back: it may be the patient's.
        let signal_count = number(fields.next().ok_or("the number of signals is missing")?, "number of signals")?;
        self.frame_rate_hz = optional(fields.next().map(|rates| split(rates, '/').0), "sampling rate")?;
        self.frames = optional(fields.next(), "number of samples")?.filter(|&frames| frames > 0);
        let time_of_day_s = fields
            .next()
            .and_then(|time| time.split(':').try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?)));
        let date: Vec<i16> = fields.next().unwrap_or("").split('/').map_while(|part| part.parse().ok()).collect();
        self.clock = match (time_of_day_s.filter(|time_s| time_s.is_finite()), &date[..]) {
            (Some(time_s), &[day, month, year]) if year >= 100 => Clock::on_date([year, month, day], time_s),
            (time_s, _) => time_s.map_or(Clock::Unknown, Clock::TimeOfDay),
        };
        Ok((signal_count, segment_count))
    }

    /// The path of a file that this header names. Copies between systems often change the case of names.
    pub fn locate(&self, name: &str) -> PathBuf {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let last_part = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let spellings =
            [name, last_part, &last_part.to_lowercase(), &last_part.to_uppercase()].map(|name| folder.join(name));
        let [as_written, ..] = &spellings;
        let other_extension = || files::existing_with(&as_written.with_extension(""), &files::extension(as_written));
        spellings.iter().find(|path| path.is_file()).cloned().or_else(other_extension).unwrap_or(as_written.clone())
    }
}

impl SignalLine {
    fn parse(line: &str) -> Result<Self, String> {
        let mut fields = Fields(line);
        let file = fields.next().unwrap_or_default().to_owned();
        let storage = fields.next().ok_or("the sample format is missing")?;
        let modifier = |sign: char| split(storage, sign).1.and_then(|rest| rest.split(['x', ':', '+']).next());
        let format = number(storage.split(['x', ':', '+']).next().unwrap_or_default(), "sample format")?;
        let per_frame: u32 = optional(modifier('x'), "number of samples per frame")?.unwrap_or(1);
        let skew: u32 = optional(modifier(':'), "skew")?.unwrap_or(0);
        let byte_offset = optional(modifier('+'), "byte offset")?.unwrap_or(0);

        let (scale, unit) = fields.next().map_or(("0", None), |field| split(field, '/'));
        let (gain, baseline) = split(scale, '(');
        let gain: f64 = number(gain, "gain")?;
        let baseline: Option<f64> = optional(baseline.map(|text| text.trim_end_matches(')')), "baseline")?;
        // Resolution, ADC zero, initial value, checksum and block size; writers leave out any number of the last ones.
        let integers: Vec<f64> = std::iter::from_fn(|| fields.next_number()).take(5).collect();
        let adc_zero = integers.get(1).copied().unwrap_or(0.0);
        let baseline = baseline.unwrap_or(adc_zero);
        if !gain.is_finite() || !baseline.is_finite() {
            return Err(format!("the gain and baseline are {}, not finite numbers", quoted(scale)));
        }
        Ok(Self {
            file,
            format,
            per_frame: per_frame.max(1).into(),
            skew: skew.into(),
            byte_offset,
            gain: if gain == 0.0 { DEFAULT_GAIN } else { gain },
            baseline,
            unit: unit.unwrap_or("mV").to_owned(),
            initial_value: integers.get(2).copied().unwrap_or(adc_zero),
            // Written with or without a sign.
            checksum: integers.get(3).map(|&sum| sum as i64 as i16).filter(|&sum| sum != 0),
            label: fields.0.trim().replace(char::is_control, " "),
        })
    }
}

impl SegmentLine {
    fn parse(line: &str) -> Result<Self, String> {
        let mut fields = Fields(line);
        let name = fields.next().unwrap_or_default().to_owned();
        Ok(Self { name, frames: number(fields.next().ok_or("the segment's length is missing")?, "segment's length")? })
    }
}

/// The rest of a line.
#[derive(Clone, Copy)]
struct Fields<'a>(&'a str);

impl<'a> Fields<'a> {
    fn next(&mut self) -> Option<&'a str> {
        let line = self.0.trim_start();
        let field;
        (field, self.0) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        (!field.is_empty()).then_some(field)
    }

    /// Takes the next field only if it is a number.
    fn next_number(&mut self) -> Option<f64> {
        let mut ahead = *self;
        let value = ahead.next()?.parse().ok().filter(|value: &f64| value.is_finite())?;
        *self = ahead;
        Some(value)
    }
}

fn split(text: &str, at: char) -> (&str, Option<&str>) {
    text.split_once(at).map_or((text, None), |(before, after)| (before, Some(after)))
}

fn number<T: FromStr>(text: &str, what: &str) -> Result<T, String> {
    text.parse()
        .map_err(|_| format!("the {what} is {}, which is not a valid number or exceeds the limit", quoted(text)))
}

fn optional<T: FromStr>(text: Option<&str>, what: &str) -> Result<Option<T>, String> {
    text.map(|text| number(text, what)).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Header> {
        Header::parse(Path::new("r.hea"), text)
    }

    #[test]
    fn every_field_of_a_signal_line_is_read() {
        let text = "# note\r\nr 1 62.5/1000(3) 90 10:00:01.5 01/02/2003\r\n\r\nr.dat 212x4:2+24 1.5e+02(-7)/l/min 12 3 4 5 0 nasal flow \r\n";
        let header = parse(text).unwrap();
        assert_eq!((header.frame_rate_hz, header.frames), (Some(62.5), Some(90)));
        assert_eq!(header.clock, Clock::on_date([2003, 2, 1], 36_001.5));
        let line = &header.signals[0];
        assert_eq!((line.format, line.per_frame, line.skew, line.byte_offset), (212, 4, 2, 24));
        assert_eq!((line.gain, line.baseline, line.initial_value), (150.0, -7.0, 4.0));
        assert_eq!((line.unit.as_str(), line.label.as_str()), ("l/min", "nasal flow"));
    }

    #[test]
    fn absent_fields_take_the_defaults_of_the_format() {
        let header = parse("r 2\nr.dat 16\nr.dat 16 0 12 1024 ECG\n").unwrap();
        assert_eq!((header.frame_rate_hz, header.frames), (None, None));
        let [bare, short] = &header.signals[..] else { panic!("two signals") };
        assert_eq!((bare.gain, bare.baseline, bare.unit.as_str()), (200.0, 0.0, "mV"));
        assert_eq!((short.gain, short.baseline, short.initial_value), (200.0, 1024.0, 1024.0));
        assert_eq!(short.label, "ECG");
    }

    #[test]
    fn a_fault_is_named_with_its_line_and_value() {
        let problem = |text| parse(text).unwrap_err().to_string();
        assert!(problem("#\nr 1 fast\n").contains("line 2: the sampling rate is 'fast'"));
        assert!(problem("r 2 250\nr.dat 16\n").contains("expected 2 signals, found 1"));
        assert!(problem("r 1 nan\nr.dat 16\n").contains("sampling rate"));
        assert!(problem("").contains("empty"));
    }
}
