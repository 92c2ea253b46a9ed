//! The columns that a cohort sheet may have, and the headings that people type in their place.

use super::heading::{Heading, Role, key_of};
use crate::readers::files::quoted;
use crate::recording::Notes;

pub(crate) const NEEDS_RECORDING: &str =
    "a cohort sheet needs a column 'recording', with the path of one recording in each row";

/// Each known column, and other names under which it is recognised.
const KNOWN: [(&str, &[&str]); 22] = [
    ("recording", &["recordings", "recording_file", "recording_path"]),
    ("subject", &["subject_id"]),
    ("ecg", &[]),
    ("resp", &[]),
    ("beats", &[]),
    ("breaths", &[]),
    ("spo2", &[]),
    ("hr", &[]),
    ("states", &[]),
    ("state", &["sleep_state"]),
    ("rate_hz", &[]),
    ("table_kind", &[]),
    ("time_unit", &[]),
    ("group", &[]),
    ("pma_weeks", &["pma", "pma_wk", "pma_wks"]),
    ("ga_weeks", &["ga", "ga_wk", "ga_wks"]),
    ("weight_g", &["weight_grams"]),
    ("weight_kg", &[]),
    ("sex", &[]),
    ("delivery", &[]),
    ("hours_of_life", &[]),
    ("notes", &[]),
];

/// Headings that probably mean a known column. They are not taken for it: `Weight` may be the weight at birth.
const LIKELY: [(&str, &str); 9] = [
    ("recording", "file files filename file_name file_path path record record_name ecg_file rr_file fichier datei"),
    ("subject", "id patient patient_id infant infant_id baby baby_id participant participant_id subject_no study_id"),
    ("group", "groups outcome diagnosis class arm groupe gruppe"),
    ("pma_weeks", "pma_w postmenstrual_age post_menstrual_age postmenstrual_age_weeks pca cga corrected_age"),
    ("ga_weeks", "ga_w gestation gestation_weeks gestational_age gestational_age_weeks"),
    ("weight_g", "weight wt wt_g weight_gr weight_gram body_weight current_weight poids gewicht"),
    ("sex", "gender sexe"),
    ("hours_of_life", "hol age_h age_hours"),
    ("rate_hz", "fs rate sample_rate sampling_rate sampling_rate_hz"),
];

pub(crate) fn known_name(key: &str) -> Option<&'static str> {
    KNOWN.iter().find(|(name, others)| *name == key || others.contains(&key)).map(|(name, _)| *name)
}

/// The known column that an unknown heading is a near miss of.
pub(crate) fn likely_name(key: &str) -> Option<&'static str> {
    // Every cell at the top of every table comes here, and most are numbers.
    if !key.contains(char::is_alphabetic) || key.len() > 30 || known_name(key).is_some() {
        return None;
    }
    let is_misspelt =
        |known: &&str| known.len() >= 5 && *known != "notes" && strsim::damerau_levenshtein(known, key) == 1;
    let synonym = LIKELY.iter().find(|(_, others)| others.split(' ').any(|other| other == key));
    synonym.map(|(name, _)| *name).or_else(|| KNOWN.iter().map(|(name, _)| *name).find(is_misspelt))
}

/// `names` are the sheet's columns, the known ones under their known names.
pub(crate) fn warn_of_near_misses(names: &[String], notes: &mut Notes) {
    let has = |known: &str| names.iter().any(|name| name.replace("_kg", "_g") == known.replace("_kg", "_g"));
    for name in names {
        if let Some(known) = likely_name(&key_of(name)).filter(|known| !has(known)) {
            notes.warn(format!(
                "the sheet's column {} is not taken as '{known}'; if it is that, rename it",
                quoted(name)
            ));
        }
    }
}

/// Whether a row with these keys heads a table of infants, with or without their recordings.
pub(crate) fn describes_infants(keys: &[String]) -> bool {
    let names = keys.iter().filter_map(|key| known_name(key).or_else(|| likely_name(key)));
    let is_telling = |name: &&str| {
        matches!(*name, "recording" | "subject" | "group" | "pma_weeks" | "ga_weeks" | "weight_g" | "sex")
    };
    let is_data = |key: &String| Heading::new(key, "").role != Role::Unknown && likely_name(key) != Some("recording");
    names.filter(is_telling).count() >= 2 && !keys.iter().any(is_data)
}

/// Whether a row with these keys heads a cohort sheet.
pub(crate) fn is_header(keys: &[String]) -> bool {
    keys.iter().any(|key| known_name(key) == Some("recording"))
}

/// Whether the header is that of a `summary.csv`, whose recordings are names and not paths.
pub(crate) fn is_summary(keys: &[String]) -> bool {
    ["status", "message", "duration_s"].iter().all(|name| keys.iter().any(|key| key == name))
}
