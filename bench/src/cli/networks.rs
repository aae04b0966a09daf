//! The commands that work on single networks.

use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use chainsum_dataset::draw::Ranges;
use chainsum_dataset::{
    self as dataset, BUILT_IN_NAMES, Bom, GenerateOptions, Template, changes_to_toml,
};
use chainsum_engine::{Method, Monitor, Network, Outcome, RoundTrace, Settings, tree_diameter};
use chainsum_results::text::{STAND_IN_NOTE, marked, table};
use chainsum_results::{picture, sheets};

use super::args::{ConvertArgs, Format, GenerateArgs, SolutionFiles, SolveArgs, ThroughputArgs};
use super::output::{OutputFile, print, tell, warn};
use super::progress::{catch_interrupts, is_interrupted};
use super::watch::watch;
use crate::solution::{complete, trace_line};
use crate::{Error, Progress, Solution, SolveOptions};

pub(super) fn load(network: &str, bom: Option<&Path>) -> Result<Template, Error> {
    let bom = bom.map(Bom::read).transpose()?;
    let template = dataset::load_with_bom(network, Path::new("."), bom.as_ref())?;
    template.warnings().iter().for_each(|warning| warn(warning));
    Ok(template)
}

fn solve_options(args: &SolveArgs) -> Result<SolveOptions, Error> {
    let mut options = SolveOptions::default();
    (options.method, options.seed, options.ratios) = (args.method, args.seed, args.ratio);
    options.changes.clone_from(&args.changes);
    let usual_limit = options.optimum_time_limit.into_iter().chain(args.time_limit).min();
    options.optimum_time_limit =
        args.optimum_time_limit.or(usual_limit).filter(|_| !args.no_optimum);
    options.optimum_work_limit.take_if(|_| args.optimum_time_limit.is_some());
    let settings = &mut options.settings;
    (settings.effort, settings.monitor) = (args.effort, Some(Monitor::default()));
    (settings.max_rounds, settings.damping, settings.step) =
        (args.max_rounds, args.damping, args.step);
    (settings.time_limit, settings.restart) = (args.time_limit, args.restart);
    (settings.stop, settings.rules, settings.kernel) = (args.stop, args.rules, args.kernel);
    settings.validate()?;
    Ok(options)
}

pub(super) fn solve(args: &SolveArgs) -> Result<(), Error> {
    let options = solve_options(args)?;
    options.warnings().iter().for_each(|warning| warn(warning));
    let template = load(&args.network, args.bom.as_deref())?;
    // The other methods have no best plan so far, so Ctrl-C just ends them.
    let can_stop = matches!(args.method, Method::Mediated | Method::Optimum);
    if can_stop {
        catch_interrupts();
    }
    let monitor = options.settings.monitor.clone().unwrap_or_default();
    let solution =
        watch(&monitor, can_stop, is_interrupted, || solve_and_save(&template, &options, args))?;
    if let Some(reason) = solution.unproven.as_ref().filter(|_| args.format == Format::Json) {
        warn(&format!("the optimum is not proven: {reason}"));
    }
    print_solution(&solution, args.format)
}

/// `chainsum solve` for a program that has the network and shows the solution itself.
///
/// `flags` are the command's, such as `--method=lbp`, so their defaults and checks are the same.
///
/// # Errors
/// As the command.
pub fn solve_with_flags(
    template: &Template,
    flags: &[OsString],
    progress: &dyn Progress,
) -> Result<Solution, Error> {
    let args = SolveArgs::from_flags(flags).map_err(Error::bad_input)?;
    if args.bom.is_some() {
        return Err(Error::bad_input("--bom is for reading a network, and this one has been read"));
    }
    solve_with_args(template, &args, progress)
}

/// [`solve_with_flags`], for flags that have their types already.
///
/// # Errors
/// As the command.
pub fn solve_with_args(
    template: &Template,
    args: &SolveArgs,
    progress: &dyn Progress,
) -> Result<Solution, Error> {
    let options = solve_options(args)?;
    options.warnings().iter().for_each(|warning| progress.notice(warning));
    let monitor = options.settings.monitor.clone().unwrap_or_default();
    watch(&monitor, false, || progress.should_stop(), || solve_and_save(template, &options, args))
}

fn solve_and_save(
    template: &Template,
    options: &SolveOptions,
    args: &SolveArgs,
) -> Result<Solution, Error> {
    let outputs = SolutionOutputs::open(&args.files)?;
    let solution = match &args.trace {
        Some(path) => solve_with_trace(template, options, path)?,
        None => crate::solve(template, options, None)?,
    };
    outputs.write(&solution, args.changes.is_none()).map(|()| solution)
}

pub(super) fn print_solution(solution: &Solution, format: Format) -> Result<(), Error> {
    print(&if format == Format::Json { solution.to_json() } else { solution.to_text() })
}

fn solve_with_trace(
    template: &Template,
    options: &SolveOptions,
    path: &Path,
) -> Result<Solution, Error> {
    let output = OutputFile::create(path)?;
    let (mut lines, mut written) = (BufWriter::new(&output.file), Ok(()));
    let mut tracer = |trace: RoundTrace| {
        if written.is_ok() {
            written = lines.write_all(trace_line(&trace).as_bytes());
        }
    };
    let solution = crate::solve(template, options, Some(&mut tracer))?;
    written.and_then(|()| lines.flush()).map_err(Error::output(path))?;
    drop(lines);
    output.finish().map(|()| solution)
}

