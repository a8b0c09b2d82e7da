//! Computes a polymorphic value once, at one type, and converts the result to each type that it is used at.
//!
//! A polymorphic term cannot look at the values of its type variables, so it does the same
//! arithmetic at every instance. The instance that it runs at is called *common*. There, a type variable that occurs
//! only in results is `⊥`, since no value of that type can arise. Any other type variable is the disjunction of its
//! instances. For `⟨count k, Nil⟩ : ⊤ ∧ List A` the common instance is `⊤ ∧ List ⊥`.

use lp_bytecode::types::{Side, Substitution, Type, TypeId};
use rustc_hash::FxHashMap;

use super::code::{Arm, Case, Code, Expr, ExprId, Global, Variable};

/// A conversion is straight code of at most this many steps, so it never walks a list or a tree.
const MAX_CONVERSION_STEPS: usize = 256;

/// The variable for the common instance, and for each instance an expression that converts that variable.
pub(super) struct Conversions {
    pub(super) common: Variable,
    pub(super) instances: Vec<ExprId>,
}

/// `None` if the type is too large, or holds values of a variable in a recursive type.
pub(super) fn conversions(
    code: &mut Code,
    general: TypeId,
    instances: &[TypeId],
) -> Option<Conversions> {
    let mut variables = FxHashMap::<u32, TypeVariable>::default();
    for &instance in instances {
        let mut matched = Substitution::default();
        code.types.match_instance(general, instance, &mut matched);
        for (variable, ty) in matched.variables(&code.types) {
            let known = &mut variables.entry(variable).or_default().instances;
            if !known.contains(&ty) && known.len() < MAX_CONVERSION_STEPS {
                known.push(ty);
            }
        }
    }
    let mut converter = Converter { code, variables, steps_left: 0 };
    loop {
        match converter.attempt(general, instances) {
            Ok(conversions) => return Some(conversions),
            Err(Obstacle::TooLong) => return None,
            Err(Obstacle::Consumed(variable)) => {
                converter.variables.get_mut(&variable)?.is_consumed = true
            }
        }
    }
}

#[derive(Default)]
struct TypeVariable {
    instances: Vec<TypeId>,
    /// Whether a function in the value takes an argument that has this type variable.
    is_consumed: bool,
}

enum Obstacle {
    TooLong,
    Consumed(u32),
}

#[derive(Clone, Copy)]
enum Direction {
    FromCommon,
    ToCommon,
}

struct Converter<'a> {
    code: &'a mut Code,
    variables: FxHashMap<u32, TypeVariable>,
    steps_left: usize,
}

type Converted = Result<ExprId, Obstacle>;

