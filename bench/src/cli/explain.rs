//! `chainsum explain`.

use std::path::Path;

use chainsum_dataset::Template;
use chainsum_engine::{Explanation, Monitor};
use chainsum_results::{explanation, sheets};

use super::args::{ExplainArgs, Format};
use super::networks::load;
use super::output::{OutputFile, print};
use super::progress::Meter;
use super::watch::watch;
use crate::{Error, ExplainOptions, Progress, explanation_json};

pub(super) fn explain(args: ExplainArgs) -> Result<(), Error> {
    let ExplainArgs { without, set, seed, effort, time_limit, .. } = args;
    let options = ExplainOptions { seed, effort, time_limit, monitor: None, without, set };
    let template = load(&args.network, args.bom.as_deref())?;
    let meter = Meter::counting("questions");
    let show = |_, asked| meter.count_one_of(asked);
    let found = explain_to_file(&template, options, args.out.as_deref(), &show, &meter)?;
    drop(meter);
    print(&if args.format == Format::Json {
        explanation_json(&found)
    } else {
        explanation::text(&found)
    })
}

/// `chainsum explain` for a program that has the network and shows the explanation itself.
///
/// # Errors
/// As the command.
#[doc(hidden)]
pub fn explain_to_file(
    template: &Template,
    mut options: ExplainOptions,
    out: Option<&Path>,
    show: &(dyn Fn(u64, u64) + Sync),
    progress: &dyn Progress,
) -> Result<Explanation, Error> {
    let report =
        out.map(|path| OutputFile::of_kind("--out", path, &["html", "xlsx"])).transpose()?;
    let monitor = options.monitor.get_or_insert_with(Monitor::default).clone();
    let found = watch(
        &monitor,
        false,
        || progress.should_stop(),
        || crate::explain(template, &options, show),
    )?;
    match report {
        Some((file, "xlsx")) => {
            file.finish_with(
                sheets::workbook(&explanation::report_sheets(&found)).map_err(Error::bad_input)?,
            )?;
        }
        Some((file, _)) => file.finish_with(explanation::page(&found))?,
        None => {}
    }
    Ok(found)
}
