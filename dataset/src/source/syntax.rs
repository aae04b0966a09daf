//! TOML and JSON, parsed into the one tree.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::path::Path;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use super::{Node, Place, ReadError, Value};

/// How deep lists and tables may nest. A network needs four levels.
pub const MAX_NESTING: usize = 16;

impl<'a> Node<'a> {
    /// Parses TOML or JSON, by the extension of `label` or else by the first character.
    ///
    /// # Errors
    /// Syntax errors, or nesting beyond [`MAX_NESTING`].
    pub fn parse(text: &'a str, label: &str) -> Result<Self, ReadError> {
        Syntax::of(text, label).parse(text, label)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    Toml,
    Json,
}

impl Syntax {
    pub fn of(text: &str, label: &str) -> Self {
        let extension = Path::new(label).extension().unwrap_or_default();
        let is_json = extension.eq_ignore_ascii_case("json") || text.trim_start().starts_with('{');
        if is_json { Self::Json } else { Self::Toml }
    }

    pub fn parse<'a>(self, text: &'a str, label: &str) -> Result<Node<'a>, ReadError> {
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let parser = Parser { text, label, line_ends };
        match self {
            Self::Toml => parser.toml(),
            Self::Json => parser.json(),
        }
    }
}

struct Parser<'a, 'b> {
    text: &'a str,
    label: &'b str,
    line_ends: Vec<usize>,
}

impl<'a> Parser<'a, '_> {
    fn line_index(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset)
    }

    fn place(&self, offset: usize) -> Place {
        Place::line(self.line_index(offset) + 1)
    }

    fn place_within_limit(&self, offset: usize, depth: usize) -> Result<Place, ReadError> {
        let place = self.place(offset);
        if depth > MAX_NESTING {
            let cause = format!("lists and tables nest deeper than the limit of {MAX_NESTING}");
            return Err(ReadError::at(self.label, place, cause));
        }
        Ok(place)
    }

    /// Advice on the usual reasons for a syntax error in a line.
    fn advice(&self, line_index: usize) -> &'static str {
        let line = self.text.lines().nth(line_index).unwrap_or_default();
        let near_start = &line[..line.floor_char_boundary(1000)];
        let has_decimal_comma = near_start.as_bytes().windows(3).any(|bytes| {
            bytes[0].is_ascii_digit() && bytes[1] == b',' && bytes[2].is_ascii_digit()
        });
        if line.contains(['“', '”', '‘', '’', '„']) {
            "; use straight quotes, not curly ones"
        } else if line.contains('\u{A0}') {
            "; the line has a no-break space"
        } else if line.contains("NaN") || line.contains("Infinity") {
            "; NaN and Infinity are not finite numbers"
        } else if has_decimal_comma {
            "; write numbers with a decimal point and no commas"
        } else {
            ""
        }
    }

    /// The TOML parser takes forty times the text's size in memory. So it first gets the document
    /// with its inline tables emptied, and then those one at a time.
    fn toml(&self) -> Result<Node<'a>, ReadError> {
        let outline = without_inline_entries(self.text);
        let root = DeTable::parse(&outline).map_err(|error| self.toml_error(&error, 0))?;
        self.toml_node(Spanned::new(0..0, DeValue::Table(root.into_inner())), None, 0)
    }

    /// `table_start` is the offset of the inline table that was parsed, or `None` in the outline.
    fn toml_node(
        &self,
        node: Spanned<DeValue<'_>>,
        table_start: Option<usize>,
        depth: usize,
    ) -> Result<Node<'a>, ReadError> {
        let base = table_start.unwrap_or(0);
        let text_at = |span: Range<usize>| &self.text[base + span.start..base + span.end];
        let (offset, written) = (base + node.span().start, text_at(node.span()));
        let place = self.place_within_limit(offset, depth)?;
        let child = |node| self.toml_node(node, table_start, depth + 1);
        let value = match node.into_inner() {
            DeValue::Table(_) if table_start.is_none() && written.starts_with('{') => {
                let table =
                    DeValue::parse(written).map_err(|error| self.toml_error(&error, offset))?;
                return self.toml_node(table, Some(offset), depth);
            }
            DeValue::Boolean(flag) => Value::Flag(flag),
            DeValue::Integer(_) | DeValue::Float(_) => Value::Number(written),
            DeValue::Datetime(_) => Value::Text(written.into()),
            DeValue::String(text) => Value::Text(borrowed_from(written, &text)),
            DeValue::Array(items) => {
                Value::List(items.into_iter().map(child).collect::<Result<_, _>>()?)
            }
            DeValue::Table(table) => {
                let mut entries = Vec::with_capacity(table.len());
                for (key, node) in table {
                    entries.push((borrowed_from(text_at(key.span()), key.get_ref()), child(node)?));
                }
                Value::Table(entries)
            }
        };
        Ok(Node { place, value })
    }

    /// Only the first error is told, as those after it are mostly its echoes.
    fn toml_error(&self, error: &toml::de::Error, base: usize) -> ReadError {
        let cause = format!("invalid TOML: {}", error.message());
        let Some(span) = error.span() else { return ReadError::new(self.label, cause) };
        let advice = self.advice(self.line_index(base + span.start));
        ReadError::at(self.label, self.place(base + span.start), cause + advice)
    }

    fn json(&self) -> Result<Node<'a>, ReadError> {
        let root = serde_json::from_str(self.text).map_err(|error| self.json_error(&error, 0))?;
        self.json_node(root, 0)
    }

    /// A raw value is a slice of the text, which gives both its place and its exact digits.
    fn json_node(&self, raw: &'a RawValue, depth: usize) -> Result<Node<'a>, ReadError> {
        let text = raw.get();
        let offset = text.as_ptr().addr() - self.text.as_ptr().addr();
        let place = self.place_within_limit(offset, depth)?;
        let invalid = |error| self.json_error(&error, offset);
        let child = |raw| self.json_node(raw, depth + 1);
        let value = match text.bytes().next() {
            Some(b'n') => Value::Null,
            Some(b't' | b'f') => Value::Flag(text == "true"),
            Some(b'"') => Value::Text(json_string(raw).map_err(invalid)?),
            Some(b'[') => {
                let items: Vec<&RawValue> = serde_json::from_str(text).map_err(invalid)?;
                Value::List(items.into_iter().map(child).collect::<Result<_, _>>()?)
            }
            Some(b'{') => {
                let mut object = serde_json::Deserializer::from_str(text);
                let members = object.deserialize_map(Members).map_err(invalid)?;
                let mut entries = Vec::with_capacity(members.len());
                for (key, raw) in members {
                    entries.push((json_string(key).map_err(invalid)?, child(raw)?));
                }
                Value::Table(entries)
            }
            _ => Value::Number(text),
        };
        Ok(Node { place, value })
    }

    /// The error counts its lines from `offset`, where the part that was parsed starts.
    fn json_error(&self, error: &serde_json::Error, offset: usize) -> ReadError {
        let line_index = self.line_index(offset) + error.line().saturating_sub(1);
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        let (column, advice) = (error.column(), self.advice(line_index));
        let cause = format!("invalid JSON at column {column}: {cause}{advice}");
        ReadError::at(self.label, Place::line(line_index + 1), cause)
    }
}

