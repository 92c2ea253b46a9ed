//! Walks the paths that the user names, and sorts their files into recordings, cohort sheets and others.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{companions, names, patterns};
use crate::error::AtPath;
use crate::input::spelling::identity;
use crate::input::{Input, Member, locate, periods, sheet};
use crate::readers::Format;
use crate::readers::files::{self, file_name, listed};
use crate::readers::limits::{self, MAX_NESTING};
use crate::readers::table::{self, Sniffed, bids};
use crate::recording::Notes;
use crate::{Error, Result};

/// The hidden file in which a folder of our own results lists them, as lines of a hash, two spaces and a name.
pub(crate) const RESULTS_LEDGER: &str = ".neorhythm-results";
const MOST_LISTED: usize = 8;

/// The recordings under `paths`, each once and with `options`. One that is broken is listed, and fails when opened.
pub(crate) fn discover(paths: &[PathBuf], options: &Input, notes: &mut Notes) -> Result<Vec<Member>> {
    if options.held.has(&options.path) {
        let name = options.held.name.clone();
        return Ok(vec![Member { subject: name.clone(), name, input: options.clone(), ..Member::default() }]);
    }
    let paths = &patterns::expand(paths, notes)?;
    let main_files: Vec<PathBuf> = paths.iter().map(|path| locate::main_file(path)).collect();
    // Each file of a BIDS recording has sidecars of its own.
    let parts = paths.iter().filter(|path| bids::has_bids_name(path) && !main_files.contains(path));
    let companions = companions::among(&main_files.iter().chain(parts).cloned().collect::<Vec<_>>());
    let seen = options.periods.iter().map(|file| identity(file)).collect();
    let mut search = Search { options, members: Vec::new(), seen, passed_over: BTreeMap::new(), notes };
    for path in main_files.iter().filter(|path| !companions.contains(*path)) {
        if path.is_dir() {
            search.add_folder(path)?;
        } else if matches!(sniff(path), Sniffed::CohortSheet) {
            search.add_sheet(path)?;
        } else if paths.len() == 1
            && matches!(Format::of(path), Ok(Format::Table))
            && let Some(error) = sheet::lacks_recording_column(path)
        {
            return Err(error);
        } else {
            search.add_recording(path);
        }
    }

    let Search { mut members, passed_over: mut by_advice, notes, .. } = search;
    let passed_over = listed(by_advice.remove(&None).unwrap_or_default(), MOST_LISTED);
    let unread = by_advice
        .into_iter()
        .filter_map(|(advice, names)| Some(format!("skipped {}: {}", listed(names, MOST_LISTED), advice?)));
    if members.is_empty() {
        let others = if passed_over.is_empty() { String::new() } else { format!("; skipped {passed_over}") };
        let unread: String = unread.map(|text| format!("; {text}")).collect();
        let problem = format!("no recordings found ({}){others}{unread}", Format::names());
        return Err(Error::input(paths.first().map_or(Path::new("."), PathBuf::as_path), problem));
    }
    unread.for_each(|text| notes.warn(text));
    if !passed_over.is_empty() {
        notes.say(format!("skipped, because they are not recordings: {passed_over}"));
    }
    refuse_shared_files(&periods::rows::name(&mut members, names::make_unique), options)?;
    Ok(members)
}

/// The recordings and the cohort sheets under a folder, without reading any sheet.
#[cfg(feature = "cli")]
pub(crate) fn survey(folder: &Path, notes: &mut Notes) -> Result<Found> {
    let (options, mut found) = (&Input::default(), Found::default());
    Search { options, members: Vec::new(), seen: BTreeSet::new(), passed_over: BTreeMap::new(), notes }
        .walk(folder, 0, &mut found)?;
    let mut unread = BTreeMap::<String, Vec<String>>::new();
    for (advice, path) in found.others.iter().filter_map(|path| Some((Format::advice(path)?, path))) {
        unread.entry(advice).or_default().push(file_name(path));
    }
    unread.into_iter().for_each(|(advice, names)| notes.warn(format!("{}: {advice}", listed(names, MOST_LISTED))));
    Ok(found)
}

