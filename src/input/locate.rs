//! From the path that the user gave to the files of a recording.

use std::path::{Path, PathBuf};

use super::Input;
use super::options::NONE;
use super::spelling::{self, identity};
use crate::readers::files::{self, existing_with, extension, file_name, stem};
use crate::readers::table::bids;
use crate::readers::wfdb;
use crate::{Error, Result};

/// The ends of the names of two files that make one recording, in any case.
const PAIR_ENDS: [(&str, &str, Half); 2] = [("_ecg", "_resp", Half::Ecg), ("_resp", "_ecg", Half::Breathing)];

/// The file that stands for the recording at `path`. For a WFDB record's bare name or signal file, that is its header.
/// Of the files of a BIDS recording it is the one with the ECG, and `path` itself if that has one.
pub(crate) fn main_file(path: &Path) -> PathBuf {
    let header = if path.is_file() {
        let may_be_signal_file = !matches!(extension(path).as_str(), "hea" | "edf" | "bdf");
        let beside = may_be_signal_file.then(|| existing_with(&path.with_extension(""), "hea")).flatten();
        let is_named = |named: &PathBuf| file_name(named).eq_ignore_ascii_case(&file_name(path));
        beside.filter(|header| wfdb::named_files(header).iter().any(is_named)).or_else(|| bids::ecg_part(path))
    } else {
        // A pair of records goes by the name that its two halves share.
        let ecg_half = || {
            let mut name = path.as_os_str().to_owned();
            name.push("_ecg.hea");
            spelling::namesakes(Path::new(&name)).into_iter().find(|found| stem(found).starts_with(&file_name(path)))
        };
        existing_with(path, "hea").or_else(|| if path.exists() { None } else { ecg_half() })
    };
    header.unwrap_or_else(|| path.to_owned())
}

/// Whether there is a recording at `path`, readable or not.
pub(crate) fn exists(path: &Path) -> bool {
    main_file(path).exists()
}

/// The file that an option names, from the working folder or else from the recording's.
pub(super) fn named_file(recording: &Path, name: &str) -> Option<PathBuf> {
    places_of(recording, name).iter().map(|path| main_file(path)).find(|path| path.is_file())
}

impl Input {
    /// As [`named_file`], and also what is held in memory under that name.
    pub(super) fn named(&self, recording: &Path, name: &str) -> Option<PathBuf> {
        Some(PathBuf::from(name)).filter(|path| self.held.has(path)).or_else(|| named_file(recording, name))
    }
}

fn places_of(recording: &Path, name: &str) -> [PathBuf; 2] {
    [PathBuf::from(name), recording.with_file_name("").join(name)]
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Half {
    Ecg,
    Breathing,
}

/// A file named `x_ecg` or `x_resp`.
pub(super) struct PairName {
    /// The `x`.
    pub shared: String,
    pub half: Half,
    /// The other half, if it lies beside this one.
    pub partner: Option<PathBuf>,
}

pub(super) fn pair_name(path: &Path) -> Option<PairName> {
    let (stem, name) = (stem(path), file_name(path));
    let extensions = name.strip_prefix(&stem)?;
    let (own_end, other_end, half) =
        PAIR_ENDS.into_iter().find(|(end, ..)| stem.to_ascii_lowercase().ends_with(end))?;
    let shared = Some(&stem[..stem.len() - own_end.len()]).filter(|shared| !shared.is_empty())?;
    let mut partners = spelling::namesakes(&path.with_file_name(format!("{shared}{other_end}{extensions}")));
    // Where the disk tells a_ecg from A_ecg, they are two infants, and each takes only its own spelling.
    let is_spelled_alike = |other: &PathBuf| file_name(other).starts_with(shared);
    let is_clear = partners.len() == 1 && spelling::namesakes(path).len() == 1;
    partners.retain(|other| other.is_file() && (is_clear || is_spelled_alike(other)));
    let is_lower = |name: &str| !name.rsplit('_').next().unwrap_or_default().contains(char::is_uppercase);
    partners.sort_by_key(|other| (is_lower(&file_name(other)) != is_lower(&name), other.clone()));
    Some(PairName { shared: shared.to_owned(), half, partner: partners.into_iter().next() })
}

/// `x_ecg`, if `path` is `x_resp` and the two lie side by side.
pub(super) fn ecg_partner(path: &Path) -> Option<PathBuf> {
    pair_name(path).filter(|pair| pair.half == Half::Breathing)?.partner
}

/// The one or two files that an input's signals come from.
pub(super) struct RecordingFiles {
    pub main: PathBuf,
    /// Whether the main file's name says that it holds the breathing.
    pub main_is_breathing: bool,
    pub second: Option<Second>,
    /// The label or index that `--resp` gives, where it names no file.
    pub breathing_channel: Option<String>,
    pub wants_breathing: bool,
}

pub(super) enum Second {
    /// The other half of a pair.
    Partner { path: PathBuf, shared_name: String },
    /// The file that `--resp` names.
    Named(PathBuf),
}

impl RecordingFiles {
    pub fn of(input: &Input) -> Result<Self> {
        let main = main_file(&input.path);
        if !input.held.has(&main) && files::open_regular(&main)?.1 == 0 {
            return Err(Error::input(&main, "the file is empty"));
        }
        let wants_breathing = !input.resp.as_ref().is_some_and(|resp| resp.eq_ignore_ascii_case(NONE));
        let resp = input.resp.as_deref().filter(|_| wants_breathing);
        let named = resp.and_then(|resp| input.named(&main, resp));
        let breathing_channel = resp.filter(|_| named.is_none()).map(str::to_owned);
        // One of the recording's own BIDS files is read with it, so naming it only chooses the channel.
        let whole = |path: &Path| identity(&bids::main_part(path).unwrap_or_else(|| path.to_owned()));
        let own_part = resp.filter(|_| named.as_ref().is_some_and(|named| whole(named) == whole(&main)));
        let own_part = own_part.and_then(|resp| places_of(&main, resp).into_iter().find(|path| path.is_file()));
        let named = named.filter(|_| own_part.is_none()).filter(|named| *named != main);
        let own_part = own_part.filter(|part| identity(part) != identity(&main));
        let breathing_channel = breathing_channel.or_else(|| bids::breathing_label(&main, &own_part?));
        // Another file takes the place of the breathing half, and the ECG half stays.
        let main = ecg_partner(&main).filter(|ecg| named.as_ref().is_some_and(|named| named != ecg)).unwrap_or(main);
        let pair = pair_name(&main);
        let main_is_breathing = pair.as_ref().is_some_and(|pair| pair.half == Half::Breathing);
        let partner = pair
            .filter(|_| wants_breathing || main_is_breathing)
            .and_then(|pair| Some(Second::Partner { path: pair.partner?, shared_name: pair.shared }));
        let second = named.map(Second::Named).or(partner);
        Ok(Self { main, main_is_breathing, second, breathing_channel, wants_breathing })
    }

    pub fn second_path(&self) -> Option<&Path> {
        self.second.as_ref().map(|(Second::Partner { path, .. } | Second::Named(path))| path.as_path())
    }

    /// Whether the main file holds the breathing and the second the ECG, against the usual order.
    pub fn is_reversed(&self) -> bool {
        self.main_is_breathing && !matches!(self.second, Some(Second::Named(_)))
    }

    /// The files, with the one that should hold `half` first.
    pub fn files_for(&self, half: Half) -> Vec<&Path> {
        let mut paths: Vec<&Path> = std::iter::once(self.main.as_path()).chain(self.second_path()).collect();
        if (half == Half::Breathing) != self.is_reversed() {
            paths.reverse();
        }
        paths
    }
}
