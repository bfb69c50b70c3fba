//! What makes a bean that has no annotated constructor.

use crate::registry::{Call, Instance, Point, Step, Supply};
use crate::support::TypeKey;

type Closure = dyn Fn(&mut dyn Supply) -> Call<'static, Instance> + Send + Sync;

pub(crate) struct Supplier {
    pub(crate) kind: SupplierKind,
    pub(crate) product: TypeKey,
    pub(crate) points: &'static [Point],
    pub(crate) is_async: bool,
    pub(crate) call: Box<Closure>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SupplierKind {
    Closure,
    /// Ready-made: it gets no hooks and no post-processing.
    Instance,
    /// Provided to each scope; reaching its `call` means that it was not.
    ScopeValue,
    /// A `util:` collection, whose one property other definitions may refer to.
    #[cfg_attr(not(feature = "xml"), allow(dead_code, reason = "written in XML alone"))]
    Collection,
}

impl Supplier {
    pub(crate) fn instance(product: TypeKey, instance: Instance) -> Self {
        let call = Box::new(move |_: &mut dyn Supply| Ok(Step::Done(instance.clone())));
        Self { kind: SupplierKind::Instance, product, points: &[], is_async: false, call }
    }
}
