//! The arguments of each annotation.

use heck::ToUpperCamelCase;
use proc_macro2::{Span, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Expr, Ident, Lit, LitStr, Meta, Path, Result, Type, parse_quote};

use super::arguments::Arguments;
use super::{Annotation, Argument, Effect, Kind, Main, ValueSource};
use crate::tokens::{name_of, written};

fn usage(name: &str) -> String {
    let arguments = match name {
        "component" | "service" | "repository" | "controller" | "configuration" | "injectable" => {
            r#"("name")"#
        }
        "bean" => r#"("name", init = method, destroy = method)"#,
        "configuration_properties" => r#"("prefix")"#,
        "scope" => r#"("prototype")"#,
        "qualifier" | "depends_on" => r#"("name")"#,
        "order" => "(1)",
        "role" => "(infrastructure)",
        "description" => r#"("text")"#,
        "autowire_candidate" => "(false)",
        "annotate" => "(Constant { .. })",
        "profile" => r#"("dev & !cloud")"#,
        "conditional" => "(MyCondition)",
        "conditional_on_property" => r#"("key", having_value = "x", match_if_missing = true)"#,
        "conditional_on_bean" | "conditional_on_missing_bean" | "import" => "(Type)",
        "conditional_on_class" | "conditional_on_missing_class" => r#"("path::Type")"#,
        "component_scan" => "(crate::module, of = Type)",
        "autowired" => "]` or `#[autowired(clone)",
        "value" => r#"("${key:default}")]`, `#[value]` or `#[value(default)"#,
        "init" => "]` or `#[init(expression)",
        _ => "",
    };
    format!("#[{name}{arguments}]")
}

