//! Gathers the rows of a chunk that need not be computed.
//!
//! They come from the chunk's own first runs, stored at a stop or before `runs` was raised, and from
//! another archive. They make a draft: a chunk in which every row that is still to do has failed.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use chainsum_engine::SolveError;
use chainsum_results::archive::{Archive, Chunk, ChunkBuilder, HeldChunk, Writer};
use chainsum_results::{Cell, Record, Span};

use crate::{Error, Plan};

/// The rows of a span that are known.
pub struct Draft {
    pub(super) chunk: HeldChunk,
    /// Fewer of the span's first runs must not be stored: that would lose stored rows, or part a
    /// curve from its runs.
    pub least_runs: u64,
    /// Whether it is the finished chunk.
    pub is_complete: bool,
}

impl Draft {
    /// The bytes of some of its runs, for [`Plan::complete_chunk`].
    pub fn piece(&self, plan: &Plan, piece: Span) -> Vec<u8> {
        let (chunk, mut builder) =
            (self.chunk.records(), ChunkBuilder::new(plan.manifest(), piece));
        let start = (piece.first_run - chunk.span().first_run) as usize;
        builder.append(&chunk, start..start + piece.runs as usize);
        builder.finish()
    }
}

/// Where another archive has the cells of a plan.
#[derive(Default)]
pub struct Reuse {
    archive: Option<Archive>,
    /// For each of the plan's groups.
    sources: Vec<Option<Source>>,
    /// The other archive's chunks, by group and in order.
    spans: HashMap<usize, Vec<Span>>,
    notices: BTreeSet<String>,
}

/// A group with the same instances.
struct Source {
    group: usize,
    /// For each of the plan's solvers, the one with its method and settings.
    solvers: Vec<Option<usize>>,
}

/// A stored chunk, and for each of the plan's solvers the one whose results can be copied.
struct Donor<'a> {
    chunk: Chunk<'a>,
    solvers: Vec<Option<usize>>,
}

impl Reuse {
    /// Opens the archive that a sweep into `out` is to reuse, which may be unfinished.
    pub fn open(old: &Path, out: &Path) -> Result<Archive, Error> {
        if old.canonicalize().is_ok_and(|old| out.canonicalize().is_ok_and(|out| old == out)) {
            let cause = "that is the archive to be written; reuse needs a new folder for --out";
            return Err(Error::bad_input(format!("--reuse {}: {cause}", old.display())));
        }
        Ok(Archive::open_partial(old)?)
    }

    /// Finds the plan's cells in an archive.
    pub fn new(plan: &Plan, archive: Archive) -> Result<Self, Error> {
        let old = Plan::from_manifest(archive.manifest().clone())?;
        let (design, theirs, mut reuse) = (plan.design(), old.design(), Self::default());
        let groups: HashMap<_, _> = old.identities().zip(0..).collect();
        let solvers_of = |plan: &Plan, group: usize| {
            let identity = |solver| {
                let cell = Cell { group, solver };
                let method = plan.design().solver(cell).algorithm();
                Ok(format!("{method} {:?}", plan.settings(cell)?))
            };
            (0..plan.design().groups[group].solvers.len())
                .map(identity)
                .collect::<Result<Vec<_>, Error>>()
        };
        let lacks = [
            (design.timing && !theirs.timing, "has no times, so only its optima are reused"),
            (design.curves && !theirs.curves, "has no curves, so only its optima are reused"),
        ];
        let mut notices: BTreeSet<_> =
            lacks.iter().filter(|l| l.0).map(|l| l.1.to_owned()).collect();
        let has_all = notices.is_empty();
        for (ours, identity) in plan.identities().enumerate() {
            let Some(&group) = groups.get(&identity) else {
                reuse.sources.push(None);
                continue;
            };
            let known: HashMap<_, _> = solvers_of(&old, group)?.into_iter().zip(0..).collect();
            let find = |identity: String| known.get(&identity).copied().filter(|_| has_all);
            let solvers: Vec<_> = solvers_of(plan, ours)?.into_iter().map(find).collect();
            for (solver, _) in
                design.groups[ours].solvers.iter().zip(&solvers).filter(|s| s.1.is_some())
            {
                if solver.is_own() && archive.manifest().format < 3 {
                    let name = solver.algorithm();
                    notices
                        .insert(format!("has no fingerprint of {name}, so that is computed again"));
                }
            }
            reuse.sources.push(Some(Source { group, solvers }));
        }
        if reuse.sources.iter().all(Option::is_none) {
            let difference = theirs.difference(design).unwrap_or_default();
            notices =
                [format!("has none of this plan's instances, so nothing is reused: {difference}")]
                    .into();
        }
        let folder = archive.folder().display();
        reuse.notices = notices.iter().map(|notice| format!("{folder} {notice}")).collect();
        archive
            .spans()
            .iter()
            .for_each(|&span| reuse.spans.entry(span.group).or_default().push(span));
        Ok(Self { archive: Some(archive), ..reuse })
    }

