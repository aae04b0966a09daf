//! The bytes of a chunk: a 64-byte header, then rkyv columns that are read in place.

use chainsum_engine::Money;
use rkyv::rancor::Failure;
use xxhash_rust::xxh3::xxh3_64;

use super::ownership::CHUNK_MAGIC;
use super::{FORMAT_VERSION, Manifest, word};
use crate::{Record, Span, Status};

const MAGIC: u64 = u64::from_le_bytes(CHUNK_MAGIC);
const HEADER_LEN: usize = 64;
/// The magic word and the checksum come before what the checksum covers.
const CHECKED_FROM: usize = 16;
const NO_AMOUNT: i64 = i64::MIN;
const MAX_REASON_LETTERS: usize = 300;

/// The columns of format 1. A change here or below needs a new format version.
#[derive(rkyv::Archive, rkyv::Serialize, Default)]
struct Columns {
    /// Empty if the sweep computes none.
    optima: Vec<i64>,
    cells: Vec<CellColumns>,
}

#[derive(rkyv::Archive, rkyv::Serialize, Clone, Default)]
struct CellColumns {
    statuses: Vec<u8>,
    values: Vec<i64>,
    rounds: Vec<u32>,
    messages: Vec<u64>,
    /// Ends after the last run that had any.
    bids: Vec<u64>,
}

/// The columns of format 2.
#[derive(rkyv::Archive, rkyv::Serialize)]
struct WiderColumns {
    first: Columns,
    cells: Vec<FurtherColumns>,
}

#[derive(rkyv::Archive, rkyv::Serialize, Clone, Default)]
struct FurtherColumns {
    /// Each ends after the last run that had any.
    bounds: Vec<i64>,
    control_messages: Vec<u64>,
    /// Why runs have no result, by run.
    reasons: Vec<(u32, String)>,
}

/// Sets the entry of a run in a list that ends after the last run that has one.
#[inline]
fn push_sparse<T: Copy + PartialEq>(list: &mut Vec<T>, run: usize, entry: T, none: T) {
    if entry != none {
        list.resize(run, none);
        list.push(entry);
    }
}

/// Collects the records of one [`Span`], run after run.
pub struct ChunkBuilder {
    format: u32,
    fingerprint: u64,
    span: Span,
    columns: Columns,
    further: Vec<FurtherColumns>,
}

impl ChunkBuilder {
    /// An empty chunk for the sweep that `manifest` describes, in its format.
    pub fn new(manifest: &Manifest, span: Span) -> Self {
        let cells = vec![CellColumns::default(); manifest.design.groups[span.group].solvers.len()];
        Self {
            format: manifest.format,
            further: vec![FurtherColumns::default(); cells.len()],
            fingerprint: manifest.fingerprint,
            span,
            columns: Columns { optima: Vec::new(), cells },
        }
    }

    /// Adds the next run's optimum, in a sweep that computes them. `None` if it is not proven.
    #[inline]
    pub fn push_optimum(&mut self, optimum: Option<Money>) {
        self.columns.optima.push(optimum.and_then(word::encode).unwrap_or(NO_AMOUNT));
    }

    /// Adds the next run of one of the group's solvers.
    #[inline]
    pub fn push(&mut self, solver: usize, record: &Record) {
        let (cell, further) = (&mut self.columns.cells[solver], &mut self.further[solver]);
        let (run, bound) = (cell.values.len(), record.bound.and_then(word::encode));
        push_sparse(&mut cell.bids, run, record.bids, 0);
        push_sparse(&mut further.bounds, run, bound.unwrap_or(NO_AMOUNT), NO_AMOUNT);
        push_sparse(&mut further.control_messages, run, record.control_messages.unwrap_or(0), 0);
        let value = word::encode(record.value);
        cell.statuses.push(value.map_or(Status::Refused, |_| record.status) as u8);
        cell.values.push(value.unwrap_or(0));
        cell.rounds.push(record.rounds);
        cell.messages.push(record.messages);
    }

    /// Says why the next run of a solver has no result.
    pub fn explain_next(&mut self, solver: usize, reason: &str) {
        let run = self.columns.cells[solver].values.len() as u32;
        self.further[solver].reasons.push((run, reason.chars().take(MAX_REASON_LETTERS).collect()));
    }

    /// The bytes of the chunk's file.
    pub fn finish(self) -> Vec<u8> {
        let payload = match self.format {
            1 => rkyv::to_bytes::<Failure>(&self.columns),
            _ => rkyv::to_bytes(&WiderColumns { first: self.columns, cells: self.further }),
        };
        let payload = payload.expect("a chunk is far below 2 GiB");
        let Span { group, first_run, runs } = self.span;
        let (version, length) = (self.format.into(), payload.len() as u64);
        let words = [MAGIC, 0, version, length, self.fingerprint, group as u64, first_run, runs];
        let mut bytes = [words.map(u64::to_le_bytes).as_flattened(), &payload].concat();
        let checksum = xxh3_64(&bytes[CHECKED_FROM..]);
        bytes[8..CHECKED_FROM].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }
}

