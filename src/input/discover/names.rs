//! Gives each recording a name of its own, which is also the name of its folder of results.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path};

use crate::input::Member;
use crate::readers::files::{extension, real_path};

/// File systems allow 255 bytes; the rest is room for what tells two names apart.
const LONGEST_NAME: usize = 200;

/// Recordings of one name are told apart by their folders, then by their formats, then by a number.
///
/// A member with no subject becomes its own.
pub(super) fn make_unique(members: &mut [Member]) {
    for group in same_named(members) {
        let folders: Vec<Vec<String>> = group.iter().map(|&index| folders_of(&members[index].input.path)).collect();
        let differ_at = |depth: usize| folders.iter().any(|own| own.get(depth) != folders[0].get(depth));
        let depths: Vec<usize> =
            (0..folders.iter().map(Vec::len).max().unwrap_or(0)).filter(|&depth| differ_at(depth)).collect();
        for (&index, own) in group.iter().zip(&folders) {
            let parts = depths.iter().filter_map(|&depth| own.get(depth)).chain([&members[index].name]);
            members[index].name = parts.map(String::as_str).collect::<Vec<_>>().join("_");
        }
    }
    for group in same_named(members) {
        let formats: Vec<String> = group.iter().map(|&index| extension(&members[index].input.path)).collect();
        if formats.iter().any(|format| *format != formats[0]) {
            for (&index, format) in group.iter().zip(formats).filter(|(_, format)| !format.is_empty()) {
                members[index].name += &format!("_{format}");
            }
        }
    }
    let mut taken = HashSet::new();
    let mut repeats = HashMap::<String, usize>::new();
    for member in members {
        let base = safe(&member.name);
        member.name.clone_from(&base);
        while !taken.insert(member.name.to_lowercase()) {
            let count = repeats.entry(base.to_lowercase()).and_modify(|count| *count += 1).or_insert(2);
            member.name = format!("{base}_{count}");
        }
        if member.subject.is_empty() {
            member.subject.clone_from(&member.name);
        }
    }
}

/// Groups of members whose names some file systems would take for one.
fn same_named(members: &[Member]) -> Vec<Vec<usize>> {
    let mut groups = HashMap::<String, Vec<usize>>::new();
    for (index, member) in members.iter().enumerate() {
        groups.entry(member.name.to_lowercase()).or_default().push(index);
    }
    groups.into_values().filter(|group| group.len() > 1).collect()
}

fn folders_of(path: &Path) -> Vec<String> {
    let path = real_path(path);
    let folders =
        path.parent().into_iter().flat_map(Path::components).filter(|part| matches!(part, Component::Normal(_)));
    folders.map(|part| part.as_os_str().to_string_lossy().into_owned()).collect()
}

/// A name that every system accepts for a folder, and that no result file beside the folder has.
pub(crate) fn safe(name: &str) -> String {
    let name = name.replace(|char: char| char.is_control() || r#"/\:*?"<>|"#.contains(char), "_");
    let name = name[name.ceil_char_boundary(name.len().saturating_sub(LONGEST_NAME))..].trim_matches(['.', ' ']);
    let lower = name.to_lowercase();
    let is_port =
        lower.len() == 4 && (lower.starts_with("com") || lower.starts_with("lpt")) && lower.ends_with(char::is_numeric);
    let is_device = is_port || matches!(lower.as_str(), "con" | "prn" | "aux" | "nul");
    let looks_like_result = matches!(extension(Path::new(name)).as_str(), "csv" | "html" | "json" | "js");
    if name.is_empty() || is_device || looks_like_result { format!("{name}_") } else { name.to_owned() }
}

/// Sorts `infant2` before `infant10`.
pub(crate) fn natural_key(name: &str) -> (Vec<(usize, Vec<u8>)>, String) {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.to_ascii_lowercase());
    (runs.map(key).collect(), name.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Input;
    use crate::readers::files;

    fn names(paths: &[&str]) -> Vec<String> {
        let member =
            |path: &&str| Member { name: files::stem(Path::new(path)), input: Input::new(path), ..Member::default() };
        let mut members: Vec<Member> = paths.iter().map(member).collect();
        make_unique(&mut members);
        members.into_iter().map(|member| member.name).collect()
    }

    #[test]
    fn equal_names_are_told_apart_by_folder_then_format_then_number() {
        assert_eq!(names(&["/d/a/day/x.edf", "/d/b/day/x.edf", "/d/y.edf"]), ["a_x", "b_x", "y"]);
        assert_eq!(names(&["/d/x.edf", "/d/x.csv"]), ["x_edf", "x_csv"]);
        assert_eq!(names(&["/d/x.edf", "/d/X.edf", "/d/x_2.edf"]), ["x", "X_2", "x_2_2"]);
    }

    #[test]
    fn a_name_cannot_leave_the_output_folder_or_shadow_a_result() {
        assert_eq!(["..", "a/b:c", "NUL", "summary.csv"].map(safe), ["_", "a_b_c", "NUL_", "summary.csv_"]);
    }

    #[test]
    fn numbers_sort_by_value() {
        assert!(natural_key("infant2_ecg") < natural_key("infant10_ecg"));
    }
}
