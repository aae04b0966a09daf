//! The engine through its public API. One program is far quicker to build than one for each file.

mod baselines;
mod cases;
#[path = "../common/mod.rs"]
mod common;
mod explain;
mod hard;
mod kernels;
mod layers;
mod literal;
mod mediated;
mod model;
mod optimum;
mod peers;
mod properties;
mod required;
mod solvers;
