//! Locals and closures. Each λ becomes a function that takes what it captures first.
//!
//! A closure holds its captures side by side, so each enclosing λ must hold them too. That is
//! quadratic when the innermost of many nested λs uses the variables of all. Such a λ captures one *bundle* instead: a
//! chain of pairs that each enclosing function extends by what it binds.

use std::mem;

use cranelift_entity::EntityRef;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Type, TypeId};
use lp_bytecode::{FunctionId, Instruction, LocalId, Site};
use rustc_hash::FxHashMap;

use super::{BYTES_PER_INSTRUCTION, Emitter};
use crate::optimise::code::{ExprId, Variable};

/// A closure that captures more variables than this from beyond its enclosing function gets a bundle.
const MAX_PASSED_ON: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Capture {
    Variable(Variable),
    Bundle(usize),
}

/// A pair, made in the function that binds `first`. All of `rest` is bound in that function or in an enclosing
/// function.
#[derive(Clone, Copy)]
pub(super) struct Bundle {
    first: Capture,
    rest: Capture,
    home: u32,
    ty: TypeId,
}

/// The function being written.
#[derive(Default)]
pub(super) struct Body {
    pub(super) code: Vec<Instruction>,
    pub(super) sites: Vec<(u32, Site)>,
    pub(super) draw_names: Vec<(u32, String)>,
    depth: u32,
    locals: u32,
    captures: Vec<Capture>,
    capture_indices: FxHashMap<Capture, usize>,
    /// The positions of the instructions that read the function's own locals. Captures come first, so these are
    /// renumbered at the end.
    own_reads: Vec<usize>,
}

impl Emitter<'_> {
    /// Writes a function, and gives what it captures.
    pub(super) fn function(
        &mut self,
        id: FunctionId,
        parameters: &[Variable],
        body: ExprId,
    ) -> Result<Vec<Capture>> {
        let inner = Body { depth: self.body.depth + 1, ..Body::default() };
        let outer = mem::replace(&mut self.body, inner);
        parameters.iter().for_each(|&parameter| self.bind(parameter));
        self.expression(body)?;
        let Body { mut code, sites, draw_names, captures, own_reads, .. } =
            mem::replace(&mut self.body, outer);
        for at in own_reads {
            if let Instruction::Local { local } = &mut code[at] {
                *local = LocalId::new(local.index() + captures.len());
            }
        }
        let all = captures.iter().copied().chain(parameters.iter().copied().map(Capture::Variable));
        let parameters = all.map(|capture| self.type_of(capture)).collect();
        let function = &mut self.functions[id];
        (function.parameters, function.result, function.code) =
            (parameters, self.code.type_of(body), code);
        (function.sites, function.draw_names) = (sites, draw_names);
        Ok(captures)
    }

    pub(super) fn lambda(&mut self, id: ExprId) -> Result<()> {
        self.lambdas += 1;
        let mut function = self.declare(format!("{}.fun{}", self.owner, self.lambdas));
        let (parameters, body) = self.code.parameters(id);
        let mut captures = self.function(function, &parameters, body)?;
        let passed_on = captures.iter().filter(|&&capture| self.home(capture) < self.body.depth);
        if passed_on.count() > MAX_PASSED_ON {
            let bundle;
            (function, bundle) = self.bundled(function, &captures);
            captures = vec![bundle];
        }
        captures.iter().try_for_each(|&capture| self.load(capture))?;
        self.operation(&[], Instruction::Closure { function, captured: captures.len() as u32 })
    }

    /// A bundle of the captures, and a function that takes it apart and calls `inner`.
    fn bundled(&mut self, inner: FunctionId, captures: &[Capture]) -> (FunctionId, Capture) {
        let mut outermost_first: Vec<_> = (0..captures.len()).collect();
        outermost_first.sort_by_key(|&index| self.home(captures[index]));
        let members = outermost_first.iter().map(|&index| captures[index]);
        let bundle = members.reduce(|rest, first| self.bundle(first, rest)).expect("a capture");

        let mut wrapper = self.functions[inner].clone();
        wrapper.name += ".bundled";
        wrapper.sites.clear();
        wrapper.draw_names.clear();
        wrapper.parameters.splice(..captures.len(), [self.type_of(bundle)]);
        let arity = wrapper.parameters.len();
        let links = captures.len() - 1;
        // The bundle is the first parameter, and each `let` binds the tail of the previous link.
        let local = |index| Instruction::Local { local: LocalId::new(index) };
        let link = |depth| local(if depth == 0 { 0 } else { arity + depth - 1 });
        let mut reads = vec![Vec::new(); captures.len()];
        for (depth, &index) in outermost_first.iter().rev().enumerate() {
            reads[index].push(link(depth));
            reads[index].extend((depth < links).then_some(Instruction::First));
        }
        wrapper.code = (0..links)
            .flat_map(|depth| [link(depth), Instruction::Second, Instruction::Let])
            .chain(reads.into_iter().flatten())
            .chain((1..arity).map(local))
            .chain([Instruction::Call { function: inner }])
            .chain((0..links).map(|_| Instruction::End))
            .collect();
        (self.functions.push(wrapper), bundle)
    }

    fn bundle(&mut self, first: Capture, rest: Capture) -> Capture {
        let ty = self.types.intern(Type::Pair(self.type_of(first), self.type_of(rest)));
        self.bundles.push(Bundle { first, rest, home: self.home(first), ty });
        Capture::Bundle(self.bundles.len() - 1)
    }

    /// Writes an expression with one more local in scope.
    pub(super) fn scope(&mut self, variable: Variable, body: ExprId) -> Result<()> {
        self.bind(variable);
        self.expression(body)?;
        self.body.locals -= 1;
        Ok(())
    }

    fn bind(&mut self, variable: Variable) {
        self.homes[variable] = (self.body.depth, self.body.locals);
        self.body.locals += 1;
    }

    /// Pushes a variable or a bundle, capturing it if it belongs to an enclosing function.
    pub(super) fn load(&mut self, capture: Capture) -> Result<()> {
        let is_own = self.home(capture) == self.body.depth;
        let body = &mut self.body;
        let index = match capture {
            _ if !is_own => *body.capture_indices.entry(capture).or_insert_with(|| {
                body.captures.push(capture);
                body.captures.len() - 1
            }),
            Capture::Variable(variable) => {
                body.own_reads.push(body.code.len());
                self.homes[variable].1 as usize
            }
            Capture::Bundle(bundle) => {
                let Bundle { first, rest, .. } = self.bundles[bundle];
                self.code
                    .account
                    .deeper()?
                    .run(|| [first, rest].into_iter().try_for_each(|part| self.load(part)))?;
                return self.operation(&[], Instruction::Pair);
            }
        };
        body.code.push(Instruction::Local { local: LocalId::new(index) });
        self.code.account.keep(BYTES_PER_INSTRUCTION)
    }

    fn home(&self, capture: Capture) -> u32 {
        match capture {
            Capture::Variable(variable) => self.homes[variable].0,
            Capture::Bundle(bundle) => self.bundles[bundle].home,
        }
    }

    fn type_of(&self, capture: Capture) -> TypeId {
        match capture {
            Capture::Variable(variable) => self.code.variables[variable],
            Capture::Bundle(bundle) => self.bundles[bundle].ty,
        }
    }
}
