//! The two collectors. `linkme` wins when both are on.
//!
//! MinGW's linker drops linkme's entries in silence (dtolnay/linkme#25), so there `inventory` stands in.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use super::Item;

#[cfg(all(feature = "linkme", not(all(windows, target_env = "gnu"))))]
mod collector {
    use super::Item;

    // The name is that of a linker section, which an incompatible version must not share.
    #[linkme::distributed_slice]
    pub static IOC_CORE_0_1_ITEMS: [&'static Item];

    pub(crate) fn items() -> Vec<&'static Item> {
        IOC_CORE_0_1_ITEMS.to_vec()
    }

    #[doc(hidden)]
    #[macro_export]
    macro_rules! __submit {
        ($item:ident) => {
            #[$crate::__private::linkme::distributed_slice($crate::__private::IOC_CORE_0_1_ITEMS)]
            #[linkme(crate = $crate::__private::linkme)]
            static __IOC_ENTRY: &$crate::__private::Item = &$item;
        };
    }
}

#[cfg(any(
    all(feature = "inventory", not(feature = "linkme")),
    all(feature = "linkme", windows, target_env = "gnu")
))]
mod collector {
    use super::Item;

    pub struct Entry(pub &'static Item);

    inventory::collect!(Entry);

    pub(crate) fn items() -> Vec<&'static Item> {
        inventory::iter::<Entry>().map(|entry| entry.0).collect()
    }

    #[doc(hidden)]
    #[macro_export]
    macro_rules! __submit {
        ($item:ident) => {
            $crate::__private::inventory::submit!($crate::__private::Entry(&$item));
        };
    }
}

#[cfg(not(any(feature = "inventory", feature = "linkme")))]
mod collector {
    use super::Item;

    pub(crate) fn items() -> Vec<&'static Item> {
        Vec::new()
    }

    #[doc(hidden)]
    #[macro_export]
    macro_rules! __submit {
        ($item:ident) => {
            ::core::compile_error!("annotations need a collector: turn on the feature `inventory` or `linkme` of ioc-core");
        };
    }
}

#[cfg(any(
    all(feature = "inventory", not(feature = "linkme")),
    all(feature = "linkme", windows, target_env = "gnu")
))]
pub use collector::Entry;
#[cfg(all(feature = "linkme", not(all(windows, target_env = "gnu"))))]
pub use collector::IOC_CORE_0_1_ITEMS;
pub(super) use collector::items;
