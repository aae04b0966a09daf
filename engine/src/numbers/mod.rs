//! Exact numbers, seeded random ones, and the containers that hold many.

mod amount;
mod decimal;
pub mod integers;
pub mod lists;
pub mod matrix;
mod money;
mod random;
pub mod union_find;

pub use amount::Amount;
pub use decimal::MoneyError;
pub use money::Money;
pub use random::Random;
