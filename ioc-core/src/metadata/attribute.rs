use std::fmt;

use crate::support::{Text, ToVec};

/// The value of an annotation's argument, or of a definition's attribute.
#[derive(Clone)]
pub struct AttributeValue(Repr);

#[derive(Clone)]
enum Repr {
    Text(Text),
    Bool(bool),
    Integer(i64),
    Float(f64),
    StaticList(&'static [AttributeValue]),
    List(Vec<AttributeValue>),
}

impl AttributeValue {
    /// The text, if this is text. Types, paths and enum variants are text too.
    pub fn as_str(&self) -> Option<&str> {
        if let Repr::Text(text) = &self.0 { Some(text) } else { None }
    }

    /// The flag, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Repr::Bool(flag) = self.0 { Some(flag) } else { None }
    }

    /// The integer, if this is one. Those beyond `i64` are kept as text.
    pub fn as_i64(&self) -> Option<i64> {
        if let Repr::Integer(number) = self.0 { Some(number) } else { None }
    }

    /// The floating-point number, if this is one.
    pub fn as_f64(&self) -> Option<f64> {
        if let Repr::Float(number) = self.0 { Some(number) } else { None }
    }

    /// The items, if this is a list.
    pub fn as_list(&self) -> Option<&[AttributeValue]> {
        match &self.0 {
            Repr::StaticList(items) => Some(items),
            Repr::List(items) => Some(items),
            _ => None,
        }
    }

    pub(crate) fn write(&self, f: &mut fmt::Formatter<'_>, quoted: bool) -> fmt::Result {
        match &self.0 {
            Repr::Text(text) if quoted => write!(f, "{text:?}"),
            Repr::Text(text) => f.write_str(text),
            Repr::Bool(flag) => write!(f, "{flag}"),
            Repr::Integer(number) => write!(f, "{number}"),
            Repr::Float(number) => write!(f, "{number}"),
            Repr::StaticList(_) | Repr::List(_) => {
                f.write_str("[")?;
                for (index, item) in self.as_list().into_iter().flatten().enumerate() {
                    f.write_str(if index == 0 { "" } else { ", " })?;
                    item.write(f, quoted)?;
                }
                f.write_str("]")
            }
        }
    }
}

impl PartialEq for AttributeValue {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
            && self.as_bool() == other.as_bool()
            && self.as_i64() == other.as_i64()
            && self.as_f64() == other.as_f64()
            && self.as_list() == other.as_list()
    }
}

impl fmt::Display for AttributeValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, false)
    }
}

impl fmt::Debug for AttributeValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, true)
    }
}

macro_rules! attribute_from {
    ($($($ty:ty),+ => |$value:ident| $repr:expr;)+) => {$($(
        impl From<$ty> for AttributeValue {
            fn from($value: $ty) -> Self {
                Self($repr)
            }
        }
    )+)+};
}

attribute_from! {
    &str, String, &String => |text| Repr::Text(Text::new(text));
    char => |letter| Repr::Text(Text::new(letter.to_string()));
    bool => |flag| Repr::Bool(flag);
    f32 => |number| Repr::Float(number.into());
    f64 => |number| Repr::Float(number);
    i8, i16, i32, u8, u16, u32 => |number| Repr::Integer(number.into());
    i64 => |number| Repr::Integer(number);
    u64, usize, isize, i128, u128 => |number| i64::try_from(number)
        .map_or_else(|_| Repr::Text(Text::new(number.to_string())), Repr::Integer);
}

impl<T: Into<AttributeValue>> From<Vec<T>> for AttributeValue {
    fn from(items: Vec<T>) -> Self {
        Self(Repr::List(items.into_iter().map(Into::into).to_vec()))
    }
}

impl<T: Into<AttributeValue> + Clone> From<&[T]> for AttributeValue {
    fn from(items: &[T]) -> Self {
        items.to_vec().into()
    }
}

impl<T: Into<AttributeValue>, const N: usize> From<[T; N]> for AttributeValue {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

#[doc(hidden)]
#[allow(missing_debug_implementations)]
pub(super) mod macro_support {
    use std::fmt::Debug;

    use super::{AttributeValue, Repr, Text};

    pub const fn text(text: &'static str) -> AttributeValue {
        AttributeValue(Repr::Text(Text::new_static(text)))
    }

    pub const fn flag(flag: bool) -> AttributeValue {
        AttributeValue(Repr::Bool(flag))
    }

    pub const fn integer(number: i32) -> AttributeValue {
        AttributeValue(Repr::Integer(number as i64))
    }

    pub const fn list(items: &'static [AttributeValue]) -> AttributeValue {
        AttributeValue(Repr::StaticList(items))
    }

    /// A field of an annotation. `(&&&&Argument(x)).attribute()` takes the first impl that applies.
    pub struct Argument<'a, T>(pub &'a T);

    pub trait Describe {
        fn attribute(self) -> Option<AttributeValue>;
    }

    impl<T: Into<AttributeValue> + Clone> Describe for &&&&Argument<'_, T> {
        fn attribute(self) -> Option<AttributeValue> {
            Some(self.0.clone().into())
        }
    }

    impl<T: Into<AttributeValue> + Clone> Describe for &&&Argument<'_, Option<T>> {
        fn attribute(self) -> Option<AttributeValue> {
            self.0.clone().map(Into::into)
        }
    }

    impl<T: Debug> Describe for &&Argument<'_, T> {
        fn attribute(self) -> Option<AttributeValue> {
            Some(format!("{:?}", self.0).into())
        }
    }

    impl<T> Describe for &Argument<'_, T> {
        fn attribute(self) -> Option<AttributeValue> {
            None
        }
    }
}
