//! From simplified code to bytecode.

mod closures;

use std::mem;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::Types;
use lp_bytecode::{Function, FunctionId, Instruction, Module};

use self::closures::{Body, Bundle, Capture};
use crate::optimise::code::{Case, Code, Expr, ExprId, GlobalId, Variable};
use crate::optimise::{Level, optimise};
use lp_front::core::{Goal, Program};

const BYTES_PER_INSTRUCTION: usize = size_of::<Instruction>();

/// The module whose `main` is this term of the program.
pub fn compile(
    program: &Program,
    main: impl Into<Goal>,
    level: Level,
    budget: &Budget,
) -> Result<Module> {
    let main = main.into();
    let mut code = optimise(program, main, level, budget)?;
    let mut emitter = Emitter {
        types: mem::take(&mut code.types),
        code: &code,
        program,
        bundles: Vec::new(),
        functions: PrimaryMap::new(),
        function_of: SecondaryMap::new(),
        unwritten: Vec::new(),
        homes: SecondaryMap::new(),
        body: Body::default(),
        owner: "",
        lambdas: 0,
    };
    emitter.main()?;
    while let Some((global, function)) = emitter.unwritten.pop() {
        emitter.global(global, function)?;
    }
    let Emitter { functions, mut types, .. } = emitter;
    // A bytecode file does not store the user's spelling of types, and a module must print the same once it is saved.
    types.spelling = Default::default();
    let has_sites = functions.values().any(|function| !function.sites.is_empty());
    let sources = if has_sites { program.sources.clone() } else { Vec::new() };
    let Code { domain, constants, drawn, .. } = code;
    Ok(Module { domain, types, constants, functions, sources, question: main.question, drawn })
}

struct Emitter<'a> {
    code: &'a Code,
    program: &'a Program,
    types: Types,
    functions: PrimaryMap<FunctionId, Function>,
    /// Only globals that `main` reaches get a function.
    function_of: SecondaryMap<GlobalId, Option<FunctionId>>,
    unwritten: Vec<(GlobalId, FunctionId)>,
    /// The depth of the function that binds each variable, and the variable's index among that function's locals.
    homes: SecondaryMap<Variable, (u32, u32)>,
    bundles: Vec<Bundle>,
    body: Body,
    /// The name of the global being written, and the count of its λs so far. The second λ in `f` is named `f.fun2`.
    owner: &'a str,
    lambdas: usize,
}

