//! The settings of a run, with their defaults.

use std::time::Duration;

use crate::model::limits::{MAX_PRICE, MAX_ROUNDS};
use crate::numbers::Money;
use crate::run::{Monitor, Parameter, SolveError};

/// How a method runs. A method ignores the settings that do not concern it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The round limit. For `lbp` the default is 50, or 250 with changes, and never below D + 10.
    /// For `lbp-r` it is 1,000 from the last change. The auctions have none: they always end.
    pub max_rounds: Option<u32>,
    /// The share of the old message in each new one, from 0 up to but not including 1.
    /// By default `lbp` has none, as in the paper, and `lbp-r` and `mediated` choose their own.
    pub damping: Option<f64>,
    /// The chance that a message of `lbp`, `lbp-d` or `lbp-r` is lost, from 0 up to but not including 1.
    /// Its recipient then keeps the one before. The [seed](crate::Instance::seed) decides which are.
    pub loss: f64,
    /// The auctions' bid increment: 0.01 by default.
    pub step: Money,
    /// Stop after this long with the best allocation so far. No limit by default. This is the one
    /// setting that makes a result depend on the machine.
    pub time_limit: Option<Duration>,
    /// Who decides that `lbp` has converged.
    pub stop: StopRule,
    /// How `lbp` computes its messages. It never changes a result.
    pub kernel: Kernel,
    /// After the last change, go on for more than the new network's D rounds.
    pub restart: bool,
    /// Which rules `lbp` follows.
    pub rules: Rules,
    /// How much work `mediated` spends on improving its answer: 0 for none, 1 by default, and N for
    /// about N times that. It counts work, never time.
    pub effort: u32,
    /// The steps after which `optimum` gives up its proof, each of one or two nanoseconds. Unlike a
    /// time limit, it gives the same result on every machine. No limit by default.
    pub work_limit: Option<u64>,
    /// `optimum` stops once its plan is within this share of its bound: 0 by default, and below 1.
    pub gap: f64,
    /// Lets another thread stop the run.
    pub monitor: Option<Monitor>,
    /// For a user's own method: its [parameters](Self::parameter), and the settings above that its
    /// plan has set.
    pub parameters: Vec<(String, Parameter)>,
    /// Set by `lbp-r`, for the kernels that it shares with `lbp`.
    pub(crate) is_reinforced: bool,
}

crate::builders!(Settings {
    with_max_rounds(max_rounds: u32),
    with_damping(damping: f64),
    with_loss(loss: f64),
    with_step(step: Money),
    with_time_limit(time_limit: Duration),
    with_stop(stop: StopRule),
    with_kernel(kernel: Kernel),
    with_restart(restart: bool),
    with_rules(rules: Rules),
    with_effort(effort: u32),
    with_work_limit(work_limit: u64),
    with_gap(gap: f64),
    with_monitor(monitor: Monitor),
});

/// One of the [`Settings`] that only some methods read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field of `Settings` of that name")]
pub enum Setting {
    MaxRounds,
    Damping,
    Step,
    Stop,
    Kernel,
    Restart,
    Rules,
    Effort,
    Loss,
    Gap,
}

/// Which rules `lbp` and `lbp-d` follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rules {
    /// Those in the paper's text.
    #[default]
    Stated,
    /// Two more, which are not in its text and were fitted to its figures. A link is closed if a
    /// third agent can supply both its ends. A run draws its spanning tree from its seed, waits
    /// for as many rounds as that is deep, and goes on for two rounds once it is calm.
    Inferred,
}

impl Rules {
    /// Both sets of rules.
    pub const ALL: &[Self] = &[Self::Stated, Self::Inferred];

    /// The name used in commands, plans and archives.
    pub fn name(self) -> &'static str {
        ["stated", "inferred"][self as usize]
    }
}

/// Who decides that `lbp` has converged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopRule {
    /// Hears from every agent in every round.
    #[default]
    Detector,
    /// Polls over the spanning tree every D rounds (section IV-I).
    Coordinator,
    /// The detector, which also waits until no message moves. Under damping, choices can stand
    /// still long before they are right. The default round limit grows with the damping.
    Settled,
}

