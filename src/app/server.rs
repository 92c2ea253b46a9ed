//! Takes a port of the loopback address, and serves the review page on it.

use std::net::{Ipv4Addr, TcpListener};

use super::guard::Guard;
use super::review::{self, Session};
use crate::analysis::AnalysisSettings;
use crate::input::Input;
use crate::recording::Notes;
use crate::{Error, Progress, Result};

/// A recording whose beats have been found, and the port that its page will be served on.
pub(crate) struct Server {
    listener: TcpListener,
    guard: Guard,
    session: Session,
}

impl Server {
    /// Takes `port` of the loopback address, or any free one for 0. Also gives what was noted in reading `input`.
    pub fn open(input: &Input, settings: &AnalysisSettings, port: u16, progress: &Progress) -> Result<(Self, Notes)> {
        // A port that is taken should not come to light only after the long work.
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            Error::Data(format!("port {port} cannot be used ({error}); choose another with --port"))
        })?;
        let guard = Guard::new(listener.local_addr().map_err(stopped)?.port())?;
        let (session, notes) = Session::open(input, settings, progress)?;
        Ok((Self { listener, guard, session }, notes))
    }

    /// The page's address, with this run's token.
    pub fn url(&self) -> String {
        self.guard.url()
    }

    /// Serves the page until the process ends.
    pub fn serve(self) -> Result<()> {
        let Self { listener, guard, session } = self;
        // One person is served, so one thread takes the requests in turn.
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(stopped)?;
        let serving = async {
            listener.set_nonblocking(true)?;
            axum::serve(tokio::net::TcpListener::from_std(listener)?, guard.protect(review::router(session))).await
        };
        runtime.block_on(serving).map_err(stopped)
    }
}

fn stopped(error: std::io::Error) -> Error {
    Error::Data(format!("the review server stopped: {error}"))
}
