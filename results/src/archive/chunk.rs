//! The bytes of a chunk: a 64-byte header, then rkyv columns that are read in place.

use chainsum_engine::Money;
use rkyv::rancor::Failure;
use rkyv::util::AlignedVec;
use xxhash_rust::xxh3::xxh3_64;

use super::columns::{
    ArchivedCellColumns, ArchivedColumns, ArchivedFigureColumn, ArchivedFurtherColumns,
    ArchivedOpenColumns, ArchivedWiderColumns, ArchivedWidestColumns, NO_AMOUNT, NO_COUNT,
};
use super::ownership::CHUNK_MAGIC;
use super::{FORMAT_VERSION, Manifest, word};
use crate::{ColumnKind, CurveSums, Reading, Record, Span, Status};

const MAGIC: u64 = u64::from_le_bytes(CHUNK_MAGIC);
const HEADER_LEN: usize = 64;
/// The magic word and the checksum come before what the checksum covers.
const CHECKED_FROM: usize = 16;

/// A chunk's header, once its length and checksum have been found right.
pub(super) struct Header {
    pub fingerprint: u64,
    pub span: Span,
}

impl Header {
    /// The bytes of a chunk's file.
    pub fn seal(&self, format: u32, payload: &[u8]) -> Vec<u8> {
        let Span { group, first_run, runs } = self.span;
        let (version, length) = (format.into(), payload.len() as u64);
        let words = [MAGIC, 0, version, length, self.fingerprint, group as u64, first_run, runs];
        let mut bytes = [words.map(u64::to_le_bytes).as_flattened(), payload].concat();
        let checksum = xxh3_64(&bytes[CHECKED_FROM..]);
        bytes[8..CHECKED_FROM].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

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

/// A verified chunk in memory.
pub struct HeldChunk {
    bytes: AlignedVec<16>,
    span: Span,
}

impl HeldChunk {
    /// A copy of some bytes, which [`Chunk::verify`] must accept.
    pub fn new(bytes: &[u8], manifest: &Manifest) -> Result<Self, String> {
        let mut aligned = AlignedVec::new();
        aligned.extend_from_slice(bytes);
        Ok(Self { span: Chunk::verify(&aligned, manifest)?.span, bytes: aligned })
    }

    /// Its records.
    pub fn records(&self) -> Chunk<'_> {
        Chunk::view(&self.bytes, self.span).expect("the chunk was verified when it was made")
    }
}

/// The records of one [`Span`], borrowed from the bytes of its file.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    span: Span,
    columns: &'a ArchivedColumns,
    /// Empty in format 1.
    further: &'a [ArchivedFurtherColumns],
    /// Empty before format 3.
    open: &'a [ArchivedOpenColumns],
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
                && columns.cells.iter().all(is_whole)
                && chunk.open.iter().all(|cell| CurveSums::decode(&cell.curve).is_some());
        if fits { Ok(chunk) } else { Err("its columns do not fit the plan".to_owned()) }
    }

    /// Checks the shape alone, which for runs with a result takes no time. The format is the first
    /// word that the checksum covers.
    pub(super) fn view(bytes: &'a [u8], span: Span) -> Option<Self> {
        let (header, payload) = bytes.split_at_checked(HEADER_LEN)?;
        let (wider, open) = match header[CHECKED_FROM] {
            1 => {
                let columns = rkyv::access::<ArchivedColumns, Failure>(payload).ok()?;
                return Some(Self { span, columns, further: &[], open: &[] });
            }
            2 => (rkyv::access::<ArchivedWiderColumns, Failure>(payload).ok()?, &[][..]),
            _ => {
                let widest = rkyv::access::<ArchivedWidestColumns, Failure>(payload).ok()?;
                (&widest.second, &*widest.cells)
            }
        };
        Some(Self { span, columns: &wider.first, further: &wider.cells, open })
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

    /// The figures of a run that only some sweeps have, in order of name.
    pub fn figures(&self, solver: usize, run: usize) -> impl Iterator<Item = (&'a str, Reading)> {
        self.figure_columns(solver).iter().filter_map(move |one| Some((&*one.name, one.get(run)?)))
    }

    /// One of those.
    pub(crate) fn figure(&self, solver: usize, run: usize, name: &str) -> Option<Reading> {
        let columns = self.figure_columns(solver);
        columns[columns.binary_search_by(|one| (*one.name).cmp(name)).ok()?].get(run)
    }

    /// The figures that any run of a solver has.
    pub(crate) fn figure_kinds(
        &self,
        solver: usize,
    ) -> impl Iterator<Item = (&'a str, ColumnKind)> {
        self.figure_columns(solver)
            .iter()
            .filter_map(|one| Some((&*one.name, one.entry(0)?.kind())))
    }

    fn figure_columns(&self, solver: usize) -> &'a [ArchivedFigureColumn] {
        self.open.get(solver).map_or(&[], |cell| &cell.figures)
    }

    /// The sums of a solver's curves over the whole chunk.
    #[doc(hidden)]
    pub fn curve(&self, solver: usize) -> CurveSums {
        self.open.get(solver).and_then(|cell| CurveSums::decode(&cell.curve)).unwrap_or_default()
    }

    /// The fingerprints of the code that gave an own method's results, or else its failures.
    #[doc(hidden)]
    pub fn codes(&self, solver: usize, of_results: bool) -> impl Iterator<Item = u64> + use<'a> {
        let cell = self.open.get(solver);
        let codes = cell.map(|cell| if of_results { &cell.codes } else { &cell.failing_codes });
        codes.into_iter().flat_map(|codes| codes.iter()).map(|code| code.to_native())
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
        let numbers = self.open.get(solver).and_then(|cell| cell.numbers.get(run));
        Record {
            numbers: numbers.map(|count| count.to_native()).filter(|&count| count != NO_COUNT),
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