impl StopRule {
    /// Every stop rule.
    pub const ALL: &[Self] = &[Self::Detector, Self::Coordinator, Self::Settled];

    /// The name used in commands, plans and archives.
    pub fn name(self) -> &'static str {
        ["detector", "coordinator", "settled"][self as usize]
    }
}

/// How `lbp` computes its messages. All kernels agree bit for bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// Lanes. Where those cannot hold a run, the cheaper of masks and factored for each agent.
    #[default]
    Auto,
    /// Minima over each agent's enumerated states.
    Masks,
    /// Min-plus convolutions over each side's links.
    Factored,
    /// The factored kernel on a vector of agents at once, with the best SIMD that the CPU has. A run
    /// that is too large for it, or whose messages pass 52 bits, goes to the factored kernel.
    Lanes,
    /// Lanes with only the instructions that every CPU of this architecture has.
    BaselineLanes,
}

impl Kernel {
    /// The kernels that a user may ask for.
    pub const ALL: &[Self] = &[Self::Auto, Self::Masks, Self::Factored, Self::Lanes];

    /// The name used in commands.
    pub fn name(self) -> &'static str {
        ["auto", "masks", "factored", "lanes", "baseline-lanes"][self as usize]
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            max_rounds: None,
            damping: None,
            loss: 0.0,
            step: Money::from_micros(Money::SCALE / 100),
            time_limit: None,
            stop: StopRule::default(),
            kernel: Kernel::default(),
            restart: false,
            rules: Rules::default(),
            effort: 1,
            work_limit: None,
            gap: 0.0,
            monitor: None,
            parameters: Vec::new(),
            is_reinforced: false,
        }
    }
}

impl Settings {
    /// Those that only some methods read and that are not at their defaults, each with its words.
    #[doc(hidden)]
    pub fn changed(&self) -> impl Iterator<Item = (Setting, &'static str)> {
        // Every field is named, so that a new one cannot be forgotten here.
        let Self {
            kernel,
            stop,
            rules,
            effort,
            restart,
            step,
            damping,
            loss,
            gap,
            max_rounds,
            time_limit: _,
            work_limit: _,
            monitor: _,
            parameters: _,
            is_reinforced: _,
        } = Self::default();
        let all = [
            (Setting::Kernel, "the kernel", self.kernel != kernel),
            (Setting::Stop, "the stop rule", self.stop != stop),
            (Setting::Rules, "the choice of rules", self.rules != rules),
            (Setting::Effort, "the effort", self.effort != effort),
            (Setting::Restart, "restart", self.restart != restart),
            (Setting::Step, "the step", self.step != step),
            (Setting::Damping, "damping", self.damping != damping),
            (Setting::Loss, "loss", self.loss != loss),
            (Setting::Gap, "the gap", self.gap != gap),
            (Setting::MaxRounds, "the round limit", self.max_rounds != max_rounds),
        ];
        all.into_iter().filter_map(|(setting, words, is_set)| is_set.then_some((setting, words)))
    }

    /// Checks that each setting is in its range.
    ///
    /// # Errors
    /// Names the first one that is not.
    pub fn validate(&self) -> Result<(), SolveError> {
        let cause = if let Some(damping) = self.damping.filter(|d| !(0.0..1.0).contains(d)) {
            format!("damping must be at least 0 and below 1, not {damping}")
        } else if !(0.0..1.0).contains(&self.loss) {
            format!("loss must be at least 0 and below 1, not {}", self.loss)
        } else if !(0.0..1.0).contains(&self.gap) {
            format!("the gap must be a share of at least 0 and below 1, not {}", self.gap)
        } else if let Some(rounds) = self.max_rounds.filter(|r| !(1..=MAX_ROUNDS).contains(r)) {
            format!("the round limit must be from 1 to {MAX_ROUNDS}, not {rounds}")
        } else if self.step <= Money::ZERO || self.step > MAX_PRICE {
            format!("the step must be above 0 and at most {MAX_PRICE}, not {}", self.step)
        } else {
            return Ok(());
        };
        Err(SolveError::Refused(cause))
    }
}
