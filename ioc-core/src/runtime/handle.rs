//! What a bean can hold of the container. It is weak, so no bean keeps its context alive.

use std::sync::{Arc, Weak};

use super::chain::{ScopeChain, dropped};
use super::container::Container;
use super::home::Scope;
use crate::error::{ErrorKind, Problem, Result};
use crate::plan::{Index, Slot};
use crate::registry::Supply;
use crate::support::Text;

/// Where a bean was built, and what one of its points leads to.
#[derive(Clone)]
pub(crate) struct Handle {
    pub(crate) container: Weak<Container>,
    scope: Option<Weak<Scope>>,
    pub(crate) name: Text,
    pub(crate) target: Option<Slot>,
}

/// Keeps the memory of a context and a scope alive for one call, but does not keep them open.
pub(crate) struct Upgraded(Arc<Container>, Option<Arc<Scope>>);

impl Upgraded {
    pub(crate) fn chain(&self) -> ScopeChain<'_> {
        ScopeChain { container: &self.0, scope: self.1.as_ref() }
    }
}

impl Handle {
    pub(super) fn new(chain: ScopeChain<'_>, name: Text, target: Option<Slot>) -> Self {
        Self {
            container: Arc::downgrade(chain.container),
            scope: chain.scope.map(Arc::downgrade),
            name,
            target,
        }
    }

    pub(crate) fn take(supply: &mut dyn Supply) -> Self {
        *supply.handle().downcast().expect("the context supplies its own handles")
    }

    /// With its scope while that is open, and otherwise without.
    pub(crate) fn upgrade(&self) -> Result<Upgraded> {
        let container = self.container.upgrade().ok_or_else(dropped)?;
        let mut upgraded = Upgraded(container, self.scope.as_ref().and_then(Weak::upgrade));
        if !upgraded.chain().is_open() {
            upgraded.1 = None;
        }
        Ok(upgraded)
    }

    /// The same, for a `Lazy` or a `Provider`. One whose bean needs no scope outlives its own.
    pub(crate) fn upgrade_to_target(&self) -> Result<(Upgraded, Slot)> {
        let (mut upgraded, target) =
            (self.upgrade()?, self.target.expect("a deferred point has its edge"));
        upgraded.chain().check_open()?;
        if upgraded.0.plan.bean(target.bean).needed_scopes == 0 {
            upgraded.1.take_if(|scope| scope.home.refuses_builds());
        } else if upgraded.1.is_none() && self.scope.is_some() {
            let summary = format!("the scope in which `{}` was built is closed", self.name);
            return Err(Problem::new(ErrorKind::Closed, summary).into());
        }
        Ok((upgraded, target))
    }
}
