//! What a setting can hold.

#[derive(Clone)]
pub(super) enum Shape {
    Flag,
    /// With its bounds.
    Integer(i128, i128),
    Number,
    Duration,
    /// One value of any kind.
    Text,
    Choice(Vec<String>),
    List(Box<Shape>),
    Map(Box<Shape>),
    Table {
        fields: Vec<Field>,
        /// Whether it takes keys beside those.
        is_open: bool,
    },
    /// A type that reads itself, or whose source is not at hand.
    Unknown,
}

#[derive(Clone)]
pub(super) struct Field {
    pub(super) name: String,
    /// Further names, which are not listed.
    pub(super) aliases: Vec<String>,
    /// As Rust writes it.
    pub(super) ty: String,
    pub(super) shape: Shape,
    pub(super) doc: String,
    pub(super) absence: Absence,
}

/// What happens if a setting has no value.
#[derive(Clone, PartialEq)]
pub(super) enum Absence {
    Required,
    Optional,
    /// It has this value, as it would be written in a file.
    Value(String),
    /// It has what this code gives.
    Computed(String),
}

impl Field {
    pub(super) fn new(name: &str, ty: &str, shape: Shape, absence: Absence) -> Self {
        Self {
            name: name.to_owned(),
            aliases: Vec::new(),
            ty: ty.to_owned(),
            shape,
            doc: String::new(),
            absence,
        }
    }
}

impl Shape {
    /// That of a type with no arguments, by its name.
    pub(super) fn of_scalar(name: &str) -> Option<Self> {
        let integer = |name: &str| {
            let (is_signed, bits) =
                (name.starts_with(['i', 'I']), name.strip_prefix(['i', 'u', 'I', 'U'])?);
            // JSON has no wider numbers, so beyond 64 bits there is no bound to check.
            let bits = if bits == "size" {
                64
            } else {
                bits.parse::<u32>().ok().filter(|bits| *bits >= 8)?.min(64)
            };
            Some(if is_signed {
                (-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
            } else {
                (0, (1_i128 << bits) - 1)
            })
        };
        Some(match name {
            "bool" => Self::Flag,
            "f32" | "f64" => Self::Number,
            "Duration" => Self::Duration,
            "String" | "str" | "char" | "PathBuf" | "DataSize" | "IpAddr" | "Ipv4Addr"
            | "Ipv6Addr" | "SocketAddr" => Self::Text,
            _ => match name.strip_prefix("NonZero").and_then(integer) {
                Some((least, most)) => Self::Integer(if least == 0 { 1 } else { least }, most),
                None => integer(name).map(|(least, most)| Self::Integer(least, most))?,
            },
        })
    }
}
