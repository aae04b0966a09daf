//! Opens the archive that a plan fills, which may have been begun by other code.

use std::collections::BTreeMap;
use std::path::Path;

use chainsum_engine::Settings;
use chainsum_results::archive::{ArchiveError, Manifest, Writer};
use chainsum_results::{Design, Shard};

use super::Plan;
use crate::Error;

impl Plan {
    /// Opens a folder for this sweep, and gives the plan that fills it. An archive keeps the
    /// methods that it was begun with, so one from before efforts were stored goes on at effort 0.
    /// The plan's notices name any own method that has been edited since.
    ///
    /// # Errors
    /// As [`Writer::open`].
    pub fn open(&self, folder: &Path, shard: Shard) -> Result<(Self, Writer), Error> {
        let open = |design: Design| {
            let mut manifest = Manifest::new(design, shard);
            (manifest.format, manifest.run_limit) = (self.manifest.format, self.manifest.run_limit);
            Writer::open_as(folder, manifest)
        };
        let mut notices = self.notices.clone();
        let mut writer = open(self.design().clone()).or_else(|refusal| {
            let mut design = self.design().clone();
            let solvers = design.groups.iter_mut().flat_map(|group| &mut group.solvers);
            let usual = Some(Settings::default().effort);
            solvers.filter(|solver| solver.effort == usual).for_each(|solver| solver.effort = None);
            if design == *self.design() || !matches!(refusal, ArchiveError::Unfit { .. }) {
                return Err(refusal);
            }
            notices.push("mediated goes on at effort 0, with which this archive was begun".into());
            open(design).map_err(|_| refusal)
        })?;
        notices.extend(self.look_for_edits(&mut writer)?);
        let mut manifest = writer.manifest().clone();
        manifest.shard = Shard::WHOLE;
        Ok((Self { manifest, notices, ..self.clone() }, writer))
    }

    /// Has the writer count as missing each chunk in which other code has failed.
    fn look_for_edits(&self, writer: &mut Writer) -> Result<Vec<String>, Error> {
        let design = self.design();
        let own = design.cells().map(|cell| design.solver(cell)).filter(|solver| solver.is_own());
        let mut codes: BTreeMap<_, _> = own.map(|solver| (solver.algorithm(), None)).collect();
        codes.iter_mut().for_each(|(name, code)| *code = self.methods.code(name));
        if codes.is_empty() {
            return Ok(Vec::new());
        }
        // For each edited method, whether the other code has results here.
        let mut edited = BTreeMap::<&str, bool>::new();
        writer.review(|chunk| {
            let mut is_finished = true;
            for (position, solver) in design.groups[chunk.span().group].solvers.iter().enumerate() {
                let Some(&Some(code)) = codes.get(solver.algorithm()) else { continue };
                let [results, failures] = [true, false]
                    .map(|kind| chunk.codes(position, kind).any(|other| other != code));
                if results || failures {
                    *edited.entry(solver.algorithm()).or_default() |= results;
                }
                is_finished &= !failures;
            }
            is_finished
        })?;
        let notice = |(name, has_results)| match has_results {
            true => format!(
                "{name} has been edited since it gave the results in this archive. They are kept, \
                 and any failed or new rows come from today's code; to compute them all again, \
                 sweep into a new folder with --reuse"
            ),
            false => format!("{name} has been edited, so its failed rows are computed again"),
        };
        Ok(edited.into_iter().map(notice).collect())
    }
}
