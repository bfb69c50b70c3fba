//! The pool, the schema, and the repository that uses them.

use std::path::PathBuf;
use std::sync::Arc;

use async_trait::async_trait;
use deadpool_sqlite::rusqlite::{self, Connection, OptionalExtension, TransactionBehavior};
use deadpool_sqlite::{Config, Pool, Runtime};
use ioc_core::prelude::*;
use serde::Deserialize;

use crate::notes::{Note, NoteRepository};

/// Append only: a database records how many of these it has had.
const MIGRATIONS: [&str; 1] =
    ["CREATE TABLE notes (id INTEGER PRIMARY KEY, author TEXT NOT NULL, text TEXT NOT NULL)"];

#[configuration_properties("database")]
#[derive(Deserialize)]
pub(crate) struct DatabaseSettings {
    pub(crate) path: PathBuf,
    pub(crate) connections: std::num::NonZeroUsize,
}

/// Connects at once, so that a bad path stops the start rather than the first request.
#[bean(destroy = close)]
pub(crate) async fn pool(settings: &DatabaseSettings) -> Result<Pool, BoxError> {
    let pool = Config::new(&settings.path)
        .builder(Runtime::Tokio1)?
        .max_size(settings.connections.get())
        .build()?;
    query(&pool, |connection| connection.pragma_update(None, "journal_mode", "WAL")).await?;
    Ok(pool)
}

async fn query<T: Send + 'static>(
    pool: &Pool,
    work: impl FnOnce(&mut Connection) -> rusqlite::Result<T> + Send + 'static,
) -> Result<T, BoxError> {
    Ok(pool.get().await?.interact(work).await.map_err(|error| error.to_string())??)
}

/// Keeps notes in SQLite.
#[repository]
pub(crate) struct SqliteNotes(pub(crate) Arc<Pool>);

#[repository]
impl SqliteNotes {
    #[post_construct]
    pub(crate) async fn migrate(&self) -> Result<(), BoxError> {
        let is_known = query(&self.0, |connection| {
            let transaction =
                connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let applied: u32 =
                transaction.pragma_query_value(None, "user_version", |row| row.get(0))?;
            let Some(pending) = MIGRATIONS.get(applied as usize..) else { return Ok(false) };
            pending.iter().try_for_each(|migration| transaction.execute_batch(migration))?;
            transaction.pragma_update(None, "user_version", MIGRATIONS.len() as u32)?;
            transaction.commit().map(|()| true)
        });
        if is_known.await? {
            Ok(())
        } else {
            Err("the database was written by a newer version of this service".into())
        }
    }

    #[pre_destroy]
    async fn checkpoint(&self) -> Result<(), BoxError> {
        query(&self.0, |connection| connection.pragma_update(None, "wal_checkpoint", "TRUNCATE"))
            .await?;
        println!("database checkpointed");
        Ok(())
    }
}

#[repository]
#[async_trait]
impl NoteRepository for SqliteNotes {
    async fn add(&self, author: String, text: String) -> Result<Note, BoxError> {
        query(&self.0, |connection| {
            let id = connection
                .prepare_cached("INSERT INTO notes (author, text) VALUES (?1, ?2)")?
                .insert([&author, &text])?;
            Ok(Note { id, author, text })
        })
        .await
    }

    async fn find(&self, id: i64) -> Result<Option<Note>, BoxError> {
        query(&self.0, move |connection| {
            let mut statement =
                connection.prepare_cached("SELECT author, text FROM notes WHERE id = ?1")?;
            statement
                .query_row([id], |row| Ok(Note { id, author: row.get(0)?, text: row.get(1)? }))
                .optional()
        })
        .await
    }
}
