//! The first stage: what the annotations emitted, as the linker collected it.
//!
//! Items that are `pub` here but not re-exported by the crate root exist for generated code, and
//! are reached through `__private`.

pub(crate) mod carried;
pub(crate) mod collect;
mod component;
mod entry;
mod events;
mod extension;
mod function;
pub(crate) mod inference;
mod inject;
mod instance;
mod item;
mod linked;
mod order;
mod parts;
mod point;

pub(crate) use component::{Component, Declared};
pub use entry::{EntryPoint, FreeFunction};
pub use events::{ContextClosed, ContextRefreshed};
pub use extension::{Condition, ConditionContext, Import, ImportSelector};
pub use function::{Call, Factory, Listener, Method, Receiver, Step, listeners_of};
pub use inject::Dependency;
pub(crate) use inject::Sealed;
pub use instance::{Bean, Instance, View, reserve_address};
pub use item::{BeanMethod, BeanRole, Item, ItemKind, Member, Modifier, Part, Test};
pub use linked::components;
pub(crate) use linked::{Linked, is_within};
pub use point::{Need, Point, PointKind, Qualifier, Shape, Source, Supply};
