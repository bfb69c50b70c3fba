//! The rules that tokens alone can check. The first one that is broken is the one error.

use std::fmt::Display;

use quote::ToTokens;
use syn::{Error, GenericParam, ItemImpl, Result, Safety, Type};

use crate::model::{Function, Marks, Model, Point, Receiver, unnameable_part};
use crate::parse::{Annotation, Kind, ValueSource};
use crate::siblings;
use crate::tokens::{bare, mentions};

const REPEATABLE: [&str; 12] = [
    "annotate",
    "qualifier",
    "depends_on",
    "import",
    "component_scan",
    "profile",
    "conditional",
    "conditional_on_property",
    "conditional_on_bean",
    "conditional_on_missing_bean",
    "conditional_on_class",
    "conditional_on_missing_class",
];

pub(crate) fn check(model: &Model<'_>) -> Result<()> {
    match model {
        Model::Struct { marks, fields, .. } => {
            check_type_marks(marks, "struct")?;
            let is_bound = marks.has("configuration_properties");
            fields.iter().try_for_each(|field| check_field(field, is_bound))
        }
        Model::Impl { syntax, marks, functions } if syntax.trait_.is_some() => {
            check_trait_impl(marks, functions)
        }
        Model::Impl { syntax, marks, functions } => check_impl(syntax, marks, functions),
        Model::Function(function) => check_free_function(function),
    }
}

fn fail(at: &impl ToTokens, message: impl Display) -> Result<()> {
    Err(Error::new_spanned(at, message))
}

impl Annotation {
    fn fail(&self, fault: impl Display) -> Result<()> {
        Err(Error::new(self.span, format_args!("`#[{}]` {fault}", self.name)))
    }

    fn misplaced(&self) -> Result<()> {
        self.fail(match &self.kind {
            Kind::Main(_) if self.name == "configuration_properties" => "belongs on a struct",
            Kind::Main(_) => "belongs on a struct or an impl block; on a function, write `#[bean]`",
            Kind::Bean => {
                "belongs on a function; on a struct or an impl block, write `#[component]`"
            }
            Kind::Modifier | Kind::Annotate(_) => {
                "belongs on an annotated struct, its inherent impl, or a `#[bean]` function"
            }
            Kind::Autowired { clones: false } => {
                "belongs on a function or a field of an annotated item"
            }
            Kind::Autowired { .. } | Kind::Value(_) => "belongs on a field or a parameter",
            Kind::Init(_) => {
                "belongs on a field; for a method that runs after \
                 construction, write `#[post_construct]`"
            }
            Kind::PostConstruct | Kind::PreDestroy | Kind::EventListener | Kind::Callable => {
                "belongs on a method in an annotated inherent impl"
            }
        })
    }
}

fn allow_only(marks: &Marks<'_>, is_allowed: impl Fn(&Annotation) -> bool) -> Result<()> {
    for (index, annotation) in marks.annotations.iter().enumerate() {
        if !is_allowed(annotation) {
            return annotation.misplaced();
        }
        if !REPEATABLE.contains(&annotation.name)
            && marks.annotations[..index].iter().any(|earlier| earlier.name == annotation.name)
        {
            return annotation.fail("is given twice; remove one");
        }
    }
    Ok(())
}

fn exclusive(marks: &Marks<'_>, first: &str, second: &str) -> Result<()> {
    match marks.named(second).filter(|_| marks.has(first)) {
        Some(annotation) => {
            annotation.fail(format_args!("cannot go with `#[{first}]`; remove one"))
        }
        None => Ok(()),
    }
}

fn check_type_marks(marks: &Marks<'_>, noun: &str) -> Result<()> {
    allow_only(marks, |annotation| match annotation.kind {
        Kind::Main(_) => annotation.name != "configuration_properties" || noun == "struct",
        Kind::Modifier | Kind::Annotate(_) => true,
        _ => false,
    })?;
    if let (None, Some(first)) = (marks.mains().next(), marks.annotations.first()) {
        return first.fail(format_args!(
            "does nothing on its own; add `#[component]` or another stereotype to this {noun}"
        ));
    }
    if let Some(span) =
        marks.mains().find_map(|main| main.factory_bean).filter(|_| noun != "trait impl")
    {
        return Err(Error::new(
            span,
            "`factory_bean` belongs on the `impl FactoryBean for ..` block",
        ));
    }
    exclusive(marks, "primary", "fallback")
}

