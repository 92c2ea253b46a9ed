//! Takes a port of the loopback address, and serves the app or the review of one recording on it.

use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;

use axum::Router;

use super::guard::Guard;
use super::review::{self, Session};
use super::workspace::{self, Program};
use crate::analysis::AnalysisSettings;
use crate::error::AtPath;
use crate::input::Input;
use crate::recording::Notes;
use crate::{Error, Progress, Result, confinement};

/// Pages that are ready, and the port that they will be served on.
pub(crate) struct Server {
    listener: TcpListener,
    guard: Guard,
    pages: Router,
}

impl Server {
    /// Takes `port` of the loopback address, or any free one for 0.
    fn bind(port: u16) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            Error::Data(format!("port {port} cannot be used ({error}); choose another with --port"))
        })?;
        Ok(Self { guard: Guard::new(listener.local_addr().map_err(stopped)?.port())?, listener, pages: Router::new() })
    }

    /// Also gives what was noted in reading `input`.
    pub fn review(input: &Input, settings: &AnalysisSettings, port: u16, progress: &Progress) -> Result<(Self, Notes)> {
        // A port that is taken should not come to light only after the long work.
        let server = Self::bind(port)?;
        let (session, notes) = Session::open(input, settings, progress)?;
        Ok((Self { pages: review::router(session), ..server }, notes))
    }

    /// From here on the whole process works in `folder`, and opens no file outside it.
    pub fn app(folder: &Path, program: Program, port: u16) -> Result<Self> {
        if !folder.is_dir() {
            return Err(Error::input(folder, "there is no such folder; name the folder that holds your recordings"));
        }
        let server = Self::bind(port)?;
        std::env::set_current_dir(folder).at(folder)?;
        let root = std::env::current_dir().at(folder)?;
        confinement::confine_to(&root).at(folder)?;
        Ok(Self { pages: workspace::router(program, root, server.guard.results_prefix()), ..server })
    }

    /// The page's address, with this run's token.
    pub fn url(&self) -> String {
        self.guard.url()
    }

    /// Serves the page until the process ends.
    pub fn serve(self) -> Result<()> {
        let Self { listener, guard, pages } = self;
        // One person is served, so one thread takes the requests in turn.
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(stopped)?;
        let serving = async {
            listener.set_nonblocking(true)?;
            axum::serve(tokio::net::TcpListener::from_std(listener)?, guard.protect(pages)).await
        };
        runtime.block_on(serving).map_err(stopped)
    }
}

fn stopped(error: std::io::Error) -> Error {
    Error::Data(format!("the server stopped: {error}"))
}
