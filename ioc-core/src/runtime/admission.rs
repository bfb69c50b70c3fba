//! Leave to build. While it lasts, closing destroys nothing that the build may use.

use super::chain::ScopeChain;
use super::close::{Closer, Patience};
use super::waits::Mode;
use crate::error::{Problem, log_warning};
use crate::plan::{Lifetime, PlannedBean};

/// Counts one build in the innermost homes of a chain.
pub(super) struct Admission<'a> {
    chain: ScopeChain<'a>,
    homes: usize,
    mode: Mode,
}

impl<'a> Admission<'a> {
    /// For a bean, which is built at `chain`.
    #[inline]
    pub(super) fn for_bean(
        chain: ScopeChain<'a>,
        bean: &PlannedBean,
        mode: Mode,
    ) -> Result<Self, Problem> {
        let own = usize::from(bean.lifetime != Lifetime::Prototype);
        Self::in_homes(chain, if bean.is_self_contained { own } else { usize::MAX }, mode)
    }

    /// In every home of the chain.
    pub(super) fn everywhere(chain: ScopeChain<'a>, mode: Mode) -> Result<Self, Problem> {
        Self::in_homes(chain, usize::MAX, mode)
    }

    #[inline(always)]
    fn in_homes(chain: ScopeChain<'a>, most: usize, mode: Mode) -> Result<Self, Problem> {
        let (mut admission, mut next) = (Self { chain, homes: 0, mode }, Some(chain));
        while let Some(home) = next.filter(|_| admission.homes < most).map(ScopeChain::home) {
            if !home.state.begin_build(mode, || home.is_closed_by_caller()) {
                return Err(chain.closed());
            }
            admission.homes += 1;
            next = next.and_then(ScopeChain::outer);
        }
        Ok(admission)
    }

    /// Leaves homes, up to and with one whose closing was left to this build.
    #[inline]
    fn leave(&mut self, patience: Patience) -> Option<Closer<'a>> {
        while self.homes > 0 {
            let chain = self.chain;
            (self.chain, self.homes) = (chain.outer().unwrap_or(chain), self.homes - 1);
            if chain.home().state.end_build(self.mode, &chain.container.waits) {
                return Some(Closer::attending(chain, patience));
            }
        }
        None
    }

    /// A drop that says whether the build was counted in any home.
    #[inline(always)]
    pub(super) fn end_now(self) -> bool {
        self.homes > 0
    }

    /// Like a drop, but it can await hooks.
    pub(super) async fn end(mut self) {
        while let Some(closer) = self.leave(Patience::Await) {
            closer.finish(None).await.unwrap_or_else(log_warning);
        }
    }

    fn leave_all(&mut self) {
        while let Some(closer) = self.leave(Patience::Skip) {
            drop(closer);
        }
    }
}

impl Drop for Admission<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.homes > 0 {
            self.leave_all();
        }
    }
}