/// The rows of a cohort sheet that has slips in it, so that a study can add its own problems to the same message.
pub(crate) fn rows_despite_slips(path: &Path, options: &Input) -> Option<Vec<Member>> {
    matches!(sniff(path), Sniffed::CohortSheet).then_some(())?;
    let (mut members, problems) = sheet::read_despite_slips(path, options, &mut Notes::default()).ok()?;
    periods::rows::name(&mut members, names::make_unique);
    (problems.is_some() && !members.is_empty()).then_some(members)
}

/// A file named by an option belongs to one recording. Applied to several, it would give each the same infant's data.
fn refuse_shared_files(members: &[Member], options: &Input) -> Result<()> {
    let named = |input: &Input| {
        let by_name = |name: &Option<String>| locate::named_file(&input.path, name.as_ref()?);
        [
            by_name(&input.beats),
            by_name(&input.breaths),
            by_name(&input.resp),
            by_name(&input.spo2),
            by_name(&input.hr),
            input.states.clone(),
        ]
    };
    let flags = [
        ("beats", options.beats.is_some()),
        ("breaths", options.breaths.is_some()),
        ("resp", options.resp.is_some()),
        ("spo2", options.spo2.is_some()),
        ("hr", options.hr.is_some()),
        ("states", options.states.is_some()),
    ];
    let mut seen = BTreeSet::new();
    for (file, (flag, is_given)) in members.iter().flat_map(|member| named(&member.input).into_iter().zip(flags)) {
        if let Some(file) = file.filter(|file| is_given && !seen.insert((flag, file.clone()))) {
            let advice = format!("give each its own in the column `{flag}` of a cohort sheet");
            return Err(Error::Usage(format!(
                "--{flag} {} would apply to several recordings; {advice}",
                file.display()
            )));
        }
    }
    Ok(())
}

struct Search<'a> {
    options: &'a Input,
    members: Vec<Member>,
    /// The identities of the folders entered and of the files that members use.
    seen: BTreeSet<PathBuf>,
    /// Under the advice on how to convert them, if there is any.
    passed_over: BTreeMap<Option<String>, Vec<String>>,
    notes: &'a mut Notes,
}

#[derive(Default)]
pub(crate) struct Found {
    pub recordings: Vec<PathBuf>,
    pub sheets: Vec<PathBuf>,
    others: Vec<PathBuf>,
}

