//! What was measured, as text and JSON.

use chainsum_results::text::{STAND_IN_NOTE, marked, table};
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct Throughput {
    pub(super) cpu: String,
    pub(super) instruction_set: &'static str,
    pub(super) cost: String,
    pub(super) capacity: String,
    pub(super) demand: String,
    pub(super) ratio: String,
    pub(super) damping: Option<f64>,
    /// One core's add-and-min pairs per second in a bare loop, on lanes of 32 bits.
    pub(super) peak_min_plus_per_second: f64,
    pub(super) results: Vec<Measurement>,
    pub(super) skipped: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct Measurement {
    pub(super) network: String,
    pub(super) stand_in: bool,
    pub(super) links: u64,
    /// The one asked for.
    pub(super) kernel: &'static str,
    /// The one that held the messages in the end.
    pub(super) ran: String,
    #[serde(skip)]
    pub(super) lane_bits: Option<u32>,
    pub(super) threads: usize,
    /// What the threads share out: `runs` or `links`.
    pub(super) parallel_over: &'static str,
    pub(super) messages_per_second: f64,
    /// Wall time over instances and rounds.
    pub(super) seconds_per_round: f64,
    pub(super) min_plus_per_second: Option<f64>,
    pub(super) share_of_peak: Option<f64>,
}

impl Throughput {
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("measurements are plain data") + "\n"
    }

    pub fn to_text(&self) -> String {
        let header = [
            "network",
            "kernel",
            "ran",
            "links",
            "threads",
            "M messages/s",
            "µs/round",
            "G min-plus/s",
            "of peak",
        ];
        let mut rows = vec![header.map(str::to_owned).to_vec()];
        rows.extend(self.results.iter().map(|result| {
            vec![
                marked(&result.network, result.stand_in),
                result.kernel.to_owned(),
                result.ran.clone(),
                result.links.to_string(),
                result.threads.to_string(),
                format!("{:.1}", result.messages_per_second / 1e6),
                format!("{:.3}", result.seconds_per_round * 1e6),
                result
                    .min_plus_per_second
                    .map_or(String::new(), |rate| format!("{:.1}", rate / 1e9)),
                result
                    .share_of_peak
                    .map_or(String::new(), |share| format!("{:.0}%", share * 100.0)),
            ]
        }));
        let mut text = format!(
            "{}, {}; one core's peak is {:.1} G min-plus/s\n\
             cost {}, capacity {}, demand {}, ratio {}, damping {}\n\n{}\n\
             A message is one direction of one link in one round. µs/round is for one instance.\n",
            self.cpu,
            self.instruction_set,
            self.peak_min_plus_per_second / 1e9,
            self.cost,
            self.capacity,
            self.demand,
            self.ratio,
            self.damping.unwrap_or(0.0),
            table(&rows, 3)
        );
        text.extend(self.skipped.iter().map(|reason| format!("Skipped {reason}\n")));
        text.extend(
            self.results.iter().any(|result| result.stand_in).then(|| format!("{STAND_IN_NOTE}\n")),
        );
        text
    }
}
