//! The verifier. The machine checks nothing as it runs, so it relies on each of these:
//!
//! - **Declarations.** Every data type that a type names exists and has that many parameters. A
//!   data type has 1 to [`limits::CONSTRUCTORS`] constructors, whose payloads mention no variable
//!   but its parameters. Its names are names of the language, so results print as values.
//! - **Records.** A constructor with fields is the only one of its type, and its payload has a component for each.
//!   No two fields have one name.
//! - **Constants.** Each is an element of the module's domain, so the heap mistakes no weight for an address.
//! - **Indices.** Every constant, type, function, local and side exists. There is a `main`, and it is a
//!   global.
//! - **Stack shapes.** No instruction takes more than its block has pushed, blocks nest, and each
//!   block, arm and function leaves exactly one value.
//! - **Types.** Signatures and instructions name closed types, and each operand has the type that
//!   its instruction needs. So a value has the layout of its type, and `absurd` is never reached.
//! - **What `std` adds.** The data type that the module names as `List` has its shape,
//!   and each site is a range of its source.
//! - **Questions.** The domain is one that can answer the question, and the trail entries of each
//!   name have its one type.
//! - **Coverage.** The arms of a `case` ascend, and each side has exactly one.
//!
//! Termination is the compiler's promise, not the verifier's: `--max-steps` bounds a foreign file.

mod code;

use std::ops::Deref;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashSet;

use super::tree::{Tree, TreeId};
use super::{FunctionId, Module, Site};
use crate::question::Question;
use crate::types::{Data, Type, TypeId, Types};
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::limits;
use lp_base::syntax::name_length;

/// A module that is safe to run.
#[derive(Debug)]
pub struct Verified {
    module: Module,
    forest: code::Forest,
}

impl Module {
    pub fn verify(mut self, budget: &Budget) -> Result<Verified> {
        check_constants(&self)?;
        let _held = budget.holding(self.bytes())?;
        check_type_indices(&self)?;
        check_declarations(&self.types)?;
        check_signatures(&self)?;
        check_list(&mut self.types)?;
        check_question(&self)?;
        let forest = code::check(&mut self, budget)?;
        Ok(Verified { module: self, forest })
    }
}

impl Verified {
    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        self.module.bytes() + self.forest.trees.len() * size_of::<Tree>()
    }
    pub fn body(&self, function: FunctionId) -> TreeId {
        self.forest.bodies[function]
    }

    pub fn site(&self, id: TreeId) -> Option<Site> {
        self.forest.sites[id]
    }

    /// What messages call a draw.
    pub fn draw_name(&self, id: TreeId) -> Option<&str> {
        self.forest.draw_names.get(&id).map(String::as_str)
    }

    pub fn type_of(&self, id: TreeId) -> TypeId {
        self.forest.types[id]
    }

    pub fn tree(&self, id: TreeId) -> &Tree {
        &self.forest.trees[id]
    }
}

impl Deref for Verified {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.module
    }
}

fn check_constants(module: &Module) -> Result<()> {
    match module.constants.iter().find(|(_, scalar)| !module.domain.contains(scalar)) {
        Some((id, _)) => {
            Err(invalid(format!("{id} is not a scalar of `{}`", module.domain.name())))
        }
        None => Ok(()),
    }
}

fn check_type_indices(module: &Module) -> Result<()> {
    match module.named_types().find(|id| id.index() >= module.types.iter().len()) {
        Some(id) => Err(invalid(format!("there is no {id}"))),
        None => Ok(()),
    }
}

fn check_declarations(types: &Types) -> Result<()> {
    let mut parameters_needed = SecondaryMap::<TypeId, u32>::new();
    for (id, shape) in types.iter() {
        if let Type::Data(data, arguments) = shape
            && types.data.get(*data).is_none_or(|data| data.parameters as usize != arguments.len())
        {
            return Err(invalid(format!("no {data} with {} parameters exists", arguments.len())));
        }
        parameters_needed[id] = match shape {
            Type::Var(parameter) => parameter.saturating_add(1),
            _ => shape.parts().iter().map(|&part| parameters_needed[part]).max().unwrap_or(0),
        };
    }
    for data in types.data.values() {
        let name = &data.name;
        let count = data.constructors.len();
        if !(1..=limits::CONSTRUCTORS).contains(&count) {
            return Err(invalid(format!("`{name}` has {count} constructors")));
        }
        check_fields(data, types)?;
        let names =
            data.constructors.iter().flat_map(|side| side.fields.iter().chain([&side.name]));
        let mut names = names.chain([name]);
        if let Some(name) = names.find(|name| name.is_empty() || name_length(name) != name.len()) {
            return Err(invalid(format!(
                "`{name}` is no name for a type, a constructor or a field"
            )));
        }
        let mut payloads = data.constructors.iter().filter_map(|constructor| constructor.payload);
        if payloads.any(|payload| parameters_needed[payload] > data.parameters) {
            return Err(invalid(format!("`{name}` uses a parameter that it does not have")));
        }
    }
    Ok(())
}

fn check_fields(data: &Data, types: &Types) -> Result<()> {
    for constructor in data.constructors.iter().filter(|constructor| !constructor.fields.is_empty())
    {
        let count = constructor.fields.len();
        let components =
            constructor.payload.map_or(0, |tuple| types.components(tuple, count).len());
        let distinct = FxHashSet::from_iter(&constructor.fields).len();
        if data.constructors.len() > 1 || components != count || distinct != count {
            return Err(invalid(format!("`{}` has fields, and is no record", data.name)));
        }
    }
    Ok(())
}

fn check_signatures(module: &Module) -> Result<()> {
    if module.functions.get(FunctionId::MAIN).is_none_or(|main| !main.parameters.is_empty()) {
        return Err(invalid("the first function must be a global".into()));
    }
    for function in module.functions.values() {
        let mut types = function.parameters.iter().chain([&function.result]);
        if !types.all(|&ty| module.types.is_closed(ty)) {
            return Err(invalid(format!("the type of `{}` has a variable", function.name)));
        }
        if function.sites.iter().any(|(_, site)| site.place(&module.sources).is_none()) {
            return Err(invalid(format!("`{}` names a place that no source has", function.name)));
        }
    }
    Ok(())
}

fn check_question(module: &Module) -> Result<()> {
    let fault = module.question.and_then(|question| question.check_domain(&module.domain).err());
    if let Some(error) = fault {
        return Err(invalid(error.message.clone()));
    } else if !module.drawn.is_empty() && !module.question.is_some_and(Question::has_trails) {
        return Err(invalid("it has names for trails, and asks for none".into()));
    }
    Ok(())
}

/// Primitives build lists, and rely on `Nil | Cons (A /\ List A)`.
fn check_list(types: &mut Types) -> Result<()> {
    let Some(list) = types.list else { return Ok(()) };
    let refusal = || invalid(format!("{list} does not have the shape of `List`"));
    types.data.get(list).filter(|data| data.parameters == 1).ok_or_else(refusal)?;
    let element = types.intern(Type::Var(0));
    let rest = types.list_of(element).ok_or_else(refusal)?;
    let cell = types.intern(Type::Pair(element, rest));
    let payloads = types.data[list].constructors.iter().map(|constructor| constructor.payload);
    if payloads.eq([None, Some(cell)]) { Ok(()) } else { Err(refusal()) }
}

fn invalid(cause: String) -> Diagnostic {
    Diagnostic::error(DiagnosticKind::Bytecode, format!("the bytecode is invalid: {cause}"))
}
