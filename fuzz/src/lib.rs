//! Puts fuzzed bytes into files and reads them through the public API. An error is fine; a panic or a hang is not.

use std::path::PathBuf;

use neorhythm::{Batch, Input, Progress, Settings};

/// Ends one file's content and starts the next, for formats that span several files.
pub const SEPARATOR: &[u8] = b"\n====\n";

/// A temporary folder of fuzzed files.
pub struct Files(tempfile::TempDir);

impl Files {
    /// Shares `data` out among `names`. A name for which nothing is left gets no file.
    pub fn new(names: &[&str], data: &[u8]) -> Self {
        let files = Self(tempfile::tempdir().unwrap());
        let mut rest = Some(data);
        for name in names {
            let Some(data) = rest else { break };
            let end = data.windows(SEPARATOR.len()).position(|window| window == SEPARATOR);
            std::fs::write(files.path(name), &data[..end.unwrap_or(data.len())]).unwrap();
            rest = end.map(|end| &data[end + SEPARATOR.len()..]);
        }
        files
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn input(&self, name: &str) -> Input {
        Input::new(self.path(name))
    }

    /// Searches the folder for recordings, which reads any cohort sheet in it.
    pub fn search(&self) {
        let _ = Batch::plan(&[self.path("")], &Input::default(), self.path("out"), &Settings::default());
    }
}

/// Reads every sample and mark of an input, with and without a rate.
pub fn read(mut input: Input) {
    if neorhythm::info(&input, &Settings::default(), &Progress::default()).is_err() {
        input.rate_hz = Some(250.0);
        let _ = neorhythm::info(&input, &Settings::default(), &Progress::default());
    }
}

/// Goes on to the beats, which applies the states, marks and edits that the input names.
pub fn find_beats(input: &Input) {
    let _ = neorhythm::beats(input, &Settings::default(), &Progress::default());
}
