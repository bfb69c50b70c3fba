//! Links a point to the beans of its type, or to one that is named.

use std::any::TypeId;
use std::rc::Rc;

use super::bean::{BeanId, Edge, EdgeKind, Kind, Recipe, Rule, Site, Slot};
use super::choose::Pool;
use super::draft::Draft;
use super::faults::Cause;
use super::find::Find;
use super::index::Index;
use crate::error::{ErrorKind, Problem};
use crate::registry::{Need, Qualifier, Shape, carried};
use crate::support::{Arrange, Map, Text, ToVec, TypeKey};

/// Keeps the candidates that it has sorted out, so that many points of one type stay linear.
#[derive(Default)]
pub(super) struct Autowirer {
    pools: Map<(TypeId, Vec<Text>), Rc<Pool>>,
    /// The beans that declare each qualifier. Gathered at the first point that has one.
    qualified: Option<Map<Text, Vec<BeanId>>>,
}

impl Autowirer {
    pub(super) fn autowire(
        &mut self,
        draft: &mut Draft<'_>,
        id: BeanId,
        site: Site,
        may_match_name: bool,
    ) -> Result<(), Cause> {
        let Need::Beans(shape, ty) = site.point.need else { return Ok(()) };
        let qualifiers = qualifiers_of(draft, site)?;
        if let Some(&replacement) = draft.catalog().replaced.get(&ty.id) {
            add_edge(draft, id, site, replacement, Rule::Replacement);
            return Ok(());
        }
        let pool = self.pool(draft, &ty, &qualifiers);
        let bean = draft.bean(id);
        let is_self = |other: BeanId| other == id || bean.kind == Kind::Factory { product: other };
        // Its own `#[bean]`s could only close a cycle, unless they are reached later.
        let is_own = |other: BeanId| {
            is_self(other)
                || (shape != Shape::Deferred
                    && draft.bean(other).definition.factory_bean_name() == Some(&bean.name))
        };

        if matches!(shape, Shape::List | Shape::Map) {
            let mut slots = pool.all.iter().copied().filter(|slot| !is_own(slot.bean)).to_vec();
            slots.arrange_by_key(|slot| draft.bean(slot.bean).rank());
            slots
                .into_iter()
                .for_each(|slot| add_edge(draft, id, site, slot, Rule::EveryCandidate));
            return Ok(());
        }
        let names = [site.point.name, site.point.name.trim_start_matches('_')]
            .into_iter()
            .filter(|_| may_match_name)
            .chain(qualifiers.iter().map(Text::as_str));
        let preferred = || names.clone().filter_map(|name| draft.named(name));
        let picked = match pool.pick(is_own, preferred()) {
            Ok(None) if shape != Shape::Optional => pool.pick(is_self, preferred()),
            picked => picked,
        };
        match picked.map_err(|rivals| Cause::Ambiguous(ty, rivals))? {
            Some((slot, Rule::OnlyCandidate)) if !qualifiers.is_empty() => {
                add_edge(draft, id, site, slot, Rule::Qualifier)
            }
            Some((slot, rule)) => add_edge(draft, id, site, slot, rule),
            None if shape == Shape::Optional => {}
            None => return Err(Cause::Missing(ty, qualifiers.clone())),
        }
        Ok(())
    }

    /// The injectable beans of a type that pass all the qualifiers.
    fn pool(&mut self, draft: &mut Draft<'_>, ty: &TypeKey, qualifiers: &[Text]) -> Rc<Pool> {
        if let Some(pool) = self.pools.get(&(ty.id, qualifiers.to_vec())) {
            return Rc::clone(pool);
        }
        if !qualifiers.is_empty() && self.qualified.is_none() {
            let mut qualified = Map::<Text, Vec<BeanId>>::default();
            for (id, bean) in draft.beans() {
                bean.definition
                    .settings()
                    .qualifiers
                    .iter()
                    .for_each(|name| qualified.entry(name.clone()).or_default().push(id));
            }
            self.qualified = Some(qualified);
        }
        let candidates = draft.candidates(ty.id);
        let mut slots: Vec<Slot> = match qualifiers
            .iter()
            .map(|qualifier| self.passing(draft, qualifier))
            .reduce(|a, b| a.into_iter().filter(|id| b.binary_search(id).is_ok()).to_vec())
        {
            Some(ids) => ids
                .iter()
                .filter_map(|id| candidates.binary_search_by_key(id, |slot| slot.bean).ok())
                .map(|at| candidates[at])
                .to_vec(),
            None => candidates.into_owned(),
        };
        slots.retain(|slot| draft.bean(slot.bean).definition.is_autowire_candidate());
        let pool = Rc::new(Pool::new(draft, slots));
        self.pools.insert((ty.id, qualifiers.to_vec()), Rc::clone(&pool));
        pool
    }

    /// The beans that declare a qualifier, or have it as a name or alias.
    fn passing(&self, draft: &Draft<'_>, qualifier: &str) -> Vec<BeanId> {
        let declaring = self
            .qualified
            .iter()
            .filter_map(|qualified| qualified.get(qualifier))
            .flatten()
            .copied();
        let named = draft.find(qualifier);
        let replacements = draft.catalog().replaced.values().map(|slot| slot.bean);
        let in_its_place = replacements
            .filter(|&other| named.is_some_and(|id| draft.bean(other).name == draft.bean(id).name));
        let mut passing = declaring.chain(named).chain(in_its_place).to_vec();
        passing.arrange();
        passing.dedup();
        passing
    }
}

/// With their placeholders resolved.
pub(super) fn qualifiers_of(draft: &Draft<'_>, site: Site) -> Result<Vec<Text>, Problem> {
    let mut qualifiers = Vec::new();
    for qualifier in site.point.qualifiers {
        let written = match qualifier {
            Qualifier::Written(text) => vec![*text],
            Qualifier::CarriedBy(annotation) => carried::qualifiers(annotation),
        };
        for text in written {
            qualifiers.push(draft.expand(text)?);
        }
    }
    Ok(qualifiers)
}

pub(super) fn link_reference(
    draft: &mut Draft<'_>,
    id: BeanId,
    site: Site,
    name: &str,
    rule: Rule,
) -> Result<(), Cause> {
    link_to(draft, id, site, draft.require(name)?, rule)
}

pub(super) fn link_to(
    draft: &mut Draft<'_>,
    id: BeanId,
    site: Site,
    target: BeanId,
    rule: Rule,
) -> Result<(), Cause> {
    let Need::Beans(_, ty) = &site.point.need else {
        return Err(Problem::new(ErrorKind::TypeMismatch, "a bean cannot stand for a value").into());
    };
    if !matches!(draft.bean(target).recipe, Recipe::Broken) || draft.bean(target).is_displaced {
        add_edge(draft, id, site, draft.slot_of(target, ty)?, rule);
    }
    Ok(())
}

pub(super) fn add_edge(draft: &mut Draft<'_>, id: BeanId, site: Site, target: Slot, rule: Rule) {
    let kind = match site.point.need {
        Need::Beans(Shape::Deferred, _) => EdgeKind::Deferred,
        Need::Beans(Shape::Optional, _) => EdgeKind::Optional,
        _ => EdgeKind::Required,
    };
    draft.bean_mut(id).edges.push(Edge { target, point: site.number, kind, rule });
}
