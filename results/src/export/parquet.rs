//! Parquet, one row group at a time so that memory stays flat.

use std::io::{self, Write};
use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use chainsum_engine::Money;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::Type;

use super::{ExportError, ExportRow, column_names, each_row, figure_columns, has_reasons, kind_of};
use crate::archive::Archive;
use crate::{CELL_COLUMNS, Column, ColumnKind, Design, Reading, Status};

const GROUP_ROWS: usize = 1 << 17;

/// In the order of [`column_names`].
fn schema(archive: &Archive) -> Result<Type, ParquetError> {
    let (design, figures) = (archive.design(), figure_columns(archive));
    let labels = design.columns();
    let field = |name: String| {
        let label = labels.iter().position(|&label| label == name).map(|at| kind_of(design, at));
        let figure = figures.iter().find(|figure| figure.name == name).map(|figure| figure.kind);
        let (kind, is_optional) = match (label.or(figure), &*name) {
            (Some(kind), _) => (kind, kind != ColumnKind::Text),
            (_, "value" | "optimum" | "bound") => (ColumnKind::Number, true),
            (_, "class" | "reason" | "status") => (ColumnKind::Text, name != "status"),
            (_, "converged") => (ColumnKind::Flag, false),
            _ => (ColumnKind::Whole, name == "control_messages"),
        };
        let physical = match kind {
            ColumnKind::Text => Physical::BYTE_ARRAY,
            ColumnKind::Whole => Physical::INT64,
            ColumnKind::Number => Physical::DOUBLE,
            ColumnKind::Flag => Physical::BOOLEAN,
        };
        Type::primitive_type_builder(&name, physical)
            .with_repetition(if is_optional { Repetition::OPTIONAL } else { Repetition::REQUIRED })
            .with_logical_type((kind == ColumnKind::Text).then_some(LogicalType::String))
            .build()
            .map(Arc::new)
    };
    let fields = column_names(archive).into_iter().map(field).collect::<Result<_, _>>()?;
    Type::group_type_builder("run").with_fields(fields).build()
}

pub(super) fn write(archive: &Archive, out: impl Write + Send) -> Result<(), ExportError> {
    let design = archive.design();
    let labels =
        |cell| design.all_labels(cell).into_iter().map(|label| label.into_bytes().into()).collect();
    let cells: Vec<Vec<ByteArray>> = design.cells().map(labels).collect();
    let schema = Arc::new(schema(archive).map_err(to_io)?);
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let mut file = SerializedFileWriter::new(out, schema, Arc::new(properties)).map_err(to_io)?;
    let mut rows = Vec::new();
    let mut figures: Vec<_> =
        figure_columns(archive).into_iter().map(|one| (one, vec![])).collect();
    each_row(archive, |row, readings| {
        rows.push(row.clone());
        figures.iter_mut().zip(readings).for_each(|((_, column), &reading)| column.push(reading));
        if rows.len() == GROUP_ROWS {
            write_group(&mut file, design, &cells, &rows, &figures).map_err(to_io)?;
            rows.clear();
            figures.iter_mut().for_each(|(_, column)| column.clear());
        }
        Ok(())
    })?;
    if !rows.is_empty() {
        write_group(&mut file, design, &cells, &rows, &figures).map_err(to_io)?;
    }
    Ok(file.into_inner().map_err(to_io)?.flush()?)
}

