//! The methods that a plan may name: ours, and a user's own.

use std::sync::Arc;

use chainsum_dataset::source::suggestion;
use chainsum_engine::{Algorithm, Method};

/// A user's own methods, which a plan can then name beside ours.
#[derive(Clone, Default)]
pub struct Methods(Vec<Arc<dyn Algorithm>>);

impl Methods {
    /// These and one more.
    #[must_use]
    pub fn with(mut self, method: impl Algorithm + 'static) -> Self {
        self.0.push(Arc::new(method));
        self
    }

    pub(crate) fn find(&self, name: &str) -> Option<Arc<dyn Algorithm>> {
        match name.parse::<Method>() {
            Ok(method) => Some(Arc::new(method)),
            Err(_) => self.0.iter().find(|method| method.name() == name).cloned(),
        }
    }

    /// [`find`](Self::find), or a message with the nearest name.
    pub(super) fn choose(&self, name: &str) -> Result<Arc<dyn Algorithm>, String> {
        let ours = Method::ALL.iter().map(|&method| Method::name(method));
        let names: Vec<_> = ours.chain(self.0.iter().map(|method| method.name())).collect();
        self.find(name).ok_or_else(|| format!("unknown method; {}", suggestion(name, &names)))
    }

    /// Each must have a name of its own, or an archive could not tell whose results it holds.
    pub(super) fn check_names(&self) -> Result<(), String> {
        for (index, name) in self.0.iter().map(|method| method.name()).enumerate() {
            if name.parse::<Method>().is_ok() || self.0[..index].iter().any(|m| m.name() == name) {
                return Err(format!(
                    "there is already a method named {name:?}; give yours another name"
                ));
            } else if name.trim().is_empty() || name.contains(char::is_control) {
                return Err(format!("{name:?} is no name for a method"));
            }
        }
        Ok(())
    }
}

impl std::fmt::Debug for Methods {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_list().entries(self.0.iter().map(|method| method.name())).finish()
    }
}
