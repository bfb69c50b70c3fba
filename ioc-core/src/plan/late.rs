//! Definitions that are added to a running context.

use std::any::TypeId;

use super::{BeanId, Draft, Index, Inputs, Plan, PlannedBean, Slot};
use crate::definition::{BeanDefinition, BeanDefinitionRegistry};
use crate::env::Environment;
use crate::error::{Error, Problem, Result};
use crate::support::sync::Mutex;
use crate::support::sync::atomic::{AtomicU32, Ordering};
use crate::support::{AppendLists, AppendMap, Text, TypeKey};

/// Readers take no lock. An addition shows all at once, when `len` comes to cover it.
#[derive(Default)]
pub(super) struct Late {
    len: AtomicU32,
    /// Each with the `len` from which on it shows.
    names: AppendMap<Text, (BeanId, u32)>,
    types: AppendLists<TypeId, (Slot, u32)>,
    beans: AppendMap<BeanId, PlannedBean>,
    writer: Mutex<()>,
}

impl Late {
    #[inline]
    pub(super) fn len(&self) -> u32 {
        self.len.load(Ordering::Acquire)
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[cold]
    pub(super) fn bean(&self, id: BeanId) -> &PlannedBean {
        self.beans.get(&id).expect("a number is handed out after its bean is stored")
    }

    pub(super) fn named(&self, name: &str) -> Option<BeanId> {
        self.names.get(name).filter(|(_, since)| *since <= self.len()).map(|(id, _)| *id)
    }

    pub(super) fn candidates(&self, ty: TypeId) -> impl Iterator<Item = Slot> {
        let len = self.len();
        self.types.get(ty).take_while(move |(_, since)| *since <= len).map(|(slot, _)| *slot)
    }
}

impl Plan {
    /// Plans one more definition against the beans that there are. A refusal changes nothing.
    ///
    /// `too_late` are the types of beans that take effect only at the start.
    pub(crate) fn extend(
        &self,
        name: &str,
        definition: BeanDefinition,
        environment: &Environment,
        too_late: &[TypeKey],
    ) -> Result<()> {
        let mut registry = BeanDefinitionRegistry::new();
        registry.register(name, definition.clone())?;
        let inputs = Inputs { environment, scopes: &self.scopes, replacements: &[], prebuilt: &[] };
        // Planning runs the application's conversions, so it takes no lock, and starts over if it lost a race.
        loop {
            let mut draft = Draft::new(&registry, inputs, Some(self));
            self.check_free(name, definition.location())?;
            let refusals =
                too_late.iter().filter(|ty| !draft.fresh.candidates(ty.id).is_empty()).map(|ty| {
                    Problem::invalid(format_args!("a `{ty}` cannot be added to a running context"))
                        .in_bean(name, definition.location())
                });
            let mut problems = refusals.collect();
            draft.link_and_check(&mut problems);

            let _turn = self.late.writer.lock();
            if draft.first == self.len() {
                return Error::check(problems).map(|()| self.late.append(draft));
            }
        }
    }
}

impl Late {
    fn append(&self, Draft { first, fresh, .. }: Draft<'_>) {
        let len = self.len() + fresh.beans.len() as u32;
        for (name, &id) in fresh.names() {
            self.names.get_or_insert_with(name.clone(), || (id, len));
        }
        for (id, bean) in (first..).zip(fresh.beans) {
            self.beans.get_or_insert_with(id, || bean);
        }
        for (ty, candidates) in fresh.types {
            candidates.slots.into_iter().for_each(|slot| self.types.push(ty, (slot, len)));
        }
        self.len.store(len, Ordering::Release);
    }
}
