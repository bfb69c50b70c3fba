//! Resolves each injection point of a bean.

use super::autowire::{Autowirer, add_edge, link_reference};
use super::bean::{BeanId, Edge, EdgeKind, Kind, Recipe, Rule, Site};
use super::draft::Draft;
use super::faults::{Cause, Requester};
use super::find::Find;
use super::hints;
use super::index::{Candidates, Index};
use crate::definition::{AutowireMode, BeanDefinition, DependencyCheck, Settings};
use crate::env::Bound;
use crate::error::Problem;
use crate::registry::{Need, Point, PointKind, Shape, Source};
use crate::support::{ToVec, camel_case};

#[derive(Default)]
pub(super) struct Linker {
    autowirer: Autowirer,
    /// What binding each `#[configuration_properties]` has shown.
    pub(super) bindings: Vec<Bound>,
}

impl Linker {
    #[inline]
    pub(super) fn link(&mut self, draft: &mut Draft<'_>, id: BeanId) {
        if !link_plainly(draft, id) {
            self.link_in_full(draft, id);
        }
    }

    #[inline(never)]
    fn link_in_full(&mut self, draft: &mut Draft<'_>, id: BeanId) {
        let bean = draft.bean(id);
        // A product's one edge is made with it, and its definition speaks of the factory.
        let is_product = !bean.edges.is_empty();
        let is_prebuilt = bean.is_ready_made() && bean.definition.supplier_kind().is_none();
        let is_never_built = bean.kind == Kind::Decorator
            || matches!(bean.recipe, Recipe::Abstract | Recipe::Broken);
        if is_product || is_prebuilt || is_never_built {
            return;
        }
        let (definition, sites) = (bean.definition.clone(), bean.sites());
        for name in definition.depends_on() {
            depend_on(draft, id, name);
        }
        let (mut problems, editing) = (Vec::new(), draft.inputs.editing);
        let assigned = editing
            .map(|it| (it.assign)(draft, id, &definition, &sites, &mut problems))
            .unwrap_or_default();
        // An assignment that found no point may be the very one that a required point lacks.
        let has_strays = !problems.is_empty();
        problems.into_iter().for_each(|problem| draft.faults.of_bean(id, problem));

        for site in sites {
            let assignment = assigned.get(usize::from(site.number)).copied().flatten();
            let requester = Requester {
                bean: id,
                site: Some(site),
                place: assignment.map(|given| given.place.clone()),
            };
            let layer = draft.bean(id).layer().filter(|layer| layer.point == site.number);
            let linked = match assignment.zip(editing) {
                _ if let Some(inner) = layer.map(|layer| layer.inner) => {
                    add_edge(draft, id, site, inner, Rule::Wrapped);
                    Ok(())
                }
                // A `lookup-method` with no bean.
                Some((given, _))
                    if given.value.is_null()
                        && matches!(site.point.need, Need::Beans(Shape::Deferred, _))
                        && !matches!(site.point.source, Source::Defaulted) =>
                {
                    self.autowirer.autowire(draft, id, site, true)
                }
                Some((given, editing)) => (editing.link_assigned)(draft, id, site, &given.value),
                None if has_strays && matches!(site.point.source, Source::Required) => Ok(()),
                None => self.link_site(draft, id, site, &definition),
            };
            if let Err(cause) = linked {
                draft.faults.needed_by(requester, cause);
            }
        }
        let bean = draft.bean_mut(id);
        bean.settle_simplicity(
            bean.constructor_points()
                .iter()
                .any(|point| matches!(point.need, Need::Handle | Need::Name)),
        );
    }