impl Emitter<'_> {
    /// `main` must be a global even if it is a λ, so it is never called directly.
    fn main(&mut self) -> Result<()> {
        self.owner = "main";
        let function = self.declare(self.owner.into());
        self.function(function, &[], self.code.globals[GlobalId::MAIN].body).map(drop)
    }

    fn global(&mut self, global: GlobalId, function: FunctionId) -> Result<()> {
        let global = &self.code.globals[global];
        (self.owner, self.lambdas) = (&global.name, 0);
        self.functions[function].is_tabled = global.group.is_some();
        let (parameters, body) = self.code.parameters(global.body);
        self.function(function, &parameters, body).map(drop)
    }

    fn declare(&mut self, name: String) -> FunctionId {
        self.functions.push(Function { name, ..Function::default() })
    }

    fn expression(&mut self, id: ExprId) -> Result<()> {
        self.code.account.keep(BYTES_PER_INSTRUCTION)?;
        let code = self.code;
        let ty = self.code.type_of(id);
        self.code.account.deeper()?.run(|| match code[id] {
            Expr::Variable(variable) => self.load(Capture::Variable(variable)),
            Expr::Global(_) | Expr::Apply(..) => self.call(id),
            Expr::Star(constant) => self.operation(&[], Instruction::Star { constant }),
            Expr::Par(t, u) => self.operation(&[t, u], Instruction::Par),
            Expr::Scale(weight, t) => self.operation(&[weight, t], Instruction::Scale),
            Expr::Absurd(t) => self.operation(&[t], Instruction::Absurd { result: ty }),
            Expr::Lambda(..) => self.lambda(id),
            Expr::Pair(t, u) => self.operation(&[t, u], Instruction::Pair),
            Expr::First(t) => self.operation(&[t], Instruction::First),
            Expr::Second(t) => self.operation(&[t], Instruction::Second),
            Expr::Inject(side, t) => {
                self.operation(&[t], Instruction::Inject { pokeball: ty, side })
            }
            Expr::Case(ref case) => self.case(case),
            Expr::Let { variable, bound, body } => {
                self.operation(&[bound], Instruction::Let)?;
                self.block(variable, body)
            }
            Expr::Iterate { count, start, state, body } => {
                self.operation(&[start], Instruction::Iterate { count })?;
                self.block(state, body)
            }
            Expr::Atom(Atom::Int(number)) => self.operation(&[], Instruction::Int { number }),
            Expr::Atom(Atom::Char(character)) => {
                self.operation(&[], Instruction::Char { character })
            }
            Expr::Atom(Atom::Bool(truth)) => self.operation(&[], Instruction::Bool { truth }),
            Expr::Primitive(primitive, ref operands) => {
                let subject = primitive.subject(
                    operands.iter().map(|&operand| code.type_of(operand)),
                    ty,
                    &mut self.types,
                );
                self.operation(operands, Instruction::Primitive { primitive, subject })
            }
            Expr::Gather(ref entries) => {
                let outcome = self.types.outcome(ty).expect("it makes a `Dist`");
                self.operation(
                    entries,
                    Instruction::Gather { outcome, count: entries.len() as u32 / 2 },
                )
            }
            Expr::Draw { source, outcome, body } => {
                self.operation(&[source], Instruction::Draw)?;
                self.block(outcome, body)?;
                let name = code.origins[outcome].expand().and_then(|id| self.program.pattern(id));
                let end = self.body.code.len() as u32 - 1;
                self.body.draw_names.extend(name.map(|name| (end, name.to_owned())));
                Ok(())
            }
            Expr::Repeat { count, start, state, body } => {
                self.operation(&[count, start], Instruction::Repeat)?;
                self.block(state, body)
            }
            Expr::TrailEntry(name, value) => {
                self.operation(&[value], Instruction::TrailEntry { name })
            }
            Expr::Scope(body) => {
                self.operation(&[], Instruction::Scope)?;
                self.operation(&[body], Instruction::End)
            }
            Expr::Share { ref keys, body } => {
                self.operation(keys, Instruction::Share { keys: keys.len() as u32 })?;
                self.operation(&[body], Instruction::End)
            }
            Expr::Memo { ref keys, body } => {
                self.operation(keys, Instruction::Memo { keys: keys.len() as u32 })?;
                self.operation(&[body], Instruction::End)
            }
        })?;
        use Expr::{Apply, Case, Draw, Gather, Global, Memo, Par, Primitive, Repeat, Scale};
        if let (
            Apply(..)
            | Case(_)
            | Gather(_)
            | Global(_)
            | Par(..)
            | Primitive(..)
            | Scale(..)
            | Draw { .. }
            | Memo { .. }
            | Repeat { .. },
            Some(site),
        ) = (&code[id], code.sites[id])
        {
            self.body.sites.push((self.body.code.len() as u32 - 1, site));
        }
        Ok(())
    }

    /// The rest of a block that binds a variable.
    fn block(&mut self, variable: Variable, body: ExprId) -> Result<()> {
        self.scope(variable, body)?;
        self.operation(&[], Instruction::End)
    }

    fn operation(&mut self, operands: &[ExprId], instruction: Instruction) -> Result<()> {
        operands.iter().try_for_each(|&operand| self.expression(operand))?;
        self.body.code.push(instruction);
        Ok(())
    }

    fn case(&mut self, case: &Case) -> Result<()> {
        let pokeball = self.code.type_of(case.scrutinee);
        self.operation(&[case.scrutinee], Instruction::Case { pokeball })?;
        for arm in &case.arms {
            self.body.code.push(Instruction::Arm { side: arm.side });
            self.scope(arm.payload, arm.body)?;
        }
        if let Some(body) = case.otherwise {
            self.body.code.push(Instruction::Otherwise);
            self.expression(body)?;
        }
        self.operation(&[], Instruction::End)
    }

    /// A known function is called directly with as many arguments as it takes.
    fn call(&mut self, id: ExprId) -> Result<()> {
        let (head, arguments) = self.code.spine(id);
        let mut rest = &arguments[..];
        if let Expr::Global(global) = self.code[head] {
            let function = self.function_for(global);
            let arity = self.code.arity(global, rest.len() + 1);
            let given;
            (given, rest) = rest.split_at(arity.min(rest.len()));
            let instruction = match arity {
                0 => Instruction::Global { function },
                _ if given.len() == arity => Instruction::Call { function },
                _ => Instruction::Closure { function, captured: given.len() as u32 },
            };
            self.operation(given, instruction)?;
        } else {
            self.expression(head)?;
        }
        if rest.is_empty() {
            return Ok(());
        }
        self.operation(rest, Instruction::Apply { arguments: rest.len() as u32 })
    }

    fn function_for(&mut self, global: GlobalId) -> FunctionId {
        self.function_of[global].unwrap_or_else(|| {
            let function = self.declare(self.code.globals[global].name.clone());
            self.function_of[global] = Some(function);
            self.unwritten.push((global, function));
            function
        })
    }
}
