//! CSV and JSON lines. Money is written as its exact decimal.

use std::fmt::{self, Display};
use std::io::{BufWriter, Write};
use std::ops::Range;

use serde_json::json;

use super::{ExportError, ExportRow, column_names, each_row, figure_columns, has_reasons, kind_of};
use crate::archive::Archive;
use crate::{CELL_COLUMNS, ColumnKind, Status, text};

const BUFFER_LEN: usize = 1 << 16;

/// A value, or the format's word for none.
struct Or<T>(Option<T>, &'static str);

impl<T: Display> Display for Or<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(value) => value.fmt(formatter),
            None => formatter.write_str(self.1),
        }
    }
}

/// Each cell's text before the `run` column, after it, and after the results, which is the same
/// in all its rows. Each label brings its comma.
fn cell_texts(archive: &Archive, field: impl Fn(usize, &str) -> String) -> Vec<[String; 3]> {
    let texts = |labels: Vec<String>| {
        let fields =
            |columns: Range<usize>| columns.map(|at| field(at, &labels[at]) + ",").collect();
        [0..2, 2..CELL_COLUMNS.len(), CELL_COLUMNS.len()..labels.len()].map(fields)
    };
    archive.design().cells().map(|cell| texts(archive.design().all_labels(cell))).collect()
}

fn csv_field(text: &str) -> String {
    let line = text::csv([vec![text::spreadsheet_safe(text).into_owned(), String::new()]]);
    line[..line.len() - ",\n".len()].to_owned()
}

pub(super) fn write_csv(archive: &Archive, out: impl Write) -> Result<(), ExportError> {
    let (cells, has_reasons) =
        (cell_texts(archive, |_, label| csv_field(label)), has_reasons(archive.design()));
    let mut out = BufWriter::with_capacity(BUFFER_LEN, out);
    let header: Vec<_> = column_names(archive).iter().map(|name| csv_field(name)).collect();
    writeln!(out, "{}", header.join(","))?;
    each_row(archive, |row, readings| {
        let (ExportRow { id, run, record, .. }, [names, grid, axes]) = (row, &cells[row.cell]);
        write!(
            out,
            "{id},{names}{run},{grid}{},{},{},{},{},{},{},{axes}{},{}",
            Or(row.result().map(|record| record.value), ""),
            Or(row.optimum, ""),
            Or(row.class(), ""),
            record.status == Status::Converged,
            record.rounds,
            record.messages,
            record.status.name(),
            Or(record.bound, ""),
            Or(record.control_messages, ""),
        )?;
        if has_reasons {
            write!(out, ",{}", Or(row.reason.as_deref().map(csv_field), ""))?;
        }
        readings.iter().try_for_each(|&reading| write!(out, ",{}", Or(reading, "")))?;
        writeln!(out)
    })?;
    Ok(out.flush()?)
}

pub(super) fn write_json(archive: &Archive, out: impl Write) -> Result<(), ExportError> {
    let design = archive.design();
    let (names, has_reasons) = (design.columns(), has_reasons(design));
    let cells = cell_texts(archive, |column, label| match kind_of(design, column) {
        ColumnKind::Text => format!("\"{}\":{}", names[column], json!(label)),
        _ => format!("\"{}\":{}", names[column], if label.is_empty() { "null" } else { label }),
    });
    let keys: Vec<_> =
        figure_columns(archive).iter().map(|one| json!(one.name).to_string()).collect();
    let mut out = BufWriter::with_capacity(BUFFER_LEN, out);
    each_row(archive, |row, readings| {
        let (ExportRow { id, run, record, .. }, [names, grid, axes]) = (row, &cells[row.cell]);
        let quote = if row.class().is_some() { "\"" } else { "" };
        write!(
            out,
            "{{\"id\":{id},{names}\"run\":{run},{grid}\"value\":{},\"optimum\":{},\
             \"class\":{quote}{}{quote},\"converged\":{},\"rounds\":{},\"messages\":{},\
             \"status\":\"{}\",{axes}\"bound\":{},\"control_messages\":{}",
            Or(row.result().map(|record| record.value), "null"),
            Or(row.optimum, "null"),
            Or(row.class(), "null"),
            record.status == Status::Converged,
            record.rounds,
            record.messages,
            record.status.name(),
            Or(record.bound, "null"),
            Or(record.control_messages, "null"),
        )?;
        if has_reasons {
            write!(out, ",\"reason\":{}", json!(row.reason))?;
        }
        for (key, &reading) in keys.iter().zip(readings) {
            write!(out, ",{key}:{}", Or(reading, "null"))?;
        }
        writeln!(out, "}}")
    })?;
    Ok(out.flush()?)
}
