//! The modifiers that reach an item through annotations of one's own.

use std::mem::{Discriminant, discriminant};

use super::item::{Modifier, Test};
use crate::metadata::macro_support::Aliased;
use crate::metadata::{Annotation, AnnotationAttributes};

/// What `annotations` carry, less what the item `says` itself.
///
/// Where a bean can have only one of a thing, the item beats an annotation's `alias_for` field,
/// that beats its `carries`, and that beats its `meta`. Rivals of one rank all stay, to be reported.
pub(super) fn modifiers(
    annotations: impl Iterator<Item = &'static AnnotationAttributes>,
    says: impl Iterator<Item = &'static Modifier>,
) -> Vec<&'static Modifier> {
    let mut settled: Vec<_> = says.filter_map(subject).collect();
    let mut carried = Vec::new();
    for level in levels(annotations) {
        // It is made once a process, and lives as long as the statics beside it.
        let aliased =
            &*Vec::from_iter(level.iter().flat_map(|it| it.__aliases()).flat_map(of_alias)).leak();
        for rank in
            [aliased.iter().collect(), Vec::from_iter(level.iter().flat_map(|it| listed(*it)))]
        {
            let is_open = |modifier: &&Modifier| {
                subject(modifier).is_none_or(|subject| !settled.contains(&subject))
            };
            carried.extend(rank.iter().copied().filter(is_open));
            settled.extend(rank.into_iter().filter_map(subject));
        }
    }
    carried
}

/// What an annotation on an injection point asks for.
pub(crate) fn qualifiers(annotation: &'static AnnotationAttributes) -> Vec<&'static str> {
    let of_constant = |constant: &'static dyn Annotation| {
        let aliased = constant.__aliases().into_iter().flat_map(|alias| {
            if let Aliased::Qualifier(texts) = alias { texts } else { Vec::new() }
        });
        aliased.chain(listed(constant).iter().filter_map(|modifier| {
            if let Modifier::Qualifier(text) = *modifier { Some(text) } else { None }
        }))
    };
    levels([annotation].into_iter()).into_iter().flatten().flat_map(of_constant).collect()
}

/// Whether it says anything about a bean.
pub(crate) fn carries_modifiers(annotation: &'static AnnotationAttributes) -> bool {
    levels([annotation].into_iter())
        .into_iter()
        .flatten()
        .any(|constant| !listed(constant).is_empty())
}

/// The constants on the item, then those that they carry, and so on.
fn levels(
    annotations: impl Iterator<Item = &'static AnnotationAttributes>,
) -> Vec<Vec<&'static dyn Annotation>> {
    let mut level: Vec<_> = annotations.filter(|it| it.constant().is_some()).collect();
    let (mut levels, mut seen) = (Vec::new(), Vec::new());
    while !level.is_empty() {
        levels.push(level.iter().filter_map(|it| it.constant()).collect());
        // An annotation may carry itself.
        let is_new = |meta: &&'static AnnotationAttributes| {
            let is_new = !seen.contains(&std::ptr::from_ref(*meta));
            seen.push(std::ptr::from_ref(*meta));
            is_new && meta.constant().is_some()
        };
        level = level.into_iter().flat_map(AnnotationAttributes::meta).filter(is_new).collect();
    }
    levels
}

fn listed(constant: &'static dyn Annotation) -> &'static [Modifier] {
    constant
        .__carries()
        .downcast_ref::<&[Modifier]>()
        .expect("the derive emits a slice of modifiers")
}

fn of_alias(alias: Aliased) -> Vec<Modifier> {
    match alias {
        Aliased::Name(texts) => {
            let name = |(index, text)| {
                if index == 0 { Modifier::Name(text) } else { Modifier::Alias(text) }
            };
            texts.into_iter().enumerate().map(name).collect()
        }
        Aliased::Qualifier(texts) => texts.into_iter().map(Modifier::Qualifier).collect(),
        Aliased::Scope(texts) => texts.into_iter().map(Modifier::Scope).collect(),
        Aliased::Profile(texts) if texts.is_empty() => Vec::new(),
        Aliased::Profile(texts) => vec![Modifier::Condition(Test::Profile(texts.leak()))],
    }
}

/// Equal for modifiers that answer the same question. `None` for those that add up.
fn subject(modifier: &Modifier) -> Option<Discriminant<Modifier>> {
    use Modifier::*;
    match modifier {
        Primary | Fallback => Some(discriminant(&Primary)),
        Name(_)
        | Scope(_)
        | Lazy(_)
        | Order(_)
        | Role(_)
        | Description(_)
        | AutowireCandidate(_)
        | Condition(Test::Profile(_)) => Some(discriminant(modifier)),
        _ => None,
    }
}