impl Search<'_> {
    /// Gives whether the recording is new.
    fn add_recording(&mut self, path: &Path) -> bool {
        if !self.seen.insert(identity(path)) {
            return false;
        }
        let pair = locate::pair_name(path).filter(|pair| pair.partner.is_some());
        self.seen.extend(pair.iter().filter_map(|pair| pair.partner.as_deref()).map(identity));
        let name =
            pair.map_or_else(|| bids::shared_name(path).unwrap_or_else(|| files::stem(path)), |pair| pair.shared);
        self.members.push(Member { name, input: self.options.with_path(path), ..Member::default() });
        true
    }

    fn add_sheet(&mut self, path: &Path) -> Result<()> {
        if !self.seen.insert(identity(path)) {
            return Ok(());
        }
        for mut member in sheet::read(path, self.options, self.notes)? {
            member.sheet = Some(path.to_owned());
            let Input { path, resp, beats, breaths, spo2, hr, states, .. } = &member.input;
            let main = locate::main_file(path);
            let pair = locate::pair_name(&main).filter(|pair| pair.partner.is_some());
            let named = [resp, beats, breaths, spo2, hr]
                .into_iter()
                .flatten()
                .filter_map(|name| locate::named_file(&main, name));
            let partner = pair.as_ref().and_then(|pair| pair.partner.clone());
            let used: Vec<PathBuf> = named.chain(states.clone()).chain(partner).collect();
            self.seen.extend(used.iter().chain([&main]).map(|file| identity(file)));
            member.name = pair.map(|pair| pair.shared).or_else(|| bids::shared_name(&main)).unwrap_or(member.name);
            self.members.push(member);
        }
        Ok(())
    }

    /// A folder's one cohort sheet describes the recordings that it lists; the others are taken as they are.
    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        let mut found = Found::default();
        self.walk(folder, 0, &mut found)?;
        let relative = |path: &PathBuf| path.strip_prefix(folder).unwrap_or(path).display().to_string();
        let mut sheet_used = None;
        match &found.sheets[..] {
            [] => {}
            [sheet] => match self.add_sheet(sheet) {
                Ok(()) => sheet_used = Some(relative(sheet)),
                Err(error) if found.recordings.is_empty() => return Err(error),
                Err(error) => self.notes.warn(format!(
                    "the cohort sheet {} is not used: {}",
                    relative(sheet),
                    error.without_path()
                )),
            },
            several => {
                let several = listed(several.iter().map(relative), MOST_LISTED);
                self.notes
                    .warn(format!("none of the cohort sheets {several} is used; name one in place of the folder"));
            }
        }
        let added: Vec<String> =
            found.recordings.iter().filter(|path| self.add_recording(path)).map(relative).collect();
        match sheet_used {
            Some(sheet) if added.is_empty() => self.notes.say(format!("using the cohort sheet {sheet}")),
            Some(sheet) => self.notes.warn(format!(
                "using the cohort sheet {sheet}, and also {}, which it does not list; name the \
                 sheet itself to analyse only its rows",
                listed(added, MOST_LISTED)
            )),
            None => {}
        }
        for path in found.others.iter().filter(|path| !self.seen.contains(&identity(path))) {
            self.passed_over.entry(Format::advice(path)).or_default().push(relative(path));
        }
        Ok(())
    }

    fn walk(&mut self, folder: &Path, depth: usize, found: &mut Found) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(Error::input(folder, format!("folders lie deeper than the limit of {MAX_NESTING}")));
        }
        if !self.seen.insert(identity(folder)) {
            return Ok(());
        }
        crate::confinement::check(folder).at(folder)?;
        let results = results_in(folder);
        let names = fs::read_dir(folder).at(folder)?.map(|entry| entry.map(|entry| entry.path()));
        let mut paths = names.collect::<Result<Vec<_>, _>>().at(folder)?;
        paths
            .retain(|path| !is_hidden(&file_name(path)) && !results.contains(without_changed_prefix(&file_name(path))));
        for link in paths.extract_if(.., |path| path.is_symlink() && !crate::confinement::allows(path)) {
            self.notes.warn(format!("{} was skipped: {}", file_name(&link), crate::confinement::refusal()));
        }
        paths.sort_by_cached_key(|path| names::natural_key(&file_name(path)));
        let (folders, files): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());

        let companions = companions::among(&files);
        let own = files.into_par_iter().filter(|path| !companions.contains(path));
        for (sniffed, path) in own.map(|path| (sniff(&path), path)).collect::<Vec<_>>() {
            match sniffed {
                Sniffed::Recording => found.recordings.push(path),
                Sniffed::CohortSheet => found.sheets.push(path),
                Sniffed::Other(_) => found.others.push(path),
            }
        }
        for inner in folders {
            if let Err(error) = self.walk(&inner, depth + 1, found) {
                self.notes.warn(format!("skipped the folder {}: {}", file_name(&inner), error.without_path()));
            }
        }
        Ok(())
    }
}

fn sniff(path: &Path) -> Sniffed {
    match Format::of(path) {
        Ok(Format::Table) => table::sniff(path, sheet::lists_paths),
        _ if Format::is_recording(path) => Sniffed::Recording,
        _ => Sniffed::Other("not a recording".to_owned()),
    }
}

/// Also what archivers and spreadsheets leave behind.
pub(crate) fn is_hidden(name: &str) -> bool {
    name.starts_with('.') || name.starts_with("~$") || name == "__MACOSX"
}

/// The names of the results that we wrote in a folder.
pub(crate) fn results_in(folder: &Path) -> BTreeSet<String> {
    let ledger = files::read_start(&folder.join(RESULTS_LEDGER), limits::MAX_HEADER_BYTES).unwrap_or_default();
    files::decode_text(&ledger).lines().filter_map(|line| Some(line.split_once("  ")?.1.to_owned())).collect()
}

/// A result that its user edited is kept as `changed-N-name`.
fn without_changed_prefix(name: &str) -> &str {
    name.strip_prefix("changed-").and_then(|rest| rest.split_once('-')).map_or(name, |(_, original)| original)
}
