use super::{
    AutowireMode, BeanDefinition, BeanOrigin, BeanValue, Class, DependencyCheck, MethodName,
    PROTOTYPE, SINGLETON, Target,
};
use crate::error::{Location, Place};
use crate::metadata::{AnnotationMetadata, AttributeValue, MethodMetadata};
use crate::registry::BeanRole;
use crate::support::Text;

fn method_name(method: Option<&MethodName>) -> Option<&str> {
    method.map(|method| &*method.name).filter(|name| !name.is_empty())
}

/// # Reading a definition
impl BeanDefinition {
    /// The bean's type, or the class as it was named. With a static factory method, the type
    /// that has the method.
    pub fn type_name(&self) -> Option<&str> {
        match &self.class {
            Class::Named(class) => Some(class),
            _ => self.product().map(|ty| ty.name()),
        }
    }

    /// The annotations of the type. For a `#[bean]`, those of the type that declares it.
    pub fn metadata(&self) -> Option<&'static AnnotationMetadata> {
        self.component()
            .filter(|component| component.is_annotated_type())
            .map(|component| &component.metadata)
    }

    /// The annotations of the `#[bean]` function, if one makes the bean.
    pub fn factory_method_metadata(&self) -> Option<&'static MethodMetadata> {
        self.as_declared()?.method_metadata()
    }

    /// The way in which the definition was declared.
    pub fn origin(&self) -> BeanOrigin {
        self.origin
    }

    /// Where the definition was written.
    pub fn location(&self) -> Option<Location<'_>> {
        self.settings()
            .place
            .as_ref()
            .map(Place::location)
            .or_else(|| Some(self.as_declared()?.location()))
    }

    /// The definition that this one was derived from. For a merged one, the child as it was written.
    pub fn originating_definition(&self) -> Option<&Self> {
        self.settings().originating.as_ref()
    }

    /// The definition to inherit from. A merged definition has none left.
    pub fn parent_name(&self) -> Option<&str> {
        self.settings().parent.as_deref()
    }

    /// The description, which by default is the doc comment.
    pub fn description(&self) -> Option<&str> {
        let doc = self
            .as_declared()
            .map(|declared| declared.method.map_or(declared.item.doc, |method| method.doc));
        self.settings().description.as_deref().or(doc.filter(|doc| !doc.is_empty()))
    }

    /// The name of the scope: `singleton` unless it is set.
    pub fn scope(&self) -> &str {
        self.settings().scope.as_deref().unwrap_or(SINGLETON)
    }

    /// Whether the context holds one instance.
    pub fn is_singleton(&self) -> bool {
        self.scope() == SINGLETON
    }

    /// Whether each request gets a new instance.
    pub fn is_prototype(&self) -> bool {
        self.scope() == PROTOTYPE
    }

    /// Whether the singleton waits for its first request.
    pub fn is_lazy(&self) -> bool {
        self.settings().lazy == Some(true)
    }

    /// Whether it wins among several candidates.
    pub fn is_primary(&self) -> bool {
        self.settings().primary
    }

    /// Whether it gives way to a sole ordinary candidate.
    pub fn is_fallback(&self) -> bool {
        self.settings().fallback
    }

    /// Whether it exists only to be inherited from.
    pub fn is_abstract(&self) -> bool {
        self.settings().is_abstract
    }

    /// Whether it may be injected by type.
    pub fn is_autowire_candidate(&self) -> bool {
        self.settings().autowire_candidate
    }

    /// Its rank in lists; the lowest comes first, and beans without one last.
    pub fn order(&self) -> Option<i32> {
        self.settings().order
    }

    /// Whom the bean is for.
    pub fn role(&self) -> BeanRole {
        self.settings().role
    }

    /// How unset `#[value]` points of a bean form are filled.
    pub fn autowire(&self) -> AutowireMode {
        self.settings().autowire
    }

    /// Which `#[value(default)]` points must be set.
    pub fn dependency_check(&self) -> DependencyCheck {
        self.settings().dependency_check
    }

    /// The qualifiers that select it, beside its name and aliases.
    pub fn qualifiers(&self) -> impl Iterator<Item = &str> {
        self.settings().qualifiers.iter().map(|qualifier| &**qualifier)
    }

    /// The beans that are built before it and destroyed after it, though it is not given them.
    pub fn depends_on(&self) -> impl Iterator<Item = &str> {
        self.depends_on_names().iter().map(|name| &**name)
    }

    /// The bean whose method makes this one.
    pub fn factory_bean_name(&self) -> Option<&str> {
        self.settings().factory_bean.as_deref()
    }

    /// The function that makes the bean, if not its constructor.
    pub fn factory_method_name(&self) -> Option<&str> {
        self.settings()
            .factory_method
            .as_deref()
            .or_else(|| Some(self.as_declared()?.method?.factory.name))
    }

    /// The method that runs after `#[post_construct]`.
    pub fn init_method_name(&self) -> Option<&str> {
        method_name(self.settings().init_method.as_ref())
    }

    /// The method that runs after `#[pre_destroy]`. An inferred one is not shown.
    pub fn destroy_method_name(&self) -> Option<&str> {
        method_name(self.settings().destroy_method.as_ref())
    }

    /// The names of the properties that it sets, in order.
    pub fn property_names(&self) -> impl Iterator<Item = &str> {
        self.settings().assignments.iter().filter_map(|assignment| match &assignment.target {
            Target::Property(name) => Some(&**name),
            _ => None,
        })
    }

    /// The value of a property, in any of the spellings of its name.
    pub fn property(&self, name: &str) -> Option<&BeanValue> {
        self.settings()
            .assigned(&Target::Property(Text::new(name)))
            .map(|assignment| &assignment.value)
    }

    /// The number of arguments that it gives: by index, by name and by position.
    pub fn arg_count(&self) -> usize {
        self.settings()
            .assignments
            .iter()
            .filter(|assignment| assignment.target.is_argument())
            .count()
    }

    /// The argument that was given for that index.
    pub fn arg(&self, index: usize) -> Option<&BeanValue> {
        self.settings().assigned(&Target::ArgumentAt(index)).map(|assignment| &assignment.value)
    }

    /// The arguments that go to whichever parameter is free next, in order.
    pub fn next_args(&self) -> impl Iterator<Item = &BeanValue> {
        let assignments = self.settings().assignments.iter();
        assignments.filter(|it| matches!(it.target, Target::Argument(_))).map(|it| &it.value)
    }

    /// The arguments that were given by name, in order.
    pub fn named_args(&self) -> impl Iterator<Item = (&str, &BeanValue)> {
        self.settings().assignments.iter().filter_map(|assignment| match &assignment.target {
            Target::ArgumentNamed(name) => Some((&**name, &assignment.value)),
            _ => None,
        })
    }

    /// An attribute: data for tools and post-processors, which the container does not read.
    pub fn attribute(&self, name: &str) -> Option<&AttributeValue> {
        self.settings().attributes.iter().find(|(key, _)| **key == *name).map(|(_, value)| value)
    }

    /// The names of the attributes, in order.
    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.settings().attributes.iter().map(|(name, _)| &**name)
    }
}
