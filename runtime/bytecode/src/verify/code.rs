//! Checks the code of functions, by running it on types and trees in place of values.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use super::invalid;
use crate::atom::Atom;
use crate::question::Drawn;
use crate::tree::{Case, Tree, TreeId};
use crate::types::{Notation, Side, Type, TypeId, TypeNamer, Types};
use crate::{Function, FunctionId, Instruction, Module, Site};
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Result;

type Trees = PrimaryMap<TreeId, Tree>;

/// Why an instruction is refused.
type Checked<T> = std::result::Result<T, String>;

/// A tree, with its place on the stack and its entries in the lists of operands.
const BYTES_PER_INSTRUCTION: usize = 48;

/// The code of a module, as the verifier has read it.
#[derive(Debug)]
pub(super) struct Forest {
    pub(super) trees: Trees,
    pub(super) types: SecondaryMap<TreeId, TypeId>,
    pub(super) bodies: PrimaryMap<FunctionId, TreeId>,
    pub(super) sites: SecondaryMap<TreeId, Option<Site>>,
    pub(super) draw_names: FxHashMap<TreeId, String>,
}

pub(super) fn check(module: &mut Module, budget: &Budget) -> Result<Forest> {
    let Module { types, constants, functions, drawn, .. } = module;
    let closure_types = functions.values().map(|function| closure_types(function, types)).collect();
    let mut checker = Checker {
        types,
        functions,
        closure_types,
        constant_count: constants.len(),
        drawn,
        trees: Trees::new(),
        tree_types: SecondaryMap::new(),
        sites: SecondaryMap::new(),
        draw_names: FxHashMap::default(),
        stack: Vec::new(),
        locals: Vec::new(),
        blocks: Vec::new(),
        account: budget.account(),
    };
    let bodies = functions.values().map(|function| checker.function(function));
    let bodies = bodies.collect::<Result<_>>()?;
    let Checker { trees, tree_types: types, sites, draw_names, .. } = checker;
    Ok(Forest { trees, types, bodies, sites, draw_names })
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
    drawn: &'a [Drawn],
    trees: Trees,
    tree_types: SecondaryMap<TreeId, TypeId>,
    sites: SecondaryMap<TreeId, Option<Site>>,
    draw_names: FxHashMap<TreeId, String>,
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
    Draw { source: TreeId },
    Repeat { count: TreeId, start: TreeId, ty: TypeId },
    Scope,
    Share { is_memo: bool, keys: Box<[TreeId]> },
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
        let mut sites = function.sites.iter().peekable();
        let mut names = function.draw_names.iter().peekable();
        for (at, &instruction) in function.code.iter().enumerate() {
            let before = self.types.bytes();
            let tree = self.trees.next_key();
            self.instruction(instruction).map_err(|cause| refuse(at, cause))?;
            if let Some(&(_, site)) = sites.next_if(|(position, _)| *position as usize == at) {
                self.sites[tree] = Some(site);
            }
            if let Some((_, name)) = names.next_if(|(position, _)| *position as usize == at) {
                self.draw_names.insert(tree, name.clone());
            }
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
                let (second, b) = self.pop()?;
                let (first, a) = self.pop()?;
                (Tree::Pair(first, second), self.types.intern(Type::Pair(a, b)))
            }
            Instruction::First => self.pop_pair().map(|(pair, a, _)| (Tree::First(pair), a))?,
            Instruction::Second => self.pop_pair().map(|(pair, _, b)| (Tree::Second(pair), b))?,
            Instruction::Inject { pokeball, side } => {
                if pokeball == TypeId::BOOL {
                    return Err(self.mismatch("a pokeball", pokeball));
                }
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
            Instruction::Int { number } => (Tree::Atom(Atom::Int(number)), TypeId::INT),
            Instruction::Char { character } => (Tree::Atom(Atom::Char(character)), TypeId::CHAR),
            Instruction::Bool { truth } => (Tree::Atom(Atom::Bool(truth)), TypeId::BOOL),
            Instruction::Primitive { primitive, subject } => {
                let signature = primitive.signature(self.closed(subject)?, self.types);
                let (operands, result) =
                    signature.ok_or("the primitive needs a `List`, or a pair of types")?;
                (Tree::Primitive(primitive, subject, self.pop_all(operands.into_iter())?), result)
            }
            Instruction::Gather { outcome, count } => {
                let entry = [self.closed(outcome)?, TypeId::TOP];
                let operands = self.pop_all((0..count).flat_map(|_| entry))?;
                (Tree::Gather(outcome, operands), self.types.intern(Type::Dist(outcome)))
            }
            Instruction::TrailEntry { name } => {
                let drawn = self
                    .drawn
                    .get(name as usize)
                    .ok_or("there is no such name for a trail entry")?;
                (Tree::TrailEntry(name, self.pop_of(drawn.ty)?), TypeId::TOP)
            }
            Instruction::Draw
            | Instruction::Repeat
            | Instruction::Scope
            | Instruction::Share { .. }
            | Instruction::Memo { .. } => {
                return self.open_block(instruction);
            }
        };
        self.tree_types[self.trees.next_key()] = ty;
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
        let (kind, local) = match instruction {
            Instruction::Scope => (BlockKind::Scope, None),
            Instruction::Share { keys } | Instruction::Memo { keys } => {
                let is_memo = matches!(instruction, Instruction::Memo { .. });
                let keys = (0..keys).map(|_| self.pop().map(|(key, _)| key));
                (BlockKind::Share { is_memo, keys: keys.collect::<Checked<_>>()? }, None)
            }
            Instruction::Case { pokeball } => {
                let scrutinee = self.pop_of(pokeball)?;
                let case = Box::new(Case { pokeball, scrutinee, arms: vec![], otherwise: None });
                (BlockKind::Case(OpenCase { case, current: None, result: None }), None)
            }
            Instruction::Draw => {
                let (source, ty) = self.pop()?;
                (BlockKind::Draw { source }, Some(self.outcome(ty)?))
            }
            Instruction::Repeat => {
                let (start, ty) = self.pop()?;
                let count = self.pop_of(TypeId::INT)?;
                (BlockKind::Repeat { count, start, ty }, Some(ty))
            }
            Instruction::Iterate { count } => {
                self.pop().map(|(start, ty)| (BlockKind::Iterate { count, start, ty }, Some(ty)))?
            }
            _ => self.pop().map(|(bound, ty)| (BlockKind::Let { bound }, Some(ty)))?,
        };
        self.blocks.push(Block { kind, stack: self.stack.len(), locals: self.locals.len() });
        self.locals.extend(local);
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
            BlockKind::Repeat { count, start, ty } => {
                let (body, result) = self.sole_value(block.stack)?;
                self.expect(ty, result).map(|()| (Tree::Repeat { count, start, body }, ty))
            }
            BlockKind::Draw { source } => {
                let (body, ty) = self.sole_value(block.stack)?;
                self.outcome(ty).map(|_| (Tree::Draw { source, body }, ty))
            }
            BlockKind::Scope => {
                self.sole_value(block.stack).map(|(body, ty)| (Tree::Scope(body), ty))
            }
            BlockKind::Share { is_memo, keys } => self
                .sole_value(block.stack)
                .map(|(body, ty)| (Tree::Share { is_memo, keys, body }, ty)),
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
        self.pop_all(self.functions[function].parameters[..count].iter().copied())
    }

    fn outcome(&self, dist: TypeId) -> Checked<TypeId> {
        self.types.outcome(dist).ok_or_else(|| self.mismatch("a `Dist`", dist))
    }

    fn pop_all(
        &mut self,
        types: impl DoubleEndedIterator<Item = TypeId>,
    ) -> Checked<Box<[TreeId]>> {
        let arguments = types.rev().map(|ty| self.pop_of(ty));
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
