//! What a term means: its denotation, the finite models of types, and the equivalence of two terms.

pub mod equiv;
pub mod finite_model;
pub mod reference;
