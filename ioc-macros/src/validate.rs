//! The rules that tokens alone can check. The first one that is broken is the one error.

use std::fmt::Display;

use quote::ToTokens;
use syn::{Error, ItemImpl, Result, Safety, Type};

use crate::model::{Function, Marks, Model, Point, Receiver, unnameable_part};
use crate::parse::{Annotation, Effect, Kind, ValueSource};
use crate::siblings;
use crate::table::{Name, Place};
use crate::tokens::{bare, first_generic_parameter, mentions};

pub(crate) fn check(model: &Model<'_>) -> Result<()> {
    match model {
        Model::Struct { marks, fields, .. } => {
            check_type_marks(marks, Place::Struct)?;
            let is_bound = marks.has(Name::ConfigurationProperties);
            fields.iter().try_for_each(|field| check_field(field, is_bound))
        }
        Model::Impl { syntax, marks, functions } if syntax.trait_.is_some() => {
            check_trait_impl(marks, functions)?;
            siblings::check(&syntax.self_ty, functions)
        }
        Model::Impl { syntax, marks, functions } => check_impl(syntax, marks, functions),
        Model::Function(function) => check_free_function(function),
    }
}

/// What an annotation of one's own carries must fit any type that it is put on.
pub(crate) fn check_carried(carried: &[Annotation]) -> Result<()> {
    for (index, annotation) in carried.iter().enumerate() {
        let is_of_one_type =
            |effect: &Effect| matches!(effect, Effect::Provides(_) | Effect::Class(_));
        match &annotation.kind {
            _ if !annotation.name.row().places.include(Place::Impl)
                || annotation.name == Name::RequestMapping =>
            {
                return annotation.fail(
                    "cannot be carried; only stereotypes, modifiers, conditions and imports can",
                );
            }
            Kind::Main(main)
                if !main.instances.is_empty()
                    || main.factory_bean.is_some()
                    || annotation.effects.iter().any(is_of_one_type) =>
            {
                return annotation
                    .fail("can carry only a name and aliases; write the rest on the type");
            }
            _ => check_once(annotation, &carried[..index])?,
        }
    }
    Ok(())
}

fn check_once(annotation: &Annotation, earlier: &[Annotation]) -> Result<()> {
    let is_repeated = earlier.iter().any(|earlier| earlier.name == annotation.name);
    if is_repeated && !annotation.name.row().repeats {
        annotation.fail("is given twice; remove one")
    } else {
        Ok(())
    }
}

fn fail(at: &impl ToTokens, message: impl Display) -> Result<()> {
    Err(Error::new_spanned(at, message))
}

fn misplaced(annotation: &Annotation) -> Result<()> {
    annotation.fail(format_args!("belongs on {}", annotation.name.row().places.described))
}

/// `places` are all that the annotated node is.
fn check_places(marks: &Marks<'_>, places: &[Place]) -> Result<()> {
    for (index, annotation) in marks.annotations.iter().enumerate() {
        let row = annotation.name.row();
        if !places.iter().any(|&place| row.places.include(place)) {
            return misplaced(annotation);
        }
        check_once(annotation, &marks.annotations[..index])?;
    }
    Ok(())
}

fn exclusive(marks: &Marks<'_>, first: Name, second: Name) -> Result<()> {
    match marks.named(second).filter(|_| marks.has(first)) {
        Some(annotation) => {
            annotation.fail(format_args!("cannot go with `#[{first}]`; remove one"))
        }
        None => Ok(()),
    }
}

fn check_type_marks(marks: &Marks<'_>, place: Place) -> Result<()> {
    // What cannot stand on a trait impl has an error of its own.
    check_places(marks, &[place, if place == Place::TraitImpl { Place::Impl } else { place }])?;
    let noun = match place {
        Place::Struct => "struct",
        Place::Impl => "impl block",
        _ => "trait impl",
    };
    // Whether a constant carries a stereotype is for the glue to assert.
    let may_be_carried = place != Place::TraitImpl && marks.has(Name::Annotate);
    if let (None, Some(first), false) =
        (marks.mains().next(), marks.annotations.first(), may_be_carried)
    {
        return first.fail(format_args!(
            "does nothing on its own; add `#[component]` or another stereotype to this {noun}"
        ));
    }
    if let Some(span) =
        marks.mains().find_map(|main| main.factory_bean).filter(|_| place != Place::TraitImpl)
    {
        return Err(Error::new(
            span,
            "`factory_bean` belongs on the `impl FactoryBean for ..` block",
        ));
    }
    exclusive(marks, Name::Primary, Name::Fallback)
}

