//! `<beans>` and what stands directly in it.

use super::bean::{AUTOWIRE_MODES, DEPENDENCY_CHECKS};
use super::document::{Element, Result, matches_wildcard};
use super::loader::Loader;
use crate::definition::{AutowireMode, BeanDefinition, DependencyCheck, Instruction};
use crate::error::{ErrorKind, Place, Problem};
use crate::support::{Map, Text};

const ATTRIBUTES: [&str; 8] = [
    "profile",
    "default-lazy-init",
    "default-autowire",
    "default-merge",
    "default-init-method",
    "default-destroy-method",
    "default-autowire-candidates",
    "default-dependency-check",
];

/// What a `<beans>` element sets for the beans in it. Nested ones inherit it; imports do not.
#[derive(Clone, Copy, Default)]
pub(super) struct Defaults<'a> {
    pub(super) lazy: bool,
    pub(super) merge: bool,
    pub(super) autowire: AutowireMode,
    pub(super) dependency_check: DependencyCheck,
    pub(super) init_method: Option<&'a str>,
    pub(super) destroy_method: Option<&'a str>,
    candidate_patterns: Option<&'a str>,
}

impl<'a> Defaults<'a> {
    fn within(&self, element: Element<'a>) -> Result<Self> {
        Ok(Self {
            lazy: element.flag("default-lazy-init")?.unwrap_or(self.lazy),
            merge: element.flag("default-merge")?.unwrap_or(self.merge),
            autowire: element.choice("default-autowire", &AUTOWIRE_MODES)?.unwrap_or(self.autowire),
            dependency_check: element
                .choice("default-dependency-check", &DEPENDENCY_CHECKS)?
                .unwrap_or(self.dependency_check),
            init_method: element.attribute("default-init-method").or(self.init_method),
            destroy_method: element.attribute("default-destroy-method").or(self.destroy_method),
            candidate_patterns: element
                .attribute("default-autowire-candidates")
                .or(self.candidate_patterns),
        })
    }

    pub(super) fn is_candidate(&self, name: &str) -> bool {
        self.candidate_patterns.is_none_or(|patterns| {
            patterns.split(',').any(|pattern| matches_wildcard(pattern.trim(), name))
        })
    }
}

impl Loader<'_> {
    pub(super) fn beans<'a>(&mut self, element: Element<'a>, inherited: &Defaults<'a>) {
        self.check(element, &ATTRIBUTES);
        if self.ok(self.is_active(element)) != Some(true) {
            return;
        }
        let defaults = self.ok(inherited.within(element)).unwrap_or(*inherited);
        let mut used = Map::default();
        for child in element.children() {
            let outcome = match child.kind() {
                ("beans", "bean") => {
                    let definition = self.bean(child, &defaults);
                    self.define(child, definition, &mut used)
                }
                ("beans", "beans") => {
                    self.beans(child, &defaults);
                    Ok(())
                }
                ("beans", "alias") => self.alias(child),
                ("beans", "import") => self.import(child),
                ("util", "list" | "set" | "map" | "properties") => {
                    let definition =
                        child.required("id").and_then(|_| self.collection_bean(child, &defaults));
                    definition.and_then(|definition| self.define(child, definition, &mut used))
                }
                ("context", "component-scan") => self.component_scan(child),
                ("context", "property-placeholder") => self.property_placeholder(child),
                // Annotations always apply.
                ("context", "annotation-config") => {
                    self.check_empty(child, &[]);
                    Ok(())
                }
                _ => Err(child.unexpected(&["bean", "alias", "import", "beans", "description"])),
            };
            self.ok(outcome);
        }
    }

    fn is_active(&self, element: Element<'_>) -> Result<bool> {
        let mut entries = element.words("profile").peekable();
        if entries.peek().is_none() {
            return Ok(true);
        }
        entries.try_fold(false, |holds, entry| match entry.strip_prefix('!').unwrap_or(entry) {
            name if name.is_empty() || name.contains(['&', '|', '(', ')', '!']) => {
                Err(element.fault(format_args!("cannot have `{entry}` in its `profile`")).help(
                    "list names, each perhaps after a `!`, of which one must \
                     hold; nest `<beans>` for all to hold",
                ))
            }
            _ => match self.environment.accepts_profiles(entry) {
                Ok(accepts) => Ok(holds || accepts),
                Err(error) => Err(error.into_problems().remove(0)),
            },
        })
    }

    /// `used` are the names that this `<beans>` element has given so far, which cannot be overridden.
    fn define<'a>(
        &mut self,
        element: Element<'a>,
        definition: BeanDefinition,
        used: &mut Map<&'a str, Place>,
    ) -> Result<()> {
        let mut names: Vec<_> =
            element.word("id").into_iter().chain(element.words("name")).collect();
        names.dedup();
        if let Some((name, first)) = names.iter().find_map(|name| Some((name, used.get(name)?))) {
            let (summary, place) =
                (format!("the name `{name}` is used twice in one `<beans>`"), element.place());
            let problem = Problem::new(ErrorKind::DuplicateBean, summary)
                .about(Some(name), Some(place.location()));
            return Err(problem
                .facts([format!("defined, at {first}"), format!("defined again, at {place}")]));
        }
        used.extend(names.iter().map(|&name| (name, element.place())));

        let Some((&name, aliases)) = names.split_first() else {
            let class = element.word("class").map(|class| (class.to_owned(), true));
            let derived = |attribute, suffix| {
                element.word(attribute).map(|stem| (format!("{stem}{suffix}"), false))
            };
            let stem = class
                .or_else(|| derived("parent", "$child"))
                .or_else(|| derived("factory-bean", "$created"));
            let (stem, is_class) = stem.ok_or_else(|| {
                element.fault("needs an `id`, a `class`, a `parent` or a `factory-bean`")
            })?;
            self.instructions.push(Instruction::DefineUnnamed(
                Text::new(stem.trim_start_matches('&')),
                is_class,
                definition,
            ));
            return Ok(());
        };
        self.instructions.push(Instruction::Define(Text::new(name), definition));
        let alias = |alias| Instruction::Alias {
            name: Text::new(name),
            alias: Text::new(alias),
            place: element.place(),
        };
        self.instructions.extend(aliases.iter().map(alias));
        Ok(())
    }

    fn alias(&mut self, element: Element<'_>) -> Result<()> {
        self.check_empty(element, &["name", "alias"]);
        // A placeholder with no value stays, and is reported as a missing bean if it matters.
        let read = |name| {
            element.required(name).map(|text| {
                self.environment.resolve(text).map_or_else(|_| Text::new(text), Text::new)
            })
        };
        self.instructions.push(Instruction::Alias {
            name: read("name")?,
            alias: read("alias")?,
            place: element.place(),
        });
        Ok(())
    }
}
