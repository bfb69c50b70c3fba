//! Finding beans by number, name and type, in a draft or a finished plan alike.

use std::any::TypeId;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use smallvec::SmallVec;

use super::bean::{BeanId, Kind, PlannedBean, Slot};
use crate::env::Environment;
use crate::error::{ErrorKind, Location, Problem, wording};
use crate::scan::LeftOut;
use crate::support::{Arrange, Map, Text, TypeMap};

/// The beans that were planned together.
#[derive(Default)]
pub(crate) struct Catalog {
    pub(super) beans: Vec<PlannedBean>,
    /// The number of the first of them. Those before it belong to a running context.
    pub(super) first: BeanId,
    /// Names and aliases. Without aliases it is built on first use, which may never come.
    pub(super) names: OnceLock<Map<Text, BeanId>>,
    pub(super) types: TypeMap<Candidates>,
    /// The types that `replace` has taken over.
    pub(super) replaced: TypeMap<Slot>,
    /// The innermost first.
    pub(super) decorators: Vec<BeanId>,
}

#[derive(Default)]
pub(super) struct Candidates {
    /// In definition order.
    pub(super) slots: SmallVec<[Slot; 2]>,
    /// What a look-up by type gives.
    pub(super) chosen: Option<Slot>,
    /// Whether `chosen` is the only one, and may be injected.
    pub(super) is_sole: bool,
}

impl Catalog {
    pub(super) fn names(&self) -> &Map<Text, BeanId> {
        self.names.get_or_init(|| {
            let named = self
                .beans
                .iter()
                .zip(self.first..)
                .filter(|(bean, _)| bean.is_listed() || bean.kind == Kind::ScopeValue);
            let mut names = Map::with_capacity_and_hasher(self.beans.len(), Default::default());
            names.extend(named.map(|(bean, id)| (bean.name.clone(), id)));
            names
        })
    }
    pub(super) fn candidates(&self, ty: TypeId) -> &[Slot] {
        self.types.get(&ty).map_or(&[], |candidates| &candidates.slots)
    }
}

/// Each bean of an index, with its number.
#[derive(Clone)]
pub(crate) struct Beans<'a>(&'a dyn Index, Range<BeanId>);

impl<'a> Iterator for Beans<'a> {
    type Item = (BeanId, &'a PlannedBean);

    fn next(&mut self) -> Option<Self::Item> {
        self.1.next().map(|id| (id, self.0.bean(id)))
    }
}

pub(crate) trait Index {
    fn as_index(&self) -> &dyn Index;
    fn bean(&self, id: BeanId) -> &PlannedBean;

    fn len(&self) -> BeanId;

    /// The bean with that name or alias.
    fn named(&self, name: &str) -> Option<BeanId>;

    fn candidates(&self, ty: TypeId) -> Cow<'_, [Slot]>;

    /// The catalog of the context's start.
    fn catalog(&self) -> &Catalog;

    fn left_out(&self) -> &[LeftOut];

    /// Whether one more problem may search for hints.
    fn affords_hints(&self) -> bool {
        true
    }

    fn beans(&self) -> Beans<'_> {
        Beans(self.as_index(), 0..self.len())
    }

    fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for (_, bean) in self.beans() {
            if bean.is_listed() {
                names.push(&*bean.name);
            }
        }
        names
    }

    /// The aliases, with the beans they stand for, in no order.
    fn aliases(&self) -> Vec<(&str, BeanId)> {
        let mut aliases = Vec::new();
        for (name, &id) in self.catalog().names() {
            if self.bean(id).name != *name {
                aliases.push((&**name, id));
            }
        }
        aliases
    }

    /// Like [`Self::named`], but `&name` is a factory bean, and `environment` is always there.
    fn find(&self, name: &str) -> Option<BeanId> {
        let plain = name.trim_start_matches('&');
        let environment = || self.candidates(Environment::TYPE.id).first().map(|slot| slot.bean);
        let id = self.named(plain).or_else(|| environment().filter(|_| plain == "environment"))?;
        match self.bean(id).kind {
            _ if plain.len() == name.len() => Some(id),
            Kind::Product { factory } => Some(factory),
            _ => None,
        }
    }

    /// What those who ask for a slot get: its outermost layer, or else the slot itself.
    fn outermost(&self, slot: Slot) -> Slot {
        let mut wrapped = self.bean(slot.bean).wrapped().iter();
        wrapped.find(|(view, _)| *view == slot.view).map_or(slot, |(_, layer)| *layer)
    }

    /// The bean that a layer wraps, or else the bean itself.
    fn subject(&self, id: BeanId) -> BeanId {
        self.bean(id).layer().map_or(id, |layer| layer.subject)
    }

    /// Every candidate, by `#[order]` and then definition order.
    fn ranked(&self, ty: TypeId) -> Vec<Slot> {
        let mut slots = self.candidates(ty).into_owned();
        slots.arrange_by_key(|slot| self.bean(slot.bean).rank());
        slots.iter_mut().for_each(|slot| *slot = self.outermost(*slot));
        slots
    }

    /// Refuses a name that is in use.
    fn check_free(&self, name: &str, location: Option<Location<'_>>) -> Result<(), Problem> {
        let Some(holder) = self.named(name).map(|id| self.bean(id)) else { return Ok(()) };
        Err(Problem::new(ErrorKind::DuplicateBean, format_args!("the name `{name}` is in use"))
            .about(Some(name), location)
            .fact(format_args!(
                "by {}",
                wording::located(&holder.name, holder.definition.location())
            ))
            .note("a running context never overrides a bean"))
    }
}
