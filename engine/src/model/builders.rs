//! Lets options be written as one expression.

/// Gives a struct a `with_` method for each of these fields.
#[doc(hidden)]
#[macro_export]
macro_rules! builders {
    ($options:ty { $($method:ident($field:ident: $kind:ty),)* }) => {
        impl $options {
            $(
                #[doc = concat!("The same, with this `", stringify!($field), "`.")]
                #[must_use]
                pub fn $method(mut self, $field: $kind) -> Self {
                    self.$field = $field.into();
                    self
                }
            )*
        }
    };
}
