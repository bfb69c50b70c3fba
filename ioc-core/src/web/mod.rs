//! Controllers, health and the server, on axum and hyper.

pub(crate) mod annotations;
mod captures;
mod handler;
mod health;
pub(crate) mod macro_support;
mod router;
mod routes;
mod server;

pub use router::RouterCustomizer;
pub(crate) use server::{Server, check};
