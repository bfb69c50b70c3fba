//! The editable part of a definition.

use super::{BeanDefinition, BeanValue};
use crate::error::Place;
use crate::metadata::AttributeValue;
use crate::registry::BeanRole;
use crate::support::{Text, same_relaxed};

/// The way in which a definition was declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BeanOrigin {
    /// A type that a scan found.
    Scanned,
    /// A type given to [`register`](crate::ContextBuilder::register).
    Registered,
    /// A `#[bean]` function.
    BeanMethod,
    /// A type that `#[import]` or a selector brought in.
    Imported,
    /// A definition or an instance made in code.
    Programmatic,
    /// An element of an XML file.
    Xml,
}

/// How to fill the bare `#[value]` points of a bean form that a definition leaves unset.
///
/// Points with no `#[value]` are always autowired by type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AutowireMode {
    /// Leave them.
    #[default]
    No,
    /// Give each field or setter the bean with its name, if there is one.
    ByName,
    /// Give each field or setter the bean of its type, if there is one.
    ByType,
    /// Resolve what the constructor takes by type.
    Constructor,
}

/// Which `#[value(default)]` points a definition must set after all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DependencyCheck {
    /// None of them.
    #[default]
    None,
    /// Those that take beans.
    Objects,
    /// Those that take values.
    Simple,
    /// All of them.
    All,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Settings {
    pub(crate) place: Option<Place>,
    pub(crate) originating: Option<BeanDefinition>,
    pub(crate) parent: Option<Text>,
    pub(crate) description: Option<Text>,
    pub(crate) scope: Option<Text>,
    pub(crate) lazy: Option<bool>,
    pub(crate) primary: bool,
    pub(crate) fallback: bool,
    pub(crate) is_abstract: bool,
    pub(crate) is_decorator: bool,
    /// Whether it brings the `#[bean]`s and imports of its type.
    pub(crate) is_configuration: bool,
    pub(crate) autowire_candidate: bool,
    pub(crate) order: Option<i32>,
    pub(crate) role: BeanRole,
    pub(crate) autowire: AutowireMode,
    pub(crate) dependency_check: DependencyCheck,
    pub(crate) qualifiers: Vec<Text>,
    pub(crate) depends_on: Vec<Text>,
    pub(crate) init_method: Option<MethodName>,
    pub(crate) destroy_method: Option<MethodName>,
    pub(crate) factory_bean: Option<Text>,
    pub(crate) factory_method: Option<Text>,
    pub(crate) assignments: Vec<Assignment>,
    pub(crate) attributes: Vec<(Text, AttributeValue)>,
}

pub(super) static DEFAULT: Settings = Settings {
    place: None,
    originating: None,
    parent: None,
    description: None,
    scope: None,
    lazy: None,
    primary: false,
    fallback: false,
    is_abstract: false,
    is_decorator: false,
    is_configuration: false,
    autowire_candidate: true,
    order: None,
    role: BeanRole::Application,
    autowire: AutowireMode::No,
    dependency_check: DependencyCheck::None,
    qualifiers: Vec::new(),
    depends_on: Vec::new(),
    init_method: None,
    destroy_method: None,
    factory_bean: None,
    factory_method: None,
    assignments: Vec::new(),
    attributes: Vec::new(),
};

/// An init or destroy method. An empty name turns off a default or an inferred one.
#[derive(Clone, PartialEq)]
pub(crate) struct MethodName {
    pub(crate) name: Text,
    /// False for a file-wide default, which a type need not have.
    pub(crate) is_required: bool,
}

impl MethodName {
    pub(crate) fn required(name: Text) -> Option<Self> {
        Some(Self { name, is_required: true })
    }
}

/// A value that a definition gives to an injection point.
#[derive(Clone, PartialEq)]
pub(crate) struct Assignment {
    pub(crate) target: Target,
    pub(crate) value: BeanValue,
    pub(crate) place: Place,
}

#[derive(Clone, PartialEq)]
#[cfg_attr(not(feature = "xml"), allow(dead_code, reason = "some are written in XML alone"))]
pub(crate) enum Target {
    Property(Text),
    ArgumentAt(usize),
    ArgumentNamed(Text),
    /// The next argument that fits, perhaps with the name of its type.
    Argument(Option<Text>),
    /// `lookup-method`: a `Provider` field.
    Lookup(Text),
    /// `replaced-method`: its value refers to an interceptor.
    ReplacedMethod(Text),
}

impl Target {
    pub(crate) fn is_argument(&self) -> bool {
        matches!(self, Self::ArgumentAt(_) | Self::ArgumentNamed(_) | Self::Argument(_))
    }

    /// Whether a value for one replaces a value for the other.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Property(a), Self::Property(b))
            | (Self::ArgumentNamed(a), Self::ArgumentNamed(b))
            | (Self::Lookup(a), Self::Lookup(b))
            | (Self::ReplacedMethod(a), Self::ReplacedMethod(b)) => same_relaxed(a, b),
            (Self::ArgumentAt(a), Self::ArgumentAt(b)) => a == b,
            _ => false,
        }
    }
}

impl Settings {
    pub(crate) fn assigned(&self, target: &Target) -> Option<&Assignment> {
        self.assignments.iter().find(|assignment| assignment.target.overlaps(target))
    }

    /// Replaces an earlier value in its place, or else adds one at the end.
    pub(crate) fn assign(&mut self, assignment: Assignment) {
        let is_first = self.assignments.is_empty();
        match self
            .assignments
            .iter_mut()
            .find(|earlier| earlier.target.overlaps(&assignment.target))
        {
            Some(earlier) => *earlier = assignment,
            // Most definitions have one, and `push` would make room for four.
            None if is_first => self.assignments = vec![assignment],
            None => self.assignments.push(assignment),
        }
    }

    pub(crate) fn set_attribute(&mut self, name: Text, value: AttributeValue) {
        match self.attributes.iter_mut().find(|(earlier, _)| *earlier == name) {
            Some((_, earlier)) => *earlier = value,
            None => self.attributes.push((name, value)),
        }
    }

    pub(crate) fn add_qualifier(&mut self, qualifier: Text) {
        if !self.qualifiers.contains(&qualifier) {
            self.qualifiers.push(qualifier);
        }
    }
}
