//! `review`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use clap::Args;

use super::options::{General, Reading};
use super::terminal::{Terminal, print};
use crate::Result;
use crate::app::Server;

#[derive(Args)]
pub(super) struct Review {
    /// A recording, a table of RR intervals or beat times, a breathing signal, or a monitor's trends
    input: PathBuf,
    #[command(flatten)]
    serving: Serving,
    #[command(flatten)]
    reading: Reading,
}

/// The options of a command that serves a page.
#[derive(Args)]
pub(super) struct Serving {
    /// The port on this computer [default: any free one]
    #[arg(long, default_value_t = 0, hide_default_value = true)]
    pub port: u16,
    /// Only print the page's address; do not open a browser
    #[arg(long)]
    no_open: bool,
}

impl Review {
    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        let (input, settings) = (self.reading.input(&self.input)?, general.settings(&[])?);
        let (server, notes) =
            terminal.watch(|progress| Server::review(&input, &settings.analysis, self.serving.port, progress))?;
        terminal.notes(None, &notes.0);
        terminal.say("Review the recording at this address. Each edit is saved at once; Ctrl-C ends the review.");
        self.serving.serve(server)
    }
}

impl Serving {
    pub fn serve(&self, server: Server) -> Result<()> {
        print(server.url() + "\n")?;
        if !self.no_open && std::io::stdout().is_terminal() {
            open_browser(&server.url());
        }
        server.serve()
    }
}

/// Failure is no error: the address has been printed.
fn open_browser(url: &str) {
    let opener: &[&str] = match std::env::consts::OS {
        "macos" => &["open"],
        "windows" => &["rundll32", "url.dll,FileProtocolHandler"],
        _ => &["xdg-open"],
    };
    let mut command = Command::new(opener[0]);
    command.args(&opener[1..]).arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    std::thread::spawn(move || command.status());
}
