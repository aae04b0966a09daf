//! Each agent in each period, with its set-up.

use chainsum_engine::limits::MAX_QUANTITY;
use chainsum_engine::{Amount, Money};

use super::Part;
use super::flat::{Flat, Good, Member};
use crate::written::clipped;

pub(super) fn expand(flat: &mut Flat<'_>) {
    let written = flat.written;
    for (index, agent) in written.agents.iter().enumerate() {
        for period in 0..written.period_count() {
            let name = format!("{}{}", clipped(&agent.name), written.during(period));
            let (mut member, arrival) =
                (Member::on_terms(&agent.terms, period), period + agent.time);
            let mut located = |goods: &[(usize, Amount)], period| -> Vec<_> {
                let at_place = |&(good, amount)| (flat.located(good, agent.place, period), amount);
                goods.iter().map(at_place).collect()
            };
            if arrival < written.period_count() {
                member.outputs = located(&agent.outputs, arrival);
                member.inputs = located(&agent.inputs, period);
                let fixed_inputs = located(&agent.fixed_inputs, period);
                if !fixed_inputs.is_empty() {
                    member = member.using([set_up(flat, index, period, &name, fixed_inputs)]);
                }
            } else if agent.terms.required_at(period) > 0 {
                // Nobody takes this, so all that is required is missing.
                member = member.making(flat.new_good(format!("the late output of {name}"), false));
            } else {
                continue;
            }
            flat.add(Part::Agent { agent: index, period }, name, member);
        }
    }
}

/// The permits of which the agent needs one for each unit. They balance exactly, and one at least
/// is not spare, so the set-up is made if and only if the agent is active.
fn set_up(
    flat: &mut Flat<'_>,
    agent: usize,
    period: usize,
    name: &str,
    inputs: Vec<(Good, Amount)>,
) -> Good {
    let permits = flat.new_good(format!("the set-up of {name}"), false);
    let outputs = vec![(permits, MAX_QUANTITY.into())];
    let set_up = Member { outputs, inputs, ..Member::new(Money::ZERO, 1) };
    flat.add(Part::Setup { agent, period }, format!("setting up {name}"), set_up);
    let spare = Member::new(Money::ZERO, MAX_QUANTITY - 1).using([permits]);
    flat.add(Part::SparePermits { agent, period }, format!("the unused set-up of {name}"), spare);
    permits
}
