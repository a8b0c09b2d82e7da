//! What each expression reads, and roughly what it costs.

use cranelift_entity::{EntitySet, SecondaryMap};
use lp_base::diagnostic::Result;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::TypeId;
use smallvec::SmallVec;

use crate::optimise::code::{Code, Expr, ExprId, GlobalId, Variable};

/// An expression that reads more variables than this is never a memo.
pub(super) const MAX_KEYS: usize = 16;

/// Costs are in simple instructions. From this cost on, looking a result up is quicker than computing it.
const COSTLY: u32 = 128;
const TABLE_COST: u32 = 24;
const TRANSCENDENTAL_COST: u32 = 64;
const ARITHMETIC_COST: u32 = 4;

#[derive(Clone, Default)]
pub(super) struct Summary {
    /// The free variables, unless there are more than [`MAX_KEYS`].
    pub(super) free: Option<SmallVec<[Variable; 4]>>,
    cost: u32,
    /// Whether it mentions the definition that it is part of, or one of the same tabled group.
    pub(super) recurs: bool,
    /// Whether it may end in a call that continues a loop of tail calls.
    pub(super) may_loop: bool,
}

impl Summary {
    pub(super) fn is_costly(&self) -> bool {
        self.cost >= COSTLY
    }
}

#[derive(Default)]
pub(super) struct Summaries {
    pub(super) of: SecondaryMap<ExprId, Summary>,
    /// The globals that `main` reaches.
    pub(super) globals: Vec<GlobalId>,
    seen: EntitySet<GlobalId>,
}

impl Summaries {
    pub(super) fn new(code: &mut Code) -> Result<Self> {
        let mut summaries = Self::default();
        summaries.global(code, GlobalId::MAIN)?;
        Ok(summaries)
    }

    fn global(&mut self, code: &mut Code, global: GlobalId) -> Result<()> {
        if self.seen.insert(global) {
            self.globals.push(global);
            self.expression(code, code.globals[global].body, global)?;
        }
        Ok(())
    }

    fn expression(&mut self, code: &mut Code, id: ExprId, owner: GlobalId) -> Result<()> {
        code.account.keep(size_of::<Summary>())?;
        code.account.deeper()?.run(|| match code[id] {
            Expr::Global(global) => {
                let group = code.globals[global].group;
                self.of[id].recurs =
                    global == owner || group.is_some() && group == code.globals[owner].group;
                self.global(code, global)
            }
            _ => code.parts(id).into_iter().try_for_each(|part| self.expression(code, part, owner)),
        })?;
        self.update(code, id)
    }

    /// Makes the summary of an expression from those of its parts.
    pub(super) fn update(&mut self, code: &mut Code, id: ExprId) -> Result<()> {
        code.account.tick()?;
        let parts = code.parts(id);
        let mut free = Some(SmallVec::from_iter(variable(code, id)));
        let mut recurs = self.of[id].recurs;
        let mut binders: SmallVec<[_; 4]> =
            code[id].binders_mut().into_iter().map(|binder| binder.as_u32()).collect();
        binders.sort_unstable();
        for part in parts.iter().map(|&part| &self.of[part]) {
            recurs |= part.recurs;
            free = free.zip(part.free.as_ref()).and_then(|(mut all, more)| {
                for &variable in more {
                    if !all.contains(&variable)
                        && binders.binary_search(&variable.as_u32()).is_err()
                    {
                        all.push(variable);
                    }
                }
                (all.len() <= MAX_KEYS).then_some(all)
            });
        }
        let cost = self.cost(code, id, &parts).min(COSTLY);
        self.of[id] = Summary { free, cost, recurs, may_loop: self.may_loop(code, id, &parts) };
        Ok(())
    }

    fn cost(&self, code: &Code, id: ExprId, parts: &[ExprId]) -> u32 {
        let cost = |part: &ExprId| self.of[*part].cost;
        let of_parts = parts.iter().map(cost).fold(0, u32::saturating_add).min(COSTLY);
        match code[id] {
            Expr::Variable(_) | Expr::Global(_) | Expr::Star(_) | Expr::Atom(_) => 0,
            Expr::Lambda(..) => 1,
            Expr::Iterate { .. } | Expr::Repeat { .. } => COSTLY,
            Expr::Case(_) => cost(&parts[0]) + parts[1..].iter().map(cost).max().unwrap_or(0) + 1,
            Expr::Primitive(primitive, _) => of_parts + primitive_cost(primitive),
            Expr::Apply(..) => of_parts + self.call_cost(code, id),
            Expr::Draw { source, body, .. } => {
                let outcomes = match code[source] {
                    Expr::Primitive(Primitive::Statement | Primitive::Yields, _) => 1,
                    Expr::Primitive(Primitive::Flip, _) => 2,
                    Expr::Gather(ref entries) => (entries.len() / 2).min(COSTLY as usize) as u32,
                    _ => COSTLY,
                };
                cost(&source) + outcomes * (cost(&body) + ARITHMETIC_COST)
            }
            _ => of_parts + 1,
        }
    }

    /// What an application costs besides its function and its argument.
    fn call_cost(&self, code: &Code, id: ExprId) -> u32 {
        let Some((global, given)) = callee(code, id) else { return COSTLY };
        let (arity, callee) = (code.arity(global, given + 1), &code.globals[global]);
        if given < arity {
            0
        } else if given == arity && callee.group.is_some() {
            TABLE_COST
        } else if given > arity || callee.is_recursive {
            COSTLY
        } else {
            self.of[code.parameters(callee.body).1].cost + 1
        }
    }

    fn may_loop(&self, code: &Code, id: ExprId, parts: &[ExprId]) -> bool {
        match code[id] {
            Expr::Apply(..) => callee(code, id).is_none_or(|(global, _)| {
                let callee = &code.globals[global];
                callee.group.is_some() || self.of[code.parameters(callee.body).1].may_loop
            }),
            Expr::Let { .. } | Expr::Case(_) | Expr::Scale(..) => {
                parts[1..].iter().any(|&part| self.of[part].may_loop)
            }
            _ => false,
        }
    }
}

pub(super) fn variable(code: &Code, id: ExprId) -> Option<Variable> {
    if let Expr::Variable(variable) = code[id] { Some(variable) } else { None }
}

/// The global that an application calls, and how many arguments it gives. A longer chain of applications than any
/// function needs counts as an unknown call, which keeps the pass linear.
fn callee(code: &Code, mut id: ExprId) -> Option<(GlobalId, usize)> {
    for given in 0..=4 * MAX_KEYS {
        match code[id] {
            Expr::Apply(function, _) => id = function,
            Expr::Global(global) => return Some((global, given)),
            _ => break,
        }
    }
    None
}

fn primitive_cost(primitive: Primitive) -> u32 {
    use Primitive::*;
    match primitive {
        Statement | Weight => 1,
        Yields | WeightOf | Refuse => TABLE_COST,
        Exp | Log | Sin | Cos | Tan | Power => TRANSCENDENTAL_COST,
        Raise | Erf | LogGamma | NormalCdf | Poisson => COSTLY,
        Ratio | Plus | Minus | Over | Sqrt | Flip | Index => ARITHMETIC_COST,
        _ if primitive.is_costly() => COSTLY,
        _ => 1,
    }
}

/// Whether values of the type are numbers, characters or truth values, which make quick keys.
pub(super) fn is_small(ty: TypeId) -> bool {
    ty == TypeId::TOP || ty.is_atom()
}
