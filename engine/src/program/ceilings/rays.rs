//! Whether agents without a limit can, among themselves, repeat a gain for ever.
//!
//! Such a **ray** may gain next to nothing beside its turnover, and a free loop gains exactly
//! nothing, so floats cannot tell the two apart. This is the simplex method in whole numbers of any
//! size, with Bland's rule, since all levels stay at zero and every pivot is degenerate.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;

use crate::model::{AgentId, Flows, GoodId, Network};
use crate::run::budget::Budget;

/// The steps that one word of one entry of a new equation takes.
const STEPS_PER_WORD: usize = 150;

/// In the order in which they are tried as pivots.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variable {
    Level(AgentId),
    /// What these agents make of a good, less what they use.
    Surplus(GoodId),
    /// What they add to the value, in millionths.
    Value,
}

/// `weight` x `basic` = the sum of the terms, which are in order of variable.
pub(super) struct Equation {
    basic: Variable,
    /// Above zero.
    pub weight: BigInt,
    pub terms: Vec<(Variable, BigInt)>,
}

pub(super) enum Finding {
    /// These agents gain without end.
    Ray(Vec<AgentId>),
    /// Nobody does: in this equation of the value, only surpluses that must be zero weigh above 0.
    NoRay(Equation),
    /// The budget was spent first.
    Unknown,
}

pub(super) fn search(
    network: &Network,
    flows: &Flows,
    is_open: impl Fn(AgentId) -> bool,
    budget: &mut Budget<'_>,
) -> Finding {
    let equation = |basic, terms: &mut dyn Iterator<Item = (AgentId, i128)>| {
        let terms = terms.filter(|&(agent, amount)| is_open(agent) && amount != 0);
        let terms = terms.map(|(agent, amount)| (Variable::Level(agent), amount.into()));
        Equation { basic, weight: 1.into(), terms: terms.collect() }
    };
    let mut gains = network.agents().map(|agent| (agent, -network.unit_cost(agent).wide_micros()));
    let mut value = equation(Variable::Value, &mut gains);
    let balance = |good| {
        let mut terms = flows.of_good(good).map(|(agent, flow)| (agent, flow.into()));
        Some(equation(Variable::Surplus(good), &mut terms)).filter(|row| !row.terms.is_empty())
    };
    let mut rows: Vec<_> = network.goods().filter_map(balance).collect();
    let is_fixed =
        |variable| matches!(variable, Variable::Surplus(g) if !network.allows_surplus(g));
    while !budget.is_spent() {
        let gains =
            |(variable, gain): &&(_, BigInt)| gain.sign() == Sign::Plus && !is_fixed(*variable);
        let Some(&(entering, _)) = value.terms.iter().find(gains) else {
            return Finding::NoRay(value);
        };
        budget.spend(20 * rows.len() + value.terms.len());
        let moved: Vec<_> =
            (0..rows.len()).filter(|&row| rows[row].at(entering).is_some()).collect();
        let blocks = |&row: &usize| {
            is_fixed(rows[row].basic)
                || rows[row].at(entering).is_some_and(|a| a.sign() == Sign::Minus)
        };
        let rank = |&row: &usize| (!is_fixed(rows[row].basic), rows[row].basic);
        let Some(leaving) = moved.iter().copied().filter(blocks).min_by_key(rank) else {
            let rising = moved.iter().map(|&row| rows[row].basic).chain([entering]);
            let level =
                |variable| if let Variable::Level(agent) = variable { Some(agent) } else { None };
            let mut agents: Vec<_> = rising.filter_map(level).collect();
            agents.sort_unstable();
            return Finding::Ray(agents);
        };
        let pivot = rows[leaving].solved_for(entering);
        value.substitute(&pivot, budget);
        for row in moved.into_iter().filter(|&row| row != leaving) {
            if budget.is_spent() {
                return Finding::Unknown;
            }
            rows[row].substitute(&pivot, budget);
        }
        rows[leaving] = pivot;
    }
    Finding::Unknown
}

impl Equation {
    fn position(&self, variable: Variable) -> Result<usize, usize> {
        self.terms.binary_search_by_key(&variable, |term| term.0)
    }

    fn at(&self, variable: Variable) -> Option<&BigInt> {
        self.position(variable).ok().map(|position| &self.terms[position].1)
    }

    /// The same equation with one of its terms as the basic variable.
    fn solved_for(&self, basic: Variable) -> Self {
        let mut terms = self.terms.clone();
        let (_, amount) = terms.remove(self.position(basic).expect("the pivot is a term"));
        terms
            .insert(terms.partition_point(|term| term.0 < self.basic), (self.basic, -&self.weight));
        if amount.sign() == Sign::Plus {
            terms.iter_mut().for_each(|term| term.1 = -&term.1);
        }
        Self { basic, weight: amount.magnitude().clone().into(), terms }
    }

    /// Replaces the pivot's basic variable with its terms.
    fn substitute(&mut self, pivot: &Self, budget: &mut Budget<'_>) {
        let (_, factor) = self.terms.remove(self.position(pivot.basic).expect("it is a term"));
        self.weight *= &pivot.weight;
        self.terms.iter_mut().for_each(|term| term.1 *= &pivot.weight);
        self.terms
            .extend(pivot.terms.iter().map(|(variable, amount)| (*variable, amount * &factor)));
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 += &later.1;
            }
            is_same
        });
        self.terms.retain(|term| term.1.sign() != Sign::NoSign);
        let mut divisor = self.weight.clone();
        for (_, amount) in &self.terms {
            let words = 1 + amount.bits() as usize / 64;
            budget.spend(STEPS_PER_WORD * words);
            if divisor.bits() > 1 {
                // The remainder comes first, since the library's method is slow for unlike sizes.
                divisor = divisor.gcd(&(amount % &divisor));
                budget.spend(STEPS_PER_WORD * words * words);
            }
        }
        if divisor.bits() > 1 {
            self.weight /= &divisor;
            self.terms.iter_mut().for_each(|term| term.1 /= &divisor);
        }
    }
}
