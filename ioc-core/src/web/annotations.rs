//! The mappings, documented here because their examples need this crate.

/// Routes `GET` and `HEAD` requests for a path to an `async` function.
///
/// It stands in an annotated impl, on a bean of any scope, or on a free function. The parameters
/// are axum's extractors, and the result is any `IntoResponse`. Each
/// [`Inject<T>`](crate::axum::Inject) is checked with the rest of the wiring. The path is axum's, and
/// may have placeholders. With none, it is the [prefix](macro@request_mapping) itself.
///
/// ```standalone_crate
/// use axum::extract::Path;
/// use ioc_core::{axum::*, prelude::*};
///
/// #[controller]
/// struct Greetings { #[value("${greeting:hello}")] word: String }
///
/// #[controller]
/// #[request_mapping("/greetings")]
/// impl Greetings {
///     #[get_mapping("/{name}")]
///     async fn greet(&self, Path(name): Path<String>) -> String {
///         format!("{}, {name}", self.word)
///     }
/// }
///
/// assert!(ApplicationContext::scan()?.router()?.has_routes());
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::get_mapping;

/// Routes `POST` requests, as [`#[get_mapping]`](macro@get_mapping) does `GET`.
pub use ioc_macros::post_mapping;

/// Routes `PUT` requests, as [`#[get_mapping]`](macro@get_mapping) does `GET`.
pub use ioc_macros::put_mapping;

/// Routes `PATCH` requests, as [`#[get_mapping]`](macro@get_mapping) does `GET`.
pub use ioc_macros::patch_mapping;

/// Routes `DELETE` requests, as [`#[get_mapping]`](macro@get_mapping) does `GET`.
pub use ioc_macros::delete_mapping;

/// Puts a prefix before the paths of an annotated impl's [mappings](macro@get_mapping).
pub use ioc_macros::request_mapping;
