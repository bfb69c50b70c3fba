//! The scopes of a context, and which encloses which.

use crate::definition::{PROTOTYPE, SINGLETON};
use crate::error::{Place, Problem, wording};
use crate::support::PushAll;

const REQUEST: &str = "request";

/// Scopes are bits of a `u64`, one of which is `request`.
const MAX_OWN_SCOPES: usize = 63;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lifetime {
    Singleton,
    Prototype,
    Scoped(ScopeId),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ScopeId(u8);

impl ScopeId {
    pub(crate) const REQUEST: Self = Self(0);

    pub(crate) fn bit(self) -> u64 {
        1 << self.0
    }
}

/// The application's own scopes, numbered from 1, each with the bits of all that enclose it.
#[derive(Clone, Default)]
pub(crate) struct Scopes(Vec<(String, u64)>);

impl Scopes {
    /// Takes each scope with the one that it is declared to lie within.
    pub(crate) fn new(
        declared: &[(String, Option<String>, Place)],
        problems: &mut Vec<Problem>,
    ) -> Self {
        let mut scopes = Self::default();
        for (name, _, place) in declared {
            let fault = match name.trim() {
                "" => "a scope name cannot be blank".to_owned(),
                SINGLETON | PROTOTYPE => {
                    format!("the scope `{name}` is built in, and cannot be declared")
                }
                _ if scopes.find(name).is_some() => continue,
                _ if scopes.0.len() == MAX_OWN_SCOPES => {
                    format!("`{name}` is past the limit of {MAX_OWN_SCOPES} scopes")
                }
                _ => {
                    scopes.0.push((name.clone(), ScopeId(scopes.0.len() as u8 + 1).bit()));
                    continue;
                }
            };
            problems.push(Problem::invalid(fault).at(place.location()));
        }
        for (name, outer, place) in declared {
            if let (Some(inner), Some(outer)) = (scopes.find(name), outer) {
                problems.push_all(
                    scopes.nest(inner, outer).err().map(|problem| problem.at(place.location())),
                );
            }
        }
        scopes
    }

    fn nest(&mut self, inner: ScopeId, outer: &str) -> Result<(), Problem> {
        let outer = self.require(outer)?;
        if self.encloses(inner, outer) {
            let (inner, outer) = (self.name(inner), self.name(outer));
            return Err(Problem::invalid(format_args!(
                "the scope `{inner}` cannot lie within `{outer}`, which lies within it"
            )));
        }
        if inner != ScopeId::REQUEST {
            let above = self.enclosing(outer);
            self.0
                .iter_mut()
                .filter(|(_, enclosing)| enclosing & inner.bit() != 0)
                .for_each(|(_, enclosing)| *enclosing |= above);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<ScopeId> {
        if name == REQUEST {
            return Some(ScopeId::REQUEST);
        }
        self.0.iter().position(|(own, _)| own == name).map(|index| ScopeId(index as u8 + 1))
    }

    #[inline]
    pub(crate) fn require(&self, name: &str) -> Result<ScopeId, Problem> {
        self.find(name).ok_or_else(|| self.unknown(name))
    }

    #[cold]
    fn unknown(&self, name: &str) -> Problem {
        let known = || [REQUEST].into_iter().chain(self.0.iter().map(|(name, _)| name.as_str()));
        if matches!(name, SINGLETON | PROTOTYPE) {
            return Problem::invalid(format_args!("`{name}` is no scope to enter"))
                .note(format_args!("there are: {}", wording::list(known())));
        }
        let problem = Problem::invalid(format_args!("no scope named `{name}`"))
            .suggest(name, known().chain([SINGLETON, PROTOTYPE]));
        if problem.has_hints() {
            problem
        } else {
            problem.help(format_args!("declare it with `scope({name:?})` on the builder"))
        }
    }

    pub(super) fn lifetime(&self, scope: &str) -> Result<Lifetime, Problem> {
        match scope {
            SINGLETON => Ok(Lifetime::Singleton),
            PROTOTYPE => Ok(Lifetime::Prototype),
            name => self.require(name).map(Lifetime::Scoped),
        }
    }

    pub(crate) fn name(&self, scope: ScopeId) -> &str {
        usize::from(scope.0).checked_sub(1).map_or(REQUEST, |index| &self.0[index].0)
    }

    pub(crate) fn name_of(&self, lifetime: Lifetime) -> &str {
        match lifetime {
            Lifetime::Singleton => SINGLETON,
            Lifetime::Prototype => PROTOTYPE,
            Lifetime::Scoped(scope) => self.name(scope),
        }
    }

    /// The bits of the scope itself and of all that enclose it.
    pub(super) fn enclosing(&self, scope: ScopeId) -> u64 {
        usize::from(scope.0).checked_sub(1).map_or(u64::MAX, |index| self.0[index].1)
    }

    /// Whether `outer` is `inner`, or lasts longer.
    pub(crate) fn encloses(&self, outer: ScopeId, inner: ScopeId) -> bool {
        self.enclosing(inner) & outer.bit() != 0
    }
}