fn check_field(field: &Point<'_>, is_bound: bool) -> Result<()> {
    if let Some(mark) =
        field.marks.annotations.iter().find(|mark| is_bound && mark.name != "annotate")
    {
        return mark.fail(
            "has no effect here, since serde fills in this struct; use a `#[serde(..)]` attribute",
        );
    }
    check_point(field, true)?;
    ["value", "qualifier", "autowired"]
        .iter()
        .try_for_each(|other| exclusive(&field.marks, "init", other))
}

fn check_point(point: &Point<'_>, is_field: bool) -> Result<()> {
    allow_only(&point.marks, |annotation| match annotation.kind {
        Kind::Autowired { .. } | Kind::Value(_) => true,
        Kind::Init(_) | Kind::Annotate(_) => is_field,
        _ => annotation.name == "qualifier",
    })?;
    exclusive(&point.marks, "value", "autowired")?;
    if matches!(point.value(), Some(ValueSource::Text(_))) {
        exclusive(&point.marks, "value", "qualifier")?;
    }
    match bare(point.ty) {
        Type::Reference(to) if !is_field && to.mutability.is_some() => {
            fail(to, "beans are shared, so none can be `&mut`; write `&T` or `Arc<T>`")
        }
        ty if !is_field && mentions(ty, "impl") => {
            fail(ty, "an injected parameter cannot be `impl Trait`; write `Arc<dyn Trait>`")
        }
        _ => Ok(()),
    }
}

fn check_trait_impl(marks: &Marks<'_>, functions: &[Function<'_>]) -> Result<()> {
    check_type_marks(marks, "trait impl")?;
    for annotation in &marks.annotations {
        match annotation.kind {
            Kind::Main(_) if annotation.effects.is_empty() => {}
            Kind::Main(_) => {
                return annotation.fail(
                    "on a trait impl only offers the trait; move its arguments to the struct",
                );
            }
            _ => return annotation.fail("cannot stand on a trait impl; move it to the struct"),
        }
    }
    for function in functions {
        let marks = [&function.marks]
            .into_iter()
            .chain(function.parameters.iter().map(|parameter| &parameter.marks));
        if let Some(annotation) = marks
            .flat_map(|marks| &marks.annotations)
            .find(|annotation| annotation.name != "annotate")
        {
            return annotation.fail(
                "cannot stand in a trait impl; move the function to an annotated inherent impl",
            );
        }
    }
    Ok(())
}

fn check_impl(syntax: &ItemImpl, marks: &Marks<'_>, functions: &[Function<'_>]) -> Result<()> {
    check_type_marks(marks, "impl block")?;
    functions.iter().try_for_each(check_function)?;
    let mut constructors = functions
        .iter()
        .filter(|function| function.is_constructor() && function.marks.cfgs().is_empty());
    if let (Some(first), Some(second)) = (constructors.next(), constructors.next()) {
        let message = format!(
            "`{}` is the constructor already; remove `#[autowired]` from one of the two",
            first.ident()
        );
        return fail(second.ident(), message);
    }
    siblings::check(&syntax.self_ty, functions)
}

fn check_free_function(function: &Function<'_>) -> Result<()> {
    let marks = &function.marks;
    let in_an_impl = "works only inside an annotated impl; put `#[component]` \
         or `#[configuration]` on the impl block";
    for annotation in &marks.annotations {
        match annotation.kind {
            Kind::Autowired { .. }
            | Kind::PostConstruct
            | Kind::PreDestroy
            | Kind::EventListener
            | Kind::Callable => return annotation.fail(in_an_impl),
            Kind::Main(_) | Kind::Value(_) | Kind::Init(_) => return annotation.misplaced(),
            Kind::Bean | Kind::Modifier | Kind::Annotate(_) => {}
        }
    }
    let is_method = function.receiver() != Receiver::None || mentions(function.signature, "Self");
    match (marks.named("bean"), marks.annotations.first()) {
        (bean, first) if is_method => {
            bean.or(first).map_or(Ok(()), |annotation| annotation.fail(in_an_impl))
        }
        (None, Some(first)) => {
            first.fail("does nothing on its own; add `#[bean]` to this function")
        }
        _ => check_function(function),
    }
}

