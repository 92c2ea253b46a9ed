//! Makes `Study`, `StudySettings` and the link between them from one list.

/// An entry is what the study does, its name, the help of its settings, and its folder and type. The type also names
/// the variant of `Study`, and the folder the group of settings.
macro_rules! studies {
    ($( $(#[doc = $about:literal])+ $name:literal => $(#[doc = $help:literal])+ $folder:ident::$study:ident; )+) => {
        choices! {
            /// A paper's analysis, to be run on a cohort.
            ///
            /// ```
            /// assert_eq!("sepsis-hrv".parse::<neorhythm::Study>()?, neorhythm::Study::SepsisHrv);
            /// # Ok::<(), neorhythm::Error>(())
            /// ```
            #[non_exhaustive]
            pub enum Study {
                $( $(#[doc = $about])+ $study = $name, )+
            }
        }

        #[cfg(feature = "cli")]
        impl Study {
            pub(crate) const ALL: &[Self] = &[$( Self::$study ),+];

            /// What the study asks, in a sentence.
            pub(crate) fn about(self) -> &'static str {
                match self {
                    $( Self::$study => concat!($($about),+), )+
                }
            }
        }

        settings! {
            struct StudySettings {
                /// A p-value below this is called significant.
                significance: f64 = 0.05, 0.0001..=0.5;
                /// The confidence level of every interval.
                confidence: f64 = 0.95, 0.5..=0.999;
                /// Which infants are cases and which are controls.
                groups: GroupSettings = GroupSettings::default();
                /// Recording quality and other possible confounders.
                quality: QualitySettings = QualitySettings::default();
                $( $(#[doc = $help])+ $folder: $folder::$study = $folder::$study::default(); )+
            }
        }

        impl StudySettings {
            pub(crate) fn protocol(&self, study: Study) -> &dyn AnyProtocol {
                match study {
                    $( Study::$study => &self.$folder, )+
                }
            }
        }
    };
}
