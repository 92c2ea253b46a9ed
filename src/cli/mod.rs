//! The command line: arguments, progress and printing. No analysis happens here.

mod analyze;
mod app;
mod commands;
mod destination;
mod digest;
mod inspect;
mod options;
mod review;
mod score;
mod simulate;
mod study;
mod tables;
mod terminal;

use std::ffi::OsString;
use std::io::ErrorKind;

use clap::Parser;

use self::commands::Arguments;
use self::terminal::Terminal;
use crate::{Error, Result};

const SUCCESS: u8 = 0;
const INPUT_FAILED: u8 = 1;
const WRONG_CALL: u8 = 2;

/// Runs the command on `arguments`, the first of which is its own name, and gives the exit code.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(problem) => {
            let _ = problem.print();
            return if problem.use_stderr() { WRONG_CALL } else { SUCCESS };
        }
    };
    let terminal = Terminal::new(arguments.general.quiet);
    match with_threads(arguments.general.threads, || arguments.run(&terminal)) {
        Ok(()) if terminal.has_failures() => INPUT_FAILED,
        Ok(()) => SUCCESS,
        // The reader, such as `head`, has all that it wanted.
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => SUCCESS,
        Err(error) => {
            terminal.fail(&error.to_string());
            if matches!(error, Error::Usage(_)) { WRONG_CALL } else { INPUT_FAILED }
        }
    }
}

fn with_threads(threads: Option<u16>, work: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).build();
    pool.map_err(|problem| Error::Usage(format!("cannot start the threads ({problem}); lower --threads")))?
        .install(work)
}