/// TOML with spaces for the insides of its inline tables, so that every offset still holds.
fn without_inline_entries(text: &str) -> String {
    let mut outline = String::with_capacity(text.len());
    let mut depth = 0_usize;
    for token in Source::new(text).lex() {
        match token.kind() {
            TokenKind::LeftCurlyBracket => {
                if depth == 0 {
                    outline += &text[outline.len()..token.span().end()];
                }
                depth += 1;
            }
            TokenKind::RightCurlyBracket if depth > 0 => {
                depth -= 1;
                if depth == 0 {
                    outline.extend(std::iter::repeat_n(' ', token.span().start() - outline.len()));
                }
            }
            _ => {}
        }
    }
    outline += &text[outline.len()..];
    outline
}

/// A decoded string, which needs no copy if it was written without escapes.
fn borrowed_from<'a>(written: &'a str, decoded: &str) -> Cow<'a, str> {
    let unquoted = written.trim_matches(['"', '\'']);
    if unquoted == decoded { unquoted.into() } else { decoded.to_owned().into() }
}

fn json_string(raw: &RawValue) -> serde_json::Result<Cow<'_, str>> {
    let quoted = raw.get();
    if quoted.contains('\\') {
        return serde_json::from_str(quoted).map(Cow::Owned);
    }
    Ok(Cow::Borrowed(&quoted[1..quoted.len() - 1]))
}

/// Keeps every member of an object, where a map would silently drop a repeated key.
struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<(&'de RawValue, &'de RawValue)>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| object.next_entry().transpose()).collect()
    }
}
