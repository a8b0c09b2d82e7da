//! Chooses how the machine dispatches, and whether it has a native engine.
//!
//! Rust does not promise to turn a call in tail position into a jump. It does so for the machine's
//! handlers when it optimises for these processors; every other build dispatches from a loop.

#![allow(clippy::disallowed_methods, clippy::disallowed_macros)]

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(sibling_calls)");
    let is = |name, values: &[&str]| env::var(name).is_ok_and(|value| values.contains(&&*value));
    if is("OPT_LEVEL", &["2", "3"])
        && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"])
        && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none()
    {
        println!("cargo::rustc-cfg=sibling_calls");
    }
    println!("cargo::rustc-check-cfg=cfg(native)");
    if env::var_os("CARGO_FEATURE_NATIVE").is_some()
        && (is("CARGO_CFG_TARGET_ARCH", &["x86_64"])
            || is("CARGO_CFG_TARGET_ARCH", &["aarch64"])
                && !is("CARGO_CFG_TARGET_OS", &["windows"]))
        && is("CARGO_CFG_TARGET_ENDIAN", &["little"])
    {
        println!("cargo::rustc-cfg=native");
    }
}
