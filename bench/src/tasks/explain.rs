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
    let networks = options.networks(template)?;
    warnings(template, &networks).iter().for_each(|warning| progress.notice(warning));
    let monitor = options.monitor.get_or_insert_default().clone();
    let found = watch(
        &monitor,
        false,
        || progress.should_stop(),
        || explain_networks(template, &networks, &options, show),
    )?;
    let expansion = template.expansion().map(|it| &**it);
    match report {
        Some((file, "xlsx")) => {
            file.finish_with(
                sheets::workbook(&explanation::report_sheets(&found, expansion))
                    .map_err(Error::bad_input)?,
            )?;
        }
        Some((file, _)) => file.finish_with(explanation::page_of(&found, expansion))?,
        None => {}
    }
    Ok(found)
}
