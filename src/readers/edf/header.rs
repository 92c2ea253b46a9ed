//! The fixed-width text header. The patient and recording fields are checked for form and never kept.

use std::io::Read;
use std::path::Path;

use crate::readers::files::{self, quoted};
use crate::readers::limits;
use crate::readers::samples::{Calibration, Number};
use crate::recording::{Clock, Notes};
use crate::{Error, Result};

/// The length of the general part, and of each signal's part.
const PART_LEN: usize = 256;
const BDF_SIGNATURE: &[u8] = b"\xffBIOSEMI";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variant {
    Plain,
    Continuous,
    Discontinuous,
}

pub(super) struct Header {
    pub number: Number,
    pub variant: Variant,
    /// The year, month and day of the start, unless they are anonymised.
    date: Option<[i16; 3]>,
    time_of_day_s: Option<f64>,
    pub declared_records: Option<u64>,
    pub record_s: f64,
    pub signals: Vec<SignalHeader>,
}

pub(super) struct SignalHeader {
    pub label: String,
    pub unit: String,
    /// `None` where the ranges give no scale.
    pub calibration: Option<Calibration>,
    /// Where its samples start in a data record, counted in samples.
    pub first: u64,
    pub per_record: u64,
}

impl SignalHeader {
    pub fn holds_annotations(&self) -> bool {
        ["EDF Annotations", "BDF Annotations"].iter().any(|label| self.label.eq_ignore_ascii_case(label))
    }
}

/// Whether a file that starts with these bytes is EDF or BDF, whatever its name.
pub(super) fn has_signature(start: &[u8]) -> bool {
    let is_one_line = start.get(..PART_LEN).is_some_and(|part| !part.contains(&b'\n') && !part.contains(&b'\r'));
    start.starts_with(BDF_SIGNATURE) || start.starts_with(b"0       ") && is_one_line
}

impl Header {
    pub fn read(path: &Path, file: &mut impl Read, notes: &mut Notes) -> Result<Self> {
        let mut read_part = |len: usize| {
            let mut bytes = vec![0; len];
            let cut_short = |_| Error::input(path, "the file is truncated: it ends inside the EDF header");
            file.read_exact(&mut bytes).map(|()| bytes).map_err(cut_short)
        };
        let invalid = |what: &str, found: &str| Error::input(path, format!("EDF header: {what} is {}", quoted(found)));
        let general = read_part(PART_LEN)?;
        let mut fields = Fields(&general);
        let [version, patient, recording, date, time, header_len, reserved, records, record_s, signal_count] =
            [8, 80, 80, 8, 8, 8, 44, 8, 8, 4].map(|len| fields.take(len));

        let is_bdf = general.starts_with(BDF_SIGNATURE);
        let count = match signal_count.parse::<usize>() {
            Ok(count @ 1..) => count,
            _ if is_bdf || version == "0" => return Err(invalid("the number of signals", &signal_count)),
            _ => return Err(Error::input(path, "not an EDF or BDF file: it does not start with their header")),
        };
        limits::check_channels(path, count)?;
        let per_signal = read_part(count * PART_LEN)?;
        if general[1..].iter().chain(&per_signal).any(|byte| !(b' '..=b'~').contains(byte)) {
            notes.warn("the EDF header contains bytes that are not printable ASCII; it was read anyway");
        }
        let mut decimal = |text: &str| {
            if text.contains(',') {
                notes.warn("the EDF header has decimal commas; reading them as points");
            }
            text.replace(',', ".").parse::<f64>().ok().filter(|value| value.is_finite())
        };
        let record_s =
            decimal(&record_s).filter(|&s| s >= 0.0).ok_or_else(|| invalid("the record duration", &record_s))?;

        let mut fields = Fields(&per_signal);
        let [labels, _transducers, units, physical_min, physical_max, digital_min, digital_max, _filters, per_record] =
            [16, 80, 8, 8, 8, 8, 8, 80, 8].map(|len| (0..count).map(|_| fields.take(len)).collect::<Vec<_>>());
        let (mut signals, mut first) = (Vec::new(), 0);
        for (index, (label, unit)) in labels.into_iter().zip(units).enumerate() {
            let per_record = decimal(&per_record[index])
                .filter(|&count| count.fract() == 0.0 && (0.0..1e8).contains(&count))
                .ok_or_else(|| {
                    invalid(&format!("the number of samples per record of signal {index}"), &per_record[index])
                })?;
            let ranges = [&physical_min, &physical_max, &digital_min, &digital_max].map(|of| decimal(&of[index]));
            signals.push(SignalHeader {
                label,
                unit,
                calibration: calibrate(ranges),
                first,
                per_record: per_record as u64,
            });
            first += per_record as u64;
        }

        let header = Self {
            number: if is_bdf { Number::I24 } else { Number::I16 },
            variant: match reserved.get(..5) {
                Some("EDF+C" | "BDF+C") => Variant::Continuous,
                Some("EDF+D" | "BDF+D") => Variant::Discontinuous,
                _ => Variant::Plain,
            },
            date: start_date(&date, &recording, notes),
            time_of_day_s: start_time_s(&time, notes),
            declared_records: records.parse().ok(),
            record_s,
            signals,
        };
        if header_len.parse() != Ok(header.len()) {
            notes.warn(format!("EDF header size: expected {} bytes, found {}", header.len(), quoted(&header_len)));
        }
        if header.variant != Variant::Plain && !is_patient_field(&patient) {
            notes.warn("the patient field is anonymised or not in EDF+ form; it is not used");
        }
        Ok(header)
    }