type Painter = fn(&Network, &Outcome) -> String;

/// The files of `--out`, `--draw` and `--save`, opened before the work.
pub(super) struct SolutionOutputs {
    plan: Option<(OutputFile, &'static str)>,
    picture: Option<(OutputFile, Painter)>,
    network: Option<(OutputFile, dataset::Format, PathBuf)>,
}

impl SolutionOutputs {
    pub fn open(files: &SolutionFiles) -> Result<Self, Error> {
        let picture = files.draw.as_ref().map(|path| {
            let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
            let painter: Painter = match extension.to_str() {
                Some("svg") => picture::svg,
                Some("dot" | "gv") => picture::dot,
                _ => {
                    return Err(Error::bad_input(format!(
                        "--draw {}: name an .svg or .dot file",
                        path.display()
                    )));
                }
            };
            Ok((OutputFile::create(path)?, painter))
        });
        let network = files.save.as_ref().map(|path| {
            let format = dataset::Format::of_path(path).ok_or_else(|| {
                Error::bad_input(format!(
                    "--save {}: name a .toml, .json, .csv, .tsv or .xlsx file",
                    path.display()
                ))
            })?;
            Ok::<_, Error>((OutputFile::create(path)?, format, path.with_extension("changes.toml")))
        });
        let plan =
            files.out.as_ref().map(|path| OutputFile::of_kind("--out", path, &["xlsx", "csv"]));
        Ok(Self {
            plan: plan.transpose()?,
            picture: picture.transpose()?,
            network: network.transpose()?,
        })
    }

    pub fn write(self, solution: &Solution, saves_changes: bool) -> Result<(), Error> {
        let instance = &solution.instance;
        if let Some((file, kind)) = self.plan {
            let plan = sheets::plan(instance.last(), &solution.outcome, &solution.audit);
            match kind {
                "xlsx" => file.finish_with(sheets::workbook(&plan).map_err(Error::bad_input)?)?,
                _ => file.finish_with(plan[0].to_csv())?,
            }
        }
        if let Some((file, painter)) = self.picture {
            file.finish_with(painter(instance.last(), &solution.outcome))?;
        }
        if let Some((file, format, changes_path)) = self.network {
            file.finish_with(dataset::to_bytes(&instance.first().clone().into(), format)?)?;
            if saves_changes && !instance.changes().is_empty() {
                OutputFile::create(&changes_path)?.finish_with(changes_to_toml(instance))?;
                tell(&format!("to solve it again, add --changes {}", changes_path.display()));
            }
            if solution.reported.is_some() {
                tell("the file has the true costs, and the method saw them with their markups");
            }
            if solution.method.is_auction() {
                tell(&format!(
                    "to solve it again in the same order of play, add --seed {}",
                    instance.seed()
                ));
            }
        }
        Ok(())
    }
}

pub(super) fn generate(args: &GenerateArgs) -> Result<(), Error> {
    let mut options = GenerateOptions::new(args.agents, args.seed);
    (options.goods, options.tiers) = (args.goods, args.tiers);
    let network = dataset::generate(&options).map_err(Error::bad_input)?;
    Ok(dataset::write(&network.into(), &args.out)?)
}

pub(super) fn convert(args: &ConvertArgs) -> Result<(), Error> {
    let mut template = load(&args.network, args.bom.as_deref())?;
    if args.seed.is_some() {
        template =
            complete(&template, &SolveOptions { seed: args.seed, ..SolveOptions::default() })?
                .into();
    }
    Ok(dataset::write(&template, &args.out)?)
}

pub(super) fn list() -> Result<(), Error> {
    let header = ["network", "producers", "consumers", "goods", "tiers", "links", "D"];
    let mut rows = vec![header.map(str::to_owned).to_vec()];
    for template in BUILT_IN_NAMES.into_iter().filter_map(dataset::built_in) {
        let network = template.network();
        rows.push(vec![
            marked(network.name(), template.is_stand_in()),
            network.producer_count().to_string(),
            (network.agent_count() - network.producer_count()).to_string(),
            network.good_count().to_string(),
            network.goods().map(|good| network.tier(good)).max().unwrap_or(0).to_string(),
            network.link_count().to_string(),
            tree_diameter(network)?.to_string(),
        ]);
    }
    print(&format!("{}\n{STAND_IN_NOTE}\n", table(&rows, 1)))
}

pub(super) fn throughput(args: &ThroughputArgs) -> Result<(), Error> {
    let names = if args.networks.is_empty() {
        &BUILT_IN_NAMES.map(str::to_owned)[..]
    } else {
        &args.networks
    };
    let templates = names.iter().map(|name| load(name, None)).collect::<Result<Vec<_>, _>>()?;
    let mut thread_counts = vec![1, rayon::current_num_threads()];
    thread_counts.dedup();
    let (mut ranges, mut settings) = (Ranges::default(), Settings::default());
    (ranges.cost, ranges.capacity) = (args.cost, args.capacity);
    (ranges.demand, ranges.ratio, settings.damping) = (args.demand, args.ratio, args.damping);
    settings.validate()?;
    let throughput =
        crate::throughput::measure(&templates, &ranges, &settings, &thread_counts, args.seconds)?;
    print(&if args.format == Format::Json { throughput.to_json() } else { throughput.to_text() })
}