fn check_field(field: &Point<'_>, is_bound: bool) -> Result<()> {
    if let Some(mark) =
        field.marks.annotations.iter().find(|mark| is_bound && mark.name != Name::Annotate)
    {
        return mark.fail(
            "has no effect here, since serde fills in this struct; use a `#[serde(..)]` attribute",
        );
    }
    check_point(field, true)?;
    [Name::Value, Name::Qualifier, Name::Autowired]
        .into_iter()
        .try_for_each(|other| exclusive(&field.marks, Name::Init, other))
}

fn check_point(point: &Point<'_>, is_field: bool) -> Result<()> {
    check_places(&point.marks, &[if is_field { Place::Field } else { Place::Parameter }])?;
    exclusive(&point.marks, Name::Value, Name::Autowired)?;
    if matches!(point.value(), Some(ValueSource::Text(_))) {
        exclusive(&point.marks, Name::Value, Name::Qualifier)?;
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
    check_type_marks(marks, Place::TraitImpl)?;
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
        if function.marks.has(Name::Bean) {
            check_function(function, Place::TraitMethod)?;
            continue;
        }
        let marks = [&function.marks]
            .into_iter()
            .chain(function.parameters.iter().map(|parameter| &parameter.marks));
        if let Some(annotation) = marks
            .flat_map(|marks| &marks.annotations)
            .find(|annotation| annotation.name != Name::Annotate)
        {
            return annotation.fail(
                "cannot stand in a trait impl; move the function to an annotated inherent impl",
            );
        }
    }
    Ok(())
}

fn check_impl(syntax: &ItemImpl, marks: &Marks<'_>, functions: &[Function<'_>]) -> Result<()> {
    check_type_marks(marks, Place::Impl)?;
    functions.iter().try_for_each(|function| check_function(function, Place::Method))?;
    if let Some(prefix) = marks
        .named(Name::RequestMapping)
        .filter(|_| functions.iter().all(|it| it.marks.mapping().is_none()))
    {
        return prefix.fail("covers only the mappings of its own impl, and this one has none");
    }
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
         or `#[configuration]` on the impl block, above any \
         macro that copies its functions, such as `#[automock]`";
    for annotation in &marks.annotations {
        let places = annotation.name.row().places;
        match (
            places.include(Place::FreeFunction) || places.include(Place::BeanFunction),
            places.include(Place::Method),
        ) {
            (true, _) => {}
            (false, true) => return annotation.fail(in_an_impl),
            (false, false) => return misplaced(annotation),
        }
    }
    let is_method = function.receiver() != Receiver::None || mentions(function.signature, "Self");
    match (marks.named(Name::Bean).or(marks.mapping()), marks.annotations.first()) {
        (None, Some(first)) if is_method && first.name == Name::Annotate => first.fail(
            format_args!("{in_an_impl}; or, for a trait's method, `#[interceptable]` on the trait"),
        ),
        (bean, first) if is_method => {
            bean.or(first).map_or(Ok(()), |annotation| annotation.fail(in_an_impl))
        }
        (None, Some(first)) => {
            first.fail("does nothing on its own; add `#[bean]` to this function")
        }
        _ => check_function(function, Place::FreeFunction),
    }
}

