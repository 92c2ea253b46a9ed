//! Which recording a folder of results belongs to, so that another of the same name does not take it.

use std::collections::HashSet;
use std::path::Path;

use super::provenance::InputFile;
use super::record::{self, RunRecord};
use crate::input::{Member, main_file};
use crate::readers::files::real_path;
use crate::recording::Notes;

/// Holds a digest of the recording's path, since the path itself may name the patient.
pub(crate) const FILE_NAME: &str = ".neorhythm-origin";
const DIGEST_LEN: usize = 12;

pub(crate) fn digest(member: &Member) -> String {
    let path = real_path(&main_file(&member.input.path));
    blake3::hash(path.as_os_str().as_encoded_bytes()).to_hex()[..DIGEST_LEN].to_owned()
}

/// Gives a number to each member whose folder in `out` holds the results of another recording.
pub(crate) fn keep_apart(members: &mut [Member], out: &Path, notes: &mut Notes) {
    let mut taken: HashSet<String> = members.iter().map(|member| member.name.to_lowercase()).collect();
    for member in members.iter_mut().filter(|member| !may_use(&out.join(&member.name), member)) {
        let mut numbered = (2..).map(|number| format!("{}_{number}", member.name));
        let is_free = |name: &String| !taken.contains(&name.to_lowercase()) && may_use(&out.join(name), member);
        let name = numbered.find(is_free).unwrap_or_default();
        notes.warn(format!(
            "the folder {0} holds the results of another recording called {0}; they are kept, and those of {1} go to {name}",
            member.name,
            member.input.path.display()
        ));
        taken.insert(name.to_lowercase());
        member.name = name;
    }
}

/// Whether `folder` is unused, or holds results of the file at this path, or of the same files in another place.
fn may_use(folder: &Path, member: &Member) -> bool {
    let Ok(stored) = crate::confinement::read(&folder.join(record::FILE_NAME)) else { return true };
    let main = main_file(&member.input.path);
    if !main.exists()
        || crate::confinement::read(&folder.join(FILE_NAME)).is_ok_and(|origin| origin == digest(member).as_bytes())
    {
        return true;
    }
    let Some(record) = RunRecord::parse(&stored) else { return true };
    let is_same = |earlier: &InputFile| {
        let path = main.with_file_name(&earlier.name);
        let size_bytes = path.metadata().ok()?.len();
        Some(size_bytes == earlier.size_bytes && InputFile::of(&path).is_ok_and(|now| now == *earlier))
    };
    let inputs = &record.provenance.inputs;
    let names_main = inputs.iter().any(|earlier| main.file_name().is_some_and(|name| *name == *earlier.name));
    // Beat edits and second files may have changed or lie elsewhere, so only the recording's own files decide.
    let mut own = inputs.iter().filter(|earlier| earlier.is_part_of(&inputs[0]));
    names_main && own.all(|earlier| is_same(earlier) != Some(false))
}
