//! The machine: runs a module's register code, on either engine.

mod answer;
mod arena;
mod driver;
mod evaluate;
mod executable;
mod interpreter;
mod listing;
#[cfg(native)]
mod native;
mod observer;
mod position;
mod roots;
mod runner;
mod stack;
mod state;
mod tables;
#[cfg(native)]
mod tiering;

pub use self::driver::Invocation;
pub use self::executable::Executable;
pub use self::observer::Observer;
pub use self::runner::{Engine, Statistics};
