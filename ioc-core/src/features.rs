//! What the features add to every builder, where an outside crate would ask its users for a call.

use crate::context::ContextBuilder;
use crate::plan::Extensions;

impl Default for ContextBuilder {
    fn default() -> Self {
        let builder = Self::extended_by(Extensions {
            weavers: &[
                #[cfg(feature = "intercept")]
                crate::intercept::weave,
            ],
            checks: &[
                #[cfg(feature = "tokio")]
                crate::jobs::check,
                #[cfg(feature = "web")]
                crate::web::check,
            ],
        });
        #[cfg(feature = "axum")]
        let builder = builder.scope_value_on_demand::<http::request::Parts>("request");
        builder
    }
}