fn check_function(function: &Function<'_>, place: Place) -> Result<()> {
    let (marks, signature) = (&function.marks, function.signature);
    let roles = [
        (Place::BeanFunction, marks.has(Name::Bean)),
        (Place::Listener, marks.has(Name::EventListener)),
        (Place::Setter, marks.has(Name::Autowired) && !function.is_constructor()),
        (Place::FreeHandler, place == Place::FreeFunction && marks.mapping().is_some()),
        (place, true),
    ];
    check_places(
        marks,
        &Vec::from_iter(roles.into_iter().filter_map(|(place, is)| is.then_some(place))),
    )?;
    if let Some(cloning) =
        marks.annotations.iter().find(|mark| matches!(mark.kind, Kind::Autowired { clones: true }))
    {
        return cloning.fail("belongs on a field or a parameter");
    }
    exclusive(marks, Name::Bean, Name::Autowired)?;
    for entry in marks
        .annotations
        .iter()
        .map(|it| it.name)
        .filter(|name| name.is_job() || name.verb().is_some())
    {
        [Name::Bean, Name::Autowired]
            .into_iter()
            .try_for_each(|other| exclusive(marks, other, entry))?;
    }
    exclusive(marks, Name::Primary, Name::Fallback)?;
    for hook in [Name::PostConstruct, Name::PreDestroy, Name::EventListener] {
        [Name::Bean, Name::Autowired]
            .into_iter()
            .try_for_each(|other| exclusive(marks, other, hook))?;
    }

    if ![Name::Bean, Name::Autowired, Name::Callable].into_iter().any(|name| marks.has(name))
        && let Some(mark) =
            function.parameters.iter().flat_map(|parameter| &parameter.marks.annotations).next()
    {
        return mark.fail(
            "has no effect here; parameters are injected only into \
             `#[bean]`, `#[autowired]` and `#[callable]` functions",
        );
    }
    if marks.annotations.iter().all(|annotation| annotation.name == Name::Annotate) {
        return Ok(());
    }
    if let Some(parameter) = first_generic_parameter(signature) {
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
    marks.annotations.iter().try_for_each(|annotation| check_entry(annotation.name, function))?;
    function.parameters.iter().try_for_each(|parameter| check_point(parameter, false))?;
    marks.annotations.iter().try_for_each(|annotation| check_signature(annotation, function))
}

fn check_entry(name: Name, function: &Function<'_>) -> Result<()> {
    let (is_mapping, parameters) = (name.verb().is_some(), &function.parameters);
    let borrowed = parameters
        .iter()
        .find(|it| matches!(bare(it.ty), Type::Reference(_)) || mentions(it.ty, "impl"));
    let extra = parameters.get(usize::from(name != Name::HealthCheck));
    match (function.receiver(), borrowed, extra) {
        _ if !is_mapping && !name.is_job() => Ok(()),
        (Receiver::Mut, ..) => {
            fail(&function.signature.receiver(), "the bean is shared by then; take `&self`")
        }
        _ if is_mapping && !function.is_async() => {
            fail(function.ident(), "a mapping must be `async`")
        }
        (_, Some(parameter), _) if is_mapping => {
            fail(parameter.ty, "a parameter is an owned extractor; for a bean, write `Inject<T>`")
        }
        _ if is_mapping => Ok(()),
        (Receiver::None, ..) => {
            fail(function.ident(), format_args!("a `#[{name}]` method needs the bean; add `&self`"))
        }
        (_, Some(parameter), _) | (_, _, Some(parameter)) => {
            let allowed =
                if name == Name::HealthCheck { "`&self`" } else { "`&self` and a `Shutdown`" };
            fail(
                parameter.ty,
                format_args!(
                    "a `#[{name}]` method takes nothing but {allowed}; hold this in a field"
                ),
            )
        }
        _ => Ok(()),
    }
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
    match name {
        Name::Bean if receiver == Receiver::Mut => {
            needs_shared_self("the configuration is shared by then")
        }
        Name::Bean => {
            check_made(function, "a `#[bean]` function must return the bean; add its type")
        }
        Name::Autowired if receiver == Receiver::None => {
            check_made(function, "a constructor must return `Self`; a setter takes `&mut self`")
        }
        Name::PostConstruct | Name::PreDestroy => {
            needs_shared_self(if name == Name::PreDestroy {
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
        Name::EventListener => {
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
        Name::Callable if !function.can_be_hook() && !function.can_be_factory() => fail(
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
