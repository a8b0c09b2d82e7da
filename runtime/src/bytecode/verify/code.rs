//! Checks the code of functions, by running it on types and trees in place of values.

use cranelift_entity::{EntityRef, PrimaryMap};

use super::invalid;
use crate::budget::{Account, Budget};
use crate::bytecode::tree::{Case, Tree, TreeId};
use crate::bytecode::{Function, FunctionId, Instruction, Module};
use crate::diagnostic::Result;
use crate::types::{Notation, Side, Type, TypeId, TypeNamer, Types};

type Trees = PrimaryMap<TreeId, Tree>;

/// Why an instruction is refused.
type Checked<T> = std::result::Result<T, String>;

/// A tree, with its place on the stack and its share of the lists of operands.
const BYTES_PER_INSTRUCTION: usize = 48;

pub(super) fn check(
    module: &mut Module,
    budget: &Budget,
) -> Result<(Trees, PrimaryMap<FunctionId, TreeId>)> {
    let Module { types, constants, functions, .. } = module;
    let closure_types = functions.values().map(|function| closure_types(function, types)).collect();
    let mut checker = Checker {
        types,
        functions,
        closure_types,
        constant_count: constants.len(),
        trees: Trees::new(),
        stack: Vec::new(),
        locals: Vec::new(),
        blocks: Vec::new(),
        account: budget.account(),
    };
    let bodies = functions.values().map(|function| checker.function(function));
    let bodies = bodies.collect::<Result<_>>()?;
    Ok((checker.trees, bodies))
}

/// The type of a function after none, one, … of its arguments, short of all.
fn closure_types(function: &Function, types: &mut Types) -> Vec<TypeId> {
    let mut result = function.result;
    let mut closures = function.parameters.clone();
    for ty in closures.iter_mut().rev() {
        result = types.intern(Type::Function(*ty, result));
        *ty = result;
    }
    closures
}

struct Checker<'a> {
    types: &'a mut Types,
    functions: &'a PrimaryMap<FunctionId, Function>,
    closure_types: PrimaryMap<FunctionId, Vec<TypeId>>,
    constant_count: usize,
    trees: Trees,
    stack: Vec<(TreeId, TypeId)>,
    locals: Vec<TypeId>,
    blocks: Vec<Block>,
    account: Account,
}

struct Block {
    kind: BlockKind,
    /// The heights of the stack and of the locals outside the block.
    stack: usize,
    locals: usize,
}

enum BlockKind {
    Let { bound: TreeId },
    Iterate { count: u64, start: TreeId, ty: TypeId },
    Case(OpenCase),
}

struct OpenCase {
    case: Box<Case>,
    /// The `arm` or `otherwise` whose code is being read.
    current: Option<Instruction>,
    result: Option<TypeId>,
}

