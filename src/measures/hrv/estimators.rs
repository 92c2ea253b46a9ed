//! The estimators of band power, and their settings.

use crate::dsp::transforms::welch::Taper;

choices! {
    /// An estimator of band powers.
    #[non_exhaustive]
    pub enum Spectrum {
        /// Welch's averaged periodogram.
        Welch = "welch",
        /// The continuous transform with the analytic Morlet wavelet.
        Wavelet = "wavelet",
        /// The smoothed pseudo Wigner-Ville distribution.
        Wigner = "wigner",
        /// The Lomb-Scargle periodogram, which needs no interpolation.
        Lomb = "lomb",
        /// The spectrum of an autoregressive model, fitted by Burg's method.
        Ar = "ar",
    }
}

settings! {
    struct WelchSettings {
        /// The length of a segment; 0 takes the band set's: 120 s, or 256 s for beuchee and 180 s for lavanga.
        segment_s: f64 = 0.0, 0.0..=86400.0;
        /// If above 0, a segment is this proportion of the stretch instead.
        segment_fraction: f64 = 0.0, 0.0..=1.0;
        /// The overlap between successive segments, as a proportion.
        overlap: f64 = 0.5, 0.0..=0.95;
        /// The window function applied to each segment (our choice).
        taper: Taper = Taper::Hamming;
    }
}

settings! {
    struct WaveletSettings {
        /// The Morlet wavelet's centre frequency, in radians. A higher value gives finer frequency resolution and
        /// coarser time resolution.
        centre: f64 = 6.0, 5.0..=20.0;
        /// The number of scales per octave.
        scales_per_octave: usize = 10, 4..=48;
    }
    check = |wavelet| match wavelet.scales_per_octave as f64 >= 0.6 * wavelet.centre {
        true => Ok(()),
        false => Err("scales_per_octave must be at least 0.6 times centre, or some frequencies fall \
             between the scales".into()),
    };
}

settings! {
    struct WignerSettings {
        /// The kernel's width nu0; smaller smooths more over time. Our choice, for the 10.9 s of Lavanga (2021).
        doppler_hz: f64 = 0.092, 0.01..=1.0;
        /// The kernel's width tau0; smaller smooths more over frequency. Our choice, which gives 0.039 Hz.
        lag_s: f64 = 25.6, 1.0..=100.0;
        /// The kernel's roll-off lambda (Lavanga 2021); 0.5 is a Gaussian.
        roll_off: f64 = 0.3, 0.25..=2.0;
    }
}

settings! {
    struct AutoregressionSettings {
        /// The order of the autoregressive model (Boardman 2002, unconfirmed).
        order: usize = 16, 1..=200;
    }
}

settings! {
    struct LombSettings {
        /// The oversampling factor: the number of frequencies per inverse of the window's duration (our choice).
        oversampling: usize = 4, 1..=16;
    }
}
