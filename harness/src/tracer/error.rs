//! Why a program cannot be traced.

use std::io;
use std::path::PathBuf;

use nix::errno::Errno;

use crate::input;

#[derive(Debug, thiserror::Error)]
pub enum TraceError {
    #[error(transparent)]
    Input(#[from] input::Error),
    #[error("cannot run {}: {cause}", program.display())]
    Start { program: PathBuf, cause: io::Error },
    #[error(
        "this machine forbids ptrace. A container needs the capability SYS_PTRACE, \
         kernel.yama.ptrace_scope must be below 2, and scopesmith itself must not be traced with its children"
    )]
    Forbidden,
    #[error("tracing failed: {0}")]
    Ptrace(#[from] Errno),
    #[error("tracing failed: {0}")]
    Io(#[from] io::Error),
    #[error("tracing failed: the program has no room for scopesmith's counting code")]
    NoRoom,
}

impl TraceError {
    /// Whether it only says that the thread was killed while it stood still.
    pub(super) fn is_of_killed_thread(&self) -> bool {
        match self {
            Self::Ptrace(errno) => *errno == Errno::ESRCH,
            Self::Io(error) => matches!(error.kind(), io::ErrorKind::UnexpectedEof | io::ErrorKind::WriteZero),
            _ => false,
        }
    }
}
