//! One object has one life cycle: a function may return a bean that it was given.

use super::chain::ScopeChain;
use crate::plan::{BeanId, EdgeKind, Index, LifeCycle, Lifetime, PlannedBean};
use crate::registry::{Instance, Method};
use crate::support::{PushAll, ToVec};

/// The prototypes that a constructor is given, and could return.
#[derive(Default)]
pub(super) struct Given(Vec<(BeanId, usize, Box<dyn Send>)>);

/// The other beans that are the same object as a new one.
pub(super) struct Twins<'a>(Vec<&'a PlannedBean>);

impl Given {
    /// `prototypes` are in the reverse order of the bean's edges.
    pub(super) fn new(chain: ScopeChain<'_>, bean: &PlannedBean, prototypes: &[Instance]) -> Self {
        let LifeCycle { setters, init, destroy } = bean.life_cycle();
        let Some(hook) = setters.first().or(init.first()).or(destroy.first()) else {
            return Self::default();
        };
        let is_given = |kind| matches!(kind, EdgeKind::Required | EdgeKind::Optional);
        let edges = bean
            .edges
            .iter()
            .filter(|edge| edge.target.lifetime == Lifetime::Prototype && is_given(edge.kind));
        let of_its_type = edges
            .map(|edge| edge.target.bean)
            .zip(prototypes.iter().rev())
            .filter(|(id, _)| chain.plan().bean(*id).ty() == bean.ty());
        Self(
            of_its_type
                .map(|(id, given)| (id, given.address(), (hook.reserve_address)(given)))
                .to_vec(),
        )
    }

    pub(super) fn twins_of<'a>(
        self,
        chain: ScopeChain<'a>,
        bean: &PlannedBean,
        made: &Instance,
    ) -> Twins<'a> {
        let plan = chain.plan();
        let given = self.0.iter().filter(|(_, address, _)| *address == made.address());
        let mut twins = given.map(|(id, ..)| plan.bean(*id)).to_vec();
        // A shared bean is in its store, however the constructor came by it.
        if let Some(ty) = bean.ty().filter(|_| made.holders() > 1) {
            for slot in plan.candidates(ty.id).iter() {
                let (other, built) =
                    (plan.bean(slot.bean), chain.cell(*slot).and_then(|cell| cell.built()));
                twins.push_all(
                    built
                        .filter(|built| {
                            built.original(other.views().len()).address() == made.address()
                        })
                        .map(|_| other),
                );
            }
        }
        Twins(twins)
    }
}

impl Twins<'_> {
    /// Whether one of them has run this setter or init hook.
    pub(super) fn have_run(&self, method: &Method) -> bool {
        let mut run = self
            .0
            .iter()
            .flat_map(|twin| twin.life_cycle().setters.iter().chain(&twin.life_cycle().init));
        run.any(|theirs| theirs.name == method.name)
    }

    /// Those of a bean's destroy hooks that one of them will run, one bit each.
    pub(super) fn will_run(&self, hooks: &[&Method]) -> u64 {
        let shared = self.0.iter().filter(|twin| twin.lifetime != Lifetime::Prototype);
        let is_theirs = |hook: &Method| {
            shared
                .clone()
                .flat_map(|twin| &twin.life_cycle().destroy)
                .any(|theirs| theirs.name == hook.name)
        };
        hooks
            .iter()
            .zip(0..u64::BITS)
            .filter(|(hook, _)| is_theirs(hook))
            .fold(0, |bits, (_, bit)| bits | 1 << bit)
    }
}