    /// The moment `after_s` after the header's start, which is given in whole seconds.
    pub fn clock(&self, after_s: f64) -> Clock {
        match (self.date, self.time_of_day_s) {
            (Some(date), Some(time_s)) => Clock::on_date(date, time_s + after_s),
            (None, Some(time_s)) => Clock::TimeOfDay(time_s + after_s),
            (_, None) => Clock::Unknown,
        }
    }

    /// The header's length in bytes.
    pub fn len(&self) -> u64 {
        ((self.signals.len() + 1) * PART_LEN) as u64
    }

    /// The samples of all signals in one data record.
    pub fn record_len(&self) -> u64 {
        self.signals.last().map_or(0, |last| last.first + last.per_record)
    }

    pub fn sample_bytes(&self) -> u64 {
        self.number.group().0
    }

    pub fn format_name(&self) -> String {
        let family = if self.number == Number::I24 { "BDF" } else { "EDF" };
        match self.variant {
            Variant::Plain => family.to_owned(),
            Variant::Continuous => format!("{family}+C"),
            Variant::Discontinuous => format!("{family}+D"),
        }
    }
}

struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take(&mut self, len: usize) -> String {
        let field;
        (field, self.0) = self.0.split_at(len);
        files::decode_text(field).replace(char::is_control, " ").trim().to_owned()
    }
}

fn calibrate([physical_min, physical_max, digital_min, digital_max]: [Option<f64>; 4]) -> Option<Calibration> {
    let gain = (digital_max? - digital_min?) / (physical_max? - physical_min?);
    let baseline = digital_max? - physical_max? * gain;
    (gain.is_normal() && baseline.is_finite()).then_some(Calibration { baseline, gain, ..Calibration::NONE })
}

fn three_numbers(text: &str) -> Option<[u8; 3]> {
    text.split(['.', ':']).map(|part| part.trim().parse::<u8>().ok()).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// The field is never quoted back, since a date can identify a patient.
fn start_date(date: &str, recording: &str, notes: &mut Notes) -> Option<[i16; 3]> {
    // After 2084 the format has the letters "yy" for the year.
    let Some([day @ 1..=31, month @ 1..=12, year]) = three_numbers(&date.replace("yy", "85")) else {
        notes.warn("the start date is anonymised or not dd.mm.yy; it is not used");
        return None;
    };
    // EDF+ prescribes 1 January 1985 beside "Startdate X", and some anonymisers take another year.
    let is_anonymised = (day, month) == (1, 1) && (year == 85 || recording.starts_with("Startdate X"));
    let year = i16::from(year) + if year < 85 { 2000 } else { 1900 };
    (!is_anonymised && !date.contains("yy")).then_some([year, month.into(), day.into()])
}

fn start_time_s(time: &str, notes: &mut Notes) -> Option<f64> {
    let clock = three_numbers(time).filter(|clock| matches!(clock, [0..24, 0..60, 0..=60]));
    if clock.is_none() || time.contains(':') {
        notes.warn("the start time is not hh.mm.ss; times are counted from the first sample as usual");
    }
    clock.map(|parts| parts.iter().fold(0.0, |sum, &part| sum * 60.0 + f64::from(part)))
}

/// EDF+ asks for a code, the sex, the birth date and a name, with X for any that is unknown.
fn is_patient_field(text: &str) -> bool {
    let parts: Vec<&str> = text.split_whitespace().collect();
    matches!(parts[..], [_, "M" | "F" | "X", birth, _, ..] if birth == "X" || birth.split('-').count() == 3)
}