fn write_group<W: Write + Send>(
    file: &mut SerializedFileWriter<W>,
    design: &Design,
    cells: &[Vec<ByteArray>],
    rows: &[ExportRow],
    figures: &[(Column, Vec<Option<Reading>>)],
) -> Result<(), ParquetError> {
    let mut group = Columns { group: file.next_row_group()?, rows };
    let labels = |group: &mut Columns<'_, W>, mut columns: Range<usize>| {
        columns.try_for_each(|column| {
            let labels = cells.iter().map(|labels| &labels[column]);
            match kind_of(design, column) {
                ColumnKind::Text => {
                    group.write::<ByteArrayType>(|row| Some(cells[row.cell][column].clone()))
                }
                ColumnKind::Whole => group.write_parsed::<Int64Type>(labels),
                ColumnKind::Number => group.write_parsed::<DoubleType>(labels),
                ColumnKind::Flag => group.write_parsed::<BoolType>(labels),
            }
        })
    };
    group.write::<Int64Type>(|row| Some(row.id as i64))?;
    labels(&mut group, 0..2)?;
    group.write::<Int64Type>(|row| Some(row.run as i64))?;
    labels(&mut group, 2..CELL_COLUMNS.len())?;
    group.write::<DoubleType>(|row| row.result().map(|record| record.value.to_f64()))?;
    group.write::<DoubleType>(|row| row.optimum.map(Money::to_f64))?;
    group.write::<ByteArrayType>(|row| row.class().map(ByteArray::from))?;
    group.write::<BoolType>(|row| Some(row.record.status == Status::Converged))?;
    group.write::<Int64Type>(|row| Some(row.record.rounds.into()))?;
    group.write::<Int64Type>(|row| Some(row.record.messages as i64))?;
    group.write::<ByteArrayType>(|row| Some(row.record.status.name().into()))?;
    labels(&mut group, CELL_COLUMNS.len()..CELL_COLUMNS.len() + design.axes.len())?;
    group.write::<DoubleType>(|row| row.record.bound.map(Money::to_f64))?;
    group.write::<Int64Type>(|row| row.record.control_messages.map(|messages| messages as i64))?;
    if has_reasons(design) {
        group.write::<ByteArrayType>(|row| row.reason.as_deref().map(ByteArray::from))?;
    }
    for (column, readings) in figures {
        let whole = |reading: Reading| match reading {
            Reading::Whole(whole) => i64::try_from(whole).ok(),
            _ => None,
        };
        match column.kind {
            ColumnKind::Whole => {
                group.write_all::<Int64Type>(readings.iter().map(|r| whole((*r)?)))
            }
            _ => group.write_all::<DoubleType>(readings.iter().map(|r| r.map(Reading::to_f64))),
        }?;
    }
    group.group.close().map(drop)
}

struct Columns<'a, W: Write + Send> {
    group: SerializedRowGroupWriter<'a, W>,
    rows: &'a [ExportRow],
}

impl<W: Write + Send> Columns<'_, W> {
    /// Writes the next column from each cell's label.
    fn write_parsed<'l, T: DataType<T: FromStr>>(
        &mut self,
        labels: impl Iterator<Item = &'l ByteArray>,
    ) -> Result<(), ParquetError> {
        let values: Vec<Option<T::T>> =
            labels.map(|label| label.as_utf8().ok()?.parse().ok()).collect();
        self.write::<T>(|row| values[row.cell].clone())
    }

    /// Writes the next column of the schema.
    fn write<T: DataType>(
        &mut self,
        value: impl Fn(&ExportRow) -> Option<T::T>,
    ) -> Result<(), ParquetError> {
        self.write_all::<T>(self.rows.iter().map(value))
    }

    fn write_all<T: DataType>(
        &mut self,
        values: impl Iterator<Item = Option<T::T>>,
    ) -> Result<(), ParquetError> {
        let mut presence = Vec::with_capacity(self.rows.len());
        let values = values.inspect(|value| presence.push(value.is_some().into()));
        let values: Vec<_> = values.flatten().collect();
        let mut column = self.group.next_column()?.expect("the schema has this column");
        column.typed::<T>().write_batch(&values, Some(&presence), None)?;
        column.close()
    }
}

/// Keeps the kind of an output error, so that a closed pipe is still known as one.
fn to_io(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => {
            cause.downcast().map_or_else(io::Error::other, |error| *error)
        }
        other => io::Error::other(other),
    }
}
