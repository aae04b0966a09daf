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
}

/// Reads a network under a command's time limit, which is then lowered to what is left of it.
/// A read cannot be stopped, so it goes on a thread that is left behind at the limit.
pub fn read_within<T: Send + 'static>(
    time_limit: &mut Option<Duration>,
    read: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let deadline = Deadline::after(*time_limit);
    let Some(left) = deadline.left_with_grace() else { return read() };
    let (sender, receiver) = mpsc::channel();
    let reader = std::thread::Builder::new().spawn(move || drop(sender.send(read())));
    reader.map_err(Error::failure)?;
    let network = receiver.recv_timeout(left).map_err(|cause| match cause {
        RecvTimeoutError::Timeout => Deadline::missed("read"),
        RecvTimeoutError::Disconnected => Error::failure("reading the network failed"),
    })?;
    *time_limit = deadline.left();
    network
}
