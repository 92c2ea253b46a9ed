//! What was done to one recording, in sentences fit for a manuscript, with the settings that were used.

use super::{expects_beats, trends, variability_methods};
use crate::Table;
use crate::analysis::{Analysis, Physiology};
use crate::detect::clean::{Cleaning, CleaningSettings};
use crate::document::words::{counted, list, significant};
use crate::events::BradycardiaRule;
use crate::input::edits::Channel;
use crate::recording::{Decision, Event, EventKind};
use crate::studies::papers;

/// Each work as the paragraph names it, and in full. Isler and Wessel are known only through the papers that use them,
/// and the paragraph says so.
const WORKS: &[(&str, &str)] = &[
    ("Beuchée et al. 2009", papers::BEUCHEE),
    ("Carrault et al. 2009", papers::CARRAULT),
    (
        "Di Fiore et al. 2012",
        "Di Fiore JM et al. The relationship between patterns of intermittent hypoxia and retinopathy of prematurity in \
         preterm infants. Pediatr Res 2012;72:606–612.",
    ),
    (
        "Fairchild and Lake 2018",
        "Fairchild KD, Lake DE. Cross-correlation of heart rate and oxygen saturation in very low birthweight infants: \
         association with apnea and adverse events. Am J Perinatol 2018;35:463–469.",
    ),
    (
        "Isler et al. 2016",
        "Isler JR, Thai T, Myers MM, Fifer WP. An automated method for coding sleep states in human infants based on \
         respiratory rate variability. Dev Psychobiol 2016;58:1108–1115.",
    ),
    ("Lavanga et al. 2021", papers::LAVANGA),
    (
        "Lee et al. 2012",
        "Lee H et al. A new algorithm for detecting central apnea in neonates. Physiol Meas 2012;33:1–17.",
    ),
    ("Lucchini et al. 2020", papers::LUCCHINI),
    (
        "Nagraj et al. 2019",
        "Nagraj VP, Sinkin RA, Lake DE, Moorman JR, Fairchild KD. Recovery from bradycardia and desaturation events at \
         32 weeks corrected age and NICU length of stay: an indicator of physiologic resilience? Pediatr Res \
         2019;86:622–627.",
    ),
    ("Porta-García et al. 2023", papers::PORTA_GARCIA),
    (
        "Wessel et al. 2000",
        "Wessel N, Voss A, Malberg H, Ziehmann C, Voss HU, Schirdewan A, Meyerfeldt U, Kurths J. Nonlinear analysis of \
         complex phenomena in cardiological data. Herzschrittmachertherapie + Elektrophysiologie 2000;11:159–173.",
    ),
];

pub(super) struct Methods {
    pub paragraph: String,
    /// The works that the paragraph names.
    pub references: Vec<&'static str>,
}

pub(super) fn write(analysis: &Analysis) -> Methods {
    let Analysis { physiology, settings, .. } = analysis;
    let mut sentences = vec![format!("The recording was analysed with neorhythm {}.", env!("CARGO_PKG_VERSION"))];
    if physiology.beats.len() > 0 {
        sentences.extend([beats(physiology), cleaning(&settings.cleaning)]);
        sentences.extend(physiology.ectopic_beats(settings).map(ectopic_handling));
    }
    sentences.extend(breaths(analysis));
    sentences.extend(trends::methods::origin(analysis));
    sentences.extend(definitions(analysis));
    sentences.extend(review(physiology));
    sentences.extend(trends::methods::features(analysis));
    sentences.extend(
        (physiology.beats.len() > 0 && !analysis.hrv.is_empty()).then(|| variability_methods::sentences(analysis)),
    );
    sentences.extend(coupling(analysis));
    sentences.extend(super::rhythms::methods(analysis));
    sentences.extend(super::periods::methods(analysis));
    let paragraph = sentences.join(" ");
    let references = WORKS.iter().filter(|(short, _)| paragraph.contains(short)).map(|(_, full)| *full).collect();
    Methods { paragraph, references }
}

fn percent(share: f64) -> f64 {
    significant(100.0 * share, 6)
}

fn beats(physiology: &Physiology) -> String {
    match physiology.ecg.as_ref().filter(|_| physiology.beats_detected) {
        Some(ecg) => format!(
            "Heartbeats were detected in the electrocardiogram (ECG, {} Hz) by matching a \
             running template of the infant's own QRS complex, and their times were interpolated \
             between samples. Complexes of a different morphology were detected by their \
             prominence, and periods of unreadable ECG were excluded.",
            significant(ecg.rate_hz, 4)
        ),
        None => "Heartbeats were taken as given in the input.".into(),
    }
}

