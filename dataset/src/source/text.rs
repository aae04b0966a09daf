//! From the bytes of a file to text, whatever saved it.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Place, ReadError};

/// The largest file that is read, and the most that a workbook may unpack to.
pub const MAX_FILE_BYTES: u64 = 512 << 20;

/// A parsed value takes many times the room of its text, so the size alone does not bound memory.
const MAX_SEPARATORS: usize = 64_000_000;

/// How much of a file is looked at to guess its code page.
const GUESSING_BYTES: usize = 1 << 20;

/// Reads a text file as [`decode_text`] would.
///
/// # Errors
/// If the file cannot be read, is larger than [`MAX_FILE_BYTES`] or is not text.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    decode_text(&read_file(path)?, &path.display().to_string())
}

/// Decodes UTF-8, UTF-16 or a Windows code page, drops a byte-order mark, and ends lines with `\n`.
///
/// # Errors
/// If the bytes are too many, are not text, or break the encoding that they declare.
pub fn decode_text(bytes: &[u8], label: &str) -> Result<String, ReadError> {
    Ok(decode(bytes, label)?.text.into_owned())
}

pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>, ReadError> {
    let label = path.display().to_string();
    let file = File::open(path).map_err(|error| unreadable(&label, &error))?;
    check_size(file.metadata().map_or(0, |metadata| metadata.len()), &label)?;
    read_bounded(file, &label)
}

/// Pipes and devices have no length, and some have no end.
pub(crate) fn read_bounded(stream: impl Read, label: &str) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    let read = stream.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    check_size(read.map_err(|error| unreadable(label, &error))? as u64, label)?;
    Ok(bytes)
}

pub(crate) fn unreadable(label: &str, error: &std::io::Error) -> ReadError {
    ReadError::new(label, format!("cannot be read: {error}"))
}

pub(crate) fn check_size(bytes: u64, label: &str) -> Result<(), ReadError> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    Err(ReadError::new(label, format!("is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)))
}

pub(crate) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// The code page, if it had to be guessed.
    pub guess: Option<&'static str>,
}

pub(crate) fn decode<'a>(bytes: &'a [u8], label: &str) -> Result<Decoded<'a>, ReadError> {
    check_size(bytes.len() as u64, label)?;
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(ReadError::new(label, "is in UTF-32; save it as UTF-8"));
    }
    let evident = Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unicode(bytes));
    let encoding = evident.unwrap_or_else(|| code_page(bytes));
    let (mut text, is_malformed) = encoding.decode_with_bom_removal(bytes);

    // A tool that adds a mark may add a second one, and DOS tools end a file with Ctrl-Z.
    if text.contains('\r') || text.starts_with('\u{FEFF}') || text.ends_with('\u{1A}') {
        let bare = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
        text = bare.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    let refuse = |offset: usize, cause: &str| {
        let place = Place::line(text[..offset].matches('\n').count() + 1);
        Err(ReadError::at(label, place, format!("{cause}; save the file as UTF-8 text")))
    };
    if let Some(offset) = text.find('\0') {
        return refuse(offset, "a zero byte, which is not text");
    }
    if is_malformed {
        let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        return refuse(offset, &format!("bytes that are not valid {}", encoding.name()));
    }
    let is_separator = |byte: &u8| matches!(byte, b',' | b';' | b'|' | b'[' | b'{' | b'\n');
    if text.len() > MAX_SEPARATORS && text.bytes().filter(is_separator).count() > MAX_SEPARATORS {
        let cause = format!("has more than the limit of {MAX_SEPARATORS} values and lines");
        return Err(ReadError::new(label, cause));
    }
    Ok(Decoded { text, guess: evident.is_none().then(|| encoding.name()) })
}

/// Recognises UTF-8 and UTF-16 that have no byte-order mark.
fn unicode(bytes: &[u8]) -> Option<&'static Encoding> {
    // Every format is mostly ASCII, which in UTF-16 leaves every other byte zero.
    let pairs = bytes[..bytes.len().min(1024)].chunks_exact(2);
    for (high_byte, encoding) in [(1, UTF_16LE), (0, UTF_16BE)] {
        let is_ascii = |pair: &&[u8]| pair[high_byte] == 0 && pair[1 - high_byte] != 0;
        if pairs.clone().filter(is_ascii).count() * 4 > pairs.len() {
            return Some(encoding);
        }
    }
    // A code page seldom forms UTF-8 sequences, so a file with many of them is damaged UTF-8.
    let (mut sequences, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count();
        strays += chunk.invalid().len();
    }
    (sequences >= strays).then_some(UTF_8)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let first_clue = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let sample = &bytes[first_clue.saturating_sub(64)..];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample[..sample.len().min(GUESSING_BYTES)], sample.len() <= GUESSING_BYTES);
    let guess = detector.guess(None, Utf8Detection::Deny);

    // The detector knows words, not prices: it takes a lone `£2` for a Polish `Ł2`.
    let is_sign = |bytes: &&[u8]| matches!(bytes, [0..0x80, 0x80 | 0xA3 | 0xA5, b'0'..=b'9']);
    let is_misread = |bytes| guess.decode(bytes).0 != WINDOWS_1252.decode(bytes).0;
    if sample.windows(3).find(is_sign).is_some_and(is_misread) { WINDOWS_1252 } else { guess }
}
