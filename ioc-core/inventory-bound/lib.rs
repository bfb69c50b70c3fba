//! Holds `inventory` below 0.3.26, and has no code.
//!
//! That version names the target `qnx`, which Rust 1.95 does not know, so each annotated item raises
//! `unexpected_cfgs` in the user's crate. A feature that a starter has turned on cannot be turned
//! off, but a crate can be patched. So the bound is here, and not in `ioc-core`.
