//! One explanation, with its warnings and its report.

use std::path::Path;

use chainsum_dataset::Template;
use chainsum_engine::Explanation;
use chainsum_results::{explanation, sheets};

use super::output::{OutputFile, refuse_overwriting};
use super::watch::watch;
use crate::explain::{explain_networks, warnings};
use crate::{Error, ExplainOptions, Progress};

/// `show` hears how many questions have been answered and asked.
pub fn explain_to_file(
    template: &Template,
    mut options: ExplainOptions,
    out: Option<&Path>,
    show: &(dyn Fn(u64, u64) + Sync),
    progress: &dyn Progress,
) -> Result<Explanation, Error> {
    let mut inputs = template.files().of_the_network();
    inputs.push(("--bom", template.files().bom.as_deref()));
    refuse_overwriting(&inputs, &[("--out", out)])?;
    let report =
        out.map(|path| OutputFile::of_kind("--out", path, &["html", "xlsx"])).transpose()?;
    let (network, changed) = options.networks(template)?;
    warnings(template, &network, changed.as_ref())
        .iter()
        .for_each(|warning| progress.notice(warning));
    let monitor = options.monitor.get_or_insert_default().clone();
    let found = watch(
        &monitor,
        false,
        || progress.should_stop(),
        || explain_networks(&network, changed.as_ref(), &options, show),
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
