//! Remembers the numbers that a method gave, by its first argument. Failures are not kept.

use std::collections::HashMap;

use async_trait::async_trait;
use ioc_core::prelude::*;
use tokio::sync::Mutex;

#[derive(Annotation)]
pub(crate) struct Cached;

#[component]
#[order(2)]
struct Cache(#[init] Mutex<HashMap<[String; 3], u32>>);

#[component]
#[async_trait]
impl MethodInterceptor for Cache {
    fn applies_to(&self, method: &MethodMetadata, _: &BeanDefinition) -> bool {
        method.get::<Cached>().is_some()
    }

    async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
        let argument = call.argument::<str>(0).ok_or("the first argument is no text")?;
        let key = [call.bean_name(), call.method().name(), argument].map(str::to_owned);
        if let Some(&known) = self.0.lock().await.get(&key) {
            return Ok(call.set_result(Ok::<_, BoxError>(known))?);
        }
        call.proceed().await?;
        let result = call.result::<Result<u32, BoxError>>().ok_or("the result is no number")?;
        if let &Ok(fresh) = result {
            self.0.lock().await.insert(key, fresh);
        }
        Ok(())
    }
}
