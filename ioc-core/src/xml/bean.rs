//! `<bean>`, with the `p:` and `c:` shortcuts.

use super::defaults::{AUTOWIRE_MODES, DEPENDENCY_CHECKS, Defaults};
use super::document::{Element, Result};
use super::loader::Loader;
use super::value::sole_value;
use crate::definition::{
    Assignment, BeanDefinition, BeanOrigin, BeanValue, Class, MethodName, Target,
};
use crate::error::Problem;
use crate::support::{Text, camel_case};

const ATTRIBUTES: [&str; 17] = [
    "id",
    "name",
    "class",
    "parent",
    "scope",
    "abstract",
    "lazy-init",
    "autowire",
    "autowire-candidate",
    "dependency-check",
    "primary",
    "fallback",
    "depends-on",
    "init-method",
    "destroy-method",
    "factory-method",
    "factory-bean",
];

const CHILDREN: [&str; 7] = [
    "property",
    "constructor-arg",
    "qualifier",
    "meta",
    "lookup-method",
    "replaced-method",
    "description",
];

/// Far above any real bean. Each assignment is compared with those before it.
const MAX_ASSIGNMENTS: usize = 1_000;

/// As much of the definition as is sound, so that references to it still resolve.
pub(super) fn bean(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    defaults: &Defaults<'_>,
) -> BeanDefinition {
    loader.check(element, &ATTRIBUTES);
    let class = element.word("class").map_or(Class::Unset, |class| Class::Named(class.into()));
    let mut definition = BeanDefinition::bare(class, BeanOrigin::Xml).placed(element.place());
    read_attributes(loader, element, defaults, &mut definition);
    if element.children().nth(MAX_ASSIGNMENTS).is_some()
        || element.node.attributes().len() > MAX_ASSIGNMENTS
    {
        loader.problems.push(element.fault(format_args!(
            "has more than the limit of {MAX_ASSIGNMENTS} elements or attributes"
        )));
        return definition;
    }
    for child in element.elements() {
        let outcome = read_child(loader, child, defaults, &mut definition);
        loader.ok(outcome);
    }
    for vocabulary in ["p", "c"] {
        for (name, text, place) in element.shortcuts(vocabulary) {
            let (target, value) = shortcut(vocabulary, name, text);
            loader.ok(assign(&mut definition, Assignment { target, value, place }));
        }
    }
    definition
}

fn read_attributes(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    defaults: &Defaults<'_>,
    definition: &mut BeanDefinition,
) {
    let word = |name| element.word(name).map(Text::new);
    let method = |name, default: Option<&str>| match element.attribute(name) {
        Some(own) => MethodName::required(Text::new(own.trim())),
        None => default.map(|name| MethodName { name: Text::new(name.trim()), is_required: false }),
    };
    let name = element.word("id").or(element.words("name").next()).unwrap_or_default();

    let settings = definition.settings_mut();
    (settings.parent, settings.scope) = (word("parent"), word("scope"));
    (settings.factory_bean, settings.factory_method) =
        (word("factory-bean"), word("factory-method"));
    settings.init_method = method("init-method", defaults.init_method);
    settings.destroy_method = method("destroy-method", defaults.destroy_method);
    settings.depends_on = element.words("depends-on").map(Text::new).collect();
    settings.autowire = loader
        .ok(element.choice("autowire", &AUTOWIRE_MODES))
        .flatten()
        .unwrap_or(defaults.autowire);
    settings.dependency_check = loader
        .ok(element.choice("dependency-check", &DEPENDENCY_CHECKS))
        .flatten()
        .unwrap_or(defaults.dependency_check);

    let mut flag = |name, default| loader.ok(element.flag(name)).flatten().unwrap_or(default);
    settings.is_abstract = flag("abstract", false);
    settings.primary = flag("primary", false);
    settings.fallback = flag("fallback", false);
    settings.lazy = Some(flag("lazy-init", defaults.lazy));
    settings.autowire_candidate = flag("autowire-candidate", defaults.is_candidate(name));
}

