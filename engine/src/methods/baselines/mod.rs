//! The methods that the field compares with: a greedy floor, CHAINME and RB-LBP.

pub(crate) mod chainme;
mod copies;
pub(crate) mod greedy;
mod quotes;
pub(crate) mod rb_lbp;
mod rounds;
