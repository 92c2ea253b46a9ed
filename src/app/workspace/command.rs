//! From the page's choices to the arguments that are run, which are also shown as the command that does the same.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::jobs::Watcher;
use super::places::{inside, relative};
use crate::{Error, Note, Result};

/// The subfolder that takes the results of a folder's runs.
const RESULTS_FOLDER: &str = "results";

/// What the command line lends to the app.
pub(crate) struct Program {
    pub tasks: Vec<Task>,
    /// Runs these arguments, and gives the notes of the whole run.
    pub run: fn(&[String], &Watcher) -> Result<Vec<Note>>,
}

/// `analyze`, a study or `predict`.
#[derive(Serialize)]
pub(crate) struct Task {
    pub name: String,
    pub about: String,
    /// The arguments that it starts with.
    #[serde(skip)]
    pub words: Vec<String>,
    pub takes_model: bool,
    pub flags: Vec<Flag>,
}

#[derive(Serialize)]
pub(crate) struct Flag {
    /// Without its dashes.
    pub name: String,
    pub help: String,
    /// What the help calls its value, such as `COLUMN`. A switch has none.
    pub value_name: Option<String>,
    pub choices: Vec<String>,
    /// Whether it takes several values with commas between them.
    pub is_list: bool,
    pub repeats: bool,
    /// Whether only some studies have it.
    pub is_particular: bool,
}

/// What the page asks to run.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Choices {
    pub task: String,
    pub sheet: String,
    /// The name of the folder of results.
    pub name: String,
    #[serde(default)]
    pub model: String,
    /// Flags with their values. A file counts from the folder of recordings.
    #[serde(default)]
    pub flags: Vec<(String, String)>,
}

impl Choices {
    /// From the folder of recordings.
    pub fn results_path(&self) -> String {
        format!("{RESULTS_FOLDER}/{}", self.name)
    }

    pub fn words(&self, folder: &str, program: &Program) -> Result<Vec<String>> {
        let task = program.tasks.iter().find(|task| task.name == self.task);
        let task = task.ok_or_else(|| Error::Usage(format!("there is no analysis called {}", self.task)))?;
        let path = |name: &str| inside(folder, name).map(|path| path_word(&path));
        let out = path(&self.results_path())?;
        if crate::input::safe_name(&self.name) != self.name {
            let problem = "--out must be a plain name for a folder, without any of / \\ : * ? \" < > |";
            return Err(Error::Usage(problem.into()));
        }
        let mut words = task.words.clone();
        if task.takes_model {
            if self.model.is_empty() {
                return Err(Error::Usage("choose a model; a study saves one with its results".into()));
            }
            words.push(path(&self.model)?);
        }
        words.push(path(&self.sheet)?);
        for (name, value) in &self.flags {
            let flag = task.flags.iter().find(|flag| flag.name == *name);
            let flag = flag.ok_or_else(|| Error::Usage(format!("{} has no option --{name}", task.name)))?;
            match flag.value_name.as_deref() {
                None => words.push(format!("--{name}")),
                Some("FILE") => words.extend([format!("--{name}"), path(value)?]),
                Some(_) if value.starts_with('-') => words.push(format!("--{name}={value}")),
                Some(_) => words.extend([format!("--{name}"), value.clone()]),
            }
        }
        words.extend(["--out".into(), out]);
        Ok(words)
    }
}

fn path_word(path: &Path) -> String {
    let word = relative(path, Path::new(""));
    if word.starts_with('-') || word.is_empty() { format!("./{word}") } else { word }
}

/// The command as it is typed into this system's shell.
pub(super) fn typed(words: &[String]) -> String {
    words.iter().fold("neorhythm".to_owned(), |line, word| line + " " + &quoted(word, cfg!(windows)))
}

fn quoted(word: &str, is_for_windows: bool) -> String {
    let plain = if is_for_windows { "-_./" } else { "-_./,=@:+" };
    if !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphanumeric() || plain.contains(letter)) {
        word.to_owned()
    } else if !is_for_windows {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else if word.contains(['$', '`', '"', '“', '”', '„']) {
        // Only PowerShell takes these. Double quotes serve the Command Prompt as well.
        format!(
            "'{}'",
            "'‘’‚‛".chars().fold(word.to_owned(), |word, mark| word.replace(mark, &format!("{mark}{mark}")))
        )
    } else {
        format!("\"{word}\"")
    }
}

#[cfg(test)]
mod tests {
    use super::quoted;

    #[test]
    fn a_word_is_quoted_for_its_shell_only_if_it_needs_it() {
        let words = ["a/b.csv", "a,b", "ward's night", "$5's", ""];
        assert_eq!(words.map(|word| quoted(word, false)), ["a/b.csv", "a,b", r"'ward'\''s night'", r"'$5'\''s'", "''"]);
        assert_eq!(words.map(|word| quoted(word, true)), ["a/b.csv", "\"a,b\"", "\"ward's night\"", "'$5''s'", "\"\""]);
    }
}
