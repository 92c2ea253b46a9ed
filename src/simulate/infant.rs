//! What can be chosen about a simulated infant.

use super::illness::Illness;

choices! {
    pub(crate) enum Sleep {
        Cycling = "cycling",
        Active = "active",
        Quiet = "quiet",
    }
}

choices! {
    /// The form of the heartbeat on the breathing signal.
    pub(crate) enum HeartbeatShape {
        /// A wave and its first harmonic, stretching with each interval.
        Wave = "wave",
        /// One hump at a fixed time after each beat.
        Pulse = "pulse",
        /// A rise and a dip at fixed times after each beat.
        Biphasic = "biphasic",
    }
}

settings! {
    struct Heart {
        /// Multiplies the mean RR that is typical of the age.
        rr_factor: f64 = 1.0, 0.7..=1.3;
        /// Multiplies the 1/f variability that is typical of the age.
        variability_factor: f64 = 1.0, 0.0..=3.0;
        /// Moves variability to slower time scales (above 0) or to faster ones; it adds about as much to the DFA exponents.
        scaling_shift: f64 = 0.0, -0.4..=0.4;
        /// From 0 (well) to 1: reduced intrinsic variability with frequent brief decelerations. It lowers the entropies
        /// and alpha2.
        sepsis: f64 = 0.0, 0.0..=1.0;
    }
}

choices! {
    pub(crate) enum Pattern {
        Single = "single",
        Couplet = "couplet",
        Run = "run",
        Bigeminy = "bigeminy",
        Mixed = "mixed",
    }
}

settings! {
    struct Ectopy {
        /// Episodes of premature atrial beats, which have the normal shape and a short pause.
        atrial_per_hour: f64 = 0.0, 0.0..=3000.0;
        /// Episodes of premature ventricular beats, which are wide and have a compensatory pause.
        ventricular_per_hour: f64 = 0.0, 0.0..=3000.0;
        /// An episode is a `single` beat, a `couplet`, a `run` of 3 to 8, or `bigeminy`: 4 to 20 that alternate with
        /// normal beats. `mixed` draws one of these for each episode.
        pattern: Pattern = Pattern::Single;
        /// The proportion of the sinus interval by which an ectopic beat comes early.
        prematurity: f64 = 0.3, 0.0..=0.5;
        /// The height of a ventricular complex, where the normal R wave is 1 mV. Below 0 it points down.
        ventricular_height_mv: f64 = -1.3, -5.0..=5.0;
    }
}

settings! {
    struct Breathing {
        /// Multiplies the breathing rate that is typical of the age and state.
        rate_factor: f64 = 1.0, 0.5..=1.7;
        /// Multiplies the breath-to-breath scatter of interval and depth.
        irregularity_factor: f64 = 1.0, 0.0..=2.0;
    }
}

settings! {
    struct Oxygen {
        /// The level around which SpO2 wanders between stops in breathing.
        usual_percent: f64 = 94.0, 85.0..=100.0;
    }
}

settings! {
    /// Coupling in one sleep state.
    struct StateCoupling {
        /// How much a breath of usual depth shortens RR at 32 weeks; it grows with age.
        breathing_to_rr_ms: f64 = 4.0, 0.0..=60.0;
        /// How strongly a recent lengthening of RR deepens, lengthens and lifts the next breath. At 1 it explains most of
        /// the scatter of quiet breathing.
        rr_to_breathing: f64 = 0.1, 0.0..=2.0;
    }
}

settings! {
    struct Coupling {
        /// In active sleep.
        active: StateCoupling = StateCoupling { breathing_to_rr_ms: 3.0, ..StateCoupling::default() };
        /// In quiet sleep.
        quiet: StateCoupling = StateCoupling::default();
        /// The time that breathing takes to act on RR.
        delay_s: f64 = 0.4, 0.0..=10.0;
        /// A drive at 0.02-0.2 Hz that moves RR and the level and rate of breathing together. At 1 it adds 12 ms to the
        /// SD of RR.
        slow_drive: f64 = 0.2, 0.0..=4.0;
        /// Multiplies both directions of coupling, and the slow drive's effect on breathing, during a bradycardia.
        factor_in_bradycardia: f64 = 1.0, 0.0..=5.0;
        /// Breathing slows with a bradycardia: its interval grows as RR does, to this power.
        bradycardia_to_breathing: f64 = 0.0, 0.0..=1.0;
        /// Removes all coupling between heart and breathing, whatever the other settings say. The heart then follows
        /// its own sleep cycles and apnoeas, and there is no cardiac artefact on the breathing signal.
        independent: bool = false;
    }
}

