//! The choice that tells `lbp-d` from `lbp`, and `samp-sb-d` from `samp-sb` (section VI-F).

/// What becomes of purchases that go into nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DeadEnds {
    Stand,
    Cancelled,
}
