//! The part that expands placeholders and converts values, for the planner.

use super::environment::Environment;
use super::resolver::Resolver;
use super::value::{ConfigValue, ValueShape};
use crate::error::{BoxError, Problem};

/// What an injection point wants of a value.
pub(crate) struct Wanted<'a> {
    /// The names that it goes by, any of which may mark it as a secret.
    pub(crate) names: &'a [&'a str],
    pub(crate) type_name: &'a str,
    pub(crate) shape: ValueShape,
    pub(crate) check: fn(&ConfigValue) -> Result<(), BoxError>,
    /// Whether one more fault may search for hints.
    pub(crate) affords_hints: &'a dyn Fn() -> bool,
}

#[doc(hidden)]
#[allow(missing_debug_implementations, reason = "support for generated code")]
pub struct Values {
    pub(crate) expand: fn(&Environment, &str) -> Result<String, Problem>,
    /// It does not count as reading the key.
    pub(crate) is_set: fn(&Environment, &str) -> bool,
    /// For the text of a `#[value]`.
    pub(crate) resolve: fn(&Environment, &str, &Wanted<'_>) -> Result<ConfigValue, Problem>,
}

#[doc(hidden)]
pub static VALUES: Values = Values {
    expand: |environment, text| environment.resolver("").text(text),
    is_set: |environment, key| environment.source_of(key).is_some(),
    resolve: |environment, text, wanted| {
        let mut resolver = environment.resolver_for(wanted.names);
        let found = resolver.value(text, wanted.shape);
        wanted.accept(&resolver, found, true)
    },
};

impl Wanted<'_> {
    /// What a resolver has found, if it converts. A text whose key is missing may stand for `None`.
    pub(crate) fn accept(
        &self,
        resolver: &Resolver<'_>,
        found: Result<ConfigValue, Problem>,
        is_text: bool,
    ) -> Result<ConfigValue, Problem> {
        let value = match (found, resolver.missing_key()) {
            (Err(_), Some(_)) if is_text && (self.check)(&ConfigValue::ABSENT).is_ok() => {
                ConfigValue::ABSENT
            }
            (Err(_), Some(key)) if (self.affords_hints)() => return Err(resolver.missing(key)),
            (found, _) => found?,
        };
        resolver.note_reader(|value| (self.check)(value).is_ok());
        resolver.convert(&value, self.type_name, self.check).map(|()| value)
    }
}
