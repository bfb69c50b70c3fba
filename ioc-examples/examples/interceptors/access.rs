//! Refuses a call unless the user in its first argument has a role.

use async_trait::async_trait;
use ioc_core::prelude::*;

pub(crate) struct User {
    pub(crate) roles: Vec<&'static str>,
}

#[derive(Annotation)]
pub(crate) struct Requires(pub(crate) &'static str);

#[component]
#[order(1)]
struct Guard;

#[component]
#[async_trait]
impl MethodInterceptor for Guard {
    fn applies_to(&self, method: &MethodMetadata, _: &BeanDefinition) -> bool {
        method.get::<Requires>().is_some()
    }

    async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
        let user = call.argument::<User>(0).ok_or("the first argument is no `User`")?;
        let lacks = |Requires(role): &&Requires| !user.roles.contains(role);
        if let Some(Requires(role)) = call.method().get_all().find(lacks) {
            return Err(format!("it takes the role `{role}`").into());
        }
        Ok(call.proceed().await?)
    }
}
