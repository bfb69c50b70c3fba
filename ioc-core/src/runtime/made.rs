//! From a bean as its constructor and hooks left it, to each of its views.

use super::cell::Built;
use super::post_processor::Decoration;
use crate::plan::PlannedBean;
use crate::registry::Instance;

/// A bean that has been through its hooks, and the wrappers that are to go around it.
pub(super) struct Made {
    pub(super) instance: Instance,
    pub(super) decorations: Vec<Decoration>,
    pub(super) shared_hooks: u64,
}

impl Made {
    #[inline]
    pub(super) fn plain(instance: Instance) -> Self {
        Self { instance, decorations: Vec::new(), shared_hooks: 0 }
    }

    #[inline]
    pub(super) fn into_built(self, bean: &PlannedBean) -> Built {
        if bean.is_plain() && self.decorations.is_empty() {
            return Built { own: self.instance, others: Box::default(), shared_hooks: 0 };
        }
        self.with_views(bean)
    }

    fn with_views(self, bean: &PlannedBean) -> Built {
        let Self { instance, decorations, shared_hooks } = self;
        let mut all = vec![instance];
        for view in bean.views() {
            all.push((view.from_bean)(&all[0]));
        }
        if decorations.iter().any(|decoration| decoration.view == 0) {
            all.push(all[0].clone());
        }
        for Decoration { view, wrap } in decorations {
            let (view, ty) = (usize::from(view), bean.type_of(view).map(|ty| ty.id));
            all[view] = wrap(&all[view]);
            for (index, twin) in (1..)
                .zip(bean.views())
                .filter(|(index, other)| *index != view && Some(other.twin) == ty)
            {
                all[index] = (twin.from_twin)(&all[view]);
            }
        }
        Built { own: all.remove(0), others: all.into(), shared_hooks }
    }

    #[inline(always)]
    pub(super) fn into_view(self, bean: &PlannedBean, view: u16) -> Instance {
        match usize::from(view).checked_sub(1) {
            _ if !self.decorations.is_empty() => self.with_views(bean).view(view).clone(),
            Some(index) => (bean.views()[index].from_bean)(&self.instance),
            None => self.instance,
        }
    }
}
