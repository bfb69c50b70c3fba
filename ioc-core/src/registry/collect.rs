//! The two collectors. `linkme` wins when both are on.
//!
//! MinGW's linker drops linkme's entries in silence (dtolnay/linkme#25), so there `inventory` stands in.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

#[cfg(all(feature = "linkme", not(all(windows, target_env = "gnu"))))]
pub mod collector {
    pub use linkme;

    use crate::registry::Item;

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
            #[$crate::__private::collector::linkme::distributed_slice(
                $crate::__private::collector::IOC_CORE_0_1_ITEMS
            )]
            #[linkme(crate = $crate::__private::collector::linkme)]
            static __IOC_ENTRY: &$crate::__private::Item = &$item;
        };
    }
}

#[cfg(any(
    all(feature = "inventory", not(feature = "linkme")),
    all(feature = "linkme", windows, target_env = "gnu")
))]
pub mod collector {
    pub use inventory;

    use crate::registry::Item;

    pub struct Entry(pub &'static Item);

    inventory::collect!(Entry);

    pub(crate) fn items() -> Vec<&'static Item> {
        inventory::iter::<Entry>().map(|entry| entry.0).collect()
    }

    #[doc(hidden)]
    #[macro_export]
    macro_rules! __submit {
        ($item:ident) => {
            $crate::__private::collector::inventory::submit!($crate::__private::collector::Entry(
                &$item
            ));
        };
    }
}

#[cfg(not(any(feature = "inventory", feature = "linkme")))]
pub mod collector {
    use crate::registry::Item;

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

pub(super) use collector::items;