    /// Why less is reused than the user may expect.
    pub fn notices(&self) -> impl Iterator<Item = &String> {
        self.notices.iter()
    }

    /// What the writer's archive and the other one have of a span, if they have anything.
    pub fn draft(&self, plan: &Plan, writer: &Writer, span: Span) -> Result<Option<Draft>, Error> {
        let (design, own) = (plan.design(), writer.stored(span)?);
        let solvers = &design.groups[span.group].solvers;
        let own_runs = own.as_ref().map_or(0, |own| own.records().span().runs);
        let (start, end) = (span.first_run + own_runs, span.first_run + span.runs);
        let (mut stored, source) =
            (Vec::new(), self.sources.get(span.group).and_then(Option::as_ref));
        if let Some((archive, source)) = self.archive.as_ref().zip(source) {
            let spans = self.spans.get(&source.group).map_or(&[][..], Vec::as_slice);
            let spans = &spans[spans.partition_point(|old| old.first_run + old.runs <= start)..];
            for &old in spans.iter().take_while(|old| old.first_run < end) {
                stored.push((archive.chunk(old)?, source));
            }
        }
        let mut donors = Vec::from_iter(own.as_ref().map(|own| Donor {
            chunk: own.records(),
            solvers: (0..solvers.len()).map(Some).collect(),
        }));
        for (stored, source) in &stored {
            let (chunk, old) = (stored.records(), stored.records().span());
            // A curve is a sum over its whole chunk.
            let fits =
                !design.curves || (old.first_run >= start && old.first_run + old.runs <= end);
            let usable = |(&theirs, solver): (&Option<usize>, &chainsum_results::Solver)| {
                let is_current = |&theirs: &usize| {
                    let code = plan.methods().code(solver.algorithm());
                    !solver.is_own() || (code.is_some() && chunk.codes(theirs, true).eq(code))
                };
                theirs.filter(|_| fits).filter(is_current)
            };
            let solvers = source.solvers.iter().zip(solvers).map(usable).collect();
            donors.push(Donor { chunk, solvers });
        }
        Ok((!donors.is_empty()).then(|| gather(plan, span, &donors, own_runs)))
    }
}

/// Each run comes from the first donor that has it. They are in order.
fn gather(plan: &Plan, span: Span, donors: &[Donor<'_>], own_runs: u64) -> Draft {
    let (mut builder, design) = (ChunkBuilder::new(plan.manifest(), span), plan.design());
    let solvers = &design.groups[span.group].solvers;
    let (to_do, mut rest) = (Record::new(Err(&SolveError::Failed(String::new()))), donors);
    let (mut least_runs, mut is_complete) = (own_runs, true);
    let is_own: Vec<_> = solvers.iter().map(|solver| solver.is_own()).collect();
    for run in span.first_run..span.first_run + span.runs {
        let is_past =
            |donor: &&Donor<'_>| donor.chunk.span().first_run + donor.chunk.span().runs <= run;
        rest = &rest[rest.iter().take_while(is_past).count()..];
        let donor = rest.first().and_then(|donor| {
            Some((donor, run.checked_sub(donor.chunk.span().first_run)? as usize))
        });
        builder.push_optimum(donor.and_then(|(donor, at)| donor.chunk.optimum(at)));
        for (solver, &is_own) in is_own.iter().enumerate() {
            let found = donor.and_then(|(donor, at)| {
                let theirs = donor.solvers[solver]?;
                Some((donor, [theirs, at], donor.chunk.record(theirs, at)))
            });
            let Some((donor, at, record)) = found.filter(|found| found.2.status.has_result())
            else {
                is_complete = false;
                builder.push(solver, &to_do);
                continue;
            };
            builder.copy_as(solver, &record, &donor.chunk, at);
            is_complete &= is_own || record.numbers.is_some();
            if design.curves {
                least_runs = least_runs.max(run + 1 - span.first_run);
            }
        }
    }
    for Donor { chunk, solvers } in donors.iter().filter(|_| design.curves) {
        for (solver, theirs) in solvers.iter().enumerate() {
            theirs.inspect(|&theirs| builder.add_curve(solver, &chunk.curve(theirs)));
        }
    }
    let chunk = HeldChunk::new(&builder.finish(), plan.manifest());
    Draft { chunk: chunk.expect("it was built for this plan"), least_runs, is_complete }
}