fn check_function(function: &Function<'_>) -> Result<()> {
    let (marks, signature) = (&function.marks, function.signature);
    let is_setter = marks.has("autowired") && !function.is_constructor();
    allow_only(marks, |annotation| match annotation.kind {
        Kind::Main(_) | Kind::Value(_) | Kind::Init(_) | Kind::Autowired { clones: true } => false,
        Kind::Modifier => {
            marks.has("bean")
                || (annotation.name == "order" && marks.has("event_listener"))
                || (annotation.name == "qualifier" && is_setter)
        }
        _ => true,
    })?;
    for (first, second) in [("bean", "autowired"), ("primary", "fallback")] {
        exclusive(marks, first, second)?;
    }
    for hook in ["post_construct", "pre_destroy", "event_listener"] {
        ["bean", "autowired"].iter().try_for_each(|other| exclusive(marks, other, hook))?;
    }

    if !["bean", "autowired", "callable"].iter().any(|name| marks.has(name))
        && let Some(mark) =
            function.parameters.iter().flat_map(|parameter| &parameter.marks.annotations).next()
    {
        return mark.fail(
            "has no effect here; parameters are injected only into \
             `#[bean]`, `#[autowired]` and `#[callable]` functions",
        );
    }
    if marks.annotations.iter().all(|annotation| annotation.name == "annotate") {
        return Ok(());
    }
    if let Some(parameter) = signature
        .generics
        .params
        .iter()
        .find(|parameter| !matches!(parameter, GenericParam::Lifetime(_)))
    {
        return fail(
            parameter,
            "the container cannot choose a function's generic arguments; write the concrete type",
        );
    }
    if let Safety::Unsafe(keyword) = &signature.safety {
        return fail(
            keyword,
            "the container cannot call an `unsafe` function; wrap the call in a safe one",
        );
    }
    if function.receiver() == Receiver::Other {
        return fail(
            &signature.receiver(),
            "the container keeps the bean, so it cannot give it away; take `&self`",
        );
    }
    function.parameters.iter().try_for_each(|parameter| check_point(parameter, false))?;
    marks.annotations.iter().try_for_each(|annotation| check_signature(annotation, function))
}

fn check_signature(annotation: &Annotation, function: &Function<'_>) -> Result<()> {
    let (signature, name, receiver) = (function.signature, annotation.name, function.receiver());
    let needs_shared_self = |why: &str| match receiver {
        Receiver::None => {
            fail(function.ident(), format_args!("a `#[{name}]` method needs the bean; add `&self`"))
        }
        Receiver::Mut if !why.is_empty() => {
            fail(&signature.receiver(), format_args!("{why}; take `&self`"))
        }
        _ => Ok(()),
    };
    match annotation.kind {
        Kind::Bean if receiver == Receiver::Mut => {
            needs_shared_self("the configuration is shared by then")
        }
        Kind::Bean => {
            check_made(function, "a `#[bean]` function must return the bean; add its type")
        }
        Kind::Autowired { .. } if receiver == Receiver::None => {
            check_made(function, "a constructor must return `Self`; a setter takes `&mut self`")
        }
        Kind::PostConstruct | Kind::PreDestroy => {
            needs_shared_self(if name == "pre_destroy" {
                "others may still hold the bean when it is destroyed"
            } else {
                ""
            })?;
            match signature.inputs.iter().nth(1) {
                Some(extra) => fail(
                    extra,
                    format_args!(
                        "a `#[{name}]` method takes nothing but `self`; inject this into a field"
                    ),
                ),
                None => Ok(()),
            }
        }
        Kind::EventListener => {
            needs_shared_self("events arrive while the bean is shared")?;
            match &function.parameters[..] {
                [event] if matches!(bare(event.ty), Type::Reference(_)) => Ok(()),
                [event] => {
                    fail(event.ty, "every listener hears the same event; take it by reference")
                }
                _ => fail(
                    function.ident(),
                    "a listener takes exactly one event; write `(&self, event: &MyEvent)`",
                ),
            }
        }
        Kind::Callable if !function.can_be_hook() && !function.can_be_factory() => fail(
            function.ident(),
            "a definition could not call this; for an init or destroy method take only `self`, and for a factory method return the bean",
        ),
        _ => Ok(()),
    }
}

fn check_made(function: &Function<'_>, if_nothing: &str) -> Result<()> {
    let Some(ty) = function.made() else { return fail(function.ident(), if_nothing) };
    match unnameable_part(ty) {
        Some(_) if mentions(ty, "impl") => fail(
            ty,
            "a bean is found by its type, and `impl Trait` has no name; return `Arc<dyn Trait>` or the concrete type",
        ),
        Some(_) => fail(ty, "a bean cannot borrow; return an owned value or an `Arc`"),
        None => Ok(()),
    }
}
