//! A Python function as a method of a sweep.

use std::collections::BTreeMap;

use chainsum::Methods;
use chainsum::dataset::Template;
use chainsum::dataset::source::suggestion;
use chainsum::engine::{Algorithm, Ending, Instance, Network, Outcome, Settings, SolveError};
use pyo3::prelude::*;

/// By name, functions as `chainsum._methods` has wrapped them.
pub type Functions = BTreeMap<String, Py<PyAny>>;

pub fn methods(functions: Functions) -> Methods {
    let own = functions.into_iter().map(|(name, function)| Function { name, function });
    own.fold(Methods::default(), Methods::with)
}

struct Function {
    name: String,
    function: Py<PyAny>,
}

/// What a wrapped function returns.
#[derive(FromPyObject)]
enum Reply {
    Reason(String),
    Answer(Answer),
}

#[derive(FromPyObject)]
struct Answer {
    levels: BTreeMap<String, u32>,
    rounds: u32,
    messages: u64,
    converged: bool,
}

impl Algorithm for Function {
    fn name(&self) -> &str {
        &self.name
    }

    fn solve(&self, instance: &Instance, _: &Settings) -> Result<Outcome, SolveError> {
        let network = instance.last();
        let arguments = (Template::from(network.clone()).to_json(), instance.seed());
        let reply = Python::attach(|py| {
            let reply = self.function.bind(py).call1(arguments).and_then(|reply| reply.extract());
            reply.unwrap_or_else(|error| Reply::Reason(format!("raised {error}")))
        });
        let outcome = match reply {
            Reply::Reason(reason) => Err(reason),
            Reply::Answer(answer) => answer.on(network),
        };
        outcome.map_err(|reason| SolveError::Failed(format!("{} {reason}", self.name)))
    }
}

impl Answer {
    fn on(self, network: &Network) -> Result<Outcome, String> {
        let mut levels = vec![0; network.agent_count()];
        for (name, level) in self.levels {
            let agent = network.find_agent(&name).ok_or_else(|| {
                let names: Vec<_> = network.agents().map(|one| network.agent_name(one)).collect();
                format!(
                    "gave a level to {name:?}, which is no agent; {}",
                    suggestion(&name, &names)
                )
            })?;
            levels[agent.index()] = level;
        }
        let mut outcome = Outcome::from_levels(network, &levels);
        (outcome.rounds, outcome.messages) = (self.rounds, self.messages);
        outcome.ending = if self.converged { Ending::Converged } else { Ending::RoundLimit };
        Ok(outcome)
    }
}
