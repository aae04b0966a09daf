//! Standard output and standard error, neither of which may panic.

use std::io::{self, Write};

use chainsum_results::text::printable;

use crate::Error;

pub(crate) fn print(text: &str) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
    written.map_err(Error::output("to standard output".as_ref()))
}

/// A message on standard error. If that is closed there is nobody left to tell.
pub(crate) fn tell(message: &str) {
    let lines: String = message.lines().map(|line| printable(line) + "\n").collect();
    drop(io::stderr().write_all(lines.as_bytes()));
}

pub(crate) fn warn(message: &str) {
    tell(&format!("warning: {message}"));
}
