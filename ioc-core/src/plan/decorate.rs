//! `#[decorator]`: a layer around each bean of the trait that it both provides and takes.

use super::autowire::qualifiers_of;
use super::bean::{BeanId, Kind, LayerOrigin, PlannedBean, Site};
use super::draft::Draft;
use super::hints::located;
use super::index::Index;
use super::layers;
use crate::error::{Problem, wording};
use crate::registry::{Linked, Need, PointKind, Shape};
use crate::support::{PushAll, Text, ToVec, TypeKey};

#[doc(hidden)]
#[allow(missing_debug_implementations, reason = "support for generated code")]
pub struct Decorators {
    pub(super) decorate: fn(&mut Draft<'_>),
    pub(super) warnings: fn(&Draft<'_>) -> Vec<Problem>,
}

#[doc(hidden)]
pub static DECORATORS: Decorators = Decorators { decorate, warnings };

/// Takes a decorator out of the candidates, and puts it among the others by `#[order]`.
pub(super) fn enlist(draft: &mut Draft<'_>, id: BeanId) {
    let bean = draft.bean_mut(id);
    (bean.kind, bean.is_eager) = (Kind::Decorator, false);
    let standing = |id| (draft.bean(id).rank(), id);
    let position = draft.fresh.decorators.partition_point(|&other| standing(other) > standing(id));
    draft.fresh.decorators.insert(position, id);
}

fn decorate(draft: &mut Draft<'_>) {
    for decorator in draft.catalog().decorators.clone() {
        match Target::of(draft, decorator) {
            Ok(target) => {
                for id in target.beans(draft) {
                    let layer = draft.bean(decorator).clone();
                    layers::wrap(
                        draft,
                        id,
                        layer,
                        (target.point, target.ty.id),
                        &[],
                        LayerOrigin::Decorator(decorator),
                    );
                }
            }
            Err(problem) => draft.fail(decorator, problem),
        }
    }
}

/// What a decorator wraps.
struct Target {
    point: u16,
    ty: TypeKey,
    twin: Option<TypeKey>,
    qualifiers: Vec<Text>,
}

impl Target {
    fn of(draft: &Draft<'_>, decorator: BeanId) -> Result<Self, Problem> {
        let bean = draft.bean(decorator);
        let (site, ty) = inner_point(bean)?;
        let twin = bean.views().iter().find(|view| view.twin == ty.id).map(|view| view.ty);
        Ok(Self { point: site.number, ty, twin, qualifiers: qualifiers_of(draft, site)? })
    }

    fn has_the_type(&self, draft: &Draft<'_>, id: BeanId) -> bool {
        layers::can_wrap(draft, id, self.ty.id, self.twin.map(|twin| twin.id))
    }

    fn beans(&self, draft: &Draft<'_>) -> Vec<BeanId> {
        let passes = |id, qualifier: &Text| {
            draft.bean(id).definition.settings().qualifiers.contains(qualifier)
                || draft.find(qualifier) == Some(id)
        };
        let ids = draft.fresh_ids().filter(|&id| self.has_the_type(draft, id));
        ids.filter(|&id| self.qualifiers.iter().all(|qualifier| passes(id, qualifier))).to_vec()
    }
}

/// The point that takes the wrapped bean. Beside an `Arc`, a `Lazy` of the trait is an ordinary point.
fn inner_point(bean: &PlannedBean) -> Result<(Site, TypeKey), Problem> {
    let taking = |shapes: &[Shape]| -> Vec<_> {
        let sites = bean.sites().into_iter().filter(|site| site.point.kind != PointKind::Receiver);
        let taken = sites.filter_map(|site| match site.point.need {
            Need::Beans(shape, ty) if shapes.contains(&shape) => Some((site, ty)),
            _ => None,
        });
        taken.filter(|(_, ty)| bean.view_of(ty.id).is_some()).to_vec()
    };
    let points = Some(taking(&[Shape::One])).filter(|points| !points.is_empty());
    match &points.unwrap_or_else(|| taking(&[Shape::Optional, Shape::Deferred]))[..] {
        [only] => Ok(*only),
        [] => Err(Problem::invalid(format_args!("the decorator `{}` takes no trait that it provides", bean.name)).help(
            "give it a field `inner: Arc<dyn Trait>`, and put `#[component]` on its impl of that trait",
        )),
        several => {
            let lines = several.iter().map(|(site, ty)| format!("its {site} takes a `{ty}`{}", wording::at(site.location())));
            Err(Problem::invalid(format_args!("the decorator `{}` has more than one bean to wrap", bean.name))
                .facts(lines)
                .help("a decorator wraps one; take each other bean as its own type, or as a `Lazy<_>`"))
        }
    }
}

fn warnings(draft: &Draft<'_>) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for &id in draft.fresh.decorators.iter().rev() {
        let bean = draft.bean(id);
        let found = idle_marks(bean).into_iter().chain(
            Target::of(draft, id).into_iter().flat_map(|target| unwrapped(draft, bean, &target)),
        );
        warnings
            .push_all(found.map(|warning| warning.in_bean(&bean.name, bean.definition.location())));
    }
    warnings
}

/// A decorator has the lifetime and the standing of each bean that it wraps.
fn idle_marks(bean: &PlannedBean) -> Option<Problem> {
    let (definition, settings) = (&bean.definition, bean.definition.settings());
    let marks = [
        ("scope", !definition.is_singleton()),
        ("primary", settings.primary),
        ("fallback", settings.fallback),
        ("qualifier", !settings.qualifiers.is_empty()),
    ];
    let (mark, _) = marks.into_iter().find(|(_, is_set)| *is_set)?;
    let help = if mark == "qualifier" {
        "to narrow what it wraps, put that on its inner point"
    } else {
        "remove it"
    };
    let summary = format!(
        "`#[{mark}]` has no effect on the decorator `{}`, which takes the place of each bean that it wraps",
        bean.name
    );
    Some(Problem::no_effect(summary).help(help))
}

fn unwrapped(draft: &Draft<'_>, bean: &PlannedBean, target: &Target) -> Option<Problem> {
    let Target { ty, qualifiers, .. } = target;
    let candidates = draft.candidates(ty.id);
    let of_kind =
        |kind| candidates.iter().map(|slot| draft.bean(slot.bean)).find(|bean| bean.kind == kind);
    if let Some(value) = of_kind(Kind::ScopeValue).filter(|_| qualifiers.is_empty()) {
        let summary = format!(
            "the decorator `{}` does not wrap the scope value {}",
            bean.name,
            located(value)
        );
        return Some(Problem::no_effect(summary).help("wrap the value before providing it"));
    }
    // Under another profile, or outside a test, it may well have something to wrap.
    let mut left_out = draft.left_out().iter().map(|out| out.declared);
    let is_excused = of_kind(Kind::Replacement).is_some()
        || bean.is_outside
        || left_out.any(|declared| {
            !declared.is_decorator() && Linked::get().types_of(declared).contains(ty)
        });
    if is_excused || !target.beans(draft).is_empty() {
        return None;
    }
    let qualified = if qualifiers.is_empty() {
        String::new()
    } else {
        format!(" with the qualifier {}", wording::list(qualifiers))
    };
    let warning = Problem::no_effect(format_args!(
        "the decorator `{}` wraps nothing: no bean is a `{ty}`{qualified}",
        bean.name
    ));
    let known = || {
        candidates
            .iter()
            .map(|slot| draft.bean(slot.bean))
            .flat_map(|bean| bean.definition.qualifiers().chain([&*bean.name]))
    };
    Some(qualifiers.iter().fold(warning, |warning, qualifier| warning.suggest(qualifier, known())))
}
