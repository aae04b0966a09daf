//! Stores chunks in the background, many at a time.
//!
//! Each file is still synced before it gets its name. A file system commits the syncs that wait
//! together in one go, and whoever computes the chunks never waits for the disk.

use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};

use super::ArchiveError;
use super::writer::Writer;

/// The most chunks that are being stored. No more wait, which bounds the memory.
pub(super) const SYNCS_AT_ONCE: usize = 16;

/// A [`Writer`] with threads of its own.
#[derive(Debug)]
pub struct BackgroundWriter {
    shared: Arc<Shared>,
    /// `None` once the threads have been told to end.
    sender: Option<SyncSender<Vec<u8>>>,
    threads: Vec<JoinHandle<()>>,
}

#[derive(Debug)]
struct Shared {
    writer: Writer,
    /// The first that nobody has heard of.
    error: Mutex<Option<ArchiveError>>,
}

impl BackgroundWriter {
    /// Takes over a writer.
    pub fn new(writer: Writer) -> Self {
        let shared = Arc::new(Shared { writer, error: Mutex::default() });
        let (sender, receiver) = sync_channel::<Vec<u8>>(0);
        let receiver = Arc::new(Mutex::new(receiver));
        let start = |_| {
            let (shared, receiver) = (Arc::clone(&shared), Arc::clone(&receiver));
            let next = move || receiver.lock().ok()?.recv().ok();
            let work = move || std::iter::from_fn(next).for_each(|bytes| shared.store(&bytes));
            Builder::new().name("archive".to_owned()).spawn(work).ok()
        };
        let threads = (0..SYNCS_AT_ONCE).map_while(start).collect();
        Self { shared, sender: Some(sender), threads }
    }

    /// The writer.
    pub fn writer(&self) -> &Writer {
        &self.shared.writer
    }

    /// Hands a chunk over, to be stored as by [`Writer::store`].
    ///
    /// # Errors
    /// If an earlier chunk could not be stored.
    pub fn store(&self, bytes: Vec<u8>) -> Result<(), ArchiveError> {
        // Where no thread could be started, the caller's does the work.
        match &self.sender {
            Some(sender) => {
                sender.send(bytes).unwrap_or_else(|unsent| self.shared.store(&unsent.0))
            }
            None => self.shared.store(&bytes),
        }
        self.shared.take_error()
    }

    /// Waits until every chunk is stored for good.
    ///
    /// # Errors
    /// If one could not be.
    pub fn finish(&mut self) -> Result<(), ArchiveError> {
        let was_open = self.sender.take().is_some();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
        let synced = if was_open { self.writer().sync_names() } else { Ok(()) };
        self.shared.take_error().and(synced)
    }
}

impl Drop for BackgroundWriter {
    /// What was computed is kept, whatever has ended the work.
    fn drop(&mut self) {
        drop(self.finish());
    }
}

impl Shared {
    fn store(&self, bytes: &[u8]) {
        if let Err(error) = self.writer.store(bytes) {
            self.error.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
        }
    }

    fn take_error(&self) -> Result<(), ArchiveError> {
        self.error.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(()), Err)
    }
}
