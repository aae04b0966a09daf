//! A bare add-and-min loop: the most that the lanes kernel could do on this CPU.

use std::hint::black_box;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x8};

/// Independent chains, enough to fill the vector units and few enough to stay in registers.
const CHAINS: usize = 12;

/// Runs the loop and returns the number of vector add-and-min pairs that it made.
pub(crate) fn add_and_min(level: Level, iterations: u64) -> u64 {
    dispatch!(level, simd => spin(simd, iterations));
    iterations * CHAINS as u64
}

#[inline(always)]
fn spin<S: Simd>(simd: S, iterations: u64) {
    let vector = |number: usize| i32x8::load_array(simd, black_box([number as i32; 8]));
    let (step, cap) = (vector(1), vector(1000));
    let mut chains: [i32x8<S>; CHAINS] = std::array::from_fn(vector);
    for _ in 0..iterations {
        for chain in &mut chains {
            *chain = (*chain + step).min(cap);
        }
    }
    black_box(chains.map(|chain| chain.to_array()));
}
