//! The modifiers that reach an item through annotations of one's own.

use std::mem::{Discriminant, discriminant};

use super::item::{Modifier, Test};
use crate::metadata::macro_support::Aliased;
use crate::metadata::{Annotation, AnnotationAttributes};
use crate::support::{PushAll, ToVec};

/// What `annotations` carry, less what the item `says` itself.
///
/// Where a bean can have only one of a thing, the item beats an annotation's `alias_for` field,
/// that beats its `carries`, and that beats its `meta`. Rivals of one rank all stay, to be reported.
pub(super) fn modifiers(
    annotations: &[&'static AnnotationAttributes],
    says: &[&'static Modifier],
) -> Vec<&'static Modifier> {
    let (mut settled, mut carried) = (says.to_vec(), Vec::new());
    for level in levels(annotations) {
        let (mut aliased, mut listed) = (Vec::new(), Vec::new());
        for constant in level {
            for alias in constant.__aliases() {
                // It is made once a process, and lives as long as the statics beside it.
                aliased.push_all(&*of_alias(alias).leak());
            }
            listed.push_all(self::listed(constant));
        }
        for mut rank in [aliased, listed] {
            let is_settled = |own| settled.iter().any(|other| subject(other) == Some(own));
            rank.retain(|modifier| !subject(modifier).is_some_and(is_settled));
            carried.extend_from_slice(&rank);
            settled.append(&mut rank);
        }
    }
    carried
}

/// What an annotation on an injection point asks for.
pub(crate) fn qualifiers(annotation: &'static AnnotationAttributes) -> Vec<&'static str> {
    let mut qualifiers = Vec::new();
    for constant in constants(annotation) {
        for alias in constant.__aliases() {
            if let Aliased::Qualifier(mut texts) = alias {
                qualifiers.append(&mut texts);
            }
        }
        for modifier in listed(constant) {
            if let Modifier::Qualifier(text) = *modifier {
                qualifiers.push(text);
            }
        }
    }
    qualifiers
}

/// Whether it says anything about a bean.
pub(crate) fn carries_modifiers(annotation: &'static AnnotationAttributes) -> bool {
    constants(annotation).iter().any(|constant| !listed(*constant).is_empty())
}

/// The constant, if it is one, and all that it carries.
pub(super) fn constants(annotation: &'static AnnotationAttributes) -> Vec<&'static dyn Annotation> {
    levels(&[annotation]).concat()
}

/// The constants on the item, then those that they carry, and so on.
fn levels(annotations: &[&'static AnnotationAttributes]) -> Vec<Vec<&'static dyn Annotation>> {
    let (mut level, mut levels, mut seen) = (annotations.to_vec(), Vec::new(), Vec::new());
    loop {
        let (mut constants, mut next) = (Vec::new(), Vec::new());
        for annotation in level {
            let Some(constant) = annotation.constant() else { continue };
            constants.push(constant);
            // An annotation may carry itself.
            for meta in annotation.meta() {
                if !seen.contains(&std::ptr::from_ref(meta)) {
                    seen.push(std::ptr::from_ref(meta));
                    next.push(meta);
                }
            }
        }
        if constants.is_empty() {
            return levels;
        }
        levels.push(constants);
        level = next;
    }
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
            texts.into_iter().enumerate().map(name).to_vec()
        }
        Aliased::Qualifier(texts) => texts.into_iter().map(Modifier::Qualifier).to_vec(),
        Aliased::Scope(texts) => texts.into_iter().map(Modifier::Scope).to_vec(),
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
