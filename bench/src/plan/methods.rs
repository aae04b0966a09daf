//! The methods that a plan may name: ours, and a user's own.

use std::sync::{Arc, LazyLock};

use chainsum_dataset::source::suggestion;
use chainsum_engine::{Algorithm, Method};
use xxhash_rust::xxh3::xxh3_64;

/// Stands for the code of a method that has no version. A program that cannot read itself counts as
/// new each time that it runs.
static PROGRAM: LazyLock<u64> = LazyLock::new(|| {
    let program = std::env::current_exe().and_then(std::fs::read);
    xxh3_64(&program.unwrap_or_else(|_| format!("{:?}", std::time::SystemTime::now()).into()))
});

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

    /// The fingerprint of a user's own method.
    pub(crate) fn code(&self, name: &str) -> Option<u64> {
        let version = self.0.iter().find(|method| method.name() == name)?.version();
        Some(version.map_or_else(|| *PROGRAM, |version| xxh3_64(version.as_bytes())))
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
            let is_repeated = self.0[..index].iter().any(|method| method.name() == name);
            check_name(name, is_repeated || name.parse::<Method>().is_ok())?;
        }
        Ok(())
    }
}

pub(super) fn check_name(name: &str, is_taken: bool) -> Result<(), String> {
    if is_taken {
        Err(format!("there is already a method named {name:?}; give yours another name"))
    } else if name.trim().is_empty() || name.contains(char::is_control) {
        Err(format!("{name:?} is no name for a method"))
    } else {
        Ok(())
    }
}

impl std::fmt::Debug for Methods {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_list().entries(self.0.iter().map(|method| method.name())).finish()
    }
}
