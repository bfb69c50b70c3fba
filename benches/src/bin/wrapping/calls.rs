//! The calls that are measured, each without and with its wrapper.

use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use async_trait::async_trait;
use ioc_core::prelude::*;

#[derive(Annotation)]
struct Marked;

#[interceptable]
#[async_trait]
pub trait Rates: Send + Sync {
    #[annotate(Marked)]
    fn quote(&self, currency: &str, amount: u64) -> Result<u64, BoxError>;
    #[annotate(Marked)]
    async fn fetch(&self, currency: &str, amount: u64) -> Result<u64, BoxError>;
    fn unmarked(&self, currency: &str, amount: u64) -> Result<u64, BoxError>;
    async fn unmarked_fetch(&self, currency: &str, amount: u64) -> Result<u64, BoxError>;
}

/// Implements every method as one expression.
macro_rules! rates {
    ($ty:ident, |$this:ident, $currency:ident, $amount:ident| $quote:expr) => {
        #[injectable]
        #[async_trait]
        impl Rates for $ty {
            fn quote(&$this, $currency: &str, $amount: u64) -> Result<u64, BoxError> {
                $quote
            }
            async fn fetch(&self, currency: &str, amount: u64) -> Result<u64, BoxError> {
                self.quote(currency, amount)
            }
            fn unmarked(&self, currency: &str, amount: u64) -> Result<u64, BoxError> {
                self.quote(currency, amount)
            }
            async fn unmarked_fetch(&self, currency: &str, amount: u64) -> Result<u64, BoxError> {
                self.quote(currency, amount)
            }
        }
    };
}

#[injectable]
struct Bank;
rates!(Bank, |self, currency, amount| Ok(amount + currency.len() as u64));

#[injectable]
#[decorator]
struct Fee(Arc<dyn Rates>);
rates!(Fee, |self, currency, amount| self.0.quote(currency, amount + 1));

#[injectable]
struct Pass;

#[injectable]
#[async_trait]
impl MethodInterceptor for Pass {
    fn applies_to(&self, method: &MethodMetadata, _: &BeanDefinition) -> bool {
        method.get::<Marked>().is_some()
    }

    async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
        Ok(call.proceed().await?)
    }
}

pub type Method = fn(&dyn Rates) -> Result<u64, BoxError>;

fn ready<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => unreachable!("nothing here waits"),
    }
}

pub fn each(mut measure: impl FnMut(&str, [&dyn Rates; 2], Method)) -> ioc_core::Result<()> {
    let bank = || ApplicationContext::builder().register::<Bank>();
    let (decorating, intercepting) =
        (bank().register::<Fee>().build()?, bank().register::<Pass>().build()?);
    let (decorated, proxied) =
        (decorating.get_ref::<dyn Rates>()?, intercepting.get_ref::<dyn Rates>()?);
    let by_hand = Fee(Arc::new(Bank));
    let rows: [(&str, [&dyn Rates; 2], Method); 5] = [
        ("a decorator, against the same one by hand", [&by_hand, decorated], |it| {
            it.quote("NOK", 1)
        }),
        ("no interceptor, on a proxied bean", [&Bank, proxied], |it| it.unmarked("NOK", 1)),
        ("the same, async", [&Bank, proxied], |it| ready(it.unmarked_fetch("NOK", 1))),
        ("one interceptor that only proceeds", [&Bank, proxied], |it| it.quote("NOK", 1)),
        ("the same, async", [&Bank, proxied], |it| ready(it.fetch("NOK", 1))),
    ];

    rows.into_iter().for_each(|(label, pair, method)| measure(label, pair, method));
    Ok(())
}
