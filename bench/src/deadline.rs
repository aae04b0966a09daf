//! One time limit for all the steps of a command.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::Error;

/// Getting the network ready may pass the limit by this much, since no plan can be had without it.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub(crate) struct Deadline {
    started: Instant,
    limit: Option<Duration>,
}

impl Deadline {
    /// The limit runs from now.
    pub fn after(limit: Option<Duration>) -> Self {
        Self { started: Instant::now(), limit }
    }

    /// The time that is left, if there is a limit.
    pub fn left(self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.started.elapsed()))
    }

    /// The same, for getting the network ready.
    pub fn left_with_grace(self) -> Option<Duration> {
        Self { limit: self.limit.map(|limit| limit.saturating_add(GRACE)), ..self }.left()
    }

    /// The error of a network that was not `read` or `drawn` in time.
    pub fn missed(step: &str) -> Error {
        Error::failure(format!(
            "the time limit came before the network was {step}; allow more time"
        ))
    }

    /// Reads a network on a thread that is left behind at the limit, since a read cannot be stopped.
    pub fn read<T: Send + 'static>(
        self,
        read: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let Some(left) = self.left_with_grace() else { return read() };
        let (sender, receiver) = mpsc::channel();
        let reader = std::thread::Builder::new().spawn(move || drop(sender.send(read())));
        reader.map_err(Error::failure)?;
        receiver.recv_timeout(left).map_err(|cause| match cause {
            RecvTimeoutError::Timeout => Self::missed("read"),
            RecvTimeoutError::Disconnected => Error::failure("reading the network failed"),
        })?
    }
}
