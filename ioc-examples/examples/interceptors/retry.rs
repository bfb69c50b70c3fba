//! Tries a method again while it fails, and waits twice as long each time.

use std::time::Duration;

use async_trait::async_trait;
use ioc_core::prelude::*;

#[derive(Annotation)]
pub(crate) struct Retry {
    pub(crate) times: u32,
}

#[component]
#[order(3)]
struct Retrier(#[value("${retry.first-pause:20ms}")] Duration);

#[component]
#[async_trait]
impl MethodInterceptor for Retrier {
    fn applies_to(&self, method: &MethodMetadata, _: &BeanDefinition) -> bool {
        method.get::<Retry>().is_some()
    }

    async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
        let mut pause = self.0;
        for _ in 1..call.method().get::<Retry>().map_or(1, |retry| retry.times) {
            call.attempt().await?;
            if !call.is_err() {
                return Ok(());
            }
            tokio::time::sleep(pause).await;
            pause = pause.saturating_mul(2);
        }
        Ok(call.proceed().await?)
    }
}