    fn link_site(
        &mut self,
        draft: &mut Draft<'_>,
        id: BeanId,
        site: Site,
        definition: &BeanDefinition,
    ) -> Result<(), Cause> {
        let point = site.point;
        match (&point.need, point.source) {
            (Need::Name | Need::Handle, _) => Ok(()),
            (Need::Binding(bind), _) => {
                let (outcome, bound) = bind(draft.inputs.environment);
                self.bindings.push(bound);
                outcome.or_else(|error| {
                    Cause::all(error.into_problems().into_iter().map(Cause::Other).to_vec())
                })
            }
            (Need::Beans(..), Source::Autowired) => match definition.factory_bean_name() {
                Some(name) if point.kind == PointKind::Receiver => {
                    link_reference(draft, id, site, name, Rule::FactoryBean)
                }
                _ => self.autowirer.autowire(draft, id, site, true),
            },
            (Need::Value(..), Source::Text(text)) => {
                let value = draft.wanted_by(site, |wanted| {
                    (draft.values().resolve)(draft.inputs.environment, text, wanted)
                });
                value
                    .transpose()?
                    .into_iter()
                    .for_each(|value| draft.bean_mut(id).set_value(site, value));
                Ok(())
            }
            _ => self.link_unset(draft, id, site, definition),
        }
    }

    /// A bare `#[value]` that the definition gives nothing.
    fn link_unset(
        &mut self,
        draft: &mut Draft<'_>,
        id: BeanId,
        site: Site,
        definition: &BeanDefinition,
    ) -> Result<(), Cause> {
        let takes_beans = matches!(site.point.need, Need::Beans(..));
        let is_property = site.setter.is_some() || site.point.kind == PointKind::Field;
        let is_required = matches!(site.point.source, Source::Required);
        let name = site.property_names().next().unwrap_or_default();

        let edges = draft.bean(id).edges.len();
        match definition.autowire() {
            AutowireMode::ByName if takes_beans && is_property => {
                let found = draft
                    .named(name)
                    .or_else(|| draft.named(&camel_case(name)))
                    .filter(|&found| found != id);
                if let Some(found) = found.map(|found| draft.bean(found).name.clone()) {
                    link_reference(draft, id, site, &found, Rule::NameMatch)?;
                }
            }
            mode if takes_beans
                && ((mode == AutowireMode::ByType && is_property)
                    || (mode == AutowireMode::Constructor && site.setter.is_none())) =>
            {
                match self.autowirer.autowire(draft, id, site, mode == AutowireMode::Constructor) {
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
        if draft.bean(id).edges.len() > edges || !(is_required || is_checked) {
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
}

/// The common case at its cheapest: every point has one candidate, and nothing is overridden.
#[inline]
fn link_plainly(draft: &mut Draft<'_>, id: BeanId) -> bool {
    let (bean, types) = (&mut draft.fresh.beans[(id - draft.first) as usize], &draft.fresh.types);
    let has_overrides =
        |settings: &Settings| !settings.assignments.is_empty() || !settings.depends_on.is_empty();
    let is_usual = (bean.definition.is_plain() || !has_overrides(bean.definition.settings()))
        && (bean.is_plain() || bean.life_cycle().setters.is_empty())
        && !matches!(bean.kind, Kind::Decorator | Kind::Layer);
    if !is_usual || draft.running.is_some() || !bean.edges.is_empty() {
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
            && let Some(&Candidates { chosen: Some(target), is_sole: true, .. }) = types.get(&ty.id)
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
    bean.settle_simplicity(false);
    true
}

fn depend_on(draft: &mut Draft<'_>, id: BeanId, name: &str) {
    let target = draft.require(name).and_then(|target| match draft.bean(target) {
        bean if bean.kind == Kind::Decorator || matches!(bean.recipe, Recipe::Abstract) => {
            Err(hints::cannot_be_built(bean))
        }
        bean => Ok(bean.ty().and_then(|ty| draft.slot_of(target, ty).ok())),
    });
    match target {
        Ok(target) => {
            let edge = target.map(|target| Edge {
                target,
                point: u16::MAX,
                kind: EdgeKind::DependsOn,
                rule: Rule::DependsOn,
            });
            draft.bean_mut(id).edges.extend(edge);
        }
        Err(problem) => {
            draft.faults.needed_by(Requester { bean: id, site: None, place: None }, problem.into())
        }
    }
}
