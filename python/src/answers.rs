//! What a Python function has answered, as an outcome.

use std::time::Duration;

use chainsum::dataset::source::suggestion;
use chainsum::engine::{AgentId, Amount, Ending, Money, Network, Outcome, Trade};
use pyo3::prelude::*;

/// What a wrapped function returns.
#[derive(FromPyObject)]
pub enum Reply {
    /// The rest of a sentence that begins with the method's name.
    Reason(String),
    Answer(Answer),
}

/// As `chainsum._answer` has checked it.
#[derive(FromPyObject)]
pub struct Answer {
    levels: Vec<(String, u32)>,
    /// Each amount is in millionths.
    trades: Option<Vec<(String, String, String, u64)>>,
    rounds: u32,
    messages: u64,
    numbers: Option<u64>,
    converged: bool,
    curve: Vec<f64>,
    figures: Vec<(String, f64)>,
    seconds: f64,
}

impl Reply {
    pub fn on(self, network: &Network) -> Result<Outcome, String> {
        let answer = match self {
            Self::Reason(reason) => return Err(reason),
            Self::Answer(answer) => answer,
        };
        let mut outcome = answer.plan(network)?;
        (outcome.rounds, outcome.messages) = (answer.rounds, answer.messages);
        outcome.numbers = answer.numbers;
        outcome.ending = if answer.converged { Ending::Converged } else { Ending::RoundLimit };
        let money =
            |value: f64| Money::from_wide_micros((value * Money::SCALE as f64).round() as i128);
        let outcome = outcome
            .with_curve(answer.curve.into_iter().map(money).collect())
            .with_cpu_time(Duration::from_secs_f64(answer.seconds));
        let add =
            |outcome: Outcome, (name, figure): &(String, f64)| outcome.with_figure(name, *figure);
        Ok(answer.figures.iter().fold(outcome, add))
    }
}

impl Answer {
    fn plan(&self, network: &Network) -> Result<Outcome, String> {
        let mut levels = vec![0; network.agent_count()];
        for (name, level) in &self.levels {
            levels[agent(network, "a level", name)?.index()] = *level;
        }
        let Some(trades) = &self.trades else { return Ok(Outcome::from_levels(network, &levels)) };
        let is_papers = network.beyond_paper().is_none();
        let trade = |(seller, buyer, good, micros): &(String, String, String, u64)| {
            let (from, to) =
                (agent(network, "a trade", seller)?, agent(network, "a trade", buyer)?);
            let amount = Amount::from_micros(*micros);
            let sold = network.outputs(from).find(|output| network.good_name(output.0) == good);
            let cause = match sold {
                None => format!("{seller} does not make it"),
                Some((id, _)) if network.input_amounts(to).all(|input| input.0 != id) => {
                    format!("{buyer} does not buy it")
                }
                _ if is_papers && !micros.is_multiple_of(Amount::SCALE) => "units are whole".into(),
                Some((id, _)) => return Ok(Trade::of_amount(from, to, id, amount)),
            };
            Err(format!("gave a trade of {amount} {good:?} from {seller} to {buyer}, but {cause}"))
        };
        let trades = trades.iter().map(trade).collect::<Result<Vec<_>, _>>()?;
        Ok(match self.levels.is_empty() {
            true => Outcome::from_trades(network, &trades),
            false => Outcome::from_trades_at(network, &trades, &levels),
        })
    }
}

fn agent(network: &Network, what: &str, name: &str) -> Result<AgentId, String> {
    network.find_agent(name).ok_or_else(|| {
        let names: Vec<_> = network.agents().map(|one| network.agent_name(one)).collect();
        format!("gave {what} to {name:?}, which is no agent; {}", suggestion(name, &names))
    })
}
