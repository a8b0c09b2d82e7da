//! The library, for the Python package around it. `_native.pyi` has the types of what is here.

mod arguments;
mod errors;
mod module;
mod network;
mod objects;
mod results;
mod scope;
mod tables;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::module::{Loaded, Module};
    #[pymodule_export]
    use crate::network::infer;
    #[pymodule_export]
    use crate::scope::Scope;
}
