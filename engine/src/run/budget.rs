//! Limits on a search: in work, which is the same on every machine, and from outside.

use std::time::Instant;

use crate::run::{Ending, Monitor, Settings};

/// The clock is read once in this much work.
const LOOK_PERIOD: u64 = 200_000;
/// The share of the time that is left which a part of the work may have.
const TIME_SHARE: f64 = 0.85;

/// What can end a run from outside: the time limit, or the user.
#[derive(Clone, Copy)]
pub(crate) struct Alarm<'a> {
    deadline: Option<Instant>,
    pub monitor: Option<&'a Monitor>,
}

impl<'a> Alarm<'a> {
    /// The time limit runs from now.
    pub fn new(settings: &'a Settings) -> Self {
        let deadline = settings.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, monitor: settings.monitor.as_ref() }
    }

    /// Why the run must end now, if it must.
    pub fn ringing(&self) -> Option<Ending> {
        if self.monitor.is_some_and(Monitor::is_stopped) {
            Some(Ending::Interrupted)
        } else {
            self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| Ending::TimeLimit)
        }
    }

    /// The time that is left, if there is a limit.
    pub fn time_left(&self) -> Option<std::time::Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The same alarm, once half of the time that is left has passed.
    pub fn halved(self) -> Self {
        Self { deadline: self.time_left().map(|left| Instant::now() + left / 2), ..self }
    }

    /// These settings, with the time that is left as their limit.
    pub fn within(&self, settings: &Settings) -> Settings {
        Settings { time_limit: self.time_left(), ..settings.clone() }
    }
}

/// Counts work in steps, each about one number read or written.
pub(crate) struct Budget<'a> {
    pub alarm: Alarm<'a>,
    pub spent: u64,
    pub limit: u64,
    next_look: u64,
    rung: Option<Ending>,
}

impl<'a> Budget<'a> {
    pub fn new(limit: u64, alarm: Alarm<'a>) -> Self {
        Self { alarm, spent: 0, limit, next_look: 0, rung: None }
    }

    /// The same, but it does this much work before it heeds the alarm.
    pub fn deaf_for(self, steps: u64) -> Self {
        Self { next_look: steps, ..self }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.spent += steps as u64;
    }

    /// Does some work with one of so many parts of the steps that are left below `limit`, and of the
    /// time that is left, less a little for finishing.
    pub fn within<T>(&mut self, limit: u64, parts: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let steps = limit.min(self.limit).saturating_sub(self.spent) / parts;
        let deadline = self
            .alarm
            .time_left()
            .map(|left| Instant::now() + left.mul_f64(TIME_SHARE / parts as f64));
        let mut part = Self {
            spent: self.spent,
            ..Self::new(self.spent + steps, Alarm { deadline, ..self.alarm })
        };
        let done = work(&mut part);
        self.spent = part.spent;
        done
    }

    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// Why no more work may be done, if none may.
    pub fn ending(&mut self) -> Option<Ending> {
        if self.rung.is_none() && self.spent >= self.next_look {
            (self.rung, self.next_look) = (self.alarm.ringing(), self.spent + LOOK_PERIOD);
        }
        self.rung.or((self.spent >= self.limit).then_some(Ending::WorkLimit))
    }

    pub fn is_spent(&mut self) -> bool {
        self.ending().is_some()
    }
}
