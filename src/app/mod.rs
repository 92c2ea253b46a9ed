//! The server that runs on this computer only, and its pages.

mod guard;
mod review;
mod server;
mod workspace;

pub(crate) use server::Server;
pub(crate) use workspace::{Flag, Program, Task, Watcher};