settings! {
    /// Episodes come at random and never overlap, so rates that would fill the hour are not reached.
    struct Episodes {
        /// Stops in breathing of 21 to 40 s.
        apnoeas_per_hour: f64 = 2.0, 0.0..=60.0;
        /// Stops of 5.5 to 12 s.
        pauses_per_hour: f64 = 6.0, 0.0..=120.0;
        /// Runs of four to eight stops of 3.5 to 8 s.
        periodic_per_hour: f64 = 0.7, 0.0..=20.0;
        /// Bradycardias while breathing goes on.
        bradycardias_per_hour: f64 = 1.0, 0.0..=60.0;
        /// At 0 the depths of the bradycardias are spread evenly. At 1 most are shallow and a few are very deep.
        uneven_bradycardias: f64 = 0.0, 0.0..=1.0;
        /// The proportion of apnoeas that are accompanied by a bradycardia.
        apnoeas_with_bradycardia: f64 = 0.8, 0.0..=1.0;
        /// The proportion of pauses that are accompanied by a bradycardia, which makes them apnoeas.
        pauses_with_bradycardia: f64 = 0.1, 0.0..=1.0;
        /// The proportion of the apnoeas after which SpO2 falls to between 58 and 72 %. After any other stop it falls
        /// by at most 9 points.
        apnoeas_with_desaturation: f64 = 0.75, 0.0..=1.0;
    }
}

settings! {
    struct Sensors {
        /// The ECG's sampling rate.
        ecg_rate_hz: f64 = 500.0, 100.0..=2000.0;
        /// The breathing signal's sampling rate.
        breathing_rate_hz: f64 = 50.0, 10.0..=2000.0;
        /// The time between the values of the monitor's trends.
        trend_step_s: f64 = 1.0, 0.5..=60.0;
        /// Write the monitor's trends alone, without the waveforms.
        trends_only: bool = false;
        /// The SD of the white noise on the ECG, whose R wave is 1 mV.
        ecg_noise_mv: f64 = 0.015, 0.0..=1.0;
        /// The SD of the white noise on the breathing signal, as a proportion of a usual breath's depth.
        breathing_noise: f64 = 0.015, 0.0..=1.0;
        /// The amplitude of the cardiac artefact on the breathing signal, as a proportion of a usual breath's depth. It
        /// grows during a bradycardia.
        heartbeat_size: f64 = 0.2, 0.0..=2.0;
        /// Its form.
        heartbeat_shape: HeartbeatShape = HeartbeatShape::Wave;
        /// Bedside artefacts on each signal: movement, muscle, mains, changes of gain, and spans that are flat,
        /// clipped, missing or only noise. 0 switches them off.
        artefacts_per_hour: f64 = 3.0, 0.0..=60.0;
        /// Whole-body movements, of 2 to 10 s each, which obscure the breathing signal and disturb the ECG.
        movements_per_hour: f64 = 0.0, 0.0..=300.0;
        /// The standard deviation of the movement artefact on the breathing signal, as a multiple of a usual breath's
        /// depth.
        movement_size: f64 = 3.0, 1.0..=10.0;
    }
}

settings! {
    /// A simulated infant and how it is recorded.
    struct Infant {
        /// Postmenstrual age. With it mean RR, variability and the proportion of fast variability rise, and breathing
        /// slows.
        pma_weeks: f64 = 32.0, 22.0..=50.0;
        /// The length of the recording.
        duration_s: f64 = 3600.0, 1.0..=3_600_000.0;
        /// `cycling` between active and quiet sleep, or one state throughout.
        sleep: Sleep = Sleep::Cycling;
        /// The heart's own rhythm.
        heart: Heart = Heart::default();
        /// Ectopic beats, of which there are none by default.
        ectopy: Ectopy = Ectopy::default();
        /// The breathing's own rhythm.
        breathing: Breathing = Breathing::default();
        /// Oxygen saturation.
        oxygen: Oxygen = Oxygen::default();
        /// How each acts on the other.
        coupling: Coupling = Coupling::default();
        /// Stops in breathing, and bradycardias.
        episodes: Episodes = Episodes::default();
        /// An illness that comes on over hours, and the slow swings of a well infant. By default there is neither.
        illness: Illness = Illness::default();
        /// Sampling, noise and artefacts.
        sensors: Sensors = Sensors::default();
    }
}

impl Ectopy {
    pub(super) fn per_hour(&self) -> f64 {
        self.atrial_per_hour + self.ventricular_per_hour
    }
}

impl Episodes {
    /// No stop and no bradycardia.
    pub fn none() -> Self {
        Self {
            apnoeas_per_hour: 0.0,
            pauses_per_hour: 0.0,
            periodic_per_hour: 0.0,
            bradycardias_per_hour: 0.0,
            ..Self::default()
        }
    }
}

impl Infant {
    /// The age from which the typical figures are reckoned.
    const REFERENCE_WEEKS: f64 = 32.0;

    pub(super) fn weeks_past_reference(&self) -> f64 {
        self.pma_weeks - Self::REFERENCE_WEEKS
    }

    /// The mean RR in active sleep.
    pub(super) fn usual_rr_ms(&self) -> f64 {
        self.heart.rr_factor * (395.0 + 4.0 * self.weeks_past_reference())
    }

    /// The coupling that acts, which is none if heart and breathing are independent.
    pub(super) fn acting_coupling(&self) -> Coupling {
        let none = || StateCoupling { breathing_to_rr_ms: 0.0, rr_to_breathing: 0.0 };
        match self.coupling.independent {
            true => Coupling {
                active: none(),
                quiet: none(),
                slow_drive: 0.0,
                bradycardia_to_breathing: 0.0,
                ..self.coupling
            },
            false => self.coupling.clone(),
        }
    }
}

impl Coupling {
    pub(super) fn in_state(&self, is_quiet: bool) -> &StateCoupling {
        if is_quiet { &self.quiet } else { &self.active }
    }
}