impl Checker<'_> {
    fn function(&mut self, function: &Function) -> Result<TreeId> {
        let refuse = |at, cause| invalid(format!("in `{}` at {at}, {cause}", function.name));
        self.locals.clone_from(&function.parameters);
        for (at, &instruction) in function.code.iter().enumerate() {
            let before = self.types.bytes();
            self.instruction(instruction).map_err(|cause| refuse(at, cause))?;
            self.types.check_limit()?;
            self.account.keep(BYTES_PER_INSTRUCTION + self.types.bytes() - before)?;
        }
        self.end_function(function.result).map_err(|cause| refuse(function.code.len(), cause))
    }

    fn end_function(&mut self, result: TypeId) -> Checked<TreeId> {
        if !self.blocks.is_empty() {
            return Err("a block has no end".into());
        }
        let (body, ty) = self.sole_value(0)?;
        self.expect(result, ty).map(|()| body)
    }

    fn instruction(&mut self, instruction: Instruction) -> Checked<()> {
        let (tree, ty) = match instruction {
            Instruction::Star { constant } if constant.index() < self.constant_count => {
                (Tree::Star(constant), TypeId::TOP)
            }
            Instruction::Star { constant } => return Err(format!("there is no {constant}")),
            Instruction::Local { local } => {
                let ty = self.locals.get(local.index());
                (Tree::Local(local), *ty.ok_or_else(|| format!("there is no {local}"))?)
            }
            Instruction::Global { function } => match self.signature(function)? {
                ([], result) => (Tree::Global(function), result),
                _ => return Err(format!("{function} is not a global")),
            },
            Instruction::Par => {
                let (right, ty) = self.pop()?;
                (Tree::Par(self.pop_of(ty)?, right), ty)
            }
            Instruction::Scale => {
                let (scaled, ty) = self.pop()?;
                (Tree::Scale(self.pop_of(TypeId::TOP)?, scaled), ty)
            }
            Instruction::Absurd { result } => {
                (Tree::Absurd(self.pop_of(TypeId::BOT)?), self.closed(result)?)
            }
            Instruction::Pair => {
                let ((second, b), (first, a)) = (self.pop()?, self.pop()?);
                (Tree::Pair(first, second), self.types.intern(Type::Pair(a, b)))
            }
            Instruction::First => self.pop_pair().map(|(pair, a, _)| (Tree::First(pair), a))?,
            Instruction::Second => self.pop_pair().map(|(pair, _, b)| (Tree::Second(pair), b))?,
            Instruction::Inject { pokeball, side } => {
                let payload = self.payload(self.closed(pokeball)?, side)?;
                (Tree::Inject(pokeball, side, self.pop_of(payload)?), pokeball)
            }
            Instruction::Closure { function, captured } => {
                self.signature(function)?;
                let ty = self.closure_types[function].get(captured as usize).copied();
                let ty = ty.ok_or_else(|| format!("{function} has no parameter left"))?;
                (Tree::Closure(function, self.pop_arguments(function, captured as usize)?), ty)
            }
            Instruction::Call { function } => match self.signature(function)? {
                ([], _) => return Err(format!("{function} is a global")),
                (parameters, result) => {
                    (Tree::Call(function, self.pop_arguments(function, parameters.len())?), result)
                }
            },
            Instruction::Apply { arguments } => self.apply(arguments)?,
            Instruction::Let | Instruction::Iterate { .. } | Instruction::Case { .. } => {
                return self.open_block(instruction);
            }
            Instruction::Arm { .. } | Instruction::Otherwise => return self.start_arm(instruction),
            Instruction::End => self.end_block()?,
        };
        self.stack.push((self.trees.push(tree), ty));
        Ok(())
    }

    fn apply(&mut self, count: u32) -> Checked<(Tree, TypeId)> {
        if count == 0 {
            return Err("`apply` needs an argument".into());
        }
        let mut arguments = (0..count).map(|_| self.pop()).collect::<Checked<Vec<_>>>()?;
        arguments.reverse();
        let (function, mut ty) = self.pop()?;
        for &(_, argument) in &arguments {
            let Type::Function(parameter, result) = self.types[ty] else {
                return Err(self.mismatch("a function", ty));
            };
            self.expect(parameter, argument)?;
            ty = result;
        }
        Ok((Tree::Apply(function, arguments.iter().map(|&(tree, _)| tree).collect()), ty))
    }

    fn open_block(&mut self, instruction: Instruction) -> Checked<()> {
        let (operand, ty) = self.pop()?;
        let (stack, locals) = (self.stack.len(), self.locals.len());
        let kind = match instruction {
            Instruction::Case { pokeball } => {
                self.expect(pokeball, ty)?;
                let case = Case { pokeball, scrutinee: operand, arms: vec![], otherwise: None };
                BlockKind::Case(OpenCase { case: Box::new(case), current: None, result: None })
            }
            Instruction::Iterate { count } => BlockKind::Iterate { count, start: operand, ty },
            _ => BlockKind::Let { bound: operand },
        };
        if !matches!(kind, BlockKind::Case(_)) {
            self.locals.push(ty);
        }
        self.blocks.push(Block { kind, stack, locals });
        Ok(())
    }

    fn start_arm(&mut self, instruction: Instruction) -> Checked<()> {
        let Some(Block { kind: BlockKind::Case(mut open), stack, locals }) = self.blocks.pop()
        else {
            return Err("an arm stands outside a case".into());
        };
        self.end_arm(&mut open, stack)?;
        self.locals.truncate(locals);
        if open.case.otherwise.is_some() {
            return Err("an arm follows `otherwise`".into());
        }
        if let Instruction::Arm { side } = instruction {
            if open.case.arms.last().is_some_and(|&(last, _)| last >= side) {
                return Err("the arms do not ascend".into());
            }
            let payload = self.payload(open.case.pokeball, side)?;
            self.locals.push(payload);
        }
        open.current = Some(instruction);
        self.blocks.push(Block { kind: BlockKind::Case(open), stack, locals });
        Ok(())
    }

    fn end_arm(&mut self, open: &mut OpenCase, stack: usize) -> Checked<()> {
        let Some(current) = open.current else {
            let is_empty = self.stack.len() == stack;
            return if is_empty { Ok(()) } else { Err("code stands before the first arm".into()) };
        };
        let (body, ty) = self.sole_value(stack)?;
        match current {
            Instruction::Arm { side } => open.case.arms.push((side, body)),
            _ => open.case.otherwise = Some(body),
        }
        self.expect(*open.result.get_or_insert(ty), ty)
    }

    fn end_block(&mut self) -> Checked<(Tree, TypeId)> {
        let block = self.blocks.pop().ok_or("there is no block to end")?;
        self.locals.truncate(block.locals);
        match block.kind {
            BlockKind::Let { bound } => {
                self.sole_value(block.stack).map(|(body, ty)| (Tree::Let { bound, body }, ty))
            }
            BlockKind::Iterate { count, start, ty } => {
                let (body, result) = self.sole_value(block.stack)?;
                self.expect(ty, result).map(|()| (Tree::Iterate { count, start, body }, ty))
            }
            BlockKind::Case(mut open) => {
                self.end_arm(&mut open, block.stack)?;
                let OpenCase { case, result, .. } = open;
                let sum = self.types.sum(case.pokeball);
                let sum = sum.ok_or_else(|| self.mismatch("a pokeball", case.pokeball))?;
                let is_complete = case.arms.len() == self.types.side_count(sum) as usize;
                match result {
                    Some(ty) if is_complete != case.otherwise.is_some() => {
                        Ok((Tree::Case(case), ty))
                    }
                    _ => Err("the arms do not cover each side once".into()),
                }
            }
        }
    }

    /// Pops the one value that a block must leave above `height`.
    fn sole_value(&mut self, height: usize) -> Checked<(TreeId, TypeId)> {
        match self.stack.len() - height {
            1 => self.pop(),
            count => Err(format!("{count} values are left in place of one")),
        }
    }

    fn pop(&mut self) -> Checked<(TreeId, TypeId)> {
        let floor = self.blocks.last().map_or(0, |block| block.stack);
        let is_above_floor = self.stack.len() > floor;
        self.stack.pop_if(|_| is_above_floor).ok_or_else(|| "an operand is missing".into())
    }

    fn pop_of(&mut self, expected: TypeId) -> Checked<TreeId> {
        let (tree, ty) = self.pop()?;
        self.expect(expected, ty).map(|()| tree)
    }

    fn pop_pair(&mut self) -> Checked<(TreeId, TypeId, TypeId)> {
        let (pair, ty) = self.pop()?;
        match self.types[ty] {
            Type::Pair(a, b) => Ok((pair, a, b)),
            _ => Err(self.mismatch("a pair", ty)),
        }
    }

    fn pop_arguments(&mut self, function: FunctionId, count: usize) -> Checked<Box<[TreeId]>> {
        let parameters = &self.functions[function].parameters[..count];
        let arguments = parameters.iter().rev().map(|&parameter| self.pop_of(parameter));
        let mut arguments = arguments.collect::<Checked<Box<[_]>>>()?;
        arguments.reverse();
        Ok(arguments)
    }

    fn signature(&self, id: FunctionId) -> Checked<(&[TypeId], TypeId)> {
        let function = self.functions.get(id).ok_or_else(|| format!("there is no {id}"))?;
        Ok((&function.parameters, function.result))
    }

    fn payload(&mut self, pokeball: TypeId, side: Side) -> Checked<TypeId> {
        let payload = self.types.payload(pokeball, side);
        payload.ok_or_else(|| self.mismatch(&format!("a pokeball with a side {side}"), pokeball))
    }

    fn closed(&self, ty: TypeId) -> Checked<TypeId> {
        if self.types.is_closed(ty) { Ok(ty) } else { Err(self.mismatch("a closed type", ty)) }
    }

    fn expect(&self, expected: TypeId, found: TypeId) -> Checked<()> {
        if expected == found { Ok(()) } else { Err(self.mismatch(&self.quoted(expected), found)) }
    }

    fn mismatch(&self, expected: &str, found: TypeId) -> String {
        format!("expected {expected}, found {}", self.quoted(found))
    }

    fn quoted(&self, ty: TypeId) -> String {
        format!("`{}`", TypeNamer::new(self.types, Notation::Ascii).brief(ty))
    }
}
