//! What the features add to every builder, where an outside crate would ask its users for a call.

use crate::context::ContextBuilder;

impl Default for ContextBuilder {
    fn default() -> Self {
        let builder = Self::checked_by(&[
            #[cfg(feature = "tokio")]
            crate::jobs::check,
            #[cfg(feature = "web")]
            crate::web::check,
        ]);
        #[cfg(feature = "axum")]
        let builder = builder.scope_value_on_demand::<http::request::Parts>("request");
        builder
    }
}
