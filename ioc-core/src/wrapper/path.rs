//! From a path such as `orders[0].total` to what it names.

use std::any::Any;

use super::collection::Items;
use super::reflect::{BeanProperties, Field, TypeShape};
use crate::error::{Problem, wording};
use crate::support::same_relaxed;

pub(super) struct Route<'a, 'p> {
    pub(super) hops: Vec<Hop<'p>>,
    pub(super) shape: TypeShape,
    /// An error if an item on the way does not exist.
    pub(super) value: Result<&'a dyn Any, Problem>,
}

pub(super) enum Hop<'p> {
    Field(fn(&mut dyn Any) -> Option<&mut dyn Any>),
    Item(Items, &'p str),
}

impl Hop<'_> {
    pub(super) fn follow_mut<'a>(&self, holder: &'a mut dyn Any) -> Option<&'a mut dyn Any> {
        match self {
            Self::Field(get) => get(holder),
            Self::Item(items, key) => (items.get_mut)(holder, key),
        }
    }
}

impl<'a, 'p> Route<'a, 'p> {
    pub(super) fn new(root: &'a dyn BeanProperties, path: &'p str) -> Result<Self, Problem> {
        let unknown = || {
            Problem::invalid(format_args!(
                "`{}` has no property `{}`",
                root.__type(),
                wording::excerpt(path)
            ))
        };
        let (mut fields, mut rest, mut hops) = (root.__fields()(), path, Vec::new());
        let mut value = Ok(root as &dyn Any);
        loop {
            let name;
            (name, rest) = rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len()));
            let field = named(&fields, name)
                .ok_or_else(|| unknown().suggest(name, fields.iter().map(|field| field.name)))?;
            value = value.and_then(|holder| (field.get)(holder).ok_or_else(unknown));
            hops.push(Hop::Field(field.get_mut));

            let (mut shape, mut inner) = (field.shapes[0], field.shapes[1..].iter());
            while let Some(inside) = rest.strip_prefix('[') {
                let key;
                (key, rest) =
                    split_key(inside).ok_or_else(|| unknown().help("close the `[` with a `]`"))?;
                let not_indexed =
                    || unknown().note(format_args!("a `{}` takes no index here", shape.ty));
                let (items, item) = shape.items.zip(inner.next()).ok_or_else(not_indexed)?;
                let missing = || {
                    unknown().note(format_args!(
                        "`{}` has no item `{}`",
                        field.name,
                        wording::excerpt(key)
                    ))
                };
                value = value.and_then(|all| (items.get)(all, key).ok_or_else(missing));
                hops.push(Hop::Item(items, key));
                shape = *item;
            }
            if rest.is_empty() {
                return Ok(Self { hops, shape, value });
            }
            rest = rest.strip_prefix('.').ok_or_else(unknown)?;
            fields = match shape.fields {
                Some(nested) if field.is_nested => nested(),
                None if shape.items.is_some() => {
                    return Err(
                        unknown().help(format_args!("name an item, as in `{}[..]`", field.name))
                    );
                }
                _ => {
                    return Err(unknown().help(format_args!(
                        "to reach into `{}`, mark it `#[property(nested)]`",
                        field.name
                    )));
                }
            };
        }
    }
}

fn named<'f>(fields: &'f [Field], name: &str) -> Option<&'f Field> {
    let exact = fields.iter().find(|field| field.name == name);
    exact.or_else(|| fields.iter().find(|field| same_relaxed(field.name, name)))
}

/// A key, which may be in quotes, and what follows its `]`.
fn split_key(inside: &str) -> Option<(&str, &str)> {
    let quoted = |quote: char| inside.strip_prefix(quote)?.split_once(&format!("{quote}]"));
    quoted('\'').or_else(|| quoted('"')).or_else(|| inside.split_once(']'))
}
