//! OpenSignals (biosignalsplux and BITalino): a group for each device, with its channels as converter counts in `raw`.

use hdf5_reader::group::Group;

use super::attributes::{Attributes, printable};
use super::file::OpenFile;
use super::numbers;
use crate::readers::arrays::{Matrix, elements};
use crate::readers::limits::{self, MAX_PIECES, MAX_STRETCHES};
use crate::readers::samples::Calibration;
use crate::recording::{Clock, Notes, Recording, Signal, Stretch};
use crate::{Error, Result};

/// BITalino's frame counter has four bits, and no device's has fewer.
const SHORTEST_CYCLE: u64 = 16;

/// `None` if the file is not in this layout.
pub(super) fn read(file: &OpenFile, groups: &[Group], notes: &mut Notes) -> Result<Option<Recording>> {
    let (mut signals, mut scopes, mut clock, mut pieces) = (Vec::new(), Vec::new(), None, 0);
    for (device, number) in groups.iter().zip(1..) {
        let attributes = file.group_attributes(device)?;
        let Some(rate_hz) = attributes.number("sampling rate") else { continue };
        let Ok(raw) = file.call(|| device.group("raw")) else { continue };
        limits::check_rate(&file.path, rate_hz)?;
        let (_, mut sets) = file.members(&raw)?;
        sets.sort_by_key(|set| (set.name().len(), set.name().to_owned()));
        let vector = |set| match numbers::matrix(file, set, 0, Calibration::NONE) {
            Ok(matrix) if matrix.columns == 1 => Ok(matrix),
            other => {
                let reason = other.err().unwrap_or("several columns".to_owned());
                Err(Error::input(&file.path, format!("the OpenSignals file is damaged: a channel has {reason}")))
            }
        };
        let counter = sets.iter().find(|set| set.name() == "nSeq").map(vector).transpose()?;
        let counted = counter.as_ref().map(|counter| stretches(counter, rate_hz, file, notes)).transpose()?;
        // A device's group is named by its address, which is no use in a label.
        let scope = if groups.len() > 1 { format!("device {number}/") } else { String::new() };
        for set in sets.iter().filter(|set| set.name().starts_with("channel")) {
            let (matrix, own) = (vector(set)?, file.set_attributes(set)?);
            let name = own.text("label").map_or_else(|| printable(set.name()), str::to_owned);
            let sensor = match own.text("sensor").filter(|sensor| *sensor != name) {
                Some(belt @ ("PZT" | "RIP")) => format!("{belt} respiration"),
                sensor => sensor.unwrap_or_default().to_owned(),
            };
            let label = format!("{scope}{name} {sensor}");
            let mut signal = Signal::unbroken(label.trim(), "", rate_hz, matrix.rows as usize, matrix.channel(0));
            if let Some(counted) =
                counted.as_ref().filter(|_| counter.as_ref().is_some_and(|it| it.rows == matrix.rows))
            {
                signal.stretches.clone_from(counted);
            }
            signal.stretches.retain(|stretch| !stretch.samples.is_empty());
            pieces += signal.stretches.len();
            limits::check_count(&file.path, pieces, MAX_PIECES, "gaps or more over all channels")?;
            limits::check_duration(&file.path, signal.span().end_s)?;
            signals.push(signal);
            scopes.push(format!("{scope}channels"));
            limits::check_channels(&file.path, signals.len())?;
        }
        clock = clock.or_else(|| start(&attributes));
    }
    let channels = signals.iter().zip(&scopes).map(|(signal, array): (&Signal, _)| elements::Channel {
        array,
        title: signal.label.split_once('/').map_or(&signal.label, |(_, title)| title),
        is_vector: false,
    });
    let elements = elements::by_label(&signals, &elements::of(&channels.collect::<Vec<_>>()));
    let clock = clock.unwrap_or_default();
    Ok((!signals.is_empty()).then(|| Recording { signals, elements, clock, ..Recording::default() }))
}

/// From a date such as `2017-1-17` and a time such as `14:50:32.316`.
fn start(attributes: &Attributes) -> Option<Clock> {
    let time_s =
        attributes.text("time")?.split(':').try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?));
    let date: Vec<i16> = attributes.text("date")?.split('-').map_while(|part| part.parse().ok()).collect();
    Some(Clock::on_date(date.try_into().ok()?, time_s.filter(|time_s| (0.0..86_400.0).contains(time_s))?))
}

/// The frame counter runs in cycles, and a jump in it is frames that the radio lost.
fn stretches(counter: &Matrix, rate_hz: f64, file: &OpenFile, notes: &mut Notes) -> Result<Vec<Stretch>> {
    let mut stretches = vec![Stretch { start_s: 0.0, samples: 0..counter.rows }];
    let (mut before, mut highest, mut lost) = (None, 0, 0);
    let counts = Signal::unbroken("", "", rate_hz, counter.rows as usize, counter.channel(0));
    counts.for_each_chunk(1 << 16, |_, first, chunk| {
        for (&count, position) in chunk.iter().zip(first..) {
            let count = u64::from(count as u32);
            highest = highest.max(count);
            let cycle = (highest + 1).next_power_of_two().max(SHORTEST_CYCLE);
            let step = before.replace(count).map_or(1, |before| (count + cycle - before) % cycle);
            if let Some(last) = stretches.last_mut().filter(|_| step > 1) {
                (last.samples.end, lost) = (position, lost + step - 1);
                stretches
                    .push(Stretch { start_s: (position + lost) as f64 / rate_hz, samples: position..counter.rows });
                limits::check_count(&file.path, stretches.len(), MAX_STRETCHES, "gaps or more")?;
            }
        }
        Ok(())
    })?;
    if lost > 0 {
        notes.warn(format!(
            "the frame counter shows {lost} lost samples at {} places, which are treated as gaps",
            stretches.len() - 1
        ));
    }
    Ok(stretches)
}