/// What a person changed and judged.
fn review(physiology: &Physiology) -> Vec<String> {
    let signals = [
        (Channel::Ecg, "the heartbeats"),
        (Channel::Breathing, "the breathing"),
        (Channel::Spo2, "SpO2"),
        (Channel::HeartRate, "the heart rate trend"),
    ];
    let counts = signals.into_iter().map(|(channel, name)| (physiology.edit_count(channel), name));
    let edited: Vec<String> = counts
        .filter(|(count, _)| *count > 0)
        .map(|(count, name)| format!("{} to {name}", counted(count, "edit")))
        .collect();
    let mut sentences = Vec::from_iter(
        (!edited.is_empty()).then(|| format!("The recording was corrected by visual review, with {}.", list(edited))),
    );
    let (confirmed, rejected) = (physiology.confirmed_count(), physiology.reviewed.rejected.len());
    let is_open = |event: &&Event| event.review == Decision::NotReviewed && !event.kind.is_lost_signal();
    sentences.extend((confirmed + rejected > 0).then(|| {
        let open = physiology.events.iter().filter(is_open).count();
        format!(
            "Detected events were reviewed visually (confirmed, n = {confirmed}; rejected as artefacts, n = {rejected}; \
             not reviewed, n = {open})."
        )
    }));
    sentences.extend((rejected > 0).then(|| {
        "Rejected events were not counted, and the intervals or trend values that formed a rejected bradycardia, stop \
         in breathing or desaturation were excluded from the measures."
            .to_owned()
    }));
    sentences
}

fn cleaning(settings: &CleaningSettings) -> String {
    let kept_events = "events were detected before this step";
    match settings.method {
        Cleaning::Default => "Extra beats were removed, and single missed beats were inserted midway between \
             their neighbours (Lavanga et al. 2021); decelerations were left unchanged."
            .into(),
        Cleaning::None => "The RR intervals were not cleaned.".into(),
        Cleaning::Adaptive => format!(
            "RR intervals were cleaned with an adaptive filter (Wessel et al. 2000, as used by \
             Porta-García et al. 2023); {kept_events}."
        ),
        Cleaning::Limits => {
            let ([low, high], change) = (settings.limits.rr_ms, percent(settings.limits.rr_change));
            format!(
                "RR intervals of {low} to {high} ms that changed by at most {change} % were accepted (Lucchini et al. \
                 2020); {kept_events}."
            )
        }
    }
}

fn ectopic_handling(count: usize) -> String {
    match count {
        0 => "No ectopic beat was found.".into(),
        _ => format!(
            "Ectopic beats (n = {count}) were included in the heart rate and in event detection, \
             but the intervals before and after each were excluded from the variability and \
             coupling measures."
        ),
    }
}

/// `None` if no beat could be ectopic.
fn ectopic_definition(Analysis { physiology, raw, settings, .. }: &Analysis) -> Option<String> {
    let by_timing = (settings.cleaning.method != Cleaning::None).then(|| {
        let early = percent(settings.cleaning.ectopic.least_prematurity);
        format!("occurred at least {early} % early in an otherwise steady rhythm")
    });
    let by_origin = match physiology.beats_detected {
        true => Some("had a different QRS morphology".to_owned()),
        false => raw.has_ectopic_beats.then(|| "was labelled as such in the input".to_owned()),
    };
    let signs: Vec<String> = by_timing.into_iter().chain(by_origin).collect();
    (!signs.is_empty() && physiology.beats.len() > 0)
        .then(|| format!("An ectopic beat was defined as one that {}.", signs.join(", or that ")))
}

fn breaths(analysis: &Analysis) -> Option<String> {
    let (settings, breaths) = (&analysis.settings.breaths, analysis.physiology.breaths.as_ref()?);
    // Only detection finds the onsets.
    let were_detected =
        analysis.physiology.breathing.is_some() && !breaths.onsets_s.iter().any(|onset_s| onset_s.is_nan());
    let removes_heartbeat = settings.heartbeat_growth > 0.0 && analysis.physiology.beats.len() > 0;
    let heartbeat = if removes_heartbeat { ", after removal of the cardiac artefact" } else { "" };
    Some(match were_detected {
        true => format!(
            "Breaths were detected in the breathing signal, band-pass filtered at {} to {} \
             Hz{heartbeat}.",
            settings.low_hz, settings.high_hz
        ),
        false => "Breaths were taken as given in the input.".into(),
    })
}