impl Converter<'_> {
    fn attempt(&mut self, general: TypeId, instances: &[TypeId]) -> Result<Conversions, Obstacle> {
        let types = &mut self.code.types;
        let common_of = |(&number, variable): (_, &TypeVariable)| {
            let instances = variable.instances.iter().copied().rev();
            let sum = (variable.is_consumed || variable.instances.len() == 1)
                .then(|| instances.reduce(|rest, first| types.intern(Type::Either(first, rest))));
            (number, sum.flatten().unwrap_or(TypeId::BOT))
        };
        let arguments: FxHashMap<u32, _> = self.variables.iter().map(common_of).collect();
        let common = types.replace(
            general,
            &|variable| arguments.get(&variable).copied(),
            &mut Substitution::default(),
        );
        let common = self.code.variables.push(common);
        let instances = instances.iter().map(|&instance| {
            self.steps_left = MAX_CONVERSION_STEPS;
            self.convert(common, general, instance, Direction::FromCommon)
        });
        Ok(Conversions { common, instances: instances.collect::<Result<_, _>>()? })
    }

    /// The value of a variable at the type `to`. Both types are instances of `general`.
    fn convert(
        &mut self,
        value: Variable,
        general: TypeId,
        to: TypeId,
        direction: Direction,
    ) -> Converted {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Obstacle::TooLong)?;
        let from = self.code.variables[value];
        let mention = self.code.mention(value);
        if from == to {
            return Ok(mention);
        }
        if let Some(proof) = self.refutation(mention, MAX_CONVERSION_STEPS.ilog2()) {
            return Ok(self.code.add(Expr::Absurd(proof), to));
        }
        let [generals, froms, tos] = [general, from, to].map(|ty| self.code.types[ty].parts());
        let expr = match (&self.code.types[general], direction) {
            (&Type::Var(variable), Direction::FromCommon) => {
                return self.project(variable, value, to);
            }
            (&Type::Var(variable), Direction::ToCommon) => {
                return self.inject(variable, mention, to);
            }
            (Type::Dist(_) | Type::Map(..), _) => return Err(Obstacle::TooLong),
            (Type::Pair(..), _) => {
                let first = self.code.add(Expr::First(mention), froms[0]);
                let again = self.code.mention(value);
                let second = self.code.add(Expr::Second(again), froms[1]);
                let first = self.convert_expr(first, generals[0], tos[0], direction)?;
                Expr::Pair(first, self.convert_expr(second, generals[1], tos[1], direction)?)
            }
            (Type::Function(..), _) => {
                let parameter = self.code.variables.push(tos[0]);
                let argument =
                    self.convert(parameter, generals[0], froms[0], direction.reversed())?;
                let result = self.code.apply(mention, argument);
                Expr::Lambda(parameter, self.convert_expr(result, generals[1], tos[1], direction)?)
            }
            _ => {
                let mut arms = Vec::new();
                for side in 0.. {
                    let payloads = [general, from, to].map(|ty| self.code.types.payload(ty, side));
                    let [Some(general), Some(old), Some(new)] = payloads else { break };
                    let payload = self.code.variables.push(old);
                    let converted = self.convert(payload, general, new, direction)?;
                    arms.push(Arm {
                        side,
                        payload,
                        body: self.code.add(Expr::Inject(side, converted), to),
                    });
                }
                Expr::Case(Box::new(Case { scrutinee: mention, arms, otherwise: None }))
            }
        };
        Ok(self.code.add(expr, to))
    }

    fn convert_expr(
        &mut self,
        id: ExprId,
        general: TypeId,
        to: TypeId,
        direction: Direction,
    ) -> Converted {
        let value = self.code.variables.push(self.code.type_of(id));
        let converted = self.convert(value, general, to, direction)?;
        Ok(self.code.bind(value, id, converted))
    }

    /// A proof of `⊥`, if a component of the value within `depth` pairs has that type.
    fn refutation(&mut self, value: ExprId, depth: u32) -> Option<ExprId> {
        match self.code.types[self.code.type_of(value)] {
            Type::Bot => Some(value),
            Type::Pair(a, b) if depth > 0 => [(Expr::First(value), a), (Expr::Second(value), b)]
                .into_iter()
                .find_map(|(part, ty)| {
                    let part = self.code.add(part, ty);
                    self.refutation(part, depth - 1)
                }),
            _ => None,
        }
    }

    /// The sides that lead to one instance in a variable's disjunction, outermost first.
    fn path(&self, variable: u32, instance: TypeId) -> Result<Vec<Side>, Obstacle> {
        let TypeVariable { instances, is_consumed } = &self.variables[&variable];
        if !is_consumed {
            return Err(Obstacle::Consumed(variable));
        }
        let position =
            instances.iter().position(|&known| known == instance).ok_or(Obstacle::TooLong)?;
        Ok(std::iter::repeat_n(1, position)
            .chain((position + 1 < instances.len()).then_some(0))
            .collect())
    }

    fn inject(&mut self, variable: u32, value: ExprId, mut sum: TypeId) -> Converted {
        let mut levels = Vec::new();
        for side in self.path(variable, self.code.type_of(value))? {
            levels.push((side, sum));
            sum = self.code.types[sum].parts()[side as usize];
        }
        Ok(levels
            .into_iter()
            .rfold(value, |payload, (side, ty)| self.code.add(Expr::Inject(side, payload), ty)))
    }

    /// Only what this instance put in can come out, so the other sides are never present.
    fn project(&mut self, variable: u32, value: Variable, to: TypeId) -> Converted {
        let path = self.path(variable, to)?;
        let mention = self.code.mention(value);
        Ok(path.into_iter().fold(mention, |scrutinee, side| {
            let ty = self.code.types[self.code.type_of(scrutinee)].parts()[side as usize];
            let payload = self.code.variables.push(ty);
            let arms = vec![Arm { side, payload, body: self.code.mention(payload) }];
            let otherwise = Some(self.unreachable(ty));
            self.code.add(Expr::Case(Box::new(Case { scrutinee, arms, otherwise })), ty)
        }))
    }

    /// Code of any type, for an arm that cannot run: a global that is defined as itself.
    fn unreachable(&mut self, ty: TypeId) -> ExprId {
        let code = &mut *self.code;
        let global = *code.unreachable.get_or_insert_with(|| {
            let body = code.expressions.push((Expr::Global(code.globals.next_key()), TypeId::BOT));
            code.globals.push(Global {
                name: "unreachable".into(),
                body,
                is_recursive: true,
                group: None,
            })
        });
        let proof = code.add(Expr::Global(global), TypeId::BOT);
        code.add(Expr::Absurd(proof), ty)
    }
}

impl Direction {
    fn reversed(self) -> Self {
        match self {
            Self::FromCommon => Self::ToCommon,
            Self::ToCommon => Self::FromCommon,
        }
    }
}
