//! A retry, a cache and an access check, each an interceptor that an annotation turns on.

mod access;
mod cache;
mod retry;

use std::sync::atomic::{AtomicU32, Ordering};

use access::{Requires, User};
use async_trait::async_trait;
use cache::Cached;
use ioc_core::prelude::*;
use retry::Retry;

#[interceptable]
#[async_trait]
trait Rates: Send + Sync {
    #[annotate(Cached, Retry { times: 3 })]
    async fn quote(&self, currency: &str) -> Result<u32, BoxError>;

    #[annotate(Requires("treasurer"))]
    fn suspend(&self, user: &User) -> Result<(), BoxError>;
}

/// Answers every third time it is asked.
#[service]
struct Exchange {
    #[init]
    asked: AtomicU32,
}

#[service]
#[async_trait]
impl Rates for Exchange {
    async fn quote(&self, currency: &str) -> Result<u32, BoxError> {
        match self.asked.fetch_add(1, Ordering::Relaxed) % 3 {
            2 => Ok(currency.bytes().map(u32::from).sum()),
            _ => Err("the line is busy".into()),
        }
    }

    fn suspend(&self, _: &User) -> Result<(), BoxError> {
        Ok(())
    }
}

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let context = ApplicationContext::builder().scan().strict(true).build()?;
    let (rates, exchange) = (context.get::<dyn Rates>()?, context.get::<Exchange>()?);
    println!("{}\n", context.graph().explain("exchange").unwrap_or_default());

    for currency in ["NOK", "NOK", "SEK"] {
        let quote = rates.quote(currency).await?;
        println!(
            "{currency} is at {quote}; the exchange has been asked {:?} times",
            exchange.asked
        );
    }
    for roles in [vec!["treasurer"], vec!["guest"]] {
        match rates.suspend(&User { roles }) {
            Ok(()) => println!("suspended"),
            Err(refusal) => println!("{refusal}"),
        }
    }
    Ok(context.close()?)
}

#[tokio::test]
async fn retries_remembers_and_refuses() {
    let context =
        ApplicationContext::builder().scan().property("retry.first-pause", "0s").build().unwrap();
    let rates = context.get::<dyn Rates>().unwrap();
    assert_eq!([rates.quote("A").await.unwrap(), rates.quote("A").await.unwrap()], [65; 2]);
    assert_eq!(context.get::<Exchange>().unwrap().asked.load(Ordering::Relaxed), 3);
    rates.suspend(&User { roles: vec!["treasurer"] }).unwrap();
    let refusal = rates.suspend(&User { roles: Vec::new() }).unwrap_err();
    assert!(refusal.to_string().contains("takes the role `treasurer`"), "{refusal}");
}
