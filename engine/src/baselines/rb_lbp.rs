//! `rb-lbp`: max-sum between single-unit agents over a binary choice per link, after Penya-Alba,
//! Vinyals, Cerquides and Rodriguez-Aguilar (AAAI 2012).
//!
//! The message is derived from the authors' factor graph. The schedule and the decommitment are
//! our reading.

use super::copies::{Copies, Traders, noise};
use super::rounds::{Exchange, Movement, play};
use crate::{Instance, Outcome, Settings, SolveError, Tracer};

/// 400 MB of messages and tolls.
const MAX_LINKS: usize = 20_000_000;

pub(crate) fn solve(
    instance: &Instance,
    settings: &Settings,
    tracer: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    let copies = Copies::new("rb-lbp", instance)?;
    let links: usize = copies.goods.iter().map(|good| good.sellers.len() * good.buyers.len()).sum();
    if links > MAX_LINKS {
        return Err(SolveError::Refused(format!(
            "rb-lbp would hold {links} links between single units, and the limit is {MAX_LINKS}; \
             use chainme or mediated"
        )));
    }
    let seats = copies.sitters.len();
    let mut noise = noise(instance, *b"tie-link", seats);
    let mut exchange = Links {
        copies: &copies,
        tolls: (0..links).map(|_| noise() as f32).collect(),
        messages: vec![[0.0; 2]; links],
        best: vec![f64::NEG_INFINITY; seats],
        second_best: vec![f64::NEG_INFINITY; seats],
        sums: vec![0.0; seats],
        heard: [vec![0.0; seats], vec![0.0; seats]],
    };
    each_link(&copies, |_, seller, buyer| {
        [seller, buyer]
            .into_iter()
            .for_each(|seat| note(&mut exchange.best[seat], &mut exchange.second_best[seat], 0.0));
    });
    Ok(play(instance.first(), &copies, exchange, settings, tracer))
}

struct Links<'a> {
    copies: &'a Copies,
    /// Per link, a tiny cost. Without it, all ways to pair two sellers with two buyers would tie.
    tolls: Vec<f32>,
    /// Per link, the seller's message and the buyer's.
    messages: Vec<[f64; 2]>,
    /// Per seat, the two largest messages that it has.
    best: Vec<f64>,
    second_best: Vec<f64>,
    /// Per seat, its copy's gain with the best partners for its other goods.
    sums: Vec<f64>,
    /// `best` and `second_best` as they were before the round in hand.
    heard: [Vec<f64>; 2],
}

/// Visits each link by its number, with its seller's seat and its buyer's.
#[inline]
fn each_link(copies: &Copies, mut visit: impl FnMut(usize, usize, usize)) {
    let mut link = 0;
    for Traders { sellers, buyers } in &copies.goods {
        for seller in sellers.clone() {
            for buyer in buyers.clone() {
                visit(link, seller, buyer);
                link += 1;
            }
        }
    }
}

#[inline]
fn note(best: &mut f64, second_best: &mut f64, message: f64) {
    let (lower, higher) = if message > *best { (*best, message) } else { (message, *best) };
    (*best, *second_best) = (higher, if lower > *second_best { lower } else { *second_best });
}

impl Exchange for Links<'_> {
    fn messages_per_round(&self) -> u64 {
        2 * self.messages.len() as u64
    }

    fn pass(&mut self, movement: &mut Movement) {
        let Self {
            copies,
            tolls,
            messages,
            best,
            second_best,
            sums,
            heard: [heard_best, heard_second],
        } = self;
        copies.add_up_others(best, sums);
        for (now, heard) in
            [(&mut *best, &mut *heard_best), (&mut *second_best, &mut *heard_second)]
        {
            std::mem::swap(now, heard);
            now.fill(f64::NEG_INFINITY);
        }
        let send = |seat: usize, from_partner: f64| {
            let rival = if from_partner == heard_best[seat] {
                heard_second[seat]
            } else {
                heard_best[seat]
            };
            if sums[seat] < -rival { sums[seat] } else { -rival }
        };
        each_link(copies, |link, seller, buyer| {
            let [from_seller, from_buyer] = &mut messages[link];
            let new = [send(seller, *from_buyer), send(buyer, *from_seller)];
            movement.update(from_seller, new[0] - f64::from(tolls[link]));
            movement.update(from_buyer, new[1] - f64::from(tolls[link]));
            note(&mut best[buyer], &mut second_best[buyer], *from_seller);
            note(&mut best[seller], &mut second_best[seller], *from_buyer);
        });
    }

    /// A copy without exactly one chosen link for each of its goods switches off, then so do its
    /// partners, and so on.
    fn decommit(&self) -> Vec<bool> {
        let copies = self.copies;
        let (mut chosen, mut partners) =
            (vec![0_u32; copies.sitters.len()], vec![0; copies.sitters.len()]);
        each_link(copies, |link, seller, buyer| {
            // Each of the two has paid the toll.
            if self.messages[link][0] + self.messages[link][1] + f64::from(self.tolls[link]) > 0.0 {
                (chosen[seller], chosen[buyer]) = (chosen[seller] + 1, chosen[buyer] + 1);
                (partners[seller], partners[buyer]) = (buyer, seller);
            }
        });
        let all = 0..copies.gains.len();
        let is_matched =
            |&seat: &u32| chosen[seat as usize] == 1 && chosen[partners[seat as usize]] == 1;
        let mut are_on: Vec<_> =
            all.clone().map(|copy| copies.seats_of(copy).iter().all(is_matched)).collect();
        let mut leaving: Vec<_> = all.filter(|&copy| !are_on[copy]).collect();
        while let Some(copy) = leaving.pop() {
            for &seat in copies.seats_of(copy).iter().filter(|seat| is_matched(seat)) {
                let partner = copies.sitters[partners[seat as usize]] as usize;
                if std::mem::replace(&mut are_on[partner], false) {
                    leaving.push(partner);
                }
            }
        }
        are_on
    }
}
