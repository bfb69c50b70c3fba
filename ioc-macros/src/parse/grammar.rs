//! The arguments of each annotation.

use heck::ToUpperCamelCase;
use proc_macro2::{Span, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Expr, Ident, Lit, LitStr, Meta, Path, Result, Type};

use super::arguments::Arguments;
use super::entries::{mapping, prefix, scheduled};
use super::{Annotation, Argument, Effect, Kind, Main, ValueSource};
use crate::table::{Name, with_annotations};
use crate::tokens::{name_of, written};

macro_rules! parsers {
    ($($name:ident: $word:ident, $places:ident, $repeats:ident, $parser:ident, $arguments:literal;)+) => {
        fn read(annotation: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
            match annotation.name {
                $(Name::$name => $parser(annotation, arguments)?,)+
            }
            arguments.end()
        }
    };
}

with_annotations!(parsers);

pub(super) fn parse(name: Name, span: Span, meta: &Meta) -> Result<Annotation> {
    let usage = format!("#[{name}{}]", name.row().arguments);
    let tokens = match meta {
        Meta::Path(_) => TokenStream::new(),
        Meta::List(list) => list.tokens.clone(),
        Meta::NameValue(pair) => {
            return Err(Error::new(
                pair.eq_token.span,
                format_args!("unexpected `=`; write `{usage}`"),
            ));
        }
    };
    let mut annotation =
        Annotation { name, span, kind: Kind::Modifier, effects: Vec::new(), arguments: Vec::new() };
    (|input: ParseStream<'_>| read(&mut annotation, &mut Arguments::new(input, &usage, span)))
        .parse2(tokens)?;
    Ok(annotation)
}

fn text(literal: &LitStr) -> Argument {
    Argument::Text(literal.value())
}

fn type_text(ty: &impl quote::ToTokens) -> Argument {
    Argument::Text(written(ty))
}

fn a_type(arguments: &Arguments<'_>) -> Result<Type> {
    arguments.parse("a type")
}

fn stereotype(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    declaration(it, arguments, &["name", "aliases", "provides", "for", "crate", "factory_bean"])
}

fn injectable(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    declaration(
        it,
        arguments,
        &["name", "aliases", "provides", "for", "crate", "class", "factory_bean"],
    )
}

fn properties(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    declaration(it, arguments, &["prefix", "name", "aliases", "provides", "for", "crate"])
}

fn bean(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    declaration(it, arguments, &["name", "aliases", "provides", "init", "destroy", "crate"])?;
    it.kind = Kind::Bean;
    Ok(())
}

fn primary(it: &mut Annotation, _: &mut Arguments<'_>) -> Result<()> {
    it.effects.push(Effect::Primary);
    Ok(())
}

fn fallback(it: &mut Annotation, _: &mut Arguments<'_>) -> Result<()> {
    it.effects.push(Effect::Fallback);
    Ok(())
}

fn decorator(it: &mut Annotation, _: &mut Arguments<'_>) -> Result<()> {
    it.effects.push(Effect::Decorator);
    Ok(())
}

fn lazy(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    if arguments.input.is_empty() {
        it.effects.push(Effect::Lazy(true));
        return Ok(());
    }
    it.add(vec![arguments.one(Arguments::flag)?], |&flag| Argument::Flag(flag), Effect::Lazy);
    Ok(())
}

fn autowire_candidate(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.add(
        vec![arguments.one(Arguments::flag)?],
        |&flag| Argument::Flag(flag),
        Effect::AutowireCandidate,
    );
    Ok(())
}

fn scope(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.add(vec![arguments.one(Arguments::word)?], text, Effect::Scope);
    Ok(())
}

fn description(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.add(vec![arguments.one(Arguments::text)?], text, Effect::Description);
    Ok(())
}

fn qualifier(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.add(arguments.at_least_one(Arguments::name)?, text, Effect::Qualifier);
    Ok(())
}

fn depends_on(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.add(arguments.at_least_one(Arguments::name)?, text, Effect::DependsOn);
    Ok(())
}

fn order(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.add(
        vec![arguments.one(a_rank)?],
        |rank| Argument::Integer(Box::new(rank.clone())),
        Effect::Order,
    );
    Ok(())
}

fn role(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    let role =
        arguments.one(|arguments| arguments.key(&["application", "support", "infrastructure"]))?;
    it.add(vec![role], type_text, |role| {
        Effect::Role(Ident::new(&role.to_string().to_upper_camel_case(), role.span()))
    });
    Ok(())
}

fn profile(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    let expressions = arguments.at_least_one(Arguments::text)?;
    it.show("value", expressions.iter().map(text).collect());
    it.effects.push(Effect::Profile(expressions));
    Ok(())
}

fn conditional(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.add(arguments.at_least_one(a_type)?, type_text, Effect::OnCondition);
    Ok(())
}

fn on_bean(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.add(arguments.at_least_one(a_type)?, type_text, Effect::OnBean);
    Ok(())
}

fn on_missing_bean(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    if arguments.input.is_empty() {
        it.effects.push(Effect::OnMissingBean(None));
        return Ok(());
    }
    it.add(arguments.at_least_one(a_type)?, type_text, |ty| Effect::OnMissingBean(Some(ty)));
    Ok(())
}

fn on_class(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    let linked = it.name == Name::OnClass;
    it.add(arguments.at_least_one(Arguments::name)?, text, |path| Effect::OnClass { path, linked });
    Ok(())
}

fn annotate(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.kind = Kind::Annotate(arguments.at_least_one(|arguments| arguments.parse("a constant"))?);
    Ok(())
}

fn autowired(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    let clones = !arguments.input.is_empty();
    if clones {
        it.show("value", vec![type_text(&arguments.one(|arguments| arguments.key(&["clone"]))?)]);
    }
    it.kind = Kind::Autowired { clones };
    Ok(())
}

fn value(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.kind = Kind::Value(value_source(it, arguments)?);
    Ok(())
}

fn init(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    let expression = || arguments.one(|arguments| arguments.parse("an expression"));
    it.kind = Kind::Init((!arguments.input.is_empty()).then(expression).transpose()?);
    Ok(())
}

fn bare(it: &mut Annotation, _: &mut Arguments<'_>) -> Result<()> {
    it.kind = Kind::Bare;
    Ok(())
}

/// The stereotypes and `#[bean]`. A bare string stands for the first of `keys`.
fn declaration(it: &mut Annotation, arguments: &mut Arguments<'_>, keys: &[&str]) -> Result<()> {
    let mut main = Main::default();
    arguments.each(|arguments| {
        let is_bare = !arguments.input.peek(Ident::peek_any);
        let key = if is_bare {
            Ident::new(keys[0], arguments.input.span())
        } else {
            arguments.key(keys)?
        };
        arguments.once(&key.to_string(), key.span())?;
        let string = |read: fn(&Arguments<'_>) -> Result<LitStr>| {
            if is_bare { read(arguments) } else { arguments.assigned(&key, read) }
        };
        let method = || {
            arguments.assigned(&key, |arguments| {
                arguments.parse::<Ident>("the name of a method, without quotes")
            })
        };
        let method_text = |method: &Ident| Argument::Text(name_of(method));
        match &*key.to_string() {
            "name" => {
                let shown_as = if keys[0] == "name" { "value" } else { "name" };
                it.add_under(
                    shown_as,
                    vec![bean_name(string(|arguments| arguments.name())?)?],
                    text,
                    Effect::Name,
                );
            }
            "prefix" => {
                let prefix = main.prefix.insert(string(|arguments| arguments.text())?);
                it.show("value", vec![text(prefix)]);
            }
            "class" => it.add_under(
                "class",
                vec![string(|arguments| arguments.name())?],
                text,
                Effect::Class,
            ),
            "init" => it.add_under("init", vec![method()?], method_text, Effect::InitMethod),
            "destroy" => {
                it.add_under("destroy", vec![method()?], method_text, Effect::DestroyMethod)
            }
            "aliases" => {
                let aliases = arguments.listed(&key, r#"aliases("a", "b")"#, |arguments| {
                    bean_name(arguments.name()?)
                })?;
                it.show_list(&key, aliases.iter().map(text));
                it.effects.extend(aliases.into_iter().map(Effect::Alias));
            }
            "provides" => {
                let traits = arguments.listed(&key, "provides(dyn A, dyn B)", a_type)?;
                it.show_list(&key, traits.iter().map(type_text));
                it.effects.extend(traits.into_iter().map(Effect::Provides));
            }
            "for" => {
                main.instances = arguments.listed(&key, "for(Type<A>, Type<B>)", a_type)?;
                it.show_list(&key, main.instances.iter().map(type_text));
            }
            "factory_bean" => main.factory_bean = Some(key.span()),
            _ => {
                drop(arguments.assigned(&key, |arguments| {
                    arguments.parse::<Path>("a path, without quotes")
                })?)
            }
        }
        Ok(())
    })?;
    if keys[0] == "prefix" && main.prefix.is_none() {
        return Err(arguments.error(it.span, "the prefix is missing"));
    }
    it.kind = Kind::Main(main);
    Ok(())
}

