//! SQLite for a service, built on the public API of `ioc-core` alone.
//!
//! Link this crate, set `database.path`, and give it a [`Migrations`] bean. Read through the
//! [`Database`], and write through the request's [`Transaction`].

mod database;
mod transaction;

pub use database::{Database, Migrations};
pub use transaction::Transaction;
