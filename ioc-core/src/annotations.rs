pub use ioc_macros::*;
