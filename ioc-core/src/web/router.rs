use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use axum::Router;
use axum::routing::on;
use tokio_util::task::TaskTracker;

use super::handler::Mapped;
use super::health::Health;
use super::routes::{Mapping, mappings};
use crate::context::ApplicationContext;
use crate::context::host::{self, Overview};
use crate::error::{Error, Problem, Result};
use crate::layer::{ContextLayer, ResponseReady};
use crate::support::future::panic_message;

/// A bean that adds to the application's router: tower layers, a fallback, routes made by hand.
///
/// Put `#[component]` on the impl. These run by `#[order]`, after the mappings have been added, so a
/// later one's layer is the outer. All that they add runs inside the request's scope.
///
/// ```standalone_crate
/// use axum::{Router, http::StatusCode};
/// use ioc_core::{axum::RouterCustomizer, prelude::*};
///
/// #[component]
/// struct NotFound;
///
/// #[component]
/// impl RouterCustomizer for NotFound {
///     fn customize(&self, router: Router) -> Router {
///         router.fallback(async || (StatusCode::NOT_FOUND, "nothing here"))
///     }
/// }
///
/// let router: Router = ApplicationContext::scan()?.router()?;
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub trait RouterCustomizer: Send + Sync {
    /// Returns the router with its additions.
    fn customize(&self, router: Router) -> Router;
}

impl ApplicationContext {
    /// The mappings, the customizers' additions and the health paths, for `oneshot` tests or a server
    /// of one's own. It keeps the context open for as long as it lives.
    ///
    /// # Errors
    ///
    /// If a customizer cannot be built; or `InvalidDefinition` if one panics, as axum does over a
    /// route that clashes.
    pub fn router(&self) -> Result<Router> {
        build(self, &self.get_all()?, TaskTracker::new())
    }
}

/// `scopes` counts the request scopes that are open.
pub(super) fn build(
    context: &ApplicationContext,
    customizers: &[Arc<dyn RouterCustomizer>],
    scopes: TaskTracker,
) -> Result<Router> {
    let layer = ContextLayer::hosted(context.clone(), scopes);
    let is_heard = host::has_singleton_listener::<ResponseReady>(context);
    let add = |router: Router, Mapping { path, entry, route }: Mapping<'_>| {
        let handler = on(route.verb.1, Mapped(Arc::new((context.clone(), entry.clone(), route))));
        // A request pays for a scope only if something could use it.
        let needs_scope = is_heard || !route.is_plain || !entry.is_of_a_singleton();
        router.route(
            &path,
            if needs_scope && customizers.is_empty() {
                handler.route_layer(layer.clone())
            } else {
                handler
            },
        )
    };
    let assemble = |plan: &Overview<'_>| {
        let (health, mut problems) = (Health::of(plan)?, Vec::new());
        let mappings =
            mappings(plan, health.as_ref().map_or(&[], |health| &health.paths), &mut problems);
        Error::check(problems)?;
        let mut router = mappings.into_iter().fold(Router::new(), add);
        if !customizers.is_empty() {
            router = customizers
                .iter()
                .fold(router, |router, it| it.customize(router))
                .layer(layer.clone());
        }
        // Outside the customizers' layers, since a probe cannot log in.
        Ok(health
            .into_iter()
            .fold(router, |router, health| health.add_to(router, context))
            .with_state(()))
    };
    catch_unwind(AssertUnwindSafe(|| host::overview(context, assemble))).unwrap_or_else(|panic| {
        let problem = Problem::invalid(format_args!(
            "the router cannot be built: {}",
            panic_message(&*panic)
        ));
        Err(problem.help("look at what the `RouterCustomizer`s add").into())
    })
}
