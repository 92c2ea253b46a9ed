//! The abbreviations that reports use, so that each page can define its own before it uses them.

use std::collections::HashSet;

/// In the order in which a page lists them.
const ABBREVIATIONS: &[(&str, &str)] = &[
    ("AIC", "Akaike information criterion"),
    ("AUC", "area under the receiver operating characteristic curve"),
    ("BB", "between bradycardias"),
    ("bpm", "beats per minute"),
    ("CI", "confidence interval"),
    ("CV", "coefficient of variation"),
    ("DFA", "detrended fluctuation analysis"),
    ("ECG", "electrocardiogram"),
    ("HF", "high frequency"),
    ("HRV", "heart-rate variability"),
    ("IQR", "interquartile range"),
    ("LASSO", "least absolute shrinkage and selection operator"),
    ("LF", "low frequency"),
    ("MAE", "mean absolute error"),
    ("NB", "no bradycardia"),
    ("n.s", "not significant"),
    ("PB", "post-bradycardia"),
    ("pDec", "percentage of decelerations"),
    ("PIP", "percentage of inflection points"),
    ("PRSA", "phase-rectified signal averaging"),
    ("q", "p-value adjusted for the false discovery rate"),
    ("RMSSD", "root mean square of successive differences"),
    ("ROC", "receiver operating characteristic"),
    ("RR", "interval between successive heartbeats"),
    ("RSA", "respiratory sinus arrhythmia"),
    ("SD", "standard deviation"),
    ("SD1", "short-term standard deviation of the Poincaré plot"),
    ("SD2", "long-term standard deviation of the Poincaré plot"),
    ("SDANN", "standard deviation of the mean intervals of five-minute segments"),
    ("SDDec", "standard deviation of decelerations"),
    ("SDNN", "standard deviation of normal-to-normal intervals"),
    ("SpO2", "oxygen saturation by pulse oximetry"),
    ("TINN", "triangular interpolation of the interval histogram"),
    ("VLF", "very low frequency"),
    ("WB", "within bradycardia"),
];

/// Defines the abbreviations that occur in `texts` as whole words: "CI, confidence interval; SD, …".
/// Empty if there are none.
pub(crate) fn define<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    // Quotes stay on their word, because a channel that a file calls 'RR' may be the respiratory rate.
    let words = texts.into_iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && !"._'“".contains(c)));
    let words: HashSet<&str> = words.map(|word| word.trim_end_matches('.')).collect();
    let used = ABBREVIATIONS.iter().filter(|(short, _)| words.contains(short));
    let entry = |(short, full): &(&str, &str)| format!("{short}{}, {full}", if short.contains('.') { "." } else { "" });
    used.map(entry).collect::<Vec<_>>().join("; ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_abbreviations_that_occur_as_whole_words_are_defined() {
        let defined = define(["LF/HF and SDNN.", "n.s.", "sepsis_CI.csv, QRS, 'RR', “RR”"]);
        let expected = "HF, high frequency; LF, low frequency; n.s., not significant; \
                        SDNN, standard deviation of normal-to-normal intervals";
        assert_eq!(defined, expected);
        assert_eq!(define(["No event was found."]), "");
    }
}