/// A chunk's header, once its length and checksum have been found right.
pub(super) struct Header {
    pub fingerprint: u64,
    pub span: Span,
}

impl Header {
    pub fn verify(bytes: &[u8]) -> Result<Self, String> {
        let header =
            bytes.first_chunk::<HEADER_LEN>().ok_or("it is cut short within its header")?;
        let [magic, checksum, version, length, fingerprint, group, first_run, runs] =
            std::array::from_fn(|word| u64::from_le_bytes(header.as_chunks().0[word]));
        let found = (bytes.len() - HEADER_LEN) as u64;
        if magic != MAGIC {
            Err("it does not start as a chunk does".to_owned())
        } else if length != found {
            Err(format!("it holds {found} bytes of data, and its header says {length}"))
        } else if checksum != xxh3_64(&bytes[CHECKED_FROM..]) {
            Err("its checksum does not match".to_owned())
        } else if !(1..=FORMAT_VERSION.into()).contains(&version) {
            Err(format!("it has format {version}, which this program does not know"))
        } else {
            Ok(Self { fingerprint, span: Span { group: group as usize, first_run, runs } })
        }
    }
}

/// The records of one [`Span`], borrowed from the bytes of its file.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    span: Span,
    columns: &'a ArchivedColumns,
    /// Empty in format 1.
    further: &'a [ArchivedFurtherColumns],
}

impl<'a> Chunk<'a> {
    /// Checks bytes, aligned to 16, as a chunk of the sweep that `manifest` describes.
    ///
    /// # Errors
    /// What is wrong with them.
    pub fn verify(bytes: &'a [u8], manifest: &Manifest) -> Result<Self, String> {
        let Header { fingerprint, span } = Header::verify(bytes)?;
        if fingerprint != manifest.fingerprint {
            return Err("it belongs to another sweep".to_owned());
        }
        let chunk = Self::view(bytes, span).ok_or("its columns cannot be read")?;
        let (columns, design) = (chunk.columns, &manifest.design);
        let is_whole = |cell: &ArchivedCellColumns| {
            let lengths =
                [cell.statuses.len(), cell.values.len(), cell.rounds.len(), cell.messages.len()];
            lengths.iter().all(|&length| length as u64 == span.runs)
        };
        let fits =
            design.groups.get(span.group).is_some_and(|g| g.solvers.len() == columns.cells.len())
                && columns.optima.len() as u64 == if design.optimum { span.runs } else { 0 }
                && columns.cells.iter().all(is_whole);
        if fits { Ok(chunk) } else { Err("its columns do not fit the plan".to_owned()) }
    }

    /// Checks the shape alone, which for runs with a result takes no time. The format is the first
    /// word that the checksum covers.
    pub(super) fn view(bytes: &'a [u8], span: Span) -> Option<Self> {
        let (header, payload) = bytes.split_at_checked(HEADER_LEN)?;
        if header[CHECKED_FROM] == 1 {
            let columns = rkyv::access::<ArchivedColumns, Failure>(payload).ok()?;
            return Some(Self { span, columns, further: &[] });
        }
        let wider = rkyv::access::<ArchivedWiderColumns, Failure>(payload).ok()?;
        Some(Self { span, columns: &wider.first, further: &wider.cells })
    }

    /// The runs that it holds.
    #[inline]
    pub fn span(&self) -> Span {
        self.span
    }

    /// The optimum of a run, counted from the chunk's first, if there is one.
    #[inline]
    pub fn optimum(&self, run: usize) -> Option<Money> {
        let micros = self.columns.optima.get(run)?.to_native();
        (micros != NO_AMOUNT).then(|| word::decode(micros))
    }

    /// Whether the sweep computes optima.
    pub(crate) fn has_optima(&self) -> bool {
        !self.columns.optima.is_empty()
    }

    /// Why a run of a user's own method has no result.
    pub fn reason(&self, solver: usize, run: usize) -> Option<&'a str> {
        let reasons = &self.further.get(solver)?.reasons;
        let found = reasons.binary_search_by_key(&run, |reason| reason.0.to_native() as usize);
        Some(reasons[found.ok()?].1.as_str())
    }

    /// One solver's record of a run, counted from the chunk's first.
    #[inline(always)]
    pub fn record(&self, solver: usize, run: usize) -> Record {
        let (cell, further) = (&self.columns.cells[solver], self.further.get(solver));
        let bound =
            further.and_then(|further| further.bounds.get(run)).map(|word| word.to_native());
        let control = |further: &ArchivedFurtherColumns| {
            further.control_messages.get(run).map_or(0, |messages| messages.to_native())
        };
        Record {
            bound: bound.filter(|&word| word != NO_AMOUNT).map(word::decode),
            control_messages: further.map(control),
            status: Status::from_code(cell.statuses[run]),
            value: word::decode(cell.values[run].to_native()),
            rounds: cell.rounds[run].to_native(),
            messages: cell.messages[run].to_native(),
            bids: cell.bids.get(run).map_or(0, |bids| bids.to_native()),
        }
    }
}
