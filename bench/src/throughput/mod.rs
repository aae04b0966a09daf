//! Messages per second for each kernel and thread count, measured side by side.

mod report;

use std::time::{Duration, Instant};

use chainsum_dataset::Template;
use chainsum_dataset::draw::Ranges;
use chainsum_engine::probe::{LANES, Probe, instruction_set, peak_min_plus, with_probe};
use chainsum_engine::{Instance, Kernel, Random, Settings, SolveError};
use report::{Measurement, Throughput};

use crate::Error;

const KERNELS: [Kernel; 4] = [Kernel::Masks, Kernel::Factored, Kernel::Auto, Kernel::Lanes];
/// Kernels take turns this many times, and each keeps its best, which sheds other programs' noise.
const TURNS: u32 = 5;
/// Messages start again from zero after as many rounds as a run may have.
const ROUNDS_PER_RUN: u32 = 50;
/// From this size on, threads share the links of one instance. Below it each has its own instances.
const SHARED_LINKS: u64 = 10_000;

/// What was done per second, and on which lanes.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Rate {
    /// Of single instances.
    rounds: f64,
    min_plus: Option<f64>,
    lane_bits: Option<u32>,
}

/// Each figure takes about `duration` to measure.
pub(crate) fn measure(
    templates: &[Template],
    ranges: &Ranges,
    settings: &Settings,
    thread_counts: &[usize],
    duration: Duration,
) -> Result<Throughput, Error> {
    let pool = |&threads: &usize| rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pools =
        thread_counts.iter().map(pool).collect::<Result<Vec<_>, _>>().map_err(Error::failure)?;
    let (mut results, mut skipped, mut peak) = (Vec::new(), Vec::new(), 0.0_f64);
    for template in templates {
        let (name, links) = (template.network().name(), template.network().link_count());
        let mut random = Random::new(&[1]);
        let draw = |_| ranges.draw(template, &mut random).map(Instance::new);
        let instances =
            (0..LANES).map(draw).collect::<Result<Vec<_>, _>>().map_err(Error::bad_input)?;
        let shares_links = links >= SHARED_LINKS;
        let mut trials: Vec<_> = KERNELS
            .iter()
            .flat_map(|&kernel| pools.iter().map(move |pool| (kernel, pool, Ok(Rate::default()))))
            .collect();
        for _ in 0..TURNS {
            peak = peak.max(measure_peak(duration / TURNS));
            for (kernel, pool, best) in &mut trials {
                let Ok(best_rate) = *best else { continue };
                let mut settings = settings.clone();
                settings.kernel = *kernel;
                let rate = match shares_links {
                    true => {
                        pool.install(|| time_rounds(&instances[..1], &settings, duration / TURNS))
                    }
                    false => pool
                        .broadcast(|_| time_rounds(&instances, &settings, duration / TURNS))
                        .into_iter()
                        .try_fold(Rate::default(), add),
                };
                *best = rate.map(|rate| if rate > best_rate { rate } else { best_rate });
            }
        }
        for (kernel, pool, rate) in trials {
            match rate {
                Err(cause) => skipped.push(format!("{} on {name}: {cause}", kernel.name())),
                Ok(Rate { rounds, min_plus, lane_bits }) => results.push(Measurement {
                    network: name.to_owned(),
                    stand_in: template.is_stand_in(),
                    links,
                    kernel: kernel.name(),
                    ran: match (lane_bits, kernel) {
                        (Some(bits), _) => format!("lanes of {bits} bits"),
                        (None, Kernel::Masks) => "masks".to_owned(),
                        (None, Kernel::Auto) => "masks and factored".to_owned(),
                        (None, _) => "factored".to_owned(),
                    },
                    lane_bits,
                    threads: pool.current_num_threads(),
                    parallel_over: if shares_links { "links" } else { "runs" },
                    messages_per_second: rounds * 2.0 * links as f64,
                    seconds_per_round: 1.0 / rounds,
                    min_plus_per_second: min_plus,
                    share_of_peak: None,
                }),
            }
        }
    }
    for result in &mut results {
        // A vector holds half as many lanes of 64 bits.
        let peak = peak * 32.0 / f64::from(result.lane_bits.unwrap_or(32));
        result.share_of_peak =
            result.min_plus_per_second.map(|rate| rate / (peak * result.threads as f64));
    }
    skipped.dedup();
    let instruction_set = instruction_set(Kernel::Lanes);
    Ok(Throughput {
        cpu: cpu_name(),
        instruction_set,
        cost: ranges.cost.to_string(),
        capacity: ranges.capacity.to_string(),
        demand: ranges.demand.to_string(),
        ratio: ranges.ratio.to_string(),
        damping: settings.damping,
        peak_min_plus_per_second: peak,
        results,
        skipped,
    })
}

fn add(sum: Rate, rate: Result<Rate, SolveError>) -> Result<Rate, SolveError> {
    let Rate { rounds, min_plus, lane_bits } = rate?;
    let min_plus = min_plus.map(|operations| operations + sum.min_plus.unwrap_or(0.0));
    Ok(Rate { rounds: sum.rounds + rounds, min_plus, lane_bits })
}

fn time_rounds(
    instances: &[Instance],
    settings: &Settings,
    duration: Duration,
) -> Result<Rate, SolveError> {
    with_probe(instances, settings, |probe: &mut Probe<'_>| {
        // The first round pays for fresh memory, and tells how many fit between looks at the clock.
        let started = Instant::now();
        probe.step();
        let rounds = if started.elapsed() * ROUNDS_PER_RUN < duration { ROUNDS_PER_RUN } else { 1 };
        let (mut steps, mut elapsed) = (0, Duration::ZERO);
        while steps == 0 || elapsed < duration {
            if steps % u64::from(ROUNDS_PER_RUN) == 0 {
                probe.reset();
            }
            let started = Instant::now();
            (0..rounds).for_each(|_| probe.step());
            elapsed += started.elapsed();
            steps += u64::from(rounds);
        }
        let per_second = steps as f64 / elapsed.as_secs_f64();
        Rate {
            rounds: per_second * instances.len() as f64,
            min_plus: probe.min_plus_operations().map(|each| each as f64 * per_second),
            lane_bits: probe.lane_bits(),
        }
    })
}

fn measure_peak(duration: Duration) -> f64 {
    let (started, mut operations) = (Instant::now(), 0);
    while operations == 0 || started.elapsed() < duration {
        operations += peak_min_plus(100_000);
    }
    operations as f64 / started.elapsed().as_secs_f64()
}

fn cpu_name() -> String {
    let mut system = sysinfo::System::new();
    system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
    let brand =
        system.cpus().first().map(|cpu| cpu.brand().trim()).filter(|brand| !brand.is_empty());
    brand.unwrap_or(std::env::consts::ARCH).to_owned()
}
