//! Evaluation by need, to the outermost form, on a stack of its own.

use lp_base::diagnostic::Result;
use lp_scalar::Scalar;

use super::Machine;
use super::code::Form;
use super::heap::{Cell, Operation, Ref};
use super::pokeball::Present;
use crate::term::{case_of, merged_binder, parameter_of};
use lp_front::core::{self, DefinitionId, Term, TermId, VarId};

/// What the machine does next.
#[derive(Clone, Copy)]
pub(super) enum Control {
    Evaluate(TermId, Ref),
    /// Gives a value to the stack, after evaluating it if it is a suspension.
    Force(Ref),
}

/// A term with a hole, which waits for a value.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    /// Overwrites this suspension with the value.
    Update(Ref),
    /// `□ u`
    Argument(Ref),
    /// `□ ∥ u`
    ParLeft(Ref),
    /// `t ∥ □`
    ParRight(Ref),
    /// `s • □`, given `⋆_s`.
    Scale(Ref),
    /// `δ⊤(□, u)`
    TopElim(Ref),
    BotElim,
    First,
    Second,
    Case {
        case: TermId,
        env: Ref,
    },
    /// This call of a `def rec`, whose last argument is the hole and shrinks.
    Unfold(Ref),
    /// These [`Cell::Iterations`], starting from the hole.
    Repeat(Ref),
    /// A part of a loop's state, which nothing needs yet. After all such parts, evaluation goes on with this function.
    Speculate(Ref),
}

