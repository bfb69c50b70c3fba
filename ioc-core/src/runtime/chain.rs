//! Where a look-up stands: in a context, and perhaps inside scopes.

use std::sync::Arc;

use super::cell::Cell;
use super::container::Container;
use super::home::{Home, Scope};
use super::state::Phase;
use crate::error::{ErrorKind, Problem};
use crate::plan::{Index, Lifetime, Plan, ScopeId, Slot};
use crate::registry::Instance;

#[derive(Clone, Copy)]
pub(crate) struct ScopeChain<'a> {
    pub(crate) container: &'a Arc<Container>,
    /// The innermost scope, which leads to the others.
    pub(crate) scope: Option<&'a Arc<Scope>>,
}

impl<'a> ScopeChain<'a> {
    /// Outside all scopes.
    pub(crate) fn of(container: &'a Arc<Container>) -> Self {
        Self { container, scope: None }
    }

    pub(crate) fn plan(self) -> &'a Plan {
        &self.container.plan
    }

    /// That of the innermost scope, or else of the context.
    #[inline]
    pub(super) fn home(self) -> &'a Home {
        self.scope.map_or(&self.container.home, |scope| &scope.home)
    }

    /// Without its innermost scope.
    pub(super) fn outer(self) -> Option<Self> {
        self.scope.map(|scope| Self { scope: scope.parent.as_ref(), ..self })
    }

    /// Innermost first.
    pub(crate) fn scopes(self) -> impl Iterator<Item = &'a Arc<Scope>> {
        std::iter::successors(self.scope, |scope| scope.parent.as_ref())
    }

    #[inline]
    pub(super) fn any_home(self, is_it: impl Fn(&Home) -> bool) -> bool {
        let mut next = self.scope;
        while let Some(scope) = next {
            if is_it(&scope.home) {
                return true;
            }
            next = scope.parent.as_ref();
        }
        is_it(&self.container.home)
    }

    #[inline]
    fn within(self, id: ScopeId) -> Option<Self> {
        self.scopes().find(|scope| scope.id == id).map(|scope| Self { scope: Some(scope), ..self })
    }

    /// Where a bean is built, which is as far out as it lives.
    #[inline]
    pub(super) fn for_bean(self, slot: Slot) -> Result<Self, Problem> {
        match slot.lifetime {
            Lifetime::Singleton => Ok(Self::of(self.container)),
            Lifetime::Prototype => Ok(self),
            Lifetime::Scoped(id) => self.within(id).ok_or_else(|| self.not_active(slot)),
        }
    }

    #[inline(always)]
    pub(super) fn cell(self, slot: Slot) -> Option<&'a Cell> {
        match slot.lifetime {
            Lifetime::Singleton => self.container.home.store.cell(slot.bean),
            Lifetime::Prototype => None,
            Lifetime::Scoped(id) => self.within(id)?.scope?.cell(slot.bean),
        }
    }

    /// The instance, if it is built and not destroyed. This takes no lock.
    #[inline(always)]
    pub(super) fn ready(self, slot: Slot) -> Option<&'a Instance> {
        Some(self.cell(slot)?.alive()?.view(slot.view))
    }

    #[inline]
    pub(crate) fn is_open(self) -> bool {
        !self.any_home(|home| home.state.now().has_reached(Phase::Closed))
    }

    #[inline]
    pub(crate) fn check_open(self) -> Result<(), Problem> {
        if self.is_open() { Ok(()) } else { Err(self.closed()) }
    }

    #[cold]
    pub(super) fn closed(self) -> Problem {
        let is_closing = |home: &Home| home.state.now().has_reached(Phase::Draining);
        let scope = self.scopes().find(|scope| is_closing(&scope.home));
        match scope.filter(|_| !is_closing(&self.container.home)) {
            Some(scope) => Problem::new(
                ErrorKind::Closed,
                format_args!("the `{}` scope is closed", self.plan().scopes.name(scope.id)),
            ),
            None if self.container.home.state.now().is_by_drop() => dropped(),
            None => Problem::new(ErrorKind::Closed, "the application context is closed"),
        }
    }

    #[cold]
    fn not_active(self, slot: Slot) -> Problem {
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
pub(crate) fn dropped() -> Problem {
    Problem::new(ErrorKind::Closed, "the application context was dropped, and so is closed").help(
        "keep the context in a variable for as long as its beans are in \
         use: `let context = ApplicationContext::scan()?;`",
    )
}
