//! Changes a file of edits, so that what was confirmed survives a crash.

use std::io::Write;
use std::path::Path;

use super::file::{Content, FORMAT, FORMAT_VERSION, find, path_for, read};
use super::{Edit, Edits, fingerprint};
use crate::error::AtPath;
use crate::input::AnalysisInput;
use crate::readers::files::folder_of;
use crate::{Error, Result};

impl Edits {
    /// The recording's edits, or an empty list whose file appears with the first of them.
    pub fn load_or_start(opened: &AnalysisInput) -> Result<Self> {
        if let Some(edits) = find(opened)? {
            return Ok(edits);
        }
        let fingerprints = fingerprint::of_recording(opened)?;
        let content = Content { format: FORMAT.into(), format_version: FORMAT_VERSION, fingerprints, edits: vec![] };
        Ok(Self { path: path_for(opened), content })
    }

    /// Fails if no file can be made where the edits belong.
    pub fn check_writable(&self) -> Result<()> {
        temporary_beside(&self.path).map(drop)
    }

    /// The same file with another list, in the newest format. Nothing is written.
    pub fn with_list(&self, edits: Vec<Edit>) -> Self {
        let content = Content { edits, format_version: FORMAT_VERSION, ..self.content.clone() };
        Self { path: self.path.clone(), content }
    }

    /// Stores `edits` in place of the present ones. On failure nothing changes, here or on disk.
    pub fn save(&mut self, edits: Vec<Edit>) -> Result<()> {
        if read(&self.path)?.is_some_and(|on_disk| on_disk != self.content) {
            let message = "another program or another review has changed this file; open the review again";
            return Err(Error::input(&self.path, message));
        }
        let content = self.with_list(edits).content;
        // Through a link, the file that it points to is the one to replace.
        let target = self.path.canonicalize().unwrap_or_else(|_| self.path.clone());
        let mut file = temporary_beside(&target)?;
        file.write_all(text(&content).as_bytes()).and_then(|()| file.as_file().sync_all()).at(&self.path)?;
        file.persist(&target).map_err(|failure| failure.error).at(&self.path)?;
        // The rename lasts through a power cut once the folder is flushed. Not every system can do that.
        let _ = std::fs::File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
        self.content = content;
        Ok(())
    }
}

fn temporary_beside(path: &Path) -> Result<tempfile::NamedTempFile> {
    [path, folder_of(path)].into_iter().try_for_each(crate::confinement::check).at(path)?;
    // Made like any other file, so that colleagues who share the folder can read it.
    let create = |path: &Path| std::fs::File::create_new(path);
    tempfile::Builder::new().prefix(".neorhythm-").make_in(folder_of(path), create).map_err(|error| {
        let reason = error.kind();
        Error::input(path, format!("edits cannot be saved here ({reason}); name another place with --edits"))
    })
}

/// One edit a line, which reads and compares well.
fn text(content: &Content) -> String {
    let edits: Vec<String> = content.edits.iter().map(|edit| format!("\n    {}", serde_json::json!(edit))).collect();
    format!(
        "{{\n  \"format\": \"{FORMAT}\",\n  \"format_version\": {FORMAT_VERSION},\n  \"fingerprints\": {},\n  \
         \"edits\": [{}\n  ]\n}}\n",
        serde_json::json!(content.fingerprints),
        edits.join(",")
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Input;
    use crate::input::edits::{Change, Channel, load};
    use crate::recording::Beats;

    const DELETE: Edit = Edit::Signal(Channel::Ecg, Change::Delete { time_s: 0.8 });

    fn intervals(folder: &Path, name: &str, last_ms: u32) -> AnalysisInput {
        let path = folder.join(name);
        std::fs::write(&path, format!("{}{last_ms}\n", "400\n".repeat(39))).unwrap();
        let times_s = (0..40).map(|index| f64::from(index) * 0.4).chain([15.6 + f64::from(last_ms) / 1000.0]);
        AnalysisInput {
            input: Input::new(path),
            beats: Some(Beats::from_times(times_s.collect()).into()),
            ..AnalysisInput::default()
        }
    }

    #[test]
    fn edits_follow_a_renamed_recording_and_are_refused_by_another() {
        let folder = tempfile::tempdir().unwrap();
        let first = intervals(folder.path(), "a.csv", 400);
        assert_eq!(load(&first).unwrap(), None);
        Edits::load_or_start(&first).unwrap().save(vec![DELETE]).unwrap();

        std::fs::rename(folder.path().join("a.csv.edits.json"), folder.path().join("b.csv.edits.json")).unwrap();
        assert_eq!(load(&intervals(folder.path(), "b.csv", 400)).unwrap().unwrap().list(), [DELETE]);
        let refusal = load(&intervals(folder.path(), "b.csv", 401)).unwrap_err();
        assert!(refusal.to_string().contains("made for a different recording"), "{refusal}");
    }

    #[test]
    fn a_named_file_must_exist_for_all_but_review() {
        let folder = tempfile::tempdir().unwrap();
        let mut opened = intervals(folder.path(), "a.csv", 400);
        opened.input.edits = Some(folder.path().join("mine.json"));
        assert!(load(&opened).unwrap_err().to_string().contains("no such file of edits"));
        Edits::load_or_start(&opened).unwrap().save(vec![DELETE]).unwrap();
        assert_eq!(load(&opened).unwrap().unwrap().path(), folder.path().join("mine.json"));
    }

    #[test]
    fn nothing_that_someone_else_wrote_is_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let mut opened = intervals(folder.path(), "a.csv", 400);
        let [mut one, mut other] = [(); 2].map(|()| Edits::load_or_start(&opened).unwrap());
        one.save(vec![DELETE]).unwrap();
        assert!(other.save(vec![]).unwrap_err().to_string().contains("has changed this file"));

        std::fs::write(one.path(), "my notes").unwrap();
        assert!(one.save(vec![]).is_err());
        assert_eq!((std::fs::read_to_string(one.path()).unwrap().as_str(), one.list()), ("my notes", &[DELETE][..]));

        opened.input.edits = Some(opened.input.path.clone());
        assert!(Edits::load_or_start(&opened).unwrap_err().to_string().contains("not a file of beat edits"));
    }
}
