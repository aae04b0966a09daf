//! A user's own method in a single solve.

use std::sync::Arc;

use chainsum_engine::{Algorithm, Method};

use super::SolveOptions;

#[derive(Clone)]
pub(crate) struct Own(pub Arc<dyn Algorithm>);

impl std::fmt::Debug for Own {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.0.name())
    }
}

impl SolveOptions {
    /// The same, with a method of your own. It runs on the calling thread, and a panic is not caught.
    #[must_use]
    pub fn with_own_method(self, method: impl Algorithm + 'static) -> Self {
        Self { method: Method::Own, own: Some(Own(Arc::new(method))), ..self }
    }

    pub(crate) fn algorithm(&self) -> &dyn Algorithm {
        match &self.own {
            Some(own) if self.method == Method::Own => &*own.0,
            _ => &self.method,
        }
    }
}