impl Machine<'_> {
    /// Evaluates a value to its outermost form. Any `Ref` that is not a root may go stale.
    #[inline(always)]
    pub(super) fn force(&mut self, value: Ref) -> Result<Ref> {
        let mut control = Control::Force(value);
        loop {
            if self.heap.is_full() {
                control = self.collect(control)?;
            }
            let value = match control {
                Control::Evaluate(term, env) => self.evaluate(term, env),
                Control::Force(value) => value,
            };
            control = match self.heap[value] {
                Cell::Thunk { term, env } => {
                    self.begin_update(value);
                    Control::Evaluate(term, env)
                }
                cell if cell.is_suspension() => self.enter(value),
                _ => match self.resume_all(value) {
                    Ok(control) => control,
                    Err(result) => return Ok(result),
                },
            };
        }
    }

    /// Goes down the left of a term, as far as a value or a suspension.
    #[inline(always)]
    fn evaluate(&mut self, mut term: TermId, mut env: Ref) -> Ref {
        // Short loops in the order that forms come in are predicted better than one `match`.
        loop {
            while let Form::Lambda { level, body } = self.code.form(term) {
                let Some(&Frame::Argument(argument)) = self.stack.last() else {
                    return self.heap.add(Cell::Closure { lambda: term, env });
                };
                self.stack.pop();
                (term, env) = (body, self.heap.bind(env, level, argument));
            }
            while let Form::Apply { function, argument } = self.code.form(term) {
                let argument = self.delay(argument, env);
                self.stack.push(Frame::Argument(argument));
                term = function;
            }
            if let Form::Near { index } = self.code.form(term) {
                return self.heap.look_up_near(env, index);
            }
            match self.evaluate_rare(term, env) {
                Control::Evaluate(part, inner) => (term, env) = (part, inner),
                Control::Force(value) => return value,
            }
        }
    }

    #[inline(never)]
    fn evaluate_rare(&mut self, term: TermId, env: Ref) -> Control {
        if let Form::Far { level, depth } = self.code.form(term) {
            return Control::Force(self.heap.look_up_far(env, depth, level));
        }
        let (frame, operand) = match self.program.terms[term].term {
            Term::Atom(_) | Term::Operation(..) => unreachable!("the term is in the calculus"),
            Term::Par(t, u) => (Frame::ParLeft(self.delay(u, env)), t),
            Term::Scale(ref scalar, t) => (Frame::Scale(self.heap.add_star(scalar.clone())), t),
            Term::TopElim(t, u) => (Frame::TopElim(self.delay(u, env)), t),
            Term::BotElim(t) => (Frame::BotElim, t),
            Term::First(t) => (Frame::First, t),
            Term::Second(t) => (Frame::Second, t),
            Term::Case(ref case) => (Frame::Case { case: term, env }, case.scrutinee),
            Term::Let { variable, bound, body } => {
                let bound = self.delay(bound, env);
                return Control::Evaluate(body, self.bind(env, variable, bound));
            }
            Term::Definition(definition) => return Control::Force(self.definition(definition)),
            Term::Star(ref scalar) => return Control::Force(self.heap.add_star(scalar.clone())),
            Term::Pair(t, u) => {
                let pair = Cell::Pair(self.delay(t, env), self.delay(u, env));
                return self.produce(pair);
            }
            Term::Inject(_, side, t) => {
                let payload = self.delay(t, env);
                return Control::Force(self.heap.inject(term, side, payload));
            }
            Term::Iterate { count, function, start } => {
                let (function, start) = (self.delay(function, env), self.delay(start, env));
                let operands = self.heap.add(Cell::Pair(function, start));
                let operands = self.heap.add(Cell::Loop { operands, caller: Ref::NONE, depth: 0 });
                return self.produce(Cell::Iterations { count, operands });
            }
            Term::Var(_) | Term::Lambda(..) | Term::Apply(..) => {
                return Control::Evaluate(term, env);
            }
        };
        self.stack.push(frame);
        Control::Evaluate(operand, env)
    }

    #[inline(always)]
    pub(super) fn delay(&mut self, term: TermId, env: Ref) -> Ref {
        match self.code.form(term) {
            Form::Near { index } => self.heap.look_up_near(env, index),
            _ => self.heap.add(Cell::Thunk { term, env }),
        }
    }

    pub(super) fn bind(&mut self, env: Ref, variable: VarId, value: Ref) -> Ref {
        self.heap.bind(env, self.code.levels[variable], value)
    }

    fn definition(&mut self, definition: DefinitionId) -> Ref {
        let core::Definition { body, shrinking_parameter, .. } =
            self.program.definitions[definition];
        *self.definitions[definition].get_or_insert_with(|| {
            if shrinking_parameter.is_none() {
                return self.heap.add(Cell::Thunk { term: body, env: Ref::NONE });
            }
            let call = self.heap.add(Cell::Constant(definition));
            self.heap.add(Cell::Recursive { definition, given: 0, call })
        })
    }

    /// Empties a suspension, so that it keeps nothing alive while its value is found.
    #[inline(always)]
    fn begin_update(&mut self, suspension: Ref) {
        self.heap[suspension] = Cell::Vacant;
        self.stack.push(Frame::Update(suspension));
    }

    #[inline(never)]
    fn enter(&mut self, suspension: Ref) -> Control {
        let cell = self.heap[suspension];
        self.begin_update(suspension);
        let (frame, operand) = match cell {
            Cell::Delayed(Operation::Apply, t, u) => (Frame::Argument(u), t),
            Cell::Delayed(Operation::Par, t, u) => (Frame::ParLeft(u), t),
            Cell::Delayed(Operation::Scale, t, star) => (Frame::Scale(star), t),
            Cell::Delayed(Operation::TopElim, t, u) => (Frame::TopElim(u), t),
            Cell::Delayed(Operation::Same, t, _) => return Control::Force(t),
            Cell::Delayed(Operation::BotElim, t, _) => (Frame::BotElim, t),
            Cell::Delayed(Operation::First, t, _) => (Frame::First, t),
            Cell::Delayed(Operation::Second, t, _) => (Frame::Second, t),
            Cell::Delayed(Operation::Unfold, t, call) => (Frame::Unfold(call), t),
            Cell::Delayed(Operation::Repeat, t, iterations) => (Frame::Repeat(iterations), t),
            Cell::DelayedCase { scrutinee, case, env } => (Frame::Case { case, env }, scrutinee),
            Cell::Iterations { count, operands } => {
                return self.iterate(suspension, count, operands);
            }
            _ => unreachable!("no other cell is a suspension"),
        };
        self.wait(frame, operand)
    }

    /// Gives a value to frame after frame until there is more to evaluate. `Err` holds the value
    /// that is left when the frames run out.
    #[inline(always)]
    fn resume_all(&mut self, mut value: Ref) -> Result<Control, Ref> {
        loop {
            match self.stack.pop().ok_or(value)? {
                Frame::Update(suspension) => {
                    self.heap[suspension] = self.heap[value];
                    value = suspension;
                }
                Frame::Argument(argument) => match self.heap[value] {
                    Cell::Closure { lambda, env } => {
                        let Form::Lambda { level, body } = self.code.form(lambda) else {
                            unreachable!("a closure is made from a λ");
                        };
                        return Ok(Control::Evaluate(body, self.heap.bind(env, level, argument)));
                    }
                    cell if cell.is_function() => return Ok(self.apply(value, argument)),
                    _ => value = self.conclude(Cell::StuckApply(value, argument)),
                },
                frame => return Ok(self.resume(frame, value)),
            }
        }
    }

    /// Stores a new value, straight into the suspension that waits for it if there is one.
    #[inline(always)]
    fn conclude(&mut self, cell: Cell) -> Ref {
        let Some(&Frame::Update(suspension)) = self.stack.last() else {
            return self.heap.add(cell);
        };
        self.stack.pop();
        self.heap[suspension] = cell;
        suspension
    }

    #[inline(never)]
    fn resume(&mut self, frame: Frame, value: Ref) -> Control {
        match (frame, self.heap[value]) {
            (Frame::ParLeft(right), _) => self.wait(Frame::ParRight(value), right),
            (Frame::ParRight(left), _) => Control::Force(self.par(left, value)),
            (Frame::Scale(star), _) => Control::Force(self.scale(star, value)),
            (Frame::TopElim(u), Cell::Star(_)) if self.program.domain.is_unit() => {
                Control::Force(u)
            }
            (Frame::TopElim(u), Cell::Star(_)) => self.wait(Frame::Scale(value), u),
            (Frame::TopElim(u), _) => self.produce(Cell::StuckTopElim(value, u)),
            (Frame::BotElim, _) => self.produce(Cell::StuckBotElim(value)),
            (Frame::First, Cell::Pair(part, _)) | (Frame::Second, Cell::Pair(_, part)) => {
                Control::Force(part)
            }
            (Frame::First, _) => self.produce(Cell::StuckFirst(value)),
            (Frame::Second, _) => self.produce(Cell::StuckSecond(value)),
            (Frame::Case { case, env }, cell) if cell.is_pokeball() => self.case(value, case, env),
            (Frame::Case { case, env }, _) => {
                self.produce(Cell::StuckCase { scrutinee: value, case, env })
            }
            (Frame::Unfold(call), cell) if cell.is_introduction() => self.unfold(call),
            (Frame::Unfold(call), _) => Control::Force(call),
            (Frame::Repeat(iterations), _) => self.repeat(iterations, value),
            (Frame::Speculate(function), _) => self.speculate_further(value, function),
            (Frame::Update(_) | Frame::Argument(_), _) => unreachable!("the caller resumes these"),
        }
    }

    /// Applies a function that is not a closure.
    #[inline(never)]
    fn apply(&mut self, function: Ref, argument: Ref) -> Control {
        match self.heap[function] {
            Cell::ParOfFunctions(_, f, g) => {
                let right = self.heap.add(Cell::Delayed(Operation::Apply, g, argument));
                self.stack.push(Frame::ParLeft(right));
                // Calling `f ∥ f` twice would double the work at each level of such nesting.
                if f == g { Control::Force(right) } else { self.wait(Frame::Argument(argument), f) }
            }
            Cell::ScaledFunction(_, star, f) => {
                self.stack.push(Frame::Scale(star));
                self.wait(Frame::Argument(argument), f)
            }
            Cell::Recursive { definition, given, call } => {
                let call = self.heap.add(Cell::StuckApply(call, argument));
                if self.program.definitions[definition].shrinking_parameter == Some(given) {
                    return self.wait(Frame::Unfold(call), argument);
                }
                self.produce(Cell::Recursive { definition, given: given + 1, call })
            }
            _ => unreachable!("no other cell is a function"),
        }
    }

    fn unfold(&mut self, mut call: Ref) -> Control {
        loop {
            match self.heap[call] {
                Cell::StuckApply(function, argument) => {
                    self.stack.push(Frame::Argument(argument));
                    call = function;
                }
                Cell::Constant(definition) => {
                    let body = self.program.definitions[definition].body;
                    return Control::Evaluate(body, Ref::NONE);
                }
                _ => unreachable!("a call is a definition with arguments"),
            }
        }
    }

    fn par(&mut self, t: Ref, u: Ref) -> Ref {
        let cell = match (self.heap[t], self.heap[u]) {
            (Cell::Star(_), Cell::Star(_)) => {
                let sum = self.program.domain.add(self.heap.scalar(t), self.heap.scalar(u));
                return self.computed_star(sum);
            }
            (Cell::Pair(t1, t2), Cell::Pair(u1, u2)) => Cell::Pair(
                self.heap.add(Cell::Delayed(Operation::Par, t1, u1)),
                self.heap.add(Cell::Delayed(Operation::Par, t2, u2)),
            ),
            (p, q) if p.is_pokeball() && q.is_pokeball() => {
                return self.heap.par_of_pokeballs(t, u);
            }
            (f, g) if f.is_function() && g.is_function() => {
                let binder = merged_binder(self.program, self.binder(f), self.binder(g));
                Cell::ParOfFunctions(binder, t, u)
            }
            _ => Cell::StuckPar(t, u),
        };
        self.heap.add(cell)
    }

    fn scale(&mut self, star: Ref, t: Ref) -> Ref {
        let cell = match self.heap[t] {
            Cell::Star(_) => {
                let (a, b) = (self.heap.scalar(star), self.heap.scalar(t));
                let scalars = &self.program.domain;
                self.arithmetic_steps += scalars.blocks(a) as u64 * scalars.blocks(b) as u64;
                return self.computed_star(scalars.multiply(a, b));
            }
            Cell::Pair(t1, t2) => Cell::Pair(
                self.heap.add(Cell::Delayed(Operation::Scale, t1, star)),
                self.heap.add(Cell::Delayed(Operation::Scale, t2, star)),
            ),
            p if p.is_pokeball() => return self.heap.scale_pokeball(star, t),
            f if f.is_function() => Cell::ScaledFunction(self.binder(f), star, t),
            _ => Cell::StuckScale(star, t),
        };
        self.heap.add(cell)
    }

    fn computed_star(&mut self, scalar: Scalar) -> Ref {
        self.arithmetic_steps += self.program.domain.blocks(&scalar) as u64;
        self.heap.charge(self.program.domain.heap_bytes(&scalar));
        self.heap.add_star(scalar)
    }

    /// Runs the arms of the sides present, as `r1 ∥ (r2 ∥ r3)`.
    fn case(&mut self, pokeball: Ref, case: TermId, env: Ref) -> Control {
        let case = case_of(self.program, case);
        let otherwise = case.otherwise.map(|arm| self.delay(arm, env));
        let mut later = None;
        for Present { side, payload, .. } in self.heap.sides_descending(pokeball) {
            let result = match (case.arm_index(side), otherwise) {
                (Some(index), _) => self.delay_arm(&case.arms[index], payload, env),
                (None, Some(otherwise)) if self.program.types.is_bare(case.sum, side) => {
                    self.heap.add(Cell::Delayed(Operation::TopElim, payload, otherwise))
                }
                (None, otherwise) => otherwise.expect("every side has an arm"),
            };
            let par = |later| self.heap.add(Cell::Delayed(Operation::Par, result, later));
            later = Some(later.map_or(result, par));
        }
        Control::Force(later.expect("a pokeball has a side"))
    }

    pub(super) fn delay_arm(&mut self, arm: &core::Arm, payload: Ref, env: Ref) -> Ref {
        let env = self.bind(env, arm.payload, payload);
        self.delay(arm.body, env)
    }

    /// The variable whose name a function's λ has.
    pub(super) fn binder(&self, function: Cell) -> VarId {
        match function {
            Cell::Closure { lambda, .. } => match self.program.terms[lambda].term {
                Term::Lambda(variable, _) => variable,
                _ => unreachable!("a closure is made from a λ"),
            },
            Cell::ParOfFunctions(variable, ..) | Cell::ScaledFunction(variable, ..) => variable,
            Cell::Recursive { definition, given, .. } => {
                parameter_of(self.program, definition, given)
            }
            _ => unreachable!("no other cell is a function"),
        }
    }

    pub(super) fn wait(&mut self, frame: Frame, operand: Ref) -> Control {
        self.stack.push(frame);
        Control::Force(operand)
    }

    fn produce(&mut self, cell: Cell) -> Control {
        Control::Force(self.heap.add(cell))
    }
}

impl Control {
    pub(super) fn visit_refs(&mut self, visit: &mut dyn FnMut(&mut Ref)) {
        let (Self::Evaluate(_, cell) | Self::Force(cell)) = self;
        visit(cell);
    }
}

impl Frame {
    pub(super) fn visit_refs(&mut self, visit: &mut dyn FnMut(&mut Ref)) {
        use Frame::*;
        match self {
            BotElim | First | Second => {}
            Update(cell)
            | Argument(cell)
            | ParLeft(cell)
            | ParRight(cell)
            | Scale(cell)
            | TopElim(cell)
            | Unfold(cell)
            | Repeat(cell)
            | Speculate(cell)
            | Case { env: cell, .. } => visit(cell),
        }
    }
}