fn read_child(
    loader: &mut Loader<'_>,
    child: Element<'_>,
    defaults: &Defaults<'_>,
    definition: &mut BeanDefinition,
) -> Result<()> {
    let (target, value) = match child.kind() {
        ("beans", "property") => {
            loader.check(child, &["name", "value", "ref"]);
            (
                Target::Property(Text::new(child.required("name")?)),
                sole_value(loader, child, "value", "ref", defaults)?,
            )
        }
        ("beans", "constructor-arg") => {
            loader.check(child, &["index", "name", "type", "value", "ref"]);
            (argument(child)?, sole_value(loader, child, "value", "ref", defaults)?)
        }
        ("beans", "lookup-method") => {
            loader.check_empty(child, &["name", "bean"]);
            (
                Target::Lookup(Text::new(child.required("name")?)),
                child.word("bean").map_or(BeanValue::null(), BeanValue::reference),
            )
        }
        ("beans", "replaced-method") => {
            loader.check(child, &["name", "replacer"]);
            for part in child.children() {
                let is_known = part.kind() == ("beans", "arg-type");
                loader.problems.extend(if is_known {
                    part.stray_attributes(&["match"])
                } else {
                    vec![part.unexpected(&["arg-type"])]
                });
            }
            (
                Target::ReplacedMethod(Text::new(child.required("name")?)),
                child.word("replacer").map_or(BeanValue::null(), BeanValue::reference),
            )
        }
        ("beans", "meta") => {
            loader.check_empty(child, &["key", "value"]);
            definition.set_attribute(
                child.required("key")?,
                child.attribute("value").unwrap_or_default(),
            );
            return Ok(());
        }
        ("beans", "qualifier") => return qualifier(loader, child, definition),
        ("beans", "description") => {
            definition.set_description(child.text().trim());
            return Ok(());
        }
        _ => return Err(child.unexpected(&CHILDREN)),
    };
    assign(definition, Assignment { target, value, place: child.place() })
}

/// Qualifiers are plain text here: the value, or else the type's simple name, and `key=value`
/// for each attribute.
fn qualifier(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    definition: &mut BeanDefinition,
) -> Result<()> {
    loader.check(element, &["type", "value"]);
    let own =
        element.word("value").or_else(|| element.word("type")?.rsplit(['.', ':', '$']).next());
    own.into_iter().for_each(|qualifier| definition.set_qualifier(qualifier));
    for child in element.children() {
        if child.kind() != ("beans", "attribute") {
            return Err(child.unexpected(&["attribute"]));
        }
        loader.check_empty(child, &["key", "value"]);
        definition.set_qualifier(format!(
            "{}={}",
            child.required("key")?,
            child.required("value")?
        ));
    }
    Ok(())
}

fn argument(element: Element<'_>) -> Result<Target> {
    Ok(match (element.word("index"), element.word("name")) {
        (Some(index), _) => Target::ArgumentAt(index.parse().map_err(|_| {
            element.fault(format_args!("has the index `{index}`, which is no number from 0 up"))
        })?),
        (_, Some(name)) => Target::ArgumentNamed(Text::new(name)),
        _ => Target::Argument(element.word("type").map(Text::new)),
    })
}

/// `p:first-name`, `p:spouse-ref`, `c:name`, `c:_0-ref`.
fn shortcut(vocabulary: &str, attribute: &str, text: &str) -> (Target, BeanValue) {
    let (name, value) = match attribute.strip_suffix("-ref") {
        Some(name) => (name, BeanValue::reference(text.trim())),
        None => (attribute, if vocabulary == "c" { text.trim() } else { text }.into()),
    };
    let camel = if name.contains('-') { camel_case(name) } else { name.to_owned() };
    let target = match (vocabulary, name.strip_prefix('_')) {
        ("p", _) => Target::Property(Text::new(camel)),
        (_, Some("")) => Target::Argument(None),
        (_, Some(digits)) if let Ok(index) = digits.parse() => Target::ArgumentAt(index),
        _ => Target::ArgumentNamed(Text::new(camel)),
    };
    (target, value)
}

fn assign(definition: &mut BeanDefinition, assignment: Assignment) -> Result<()> {
    // Spring's overloads may each have a `lookup-method`.
    let earlier = definition.settings().assigned(&assignment.target);
    let what = match (&assignment.target, earlier) {
        (Target::Property(name), Some(_)) => format!("the property `{name}`"),
        (Target::ArgumentNamed(name), Some(_)) => format!("the argument `{name}`"),
        (Target::ArgumentAt(index), Some(_)) => format!("the argument at index {index}"),
        _ => {
            definition.settings_mut().assign(assignment);
            return Ok(());
        }
    };
    let problem =
        Problem::invalid(format_args!("{what} is given twice")).at(assignment.place.location());
    Err(problem.facts(earlier.map(|earlier| format!("and before that at {}", earlier.place))))
}
