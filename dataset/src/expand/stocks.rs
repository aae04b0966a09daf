//! Each stock in each period.
//!
//! A stock holds its initial units, plus what is carried forward, less what is drawn. So with every
//! level at 0 the initial units just stay where they are.

use chainsum_engine::Money;
use chainsum_engine::limits::{MAX_STATED_PRICE, UNLIMITED};

use super::Part;
use super::flat::{Flat, Member};
use crate::written::{Entity, Stock};

/// `holdings` says for each stock and period whether to hold anything can be of use.
pub(super) fn expand(flat: &mut Flat<'_>, holdings: &[bool]) -> Result<(), String> {
    let (written, mut initial_holding) = (flat.written, Money::ZERO);
    let periods = written.period_count();
    for (stock, terms) in written.stocks.iter().enumerate() {
        let Stock { good, place, capacity, initial, closing, .. } = *terms;
        let name = flat.names.of(Entity::Stock(stock)).to_owned();
        let at_end = flat.new_good(format!("the final {name}"), true);
        let room = if capacity == UNLIMITED { UNLIMITED } else { capacity - initial };
        for period in
            (0..periods).filter(|period| initial > 0 || holdings[stock * periods + period])
        {
            let (now, cost) = (flat.located(good, place, period), terms.cost.at(period));
            let next =
                if period + 1 < periods { flat.located(good, place, period + 1) } else { at_end };
            let name = format!("{name}{}", written.during(period));
            if initial > 0 {
                let drawn = Member::new(-cost, initial).making(now).using([next]);
                flat.add(Part::Drawn { stock, period }, format!("drawing on the {name}"), drawn);
                initial_holding += cost * initial;
            }
            let held = Member::new(cost, room).making(next).using([now]);
            flat.add(Part::Held { stock, period }, name, held);
        }
        if initial > 0 {
            let kept = Member::new(Money::ZERO, initial).making(at_end);
            flat.add(Part::Kept { stock }, format!("the initial {name}"), kept);
        }
        if closing > 0 {
            let required = Member { required: closing, ..Member::new(Money::ZERO, closing) };
            flat.add(
                Part::Closing { stock },
                format!("the final {name}"),
                required.using([at_end]),
            );
        }
    }
    if initial_holding.max(-initial_holding) > MAX_STATED_PRICE {
        return Err(format!(
            "holding the initial stocks through all periods costs {initial_holding}, and the limit \
             is {MAX_STATED_PRICE}; count money in thousands"
        ));
    } else if initial_holding != Money::ZERO {
        let name = "the initial stock".to_owned();
        let nothing = flat.new_good(name.clone(), true);
        let constant = Member { required: 1, ..Member::new(initial_holding, 1) };
        flat.add(Part::InitialHolding, name, constant.making(nothing));
    }
    Ok(())
}
