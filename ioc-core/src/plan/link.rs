//! Resolves each injection point of a bean.

use std::rc::Rc;

use super::bean::Site;
use super::choose::Pool;
use super::faults::{Cause, Requester};
use super::index::Candidates;
use super::{BeanId, Draft, Edge, EdgeKind, Index, Kind, Maker, Rule, Slot, assign, hints};
use crate::definition::{
    AutowireMode, BeanDefinition, BeanValue, DependencyCheck, Settings, ValueKind,
};
use crate::env::ConfigValue;
use crate::error::{ErrorKind, Problem};
use crate::registry::{Need, Point, PointKind, Shape, Source};
use crate::support::{Arrange, Map, Text, TypeKey, camel_case};

impl Draft<'_> {
    #[inline]
    pub(super) fn link(&mut self, id: BeanId) {
        if !self.link_plainly(id) {
            self.link_in_full(id);
        }
    }

    /// The common case at its cheapest: every point has one candidate, and nothing is overridden.
    #[inline]
    fn link_plainly(&mut self, id: BeanId) -> bool {
        let (bean, types) = (&mut self.fresh.beans[(id - self.first) as usize], &self.fresh.types);
        let has_overrides = |settings: &Settings| {
            !settings.assignments.is_empty() || !settings.depends_on.is_empty()
        };
        let is_usual = (bean.definition.is_plain() || !has_overrides(bean.definition.settings()))
            && (bean.is_plain() || bean.life_cycle().setters.is_empty());
        if !is_usual || self.running.is_some() || !bean.edges.is_empty() {
            return false;
        }
        for (number, point) in (0..).zip(bean.constructor_points()) {
            if let Point {
                kind: PointKind::Field | PointKind::Parameter,
                need: Need::Beans(Shape::One, ty),
                source: Source::Autowired,
                qualifiers: [],
                ..
            } = point
                && let Some(&Candidates { chosen: Some(target), is_sole: true, .. }) =
                    types.get(&ty.id)
                && target.bean != id
            {
                bean.edges.push(Edge {
                    target,
                    point: number,
                    kind: EdgeKind::Required,
                    rule: Rule::OnlyCandidate,
                });
            } else {
                bean.edges.clear();
                return false;
            }
        }
        true
    }

    #[inline(never)]
    fn link_in_full(&mut self, id: BeanId) {
        let bean = self.bean(id);
        // A product's one edge is made with it, and its definition speaks of the factory.
        let is_product = !bean.edges.is_empty();
        let is_prebuilt = bean.is_ready_made() && bean.definition.supplier_kind().is_none();
        if is_product || is_prebuilt || matches!(bean.maker, Maker::Abstract | Maker::Broken) {
            return;
        }
        let (definition, sites) = (bean.definition.clone(), bean.sites());
        for name in definition.depends_on() {
            self.depend_on(id, name);
        }
        let mut problems = Vec::new();
        let assigned = assign::assignments(self, id, &definition, &sites, &mut problems);
        // An assignment that found no point may be the very one that a required point lacks.
        let has_strays = !problems.is_empty();
        problems.into_iter().for_each(|problem| self.faults.of_bean(id, problem));

        for (site, assignment) in sites.into_iter().zip(assigned) {
            let requester = Requester {
                bean: id,
                site: Some(site),
                place: assignment.map(|given| given.place.clone()),
            };
            let linked = match assignment {
                Some(assignment) => self.link_assigned(id, site, &assignment.value),
                None if has_strays && matches!(site.point.source, Source::Required) => Ok(()),
                None => self.link_site(id, site, &definition),
            };
            if let Err(cause) = linked {
                self.faults.needed_by(requester, cause);
            }
        }
    }

    fn depend_on(&mut self, id: BeanId, name: &str) {
        let target = self.require(name).and_then(|target| match self.bean(target) {
            bean if matches!(bean.maker, Maker::Abstract) => Err(hints::cannot_be_built(bean)),
            bean => Ok(bean.ty().and_then(|ty| self.slot_of(target, ty).ok())),
        });
        match target {
            Ok(target) => {
                let edge = target.map(|target| Edge {
                    target,
                    point: u16::MAX,
                    kind: EdgeKind::DependsOn,
                    rule: Rule::DependsOn,
                });
                self.bean_mut(id).edges.extend(edge);
            }
            Err(problem) => self
                .faults
                .needed_by(Requester { bean: id, site: None, place: None }, problem.into()),
        }
    }

    fn link_site(
        &mut self,
        id: BeanId,
        site: Site,
        definition: &BeanDefinition,
    ) -> Result<(), Cause> {
        let point = site.point;
        match (&point.need, point.source) {
            (Need::Name | Need::Handle, _) => Ok(()),
            (Need::Binding(bind), _) => match bind(self.inputs.environment) {
                Ok(bound) => {
                    self.bindings.push(bound);
                    Ok(())
                }
                Err(error) => {
                    Cause::all(error.into_problems().into_iter().map(Cause::Other).collect())
                }
            },
            (Need::Beans(..), Source::Autowired) => match definition.factory_bean_name() {
                Some(name) if point.kind == PointKind::Receiver => {
                    self.link_reference(id, site, name, Rule::FactoryBean)
                }
                _ => self.autowire(id, site, true),
            },
            (Need::Value(..), Source::Text(text)) => self.link_assigned(
                id,
                site,
                &BeanValue::new(ValueKind::Text(Text::new_static(text))),
            ),
            _ => self.link_unset(id, site, definition),
        }
    }

    /// A bare `#[value]` that the definition gives nothing.
    fn link_unset(
        &mut self,
        id: BeanId,
        site: Site,
        definition: &BeanDefinition,
    ) -> Result<(), Cause> {
        let takes_beans = matches!(site.point.need, Need::Beans(..));
        let is_property = site.setter.is_some() || site.point.kind == PointKind::Field;
        let is_required = matches!(site.point.source, Source::Required);
        let name = site.property_names().next().unwrap_or_default();

        let edges = self.bean(id).edges.len();
        match definition.autowire() {
            AutowireMode::ByName if takes_beans && is_property => {
                let found = self
                    .named(name)
                    .or_else(|| self.named(&camel_case(name)))
                    .filter(|&found| found != id);
                if let Some(found) = found.map(|found| self.bean(found).name.clone()) {
                    self.link_reference(id, site, &found, Rule::NameMatch)?;
                }
            }
            mode if takes_beans
                && ((mode == AutowireMode::ByType && is_property)
                    || (mode == AutowireMode::Constructor && site.setter.is_none())) =>
            {
                match self.autowire(id, site, mode == AutowireMode::Constructor) {
                    Err(Cause::Missing(..)) if !is_required => {}
                    linked if is_required => return linked,
                    linked => linked?,
                }
            }
            _ => {}
        }

        let is_checked = match definition.dependency_check() {
            DependencyCheck::None => false,
            DependencyCheck::Objects => takes_beans,
            DependencyCheck::Simple => !takes_beans,
            DependencyCheck::All => true,
        };
        if self.bean(id).edges.len() > edges || !(is_required || is_checked) {
            return Ok(());
        }
        let problem = Problem::invalid(format_args!("the definition gives no value for `{name}`"));
        Err(Cause::Other(match is_required {
            true => {
                problem.help("set it as a property or an argument, or mark it `#[value(default)]`")
            }
            false => problem.note("the definition's dependency check asks for one"),
        }))
    }

    pub(super) fn autowire(
        &mut self,
        id: BeanId,
        site: Site,
        may_match_name: bool,
    ) -> Result<(), Cause> {
        let Need::Beans(shape, ty) = site.point.need else { return Ok(()) };
        let qualifiers = site.point.qualifiers;
        if let Some(&replacement) = self.catalog().replaced.get(&ty.id) {
            self.add_edge(id, site, replacement, Rule::Replacement);
            return Ok(());
        }
        let pool = self.pool(&ty, qualifiers);
        let bean = self.bean(id);
        let is_self = |other: BeanId| other == id || bean.kind == Kind::Factory { product: other };
        // Its own `#[bean]`s could only close a cycle, unless they are reached later.
        let is_own = |other: BeanId| {
            is_self(other)
                || (shape != Shape::Deferred
                    && self.bean(other).definition.factory_bean_name() == Some(&bean.name))
        };

        if matches!(shape, Shape::List | Shape::Map) {
            let mut slots: Vec<_> =
                pool.all.iter().copied().filter(|slot| !is_own(slot.bean)).collect();
            slots.arrange_by_key(|slot| self.bean(slot.bean).rank());
            slots.into_iter().for_each(|slot| self.add_edge(id, site, slot, Rule::EveryCandidate));
            return Ok(());
        }
        let names = [site.point.name, site.point.name.trim_start_matches('_')]
            .into_iter()
            .filter(|_| may_match_name)
            .chain(qualifiers.iter().copied());
        let preferred = || names.clone().filter_map(|name| self.named(name));
        let picked = match pool.pick(is_own, preferred()) {
            Ok(None) if shape != Shape::Optional => pool.pick(is_self, preferred()),
            picked => picked,
        };
        match picked.map_err(|rivals| Cause::Ambiguous(ty, rivals))? {
            Some((slot, Rule::OnlyCandidate)) if !qualifiers.is_empty() => {
                self.add_edge(id, site, slot, Rule::Qualifier)
            }
            Some((slot, rule)) => self.add_edge(id, site, slot, rule),
            None if shape == Shape::Optional => {}
            None => return Err(Cause::Missing(ty, qualifiers)),
        }
        Ok(())
    }

    /// The injectable beans of a type that pass all the qualifiers.
    fn pool(&mut self, ty: &TypeKey, qualifiers: &'static [&'static str]) -> Rc<Pool> {
        if let Some(pool) = self.pools.get(&(ty.id, qualifiers)) {
            return Rc::clone(pool);
        }
        if !qualifiers.is_empty() && self.qualified.is_none() {
            let mut qualified = Map::<Text, Vec<BeanId>>::default();
            for (id, bean) in self.beans() {
                bean.definition
                    .settings()
                    .qualifiers
                    .iter()
                    .for_each(|name| qualified.entry(name.clone()).or_default().push(id));
            }
            self.qualified = Some(qualified);
        }
        let candidates = self.candidates(ty.id);
        let mut slots: Vec<Slot> = match qualifiers
            .iter()
            .map(|qualifier| self.passing(qualifier))
            .reduce(|a, b| a.into_iter().filter(|id| b.binary_search(id).is_ok()).collect())
        {
            Some(ids) => ids
                .iter()
                .filter_map(|id| candidates.binary_search_by_key(id, |slot| slot.bean).ok())
                .map(|at| candidates[at])
                .collect(),
            None => candidates.into_owned(),
        };
        slots.retain(|slot| self.bean(slot.bean).definition.is_autowire_candidate());
        let pool = Rc::new(Pool::new(self, slots));
        self.pools.insert((ty.id, qualifiers), Rc::clone(&pool));
        pool
    }

    /// The beans that declare a qualifier, or have it as a name or alias.
    fn passing(&self, qualifier: &str) -> Vec<BeanId> {
        let declaring = self
            .qualified
            .iter()
            .filter_map(|qualified| qualified.get(qualifier))
            .flatten()
            .copied();
        let named = self.find(qualifier);
        let replacements = self.catalog().replaced.values().map(|slot| slot.bean);
        let stand_ins = replacements
            .filter(|&other| named.is_some_and(|id| self.bean(other).name == self.bean(id).name));
        let mut passing: Vec<_> = declaring.chain(named).chain(stand_ins).collect();
        passing.arrange();
        passing.dedup();
        passing
    }

    pub(super) fn link_reference(
        &mut self,
        id: BeanId,
        site: Site,
        name: &str,
        rule: Rule,
    ) -> Result<(), Cause> {
        self.link_to(id, site, self.require(name)?, rule)
    }

    pub(super) fn link_to(
        &mut self,
        id: BeanId,
        site: Site,
        target: BeanId,
        rule: Rule,
    ) -> Result<(), Cause> {
        let Need::Beans(_, ty) = &site.point.need else {
            return Err(
                Problem::new(ErrorKind::TypeMismatch, "a bean cannot stand for a value").into()
            );
        };
        if !matches!(self.bean(target).maker, Maker::Broken) || self.bean(target).is_displaced {
            self.add_edge(id, site, self.slot_of(target, ty)?, rule);
        }
        Ok(())
    }

    fn add_edge(&mut self, id: BeanId, site: Site, target: Slot, rule: Rule) {
        let kind = match site.point.need {
            Need::Beans(Shape::Deferred, _) => EdgeKind::Deferred,
            Need::Beans(Shape::Optional, _) => EdgeKind::Optional,
            _ => EdgeKind::Required,
        };
        self.bean_mut(id).edges.push(Edge { target, point: site.number, kind, rule });
    }

    pub(super) fn set_value(&mut self, id: BeanId, site: Site, value: ConfigValue) {
        self.bean_mut(id).extras_mut().values.push((site.number, value));
    }
}