fn on_property(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    let (mut keys, mut having_value, mut match_if_missing) = (Vec::new(), None, None);
    arguments.each(|arguments| {
        if !arguments.input.peek(Ident::peek_any) {
            return arguments.name().map(|key| keys.push(key));
        }
        let key = arguments.key(&["having_value", "match_if_missing"])?;
        arguments.once(&key.to_string(), key.span())?;
        if key == "having_value" {
            having_value = Some(arguments.assigned(&key, Arguments::text)?);
        } else {
            match_if_missing = Some(arguments.assigned(&key, Arguments::flag)?);
        }
        Ok(())
    })?;
    if keys.is_empty() {
        return Err(arguments.error(it.span, "the key is missing"));
    }
    let effect = |key| Effect::OnProperty {
        key,
        having_value: having_value.clone(),
        match_if_missing: match_if_missing == Some(true),
    };
    it.add(keys, text, effect);
    it.show("having_value", having_value.iter().map(text).collect());
    it.show("match_if_missing", match_if_missing.into_iter().map(Argument::Flag).collect());
    Ok(())
}

fn import(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    let imports = arguments.at_least_one(|arguments| {
        let key =
            arguments.is_keyed().then(|| arguments.key(&["selector", "registrar"])).transpose()?;
        let ty = key
            .as_ref()
            .map_or_else(|| a_type(arguments), |key| arguments.assigned(key, a_type))?;
        Ok((key.map_or_else(|| "value".to_owned(), |key| key.to_string()), ty))
    })?;
    for (key, effect) in [
        ("value", Effect::Import as fn(_) -> _),
        ("selector", Effect::Selector),
        ("registrar", Effect::Registrar),
    ] {
        let types = imports.iter().filter(|(own, _)| own == key).map(|(_, ty)| ty.clone());
        it.add_under(key, types.collect(), type_text, effect);
    }
    Ok(())
}

