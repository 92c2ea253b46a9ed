//! Results go to standard output; notes, errors and progress to standard error.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::error::AtPath;
use crate::{Note, Progress, Result, Table};

pub(super) const STANDARD_OUTPUT: &str = "standard output";
const BAR_STEPS: u64 = 1000;
/// Work that ends sooner than this shows no bar.
const REDRAW: Duration = Duration::from_millis(200);

pub(super) struct Terminal {
    quiet: bool,
    bar: ProgressBar,
    has_failures: AtomicBool,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        let style = ProgressStyle::with_template("{bar:40} {percent:>3} %  {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(Some(BAR_STEPS), ProgressDrawTarget::hidden()).with_style(style);
        Self { quiet, bar, has_failures: AtomicBool::new(false) }
    }

    /// Runs `work`, with a progress bar if standard error is a terminal.
    pub fn watch<T>(&self, work: impl FnOnce(&Progress) -> T) -> T {
        let progress = Progress::default();
        if self.quiet || !io::stderr().is_terminal() {
            return work(&progress);
        }
        self.bar.reset();
        let (running, watched) = (mpsc::channel::<()>(), &progress);
        let outcome = std::thread::scope(|scope| {
            let (_ends_with_work, ended) = running;
            scope.spawn(move || {
                while ended.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                    if self.bar.is_hidden() {
                        self.bar.set_draw_target(ProgressDrawTarget::stderr());
                    }
                    self.bar.set_position((watched.fraction() * BAR_STEPS as f64) as u64);
                }
            });
            work(watched)
        });
        self.bar.finish_and_clear();
        self.bar.set_draw_target(ProgressDrawTarget::hidden());
        outcome
    }

    fn line(&self, text: &str) {
        // Text from a file must not steer the terminal.
        let text = text.replace(|letter: char| letter.is_control() && letter != '\n', " ");
        // With standard error closed there is nowhere to complain.
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{text}"));
    }

    pub fn say(&self, text: &str) {
        if !self.quiet {
            self.line(text);
        }
    }

    /// `recording` names whose notes these are, where there are several.
    pub fn notes(&self, recording: Option<&str>, notes: &[Note]) {
        let whose = recording.map(|name| format!("{name}: ")).unwrap_or_default();
        for Note { is_warning, text } in notes {
            if *is_warning {
                self.line(&format!("warning: {whose}{text}"))
            } else {
                self.say(&format!("note: {whose}{text}"))
            }
        }
    }

    /// Reports an error, which makes the command end as failed even if it goes on.
    pub fn fail(&self, problem: &str) {
        self.has_failures.store(true, Relaxed);
        self.line(&format!("error: {problem}"));
    }

    pub fn has_failures(&self) -> bool {
        self.has_failures.load(Relaxed)
    }

    pub fn say_saved(&self, path: &Path) {
        self.say(&format!("Saved: {}", path.display()));
    }
}

pub(super) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref()).and_then(|()| out.flush()).at(STANDARD_OUTPUT)
}

pub(super) fn print_table(table: &Table, json: bool) -> Result<()> {
    let out = io::stdout().lock();
    if json { table.write_json(out) } else { table.write_csv(out) }.at(STANDARD_OUTPUT)
}

/// Rows in aligned columns, for people to read.
pub(super) fn aligned(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = comfy_table::Table::new();
    table.load_style(comfy_table::presets::NOTHING);
    let plain = |cell: String| cell.replace(char::is_control, " ");
    table.add_rows(rows.into_iter().map(|row| row.into_iter().map(plain).collect::<Vec<_>>()));
    table.trim_fmt() + "\n"
}
