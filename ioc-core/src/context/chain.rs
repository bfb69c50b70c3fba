//! Where a look-up stands: in a context, and perhaps inside scopes.

use std::sync::Arc;

use super::Container;
use super::cell::Cell;
use super::scoped::Scope;
use super::store::{Phase, Store};
use crate::error::{ErrorKind, Problem};
use crate::plan::{BeanId, Index, Lifetime, Plan, ScopeId, Slot};
use crate::registry::Instance;

#[derive(Clone, Copy)]
pub(super) struct ScopeChain<'a> {
    pub(super) container: &'a Arc<Container>,
    /// The innermost scope, which leads to the others.
    pub(super) scope: Option<&'a Arc<Scope>>,
}

impl<'a> ScopeChain<'a> {
    #[inline]
    pub(super) fn plan(self) -> &'a Plan {
        &self.container.plan
    }

    /// The store of the innermost scope, or else of the context.
    #[inline]
    pub(super) fn store(self) -> &'a Store {
        self.scope.map_or(&self.container.store, |scope| &scope.store)
    }

    /// Innermost first.
    #[inline]
    pub(super) fn scopes(self) -> impl Iterator<Item = &'a Arc<Scope>> {
        std::iter::successors(self.scope, |scope| scope.parent())
    }

    #[inline]
    pub(super) fn within(self, id: ScopeId) -> Option<Self> {
        self.scopes().find(|scope| scope.id == id).map(|scope| Self { scope: Some(scope), ..self })
    }

    /// Where a bean of that lifetime is built, which is as far out as it lives.
    #[inline]
    pub(super) fn home(self, lifetime: Lifetime) -> Option<Self> {
        match lifetime {
            Lifetime::Singleton => Some(Self { scope: None, ..self }),
            Lifetime::Prototype => Some(self),
            Lifetime::Scoped(id) => self.within(id),
        }
    }

    #[inline(always)]
    pub(super) fn cell(self, slot: Slot) -> Option<&'a Cell> {
        match slot.lifetime {
            Lifetime::Singleton => self.container.store.cell(slot.bean),
            Lifetime::Prototype => None,
            Lifetime::Scoped(id) => self.scoped_cell(id, slot.bean),
        }
    }

    #[inline(never)]
    fn scoped_cell(self, scope: ScopeId, bean: BeanId) -> Option<&'a Cell> {
        self.within(scope)?.store().cell(bean)
    }

    /// The instance, if it is built and not destroyed. This takes no lock.
    #[inline(always)]
    pub(super) fn ready(self, slot: Slot) -> Option<&'a Instance> {
        Some(self.cell(slot)?.alive()?.view(slot.view))
    }

    #[inline]
    pub(super) fn is_open(self) -> bool {
        !self.container.store.has_reached(Phase::Closed)
            && self.scopes().all(|scope| !scope.store.has_reached(Phase::Closed))
    }

    #[inline]
    pub(super) fn check_open(self) -> Result<(), Problem> {
        if self.is_open() { Ok(()) } else { Err(self.closed()) }
    }

    #[cold]
    pub(super) fn closed(self) -> Problem {
        let scope = self.scopes().find(|scope| scope.store.has_reached(Phase::Closing));
        match scope.filter(|_| !self.container.store.has_reached(Phase::Closing)) {
            Some(scope) => Problem::new(
                ErrorKind::Closed,
                format_args!("the `{}` scope is closed", self.plan().scopes.name(scope.id)),
            ),
            None if !self.container.store.was_dropped() => {
                Problem::new(ErrorKind::Closed, "the application context is closed")
            }
            None => dropped(),
        }
    }

    #[cold]
    pub(super) fn not_active(self, slot: Slot) -> Problem {
        let (bean, scope) =
            (self.plan().bean(slot.bean), self.plan().scopes.name_of(slot.lifetime));
        Problem::new(
            ErrorKind::ScopeNotActive,
            format_args!("`{}` lives in the scope `{scope}`, which is not active here", bean.name),
        )
        .in_bean(&bean.name, bean.definition.location())
        .help(format_args!("get it from the `ScopedContext` that `enter_scope({scope:?})` returns"))
    }
}

#[cold]
pub(super) fn dropped() -> Problem {
    Problem::new(ErrorKind::Closed, "the application context was dropped, and so is closed").help(
        "keep the context in a variable for as long as its beans are in \
         use: `let context = ApplicationContext::scan()?;`",
    )
}