fn component_scan(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    if arguments.input.is_empty() {
        it.effects.push(Effect::Scan(None));
        return Ok(());
    }
    let (mut modules, mut types) = (Vec::new(), Vec::new());
    arguments.each(|arguments| match arguments.is_keyed() {
        true => arguments.assigned(&arguments.key(&["of"])?, a_type).map(|ty| types.push(ty)),
        false => arguments
            .parse::<Path>("the path of a module, without quotes")
            .map(|path| modules.push(path)),
    })?;
    it.add(modules, type_text, |path| Effect::Scan(Some(path)));
    it.add_under("of", types, type_text, Effect::ScanOf);
    Ok(())
}

fn value_source(it: &mut Annotation, arguments: &Arguments<'_>) -> Result<ValueSource> {
    if arguments.input.is_empty() {
        return Ok(ValueSource::Required);
    }
    if arguments.input.fork().parse::<Ident>().is_ok_and(|word| word == "default") {
        it.show("default", vec![Argument::Flag(true)]);
        return arguments
            .one(|arguments| arguments.key(&["default"]))
            .map(|_| ValueSource::Defaulted);
    }
    let template = arguments.one(Arguments::text)?;
    it.show("value", vec![text(&template)]);
    Ok(ValueSource::Text(template))
}

fn bean_name(name: LitStr) -> Result<LitStr> {
    match name.value().trim_start().starts_with('&') {
        true => Err(Error::new(
            name.span(),
            "a leading `&` asks for a factory bean; leave it out of the name",
        )),
        false => Ok(name),
    }
}

fn a_rank(arguments: &Arguments<'_>) -> Result<Expr> {
    match arguments.parse("an `i32` constant")? {
        Expr::Lit(literal) if !matches!(literal.lit, Lit::Int(_)) => {
            Err(arguments.error(literal.lit.span(), "expected an `i32` constant"))
        }
        order => Ok(order),
    }
}
