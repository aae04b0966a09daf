//! A network with some of its parts left out and some numbers replaced.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Amount, Money, Network, NoSurplus};

use crate::Expansion;
use crate::draft::DraftAgent;
use crate::source::{did_you_mean, number, suggestion};
use crate::written::{Entity, Names, PeriodTerms, Series, Site, Written};

/// The network without the agents that are named, and with each `AGENT.FIELD=NUMBER` set.
///
/// A field is a key of the agent in a network file, or `inputs.GOOD` or `outputs.GOOD` for an
/// amount. The result is the network of a file that was edited in that way.
///
/// # Errors
/// Names the first edit that cannot be made, with what may have been meant.
pub fn edited(network: &Network, without: &[String], set: &[String]) -> Result<Network, String> {
    let written = Editor::run(&network.into(), false, without, set)?;
    let drafts = || written.agents.iter().map(|agent| DraftAgent::from(written.stated(agent, 0)));
    let producers: Vec<_> = drafts().filter_map(|agent| agent.to_producer()).collect();
    let consumers: Vec<_> =
        drafts().skip(producers.len()).filter_map(|it| it.to_consumer()).collect();
    let changed = Network::new(network.name(), &producers, &consumers);
    let changed = changed.and_then(|changed| changed.with_no_surplus(written.no_surplus.clone()));
    changed.map_err(|invalid| format!("--set: {invalid}"))
}

impl Expansion {
    /// [`edited`], for a network with places and periods.
    ///
    /// Lanes, stocks and places go by their [`Names`]. `NAME in PERIOD` is left out in that period
    /// alone, and `NAME.FIELD.PERIOD` is set in it. Nothing leaves a place that is left out.
    ///
    /// # Errors
    /// As [`edited`].
    pub fn edited(&self, without: &[String], set: &[String]) -> Result<Self, String> {
        let written = Editor::run(self.written(), true, without, set)?;
        Self::new(written).map_err(|cause| format!("--set: {cause}"))
    }
}

struct Editor<'a> {
    before: &'a Written,
    after: Written,
    names: &'a Names,
    by_name: HashMap<&'a str, Entity>,
    left_out: HashSet<Entity>,
    is_expanded: bool,
}

/// One number's new text, for one period or for all.
#[derive(Clone, Copy)]
struct Edit<'a> {
    text: &'a str,
    period: Option<usize>,
    periods: usize,
}

impl Edit<'_> {
    fn read<T, Cause: Display>(self, read: fn(&str) -> Result<T, Cause>) -> Result<T, String> {
        read(self.text).map_err(|cause| format!("{:?} {cause}", self.text))
    }

    fn series<T: Copy + PartialEq, Cause: Display>(
        self,
        series: &mut Series<T>,
        read: fn(&str) -> Result<T, Cause>,
    ) -> Result<(), String> {
        let number = self.read(read)?;
        let at = |period| {
            if self.period.is_none_or(|it| it == period) { number } else { series.at(period) }
        };
        *series = Series::of((0..self.periods).map(at).collect());
        Ok(())
    }

    fn once<T, Cause: Display>(
        self,
        number: &mut T,
        read: fn(&str) -> Result<T, Cause>,
    ) -> Result<(), String> {
        if self.period.is_some() {
            return Err("that number is the same in every period".to_owned());
        }
        self.read(read).map(|new| *number = new)
    }

    /// `None` if there is no such field.
    fn terms(
        self,
        terms: &mut PeriodTerms,
        field: &str,
        [price, quantity]: [&str; 2],
    ) -> Option<Result<(), String>> {
        Some(match field {
            _ if field == price || field == "price" => self.series(&mut terms.price, number::money),
            _ if field == quantity || field == "quantity" => {
                self.series(&mut terms.quantity, number::quantity)
            }
            "fixed_cost" => self.series(&mut terms.fixed_cost, number::money),
            "minimum" => self.series(&mut terms.minimum, number::whole),
            "required" => self.series(&mut terms.required, number::required),
            _ => return None,
        })
    }

    fn time(self, time: &mut usize) -> Result<(), String> {
        self.once(time, |text| number::whole::<u32>(text).map(|time| time as usize))
    }
}

