use std::num::NonZeroU32;
use std::path::PathBuf;

use ioc_core::prelude::*;
use serde::Deserialize;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions};
use sqlx::{AssertSqlSafe, Sqlite, SqlitePool};

#[configuration_properties("database")]
#[derive(Deserialize)]
struct DatabaseSettings {
    path: PathBuf,
    connections: Option<NonZeroU32>,
}

/// The statements that make the schema. Append only: a database records how many it has had.
#[derive(Debug)]
pub struct Migrations(pub &'static [&'static str]);

/// A pool of connections to a database whose schema is up to date.
#[derive(Debug)]
pub struct Database(SqlitePool);

#[component]
impl Database {
    /// Connects at once, so that a bad path stops the start rather than the first request.
    #[autowired]
    async fn open(settings: &DatabaseSettings, migrations: &Migrations) -> Result<Self, BoxError> {
        let file = SqliteConnectOptions::new()
            .filename(&settings.path)
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal);
        // Connections are kept for good, or a database in memory would go with the last.
        let pool = SqlitePoolOptions::new()
            .max_connections(settings.connections.map_or(4, NonZeroU32::get))
            .idle_timeout(None)
            .max_lifetime(None);
        let opened = pool.connect_with(file).await;
        let database = Self(
            opened.map_err(|error| format!("cannot open {}: {error}", settings.path.display()))?,
        );
        database.migrate(migrations.0).await.map(|()| database)
    }

    /// For reads, and for work outside a request.
    pub fn pool(&self) -> &SqlitePool {
        &self.0
    }

    /// It takes the write lock at once: SQLite cannot wait for it in the middle of a transaction.
    pub(crate) async fn begin(&self) -> sqlx::Result<sqlx::Transaction<'static, Sqlite>> {
        self.0.begin_with("BEGIN IMMEDIATE").await
    }

    async fn migrate(&self, migrations: &[&'static str]) -> Result<(), BoxError> {
        let mut transaction = self.begin().await?;
        let applied: u32 =
            sqlx::query_scalar("PRAGMA user_version").fetch_one(&mut *transaction).await?;
        let pending = migrations
            .get(applied as usize..)
            .ok_or("the database was written by a newer version of this program")?;
        for &migration in pending {
            sqlx::query(migration).execute(&mut *transaction).await?;
        }
        sqlx::query(AssertSqlSafe(format!("PRAGMA user_version = {}", migrations.len())))
            .execute(&mut *transaction)
            .await?;
        Ok(transaction.commit().await?)
    }

    #[health_check]
    async fn reachable(&self) -> sqlx::Result<()> {
        sqlx::query("SELECT count(*) FROM sqlite_schema").execute(&self.0).await.map(drop)
    }

    #[pre_destroy]
    async fn close(&self) {
        self.0.close().await;
    }
}
