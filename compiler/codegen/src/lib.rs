//! From core to bytecode: [`optimise`] rewrites a program, and [`emit`] writes its instructions.

pub mod emit;
pub mod optimise;