impl Editor<'_> {
    fn run(
        before: &Written,
        is_expanded: bool,
        without: &[String],
        set: &[String],
    ) -> Result<Written, String> {
        let names = &before.names();
        let by_name = names.all().map(|(entity, name)| (name, entity)).collect();
        let mut editor = Editor {
            before,
            after: before.clone(),
            names,
            by_name,
            left_out: HashSet::new(),
            is_expanded,
        };
        for name in without {
            editor.leave_out(name).map_err(|cause| format!("--without {name:?}: {cause}"))?;
        }
        let mut paths = HashSet::new();
        for setting in set {
            let refuse = |cause: &str| format!("--set {setting:?}: {cause}");
            editor.set(setting).map_err(|cause| refuse(&cause))?;
            if !paths.insert(setting.rsplit_once('=').map(|(path, _)| path.trim())) {
                return Err(refuse("that number is set twice; a what-if takes one"));
            }
        }
        editor.finish()
    }

    fn find(&self, name: &str) -> Option<Entity> {
        let place =
            || self.before.places.iter().position(|it| Some(&**it) == name.strip_prefix("place "));
        let lane = || {
            self.by_name
                .get(&*name.split("->").map(str::trim).collect::<Vec<_>>().join(" to "))
                .copied()
        };
        self.by_name.get(name).copied().or_else(|| place().map(Entity::Place)).or_else(lane)
    }

    fn period(&self, name: &str) -> Result<usize, String> {
        let periods = &self.before.periods;
        let position = |name| periods.iter().position(|period| period == name);
        position(name).or_else(|| position(name.strip_prefix("period ")?)).ok_or_else(|| {
            format!(
                "there is no period {name:?}{}",
                did_you_mean(name, periods.iter().map(String::as_str))
            )
        })
    }

    fn nobody(&self, name: &str) -> String {
        let names = self.names.all().map(|(_, name)| name);
        // One name for several goods has become `Name (good)` for each, and a lane may name its good.
        let is_part = |other: &&str| {
            other.strip_prefix(name).is_some_and(|rest| rest.starts_with(" ("))
                || other
                    .strip_suffix(name)
                    .is_some_and(|rest| rest.ends_with(" from ") || rest == "stock of ")
        };
        let advice = match names.clone().find(is_part) {
            _ if self.before.goods.iter().any(|good| good == name) => "; that is a good".to_owned(),
            Some(meant) => format!("; did you mean {meant:?}?"),
            None => did_you_mean(name, names),
        };
        let kinds = if self.is_expanded { "agent, lane, stock or place" } else { "agent" };
        format!("there is no {kinds} named {name:?}{advice}")
    }

    fn site(&mut self, place: usize) -> &mut Site {
        let sites = &mut self.after.sites;
        let position = sites.iter().position(|site| site.place == place).unwrap_or_else(|| {
            sites.push(Site { place, capacity: Series::Same(UNLIMITED), fixed_cost: Money::ZERO });
            sites.len() - 1
        });
        &mut sites[position]
    }

    fn leave_out(&mut self, name: &str) -> Result<(), String> {
        let mut splits = name.rmatch_indices(" in ").filter(|_| !self.before.periods.is_empty());
        let in_period =
            splits.find_map(|(at, word)| Some((self.find(&name[..at])?, &name[at + word.len()..])));
        let (entity, period) = match (self.find(name), in_period) {
            (Some(entity), _) => (entity, None),
            (None, Some((entity, period))) => (entity, Some(self.period(period)?)),
            (None, None) => return Err(self.nobody(name)),
        };
        self.left_out.extend(period.is_none().then_some(entity));
        let zero = Edit { text: "0", period, periods: self.before.period_count() };
        let terms = match entity {
            Entity::Agent(index) => &mut self.after.agents[index].terms,
            Entity::Lane(index) => &mut self.after.lanes[index].terms,
            Entity::Place(place) => {
                return zero.series(&mut self.site(place).capacity, number::quantity);
            }
            Entity::Stock(_) if period.is_none() => return Ok(()),
            Entity::Stock(_) => {
                return Err("a stock is there in every period or in none".to_owned());
            }
        };
        zero.series(&mut terms.quantity, number::quantity)
            .and(zero.series(&mut terms.required, number::required))
    }

    fn set(&mut self, setting: &str) -> Result<(), String> {
        const FORM: &str = "write AGENT.FIELD=NUMBER, as in Mill.capacity=20";
        let (path, text) = setting.rsplit_once('=').ok_or(FORM)?;
        // A name may hold dots, so it is the longest name that a dot follows.
        let mut splits =
            path.rmatch_indices('.').map(|(at, _)| (&path[..at], path[at + 1..].trim()));
        let Some((entity, field)) =
            splits.find_map(|(name, field)| Some((self.find(name)?, field)))
        else {
            let keys = [
                ".inputs.",
                ".outputs.",
                ".fixed_inputs.",
                ".capacity.",
                ".demand.",
                ".cost.",
                ".value.",
            ];
            let before_key = keys.iter().find_map(|key| path.split_once(key));
            return Err(self.nobody(before_key.or(path.rsplit_once('.')).ok_or(FORM)?.0));
        };
        let (kind, fields) = self.fields(entity);
        if self.left_out.contains(&entity) {
            let kind = if matches!(entity, Entity::Agent(_)) { "agent" } else { kind };
            return Err(format!("that {kind} is left out by --without"));
        }
        let mut edit =
            Edit { text: text.trim(), period: None, periods: self.before.period_count() };
        let is_field = |key: &str| fields.contains(&key) || ["price", "quantity"].contains(&key);
        let key = match (field.split_once('.'), entity) {
            (
                Some((side @ ("inputs" | "outputs" | "fixed_inputs"), good)),
                Entity::Agent(agent),
            ) => {
                return self.set_amount(agent, side, good, edit.read(number::amount)?);
            }
            (Some((key, period)), _) if is_field(key) && !self.before.periods.is_empty() => {
                edit.period = Some(self.period(period)?);
                key
            }
            // The whole may be a misspelt name that begins with another.
            (Some(_), _) => return Err(self.nobody(path.rsplit_once('.').ok_or(FORM)?.0)),
            (None, _) => field,
        };
        let done = is_field(key).then(|| self.set_number(entity, key, edit)).flatten();
        done.unwrap_or_else(|| {
            Err(format!("a {kind} has no field {key:?}; {}", suggestion(key, &fields)))
        })
    }

    /// What kind of thing it is, and what can be set.
    fn fields(&self, entity: Entity) -> (&'static str, Vec<&'static str>) {
        let (kind, fields) = match entity {
            Entity::Agent(index) if self.before.agents[index].is_producer() => (
                "producer",
                "cost capacity fixed_cost minimum inputs.GOOD outputs.GOOD required time fixed_inputs.GOOD",
            ),
            Entity::Agent(_) => (
                "consumer",
                "value demand fixed_cost minimum inputs.GOOD required fixed_inputs.GOOD",
            ),
            Entity::Lane(_) => ("lane", "cost capacity fixed_cost minimum required time"),
            Entity::Stock(_) => ("stock", "cost capacity initial final"),
            Entity::Place(_) => ("place", "capacity fixed_cost"),
        };
        let is_flat = |field: &&str| !["time", "fixed_inputs.GOOD"].contains(field);
        (kind, fields.split(' ').filter(|field| self.is_expanded || is_flat(field)).collect())
    }

    /// `None` if there is no such field.
    fn set_number(
        &mut self,
        entity: Entity,
        key: &str,
        edit: Edit<'_>,
    ) -> Option<Result<(), String>> {
        let Written { agents, lanes, stocks, .. } = &mut self.after;
        Some(match (entity, key) {
            (Entity::Agent(index), "time") => edit.time(&mut agents[index].time),
            (Entity::Agent(index), _) => {
                let [_, price, quantity] = agents[index].role().keys();
                edit.terms(&mut agents[index].terms, key, [price, quantity])?
            }
            (Entity::Lane(index), "time") => edit.time(&mut lanes[index].time),
            (Entity::Lane(index), _) => {
                edit.terms(&mut lanes[index].terms, key, ["cost", "capacity"])?
            }
            (Entity::Stock(index), "cost") => edit.series(&mut stocks[index].cost, number::money),
            (Entity::Stock(index), "capacity") => {
                edit.once(&mut stocks[index].capacity, number::quantity)
            }
            (Entity::Stock(index), "initial") => {
                edit.once(&mut stocks[index].initial, number::whole)
            }
            (Entity::Stock(index), "final") => edit.once(&mut stocks[index].closing, number::whole),
            (Entity::Place(place), "capacity") => {
                edit.series(&mut self.site(place).capacity, number::quantity)
            }
            (Entity::Place(place), "fixed_cost") => {
                edit.once(&mut self.site(place).fixed_cost, number::money)
            }
            _ => return None,
        })
    }

    fn set_amount(
        &mut self,
        agent: usize,
        side: &str,
        good: &str,
        amount: Amount,
    ) -> Result<(), String> {
        let (agent, goods) = (&mut self.after.agents[agent], &self.before.goods);
        let items = match side {
            "inputs" => &mut agent.inputs,
            "outputs" => &mut agent.outputs,
            _ => &mut agent.fixed_inputs,
        };
        let Some(position) = items.iter().position(|item| goods[item.0] == good) else {
            let advice = did_you_mean(good, items.iter().map(|item| &*goods[item.0]));
            return Err(format!("its {side} have no {good:?}{advice}"));
        };
        items[position].1 = amount;
        Ok(())
    }

    fn finish(self) -> Result<Written, String> {
        let Self { mut after, left_out, names, .. } = self;
        if let Some((entity, cause)) = after.fault().filter(|_| self.is_expanded) {
            return Err(format!("--set: {}'s {cause}", names.of(entity)));
        }
        fn keep<T>(list: &mut Vec<T>, entity: fn(usize) -> Entity, left_out: &HashSet<Entity>) {
            let mut positions = 0..;
            list.retain(|_| positions.next().is_some_and(|it| !left_out.contains(&entity(it))));
        }
        // A lane stays, with no capacity, so that those beside it keep their names.
        keep(&mut after.agents, Entity::Agent, &left_out);
        keep(&mut after.stocks, Entity::Stock, &left_out);
        if let NoSurplus::Goods(exact) = &mut after.no_surplus {
            let traded = after
                .agents
                .iter()
                .flat_map(|it| it.outputs.iter().chain(&it.inputs).chain(&it.fixed_inputs));
            let traded: HashSet<_> = traded.map(|&(good, _)| &after.goods[good]).collect();
            exact.retain(|good| traded.contains(good));
        }
        Ok(after)
    }
}
