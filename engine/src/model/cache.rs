//! A place for what a method works out from a topology, so that all its draws share it.

use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

/// Filled once, with a type that the model need not know.
#[derive(Default)]
pub(crate) struct Cache(OnceLock<Box<dyn Any + Send + Sync + RefUnwindSafe + UnwindSafe>>);

impl Cache {
    #[inline]
    pub fn get_or_init<T>(&self, make: impl FnOnce() -> T) -> &T
    where
        T: Any + Send + Sync + RefUnwindSafe + UnwindSafe,
    {
        let kept: &dyn Any = &**self.0.get_or_init(|| Box::new(make()));
        kept.downcast_ref().expect("each cache serves one type")
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Cache")
    }
}
