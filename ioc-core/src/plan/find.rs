//! Finding a bean, or else saying why there is none.

use super::bean::{BeanId, Kind, Recipe, Slot};
use super::choose::Pool;
use super::hints;
use super::index::Index;
use crate::error::Problem;
use crate::support::TypeKey;

pub(crate) trait Find: Index {
    fn require(&self, name: &str) -> Result<BeanId, Problem> {
        self.find(name).ok_or_else(|| hints::no_bean_named(self.as_index(), name))
    }

    /// A bean as the given type. For a type that was replaced, the bean gives way.
    fn slot_of(&self, id: BeanId, ty: &TypeKey) -> Result<Slot, Problem> {
        let bean = self.bean(id);
        let replacement = self.catalog().replaced.get(&ty.id).filter(|_| bean.is_displaced);
        match (replacement, bean.view_of(ty.id), &bean.recipe) {
            _ if bean.kind == Kind::Decorator => Err(hints::cannot_be_built(bean)),
            (Some(&slot), ..) => Ok(slot),
            (_, Some(view), _) => Ok(bean.slot(id, view)),
            (.., Recipe::Abstract | Recipe::Broken) => Err(hints::cannot_be_built(bean)),
            _ => Err(hints::wrong_type(bean, ty)),
        }
    }

    /// What a look-up by type gives. A bean that is no autowire candidate counts only as a last resort.
    #[cold]
    fn look_up(&self, ty: &TypeKey) -> Result<Slot, Problem> {
        let all = self.candidates(ty.id);
        match Pool::for_look_up(self.as_index(), &all).pick(|_| false, []) {
            Ok(Some((slot, _))) => Ok(self.outermost(slot)),
            Ok(None) => Err(hints::no_bean_of_type(self.as_index(), ty, &[], None)),
            Err(rivals) => Err(hints::ambiguous(self.as_index(), ty, &rivals)
                .help("mark one `#[primary]`, or use `get_named`")),
        }
    }
}

impl<I: Index + ?Sized> Find for I {}
