//! The schema, the repository, and the nightly upkeep.

use std::sync::Arc;

use async_trait::async_trait;
use ioc_core::prelude::*;
use sqlite_starter::{Database, Migrations, Transaction};

use crate::feed::Feed;
use crate::notes::{Note, NoteRepository};

#[bean]
fn migrations() -> Migrations {
    Migrations(&[
        "CREATE TABLE notes (id INTEGER PRIMARY KEY, author TEXT NOT NULL, text TEXT NOT NULL)",
    ])
}

/// Writes in the request's transaction, and reads what is committed.
#[repository]
#[scope(request)]
struct SqliteNotes {
    database: Arc<Database>,
    transaction: Arc<Transaction>,
    feed: Arc<Feed>,
}

#[repository]
#[async_trait]
impl NoteRepository for SqliteNotes {
    async fn add(&self, author: &str, text: String) -> Result<Note, BoxError> {
        let insert =
            sqlx::query("INSERT INTO notes (author, text) VALUES (?, ?)").bind(author).bind(&text);
        let id =
            insert.execute(&mut *self.transaction.connection().await?).await?.last_insert_rowid();
        let feed = Arc::clone(&self.feed);
        self.transaction.after_commit(move || feed.note_added()).await;
        Ok(Note { id, author: author.to_owned(), text })
    }

    async fn find(&self, id: i64) -> Result<Option<Note>, BoxError> {
        let select = sqlx::query_as("SELECT author, text FROM notes WHERE id = ?").bind(id);
        Ok(select.fetch_optional(self.database.pool()).await?.map(|(author, text)| Note {
            id,
            author,
            text,
        }))
    }
}

/// Keeps the query plans fresh and the log short.
#[service]
struct Upkeep(Arc<Database>);

#[service]
impl Upkeep {
    #[scheduled(cron = "${upkeep.cron}", zone = "${upkeep.zone}")]
    async fn tidy(&self) -> sqlx::Result<()> {
        sqlx::query("PRAGMA optimize; PRAGMA wal_checkpoint(TRUNCATE)")
            .execute(self.0.pool())
            .await
            .map(drop)
    }
}
