//! Method interception: proxies for `#[interceptable]` traits, and the interceptors behind them.
//!
//! | When | Files, each using only those before it |
//! |---|---|
//! | at a call | `arguments`, `outcome`, `call`, `invocation`, `proxy`, `traced` |
//! | in the plan | `subject`, `verdict`, `replaced`, `weave` |

mod arguments;
mod call;
mod invocation;
mod outcome;
mod proxy;
mod replaced;
mod subject;
#[cfg(feature = "tracing")]
mod traced;
mod verdict;
mod weave;

pub use arguments::Argument;
pub use invocation::{Invocation, MethodInterceptor};
#[cfg(feature = "tracing")]
pub use traced::Traced;
pub(crate) use weave::weave;

/// What `#[interceptable]` expands to.
pub mod macro_support {
    pub use ioc_macros::__proxy as implement;

    pub use super::arguments::Of;
    pub use super::call::Frame;
    pub use super::proxy::{Interceptable, Payload, Proxy, call, call_async, call_local};
    pub use super::verdict::Pointcut;
    pub use crate::metadata::MethodMetadata;

    /// The traits whose methods are called on an [`Of`], under no names that could hide the user's.
    pub mod probes {
        pub use crate::intercept::arguments::{
            LendCopy as _, LendNothing as _, LendReferent as _, LendText as _, LendWhole as _,
            RepeatClone as _, RepeatCopy as _, RepeatNever as _,
        };
        pub use crate::intercept::call::{Local as _, Shareable as _};
        pub use crate::intercept::outcome::{
            Borrowing as _, Convertible as _, Disguised as _, Fallible as _, Infallible as _,
            Owning as _, Referring as _,
        };
    }
}
