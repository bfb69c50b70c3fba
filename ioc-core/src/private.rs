//! What generated code calls. It is no part of the public API, and changes without notice.

pub use crate::definition::Registrar;
pub use crate::env::{Bound, VALUES};
#[cfg(feature = "intercept")]
pub use crate::intercept::macro_support as proxy;
#[cfg(feature = "tokio")]
pub use crate::jobs::macro_support::*;
pub use crate::metadata::macro_support::*;
pub use crate::plan::DECORATORS;
pub use crate::prepare::DEFINITIONS;
pub use crate::registry::collect::collector;
pub use crate::registry::inference::*;
pub use crate::registry::{
    Bean, BeanMethod, Call, EntryPoint, Factory, FreeFunction, Instance, Item, ItemKind, Listener,
    Member, Method, Modifier, Need, Part, Point, PointKind, Qualifier, Receiver, Shape, Source,
    Step, Supply, Test, View, listeners_of, reserve_address,
};
pub use crate::scan::{BEAN_CONDITIONS, CONDITIONS};
pub use crate::support::TypeKey;
#[cfg(feature = "web")]
pub use crate::web::macro_support::*;
pub use crate::wrapper::macro_support::*;
pub use crate::{__bind as bind, __shape as shape, __submit as submit};

/// Every annotation under its own name, for generated code to fall back on.
pub mod annotations {
    pub use crate::annotations::*;
    #[cfg(feature = "web")]
    pub use crate::web::annotations::*;
}

#[cfg(feature = "config")]
#[doc(hidden)]
#[macro_export]
macro_rules! __bind {
    ($environment:expr, $function:ident, $ty:ty, $prefix:expr) => {
        $crate::__private::$function::<$ty>($environment, $prefix)
    };
}

#[cfg(not(feature = "config"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __bind {
    ($environment:expr, $function:ident, $ty:ty, $prefix:expr) => {
        ::core::compile_error!(
            "`#[configuration_properties]` needs the feature `config` of ioc-core"
        )
    };
}

/// For `cargo ioc`: whether a key, or a line of a settings file, may give a secret away.
pub fn may_hold_a_secret(text: &str) -> bool {
    crate::support::looks_secret(text) || crate::support::holds_secret(text)
}