/// A sentence for each kind of event that was looked for, and for the sleep states if they are an estimate.
pub(super) fn definitions(analysis: &Analysis) -> Vec<String> {
    let (bradycardia, stops) = (&analysis.settings.events.bradycardia, &analysis.settings.events.stops);
    let rule = match bradycardia.rule {
        BradycardiaRule::Absolute => format!(
            "{} or more consecutive RR intervals above {} ms, that is, a heart rate below {:.0} \
             beats per minute (Porta-García et al. 2023)",
            bradycardia.fewest_intervals,
            bradycardia.rr_above_ms,
            60_000.0 / bradycardia.rr_above_ms
        ),
        BradycardiaRule::Relative => format!(
            "RR intervals above {} times the recording's median for more than {} s (after Lavanga et al. 2021)",
            bradycardia.median_factor, bradycardia.longer_than_s
        ),
    };
    let apart_s = bradycardia.merge_within_s;
    let merged =
        if apart_s > 0.0 { format!("; episodes less than {apart_s} s apart were merged") } else { String::new() };
    let mut sentences = Vec::from_iter(ectopic_definition(analysis));
    sentences
        .extend(expects_beats(&analysis.physiology).then(|| format!("A bradycardia was defined as {rule}{merged}.")));
    if analysis.physiology.breaths.is_some() {
        sentences.extend([
            format!(
                "An apnoea was defined as a cessation of breathing of at least {} s, or of at \
                 least {} s if a bradycardia occurred during it or within {} s after it.",
                stops.apnoea_s, stops.pause_s, stops.bradycardia_within_s
            ),
            format!("Any other cessation of at least {} s was classed as a pause.", stops.pause_s),
            format!(
                "Periodic breathing was defined as {} or more cessations of more than {} s, \
                 separated by at most {} s of breathing.",
                stops.fewest_periodic_stops, stops.periodic_stop_s, stops.periodic_breathing_s
            ),
        ]);
    }
    sentences.extend(trends::methods::definitions(analysis));
    if analysis.physiology.events.iter().any(|event| event.kind == EventKind::Movement) {
        sentences.push(
            "Movement was defined as a period in which motion artefact obscured the breaths in \
             the breathing signal; such periods were excluded from the breathing measures and \
             were never counted as a cessation of breathing."
                .into(),
        );
    }
    if analysis.physiology.states_estimated {
        sentences.push(format!(
            "Active and quiet sleep were estimated from the variability of the breathing rate in \
             epochs of {} s (after Isler et al. 2016, as cited by Lucchini et al. 2020); this \
             method cannot identify wakefulness.",
            analysis.settings.sleep.epoch_s
        ));
    }
    sentences
}

fn coupling(analysis: &Analysis) -> impl Iterator<Item = String> {
    let settings = &analysis.settings.coupling;
    let measured = |table: &Option<Table>, column: &str| {
        table.iter().filter_map(|table| table.numbers(column)).flatten().any(f64::is_finite)
    };
    let transfer_entropy = measured(&analysis.transfer_entropy, "te_nats").then(|| {
        let of = &settings.transfer_entropy;
        format!(
            "Transfer entropy between RR intervals and breathing was estimated in segments of {} \
             beats with the nearest-neighbour estimator (k = {}) and non-uniform embedding over \
             {} (Lucchini et al. 2020), and was tested against surrogate data made by circular \
             shifts of the source.",
            of.segment_beats,
            of.neighbours,
            counted(of.candidate_lags, "past beat")
        )
    });
    let time_frequency = measured(&analysis.time_frequency, "mean_r2").then(|| {
        "The time-frequency correlation of RR intervals and breathing followed Carrault et al. \
         2009, and its chance level was estimated from surrogate data in which one series was \
         shifted in time."
            .to_owned()
    });
    let information = measured(&analysis.information, "mi_bits").then(|| {
        format!(
            "The mutual information of RR and breath intervals during and outside bradycardia \
             (Porta-García et al. 2023) was estimated with {} bins on runs of matched lengths, \
             as the median of {}.",
            settings.information.bins,
            counted(settings.information.repeats, "repeat")
        )
    });
    [transfer_entropy, time_frequency, information].into_iter().flatten()
}