pub(super) fn parse(name: &'static str, span: Span, meta: &Meta) -> Result<Annotation> {
    let usage = usage(name);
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
    (|input: ParseStream<'_>| annotation.read(&mut Arguments::new(input, &usage, span)))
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

impl Annotation {
    fn read(&mut self, arguments: &mut Arguments<'_>) -> Result<()> {
        let is_bare = arguments.input.is_empty();
        match self.name {
            "component" | "service" | "repository" | "controller" | "configuration" => {
                self.declaration(
                    arguments,
                    &["name", "aliases", "provides", "for", "crate", "factory_bean"],
                )?;
            }
            "injectable" => self.declaration(
                arguments,
                &["name", "aliases", "provides", "for", "crate", "class", "factory_bean"],
            )?,
            "configuration_properties" => self.declaration(
                arguments,
                &["prefix", "name", "aliases", "provides", "for", "crate"],
            )?,
            "bean" => {
                self.declaration(
                    arguments,
                    &["name", "aliases", "provides", "init", "destroy", "crate"],
                )?;
                self.kind = Kind::Bean;
            }
            "primary" => self.effects.push(Effect::Primary),
            "fallback" => self.effects.push(Effect::Fallback),
            "lazy" if is_bare => self.effects.push(Effect::Lazy(true)),
            "lazy" => self.add(
                vec![arguments.one(Arguments::flag)?],
                |&flag| Argument::Flag(flag),
                Effect::Lazy,
            ),
            "autowire_candidate" => self.add(
                vec![arguments.one(Arguments::flag)?],
                |&flag| Argument::Flag(flag),
                Effect::AutowireCandidate,
            ),
            "scope" => self.add(vec![arguments.one(Arguments::word)?], text, Effect::Scope),
            "description" => {
                self.add(vec![arguments.one(Arguments::text)?], text, Effect::Description)
            }
            "qualifier" => {
                self.add(arguments.at_least_one(Arguments::name)?, text, Effect::Qualifier)
            }
            "depends_on" => {
                self.add(arguments.at_least_one(Arguments::name)?, text, Effect::DependsOn)
            }
            "order" => self.add(
                vec![arguments.one(order)?],
                |order| Argument::Integer(Box::new(order.clone())),
                Effect::Order,
            ),
            "role" => {
                let role = arguments.one(|arguments| {
                    arguments.key(&["application", "support", "infrastructure"])
                })?;
                self.add(vec![role], type_text, |role| {
                    Effect::Role(Ident::new(&role.to_string().to_upper_camel_case(), role.span()))
                });
            }
            "profile" => {
                let expressions = arguments.at_least_one(Arguments::text)?;
                self.show("value", expressions.iter().map(text).collect());
                self.effects.push(Effect::Profile(expressions));
            }
            "conditional" => {
                self.add(arguments.at_least_one(a_type)?, type_text, Effect::OnCondition)
            }
            "conditional_on_bean" => {
                self.add(arguments.at_least_one(a_type)?, type_text, Effect::OnBean)
            }
            "conditional_on_missing_bean" if is_bare => {
                self.effects.push(Effect::OnMissingBean(None))
            }
            "conditional_on_missing_bean" => {
                self.add(arguments.at_least_one(a_type)?, type_text, |ty| {
                    Effect::OnMissingBean(Some(ty))
                })
            }
            "conditional_on_class" | "conditional_on_missing_class" => {
                let linked = self.name == "conditional_on_class";
                self.add(arguments.at_least_one(Arguments::name)?, text, |path| Effect::OnClass {
                    path,
                    linked,
                });
            }
            "conditional_on_property" => self.on_property(arguments)?,
            "import" => self.import(arguments)?,
            "component_scan" if is_bare => self.effects.push(Effect::Scan(parse_quote!(self))),
            "component_scan" => self.component_scan(arguments)?,
            "annotate" => {
                self.kind = Kind::Annotate(
                    arguments.at_least_one(|arguments| arguments.parse("a constant"))?,
                )
            }
            "autowired" => {
                self.kind = Kind::Autowired { clones: !is_bare };
                if !is_bare {
                    self.show(
                        "value",
                        vec![type_text(&arguments.one(|arguments| arguments.key(&["clone"]))?)],
                    );
                }
            }
            "value" => self.kind = Kind::Value(self.value(arguments)?),
            "init" => {
                self.kind = Kind::Init(
                    (!is_bare)
                        .then(|| arguments.one(|arguments| arguments.parse("an expression")))
                        .transpose()?,
                )
            }
            "post_construct" => self.kind = Kind::PostConstruct,
            "pre_destroy" => self.kind = Kind::PreDestroy,
            "event_listener" => self.kind = Kind::EventListener,
            "callable" => self.kind = Kind::Callable,
            other => unreachable!("`{other}` is exported but has no grammar"),
        }
        arguments.end()
    }

    /// Records arguments for the metadata: a lone one as itself, several as a list.
    fn show(&mut self, key: &str, mut values: Vec<Argument>) {
        let shown = if values.len() > 1 { Some(Argument::List(values)) } else { values.pop() };
        self.arguments.extend(shown.map(|shown| (key.to_owned(), shown)));
    }

    fn add<T>(
        &mut self,
        items: Vec<T>,
        shown: impl Fn(&T) -> Argument,
        effect: impl Fn(T) -> Effect,
    ) {
        self.add_under("value", items, shown, effect);
    }

    fn add_under<T>(
        &mut self,
        key: &str,
        items: Vec<T>,
        shown: impl Fn(&T) -> Argument,
        effect: impl Fn(T) -> Effect,
    ) {
        self.show(key, items.iter().map(shown).collect());
        self.effects.extend(items.into_iter().map(effect));
    }

    fn show_list(&mut self, key: &Ident, values: impl Iterator<Item = Argument>) {
        self.arguments.push((key.to_string(), Argument::List(values.collect())));
    }

    /// The stereotypes and `#[bean]`. A bare string stands for the first of `keys`.
    fn declaration(&mut self, arguments: &mut Arguments<'_>, keys: &[&str]) -> Result<()> {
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
                    self.add_under(
                        shown_as,
                        vec![bean_name(string(|arguments| arguments.name())?)?],
                        text,
                        Effect::Name,
                    );
                }
                "prefix" => {
                    let prefix = main.prefix.insert(string(|arguments| arguments.text())?);
                    self.show("value", vec![text(prefix)]);
                }
                "class" => self.add_under(
                    "class",
                    vec![string(|arguments| arguments.name())?],
                    text,
                    Effect::Class,
                ),
                "init" => self.add_under("init", vec![method()?], method_text, Effect::InitMethod),
                "destroy" => {
                    self.add_under("destroy", vec![method()?], method_text, Effect::DestroyMethod)
                }
                "aliases" => {
                    let aliases = arguments.listed(&key, r#"aliases("a", "b")"#, |arguments| {
                        bean_name(arguments.name()?)
                    })?;
                    self.show_list(&key, aliases.iter().map(text));
                    self.effects.extend(aliases.into_iter().map(Effect::Alias));
                }
                "provides" => {
                    let traits = arguments.listed(&key, "provides(dyn A, dyn B)", a_type)?;
                    self.show_list(&key, traits.iter().map(type_text));
                    self.effects.extend(traits.into_iter().map(Effect::Provides));
                }
                "for" => {
                    main.instances = arguments.listed(&key, "for(Type<A>, Type<B>)", a_type)?;
                    self.show_list(&key, main.instances.iter().map(type_text));
                }
                "factory_bean" => main.factory_bean = Some(key.span()),
                _ => drop(arguments.assigned(&key, |arguments| {
                    arguments.parse::<Path>("a path, without quotes")
                })?),
            }
            Ok(())
        })?;
        if keys[0] == "prefix" && main.prefix.is_none() {
            return Err(arguments.error(self.span, "the prefix is missing"));
        }
        self.kind = Kind::Main(main);
        Ok(())
    }

    fn on_property(&mut self, arguments: &mut Arguments<'_>) -> Result<()> {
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
            return Err(arguments.error(self.span, "the key is missing"));
        }
        let effect = |key| Effect::OnProperty {
            key,
            having_value: having_value.clone(),
            match_if_missing: match_if_missing == Some(true),
        };
        self.add(keys, text, effect);
        self.show("having_value", having_value.iter().map(text).collect());
        self.show("match_if_missing", match_if_missing.into_iter().map(Argument::Flag).collect());
        Ok(())
    }

    fn import(&mut self, arguments: &mut Arguments<'_>) -> Result<()> {
        let imports = arguments.at_least_one(|arguments| {
            let key = arguments
                .is_keyed()
                .then(|| arguments.key(&["selector", "registrar"]))
                .transpose()?;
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
            self.add_under(key, types.collect(), type_text, effect);
        }
        Ok(())
    }

    fn component_scan(&mut self, arguments: &mut Arguments<'_>) -> Result<()> {
        let (mut modules, mut types) = (Vec::new(), Vec::new());
        arguments.each(|arguments| match arguments.is_keyed() {
            true => arguments.assigned(&arguments.key(&["of"])?, a_type).map(|ty| types.push(ty)),
            false => arguments
                .parse::<Path>("the path of a module, without quotes")
                .map(|path| modules.push(path)),
        })?;
        self.add(modules, type_text, Effect::Scan);
        self.add_under("of", types, type_text, Effect::ScanOf);
        Ok(())
    }

    fn value(&mut self, arguments: &Arguments<'_>) -> Result<ValueSource> {
        if arguments.input.is_empty() {
            return Ok(ValueSource::Required);
        }
        if arguments.input.fork().parse::<Ident>().is_ok_and(|word| word == "default") {
            self.show("default", vec![Argument::Flag(true)]);
            return arguments
                .one(|arguments| arguments.key(&["default"]))
                .map(|_| ValueSource::Defaulted);
        }
        let template = arguments.one(Arguments::text)?;
        self.show("value", vec![text(&template)]);
        Ok(ValueSource::Text(template))
    }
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

fn order(arguments: &Arguments<'_>) -> Result<Expr> {
    match arguments.parse("an `i32` constant")? {
        Expr::Lit(literal) if !matches!(literal.lit, Lit::Int(_)) => {
            Err(arguments.error(literal.lit.span(), "expected an `i32` constant"))
        }
        order => Ok(order),
    }
}
