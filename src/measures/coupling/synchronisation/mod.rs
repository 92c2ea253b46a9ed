//! Phase synchronisation: whether the beats keep falling at the same phases of breathing (Schäfer 1998, Lucchini 2017).

mod locking;
mod synchrogram;
#[cfg(test)]
mod tests;

use locking::{Ratio, Totals};
pub(crate) use synchrogram::Synchrogram;

use super::stretches::{Entry, Rhythms, Shifted, Usable, WithChance, with_chance};
use crate::events::windows::Window;
use crate::measures::definition::Family;
use crate::recording::{Absent, Measure, Measures, Row, Table};
use crate::{Progress, Result};

pub(crate) const LOCKED: WithChance = with_chance!(
    "locked_fraction",
    "Proportion of time synchronised",
    "",
    Share,
    "The proportion of the time in which heartbeats repeatedly occur at the same phases of \
     breathing.",
    "Lucchini 2017"
);
pub(crate) const INDEX: WithChance = with_chance!(
    "sync_index",
    "Synchronisation index",
    "",
    Share,
    "The strength of phase locking between heartbeats and breathing, at the nearest ratio of \
     beats to breaths.",
    "Schäfer 1998"
);
pub(crate) const EPISODE: WithChance = with_chance!(
    "locked_episode_s",
    "Duration of synchronised episodes",
    "s",
    Linear,
    "The mean duration of the episodes of synchronisation.",
    "Lucchini 2017"
);

pub(crate) const FAMILY: Family = Family {
    name: "synchronisation",
    measures: &[
        LOCKED.value,
        LOCKED.chance,
        LOCKED.p_value,
        INDEX.value,
        INDEX.chance,
        INDEX.p_value,
        EPISODE.value,
        EPISODE.chance,
    ],
};

/// Rhythms that stay locked for this share of the time after a shift get a note.
const STEADY_FRACTION: f64 = 0.5;

settings! {
    /// Phase synchronisation of beats and breaths (Schäfer 1998, Lucchini 2017).
    struct SynchronisationSettings {
        /// The length of the sliding window, whose index belongs to its middle beat. Our choice.
        window_beats: usize = 30, 10..=1000;
        /// A beat is synchronised if the index reaches this (Lucchini 2018; unconfirmed).
        threshold: f64 = 0.7, 0.0..=1.0;
        /// The n of the ratios n:1 that are looked for. Our choice.
        beats_in_one_breath: Vec<usize> = vec![2, 3, 4, 5, 6];
        /// The odd n of the ratios n:2 that are looked for. Our choice.
        beats_in_two_breaths: Vec<usize> = vec![3, 5, 7, 9];
        /// For a ratio n:m, the window must have n beats in m breaths to within this. Our choice.
        tolerance_beats: f64 = 0.25, 0.01..=0.5;
    }
    check = |settings| match settings.ratios() {
        ratios if ratios.is_empty() || ratios.iter().any(|ratio| !(1..=100).contains(&ratio.beats)) => {
            Err("give at least one ratio, with 1 to 100 beats".into())
        }
        _ if settings.beats_in_two_breaths.iter().any(|beats| beats % 2 == 0) => {
            Err("beats_in_two_breaths takes odd numbers; an even one is a ratio of beats_in_one_breath".into())
        }
        _ => Ok(()),
    };
}

impl SynchronisationSettings {
    fn ratios(&self) -> Vec<Ratio> {
        let lists = [(&self.beats_in_one_breath, 1), (&self.beats_in_two_breaths, 2)].into_iter();
        lists.flat_map(|(list, breaths)| list.iter().map(move |&beats| Ratio { beats, breaths })).collect()
    }
}

/// One row a window.
pub(crate) fn table(
    rhythms: Rhythms,
    windows: &[Window],
    settings: &SynchronisationSettings,
    progress: &Progress,
) -> Result<Table> {
    let found = rhythms.in_windows(windows, progress, |usable| measure(usable, settings))?;
    Ok(rhythms.table(&found, |found| vec![entry(found)]))
}

struct Found {
    totals: Shifted<Totals>,
    beats_per_breath: f64,
}

fn measure(usable: &Usable, settings: &SynchronisationSettings) -> Result<Measure<Found>> {
    let beats: usize = usable.stretches.iter().map(|stretch| stretch.beats_s.len()).sum();
    let breaths: usize = usable.stretches.iter().map(|stretch| stretch.peaks_s.len()).sum();
    let beats_per_breath = beats as f64 / breaths as f64;
    if let Err(reason) = among_the_ratios(beats_per_breath, settings) {
        return Ok(Err(reason));
    }
    let totals = usable.shifted(|turn| {
        let mut totals = Totals::default();
        for stretch in &usable.stretches {
            totals.add(&stretch.beats_s, &locking::sliding(&stretch.breath_phases(turn), settings));
        }
        totals
    })?;
    Ok(match totals.real.judged_s > 0.0 {
        true => Ok(Found { totals, beats_per_breath }),
        false => Err(Absent::new(format!("no stretch has {} beats", settings.window_beats))),
    })
}

/// Beyond the ratios that are looked for, a share of 0 would say nothing about synchronisation.
fn among_the_ratios(beats_per_breath: f64, settings: &SynchronisationSettings) -> Measure<()> {
    let ratios = settings.ratios();
    let pace = if ratios.iter().any(|ratio| ratio.distance(beats_per_breath) <= settings.tolerance_beats) {
        return Ok(());
    } else if ratios.iter().all(|ratio| beats_per_breath < ratio.beats_per_breath()) {
        "fast"
    } else if ratios.iter().all(|ratio| beats_per_breath > ratio.beats_per_breath()) {
        "slow"
    } else {
        return Ok(());
    };
    Err(Absent::new(format!(
        "breathing is too {pace} for the ratios that are tested ({beats_per_breath:.1} beats per \
         breath)"
    )))
}

fn entry(found: Measure<&Found>) -> Entry {
    let compare = |number: fn(&Totals) -> f64| found.clone()?.totals.compare(number);
    let locked = compare(Totals::locked_fraction);
    let episode = found.clone().and_then(|found| match found.totals.real.episodes {
        0 => Err(Absent::new("there is no synchronised episode")),
        _ => compare(Totals::mean_episode_s),
    });
    let mut measures = Measures::default();
    LOCKED.add(&mut measures, &locked);
    INDEX.add(&mut measures, &compare(Totals::mean_index));
    EPISODE.add_untested(&mut measures, &episode);
    if locked.is_ok_and(|locked| locked.chance > STEADY_FRACTION) {
        measures.remark(
            "both rhythms are so regular that they stay synchronised in time-shifted surrogates, \
             so a high chance level can hide locking",
        );
    }
    let found = found.ok();
    let ratio = found.and_then(|found| found.totals.real.commonest_ratio());
    let basis = Row::default()
        .with("episodes", found.map(|found| found.totals.real.episodes))
        .with("ratio_beats", ratio.map(|ratio| ratio.beats))
        .with("ratio_breaths", ratio.map(|ratio| ratio.breaths))
        .with("beats_per_breath", found.map(|found| found.beats_per_breath));
    Entry { measures, basis, ..Entry::default() }
}
