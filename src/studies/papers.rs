//! The five papers in full, as every methods paragraph cites them.

pub(crate) const BEUCHEE: &str = "Beuchée A, Carrault G, Bansard JY, Boutaric E, Bétrémieux P, Pladys P. Uncorrelated \
    randomness of the heart rate is associated with sepsis in sick premature infants. Neonatology 2009;96:109–114.";

pub(crate) const CARRAULT: &str = "Carrault G, Beuchée A, Pladys P, Senhadji L, Hernandez AI. Time-frequency \
    relationships between heart rate and respiration: a diagnosis tool for late onset sepsis in sick premature \
    infants. Computers in Cardiology 2009:369–372.";

pub(crate) const LAVANGA: &str = "Lavanga M, Heremans E, Moeyersons J, Bollen B, Jansen K, Ortibus E, Naulaers G, \
    Van Huffel S, Caicedo A. Maturation of the autonomic nervous system in premature infants: estimating development \
    based on heart-rate variability analysis. Front Physiol 2021;11:581250.";

pub(crate) const LUCCHINI: &str = "Lucchini M, Pini N, Burtchen N, Signorini MG, Fifer WP. Transfer entropy modeling \
    of newborn cardiorespiratory regulation. Front Physiol 2020;11:1095.";

pub(crate) const PORTA_GARCIA: &str = "Porta-García MÁ, Quiroz-Salazar A, Abarca-Castro EA, Reyes-Lagos JJ. \
    Bradycardia may decrease cardiorespiratory coupling in preterm infants. Entropy 2023;25:1616.";
