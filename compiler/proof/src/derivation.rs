//! The natural-deduction tree of a term, from the root up, as far as a limit.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Side, Substitution, Type, TypeId, Types};
use rustc_hash::FxHashMap;

use super::print::Printer;
use super::term::{Node, Position, Term, constructor_of};
use lp_front::core::{self, Program, TermId};

pub(super) struct Derivation {
    /// The program's types, and their instances here.
    pub(super) types: Types,
    /// The root is first, and premises come after their conclusion.
    pub(super) inferences: Vec<Inference>,
    hypotheses: Vec<Hypothesis>,
}

pub(super) struct Inference {
    pub(super) rule: DeductionRule,
    /// The last hypothesis of the context.
    context: Option<usize>,
    /// The root term, or the body of the definition, that holds the subject.
    pub(super) body: TermId,
    pub(super) subject: Position,
    pub(super) ty: TypeId,
    pub(super) premises: Vec<usize>,
    /// For an axiom, the hypothesis that it uses.
    pub(super) assumption: Option<usize>,
    /// The hypotheses that the rule discharges.
    pub(super) discharged: Vec<usize>,
    /// Whether the limit left out some premise.
    pub(super) is_cut: bool,
}

pub(super) struct Hypothesis {
    /// Where the variable is bound, in the body of the inference.
    pub(super) binder: Position,
    pub(super) ty: TypeId,
    earlier: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum DeductionRule {
    /// A rule with a word for a name.
    Named(&'static str),
    /// `∧e1` is the connective `∧`, the letter `e` and the side 0.
    Logical { connective: char, letter: char, side: Option<Side> },
}

/// The root term and the bodies of the definitions that it reaches, each as it is written.
pub(super) struct Bodies<'p>(FxHashMap<TermId, (Term<'p>, Vec<TermId>)>);

impl<'p> Bodies<'p> {
    pub(super) fn new(program: &'p Program, root: TermId, budget: &Budget) -> Result<Self> {
        let mut bodies = FxHashMap::default();
        let mut pending = vec![root];
        while let Some(body) = pending.pop() {
            let Entry::Vacant(entry) = bodies.entry(body) else { continue };
            let (term, _) = entry.insert(Term::with_origins(program, body, budget)?);
            pending.extend(term.positions().filter_map(|at| match term.node(at) {
                Node::Definition(definition) => Some(program.definitions[definition].body),
                _ => None,
            }));
        }
        Ok(Self(bodies))
    }

    pub(super) fn printers(&self) -> Result<Printers<'_>> {
        self.0.iter().map(|(&body, (term, _))| Ok((body, Printer::new(term)?))).collect()
    }
}

pub(super) type Printers<'b> = FxHashMap<TermId, Printer<'b>>;

impl Derivation {
    /// Derives level by level, so that a limit cuts the top of the tree and not one side. The root is never a mere
    /// definition, and with `inlines` no inference is.
    pub(super) fn new(
        root: TermId,
        bodies: &Bodies,
        printers: &Printers,
        max_inferences: usize,
        inlines: bool,
    ) -> Result<Self> {
        let program = printers[&root].tree.program;
        let types = program.types.clone();
        let derivation = Self { types, inferences: Vec::new(), hypotheses: Vec::new() };
        let mut goal =
            Goal { conclusion: None, context: None, body: root, subject: 0, instance: 0 };
        let goals = VecDeque::new();
        let instances = vec![Substitution::default()];
        let bound = FxHashMap::default();
        let mut search = Search { program, bodies, printers, derivation, goals, instances, bound };
        let budget = &printers[&root].tree.budget;
        while goal.subject < printers[&root].tree.root {
            goal = search.under_binder(goal);
        }
        search.goals.push_back(goal);
        while let Some(goal) = search.goals.pop_front() {
            budget.tick()?;
            match goal.conclusion {
                Some(conclusion) if search.derivation.inferences.len() >= max_inferences => {
                    search.derivation.inferences[conclusion].is_cut = true;
                }
                _ if (inlines || goal.conclusion.is_none() && goal.context.is_none())
                    && let Some(body) = search.body_of_definition(goal) =>
                {
                    search.goals.push_front(body)
                }
                _ => search.infer(goal),
            }
        }
        Ok(search.derivation)
    }

    /// The hypotheses of an inference, last first.
    pub(super) fn context(&self, inference: &Inference) -> impl Iterator<Item = &Hypothesis> {
        let hypothesis = |index: Option<usize>| index.map(|index| &self.hypotheses[index]);
        std::iter::successors(hypothesis(inference.context), move |last| hypothesis(last.earlier))
    }
}

#[derive(Clone, Copy)]
struct Goal {
    /// The inference that this is a premise of.
    conclusion: Option<usize>,
    context: Option<usize>,
    body: TermId,
    subject: Position,
    /// What the type variables of the body stand for at this use of it.
    instance: usize,
}

struct Search<'s> {
    program: &'s Program,
    bodies: &'s Bodies<'s>,
    printers: &'s Printers<'s>,
    derivation: Derivation,
    goals: VecDeque<Goal>,
    instances: Vec<Substitution>,
    /// The hypothesis for each binder, in each instance.
    bound: FxHashMap<(usize, Position), usize>,
}

impl Search<'_> {
    fn infer(&mut self, goal: Goal) {
        let index = self.derivation.inferences.len();
        if let Some(conclusion) = goal.conclusion {
            self.derivation.inferences[conclusion].premises.push(index);
        }
        let rule = self.rule(goal);
        let ty = self.type_of(goal);
        let Goal { context, body, subject, .. } = goal;
        let printer = &self.printers[&body];
        let variable = matches!(printer.tree.node(subject), Node::Var(_))
            .then(|| (goal.instance, printer.binder(subject)));
        let assumption = variable.map(|binder| self.bound[&binder]);
        let premises = Vec::new();
        let discharged = Vec::new();
        let inference = Inference {
            rule,
            context,
            body,
            subject,
            ty,
            premises,
            assumption,
            discharged,
            is_cut: false,
        };
        self.derivation.inferences.push(inference);
        self.add_premises(Goal { conclusion: Some(index), ..goal });
    }

    fn rule(&self, goal: Goal) -> DeductionRule {
        use DeductionRule::{Logical, Named};
        let introduction = |connective, side| Logical { connective, letter: 'i', side };
        let elimination = |connective, side| Logical { connective, letter: 'e', side };
        match self.printers[&goal.body].tree.node(goal.subject) {
            Node::Var(_) if self.is_instance(goal.body, goal.subject) => Named("inst"),
            Node::Var(_) => Named("ax"),
            Node::Par => Named("par"),
            Node::Star(_) => introduction('⊤', None),
            Node::Scale(_) => Named("prod"),
            Node::TopElim => elimination('⊤', None),
            Node::BotElim => elimination('⊥', None),
            Node::Lambda(_) | Node::Bind(_) => introduction('⇒', None),
            Node::Let if self.is_polymorphic_let(goal) => Named("let"),
            Node::Apply | Node::Let => elimination('⇒', None),
            Node::Pair => introduction('∧', None),
            Node::First => elimination('∧', Some(0)),
            Node::Second => elimination('∧', Some(1)),
            Node::Inject(origin) => introduction('∨', Some(constructor_of(self.program, origin).1)),
            Node::Case(_) => elimination('∨', None),
            Node::Definition(used) if self.program.definitions[used].body == goal.body => {
                Named("rec")
            }
            Node::Definition(_) => Named("def"),
            Node::Iterate(_) => Named("iter"),
        }
    }

    /// If the subject is a definition, and no recursive call, the same goal for its body.
    fn body_of_definition(&mut self, goal: Goal) -> Option<Goal> {
        let Node::Definition(used) = self.printers[&goal.body].tree.node(goal.subject) else {
            return None;
        };
        let body = Some(self.program.definitions[used].body).filter(|&body| body != goal.body)?;
        let mut instance = Substitution::default();
        let ty = self.type_of(goal);
        self.derivation.types.match_instance(self.program.terms[body].ty, ty, &mut instance);
        self.instances.push(instance);
        Some(Goal { context: None, body, subject: 0, instance: self.instances.len() - 1, ..goal })
    }

    fn add_premises(&mut self, goal: Goal) {
        let tree = &self.printers[&goal.body].tree;
        match tree.node(goal.subject) {
            Node::Definition(_) => {
                let body = self.body_of_definition(goal);
                self.goals.extend(body);
            }
            Node::Lambda(_) | Node::Bind(_) => self.add_under_binder(goal),
            // `let x = u in t` is `(λx.t) u`.
            Node::Let if !self.is_polymorphic_let(goal) => {
                let (argument, function) = tree.two_parts(goal.subject);
                self.goals.extend([function, argument].map(|subject| Goal { subject, ..goal }));
            }
            _ => {
                for subject in tree.parts(goal.subject) {
                    match tree.node(subject) {
                        Node::Bind(_) => self.add_under_binder(Goal { subject, ..goal }),
                        _ => self.goals.push_back(Goal { subject, ..goal }),
                    }
                }
            }
        }
    }

    fn add_under_binder(&mut self, goal: Goal) {
        let premise = self.under_binder(goal);
        let conclusion = goal.conclusion.expect("a premise has a conclusion");
        self.derivation.inferences[conclusion].discharged.extend(premise.context);
        self.goals.push_back(premise);
    }

    fn under_binder(&mut self, goal: Goal) -> Goal {
        let ty = self.type_of_binder(goal);
        let index = self.derivation.hypotheses.len();
        self.derivation.hypotheses.push(Hypothesis {
            binder: goal.subject,
            ty,
            earlier: goal.context,
        });
        self.bound.insert((goal.instance, goal.subject), index);
        Goal { context: Some(index), subject: goal.subject + 1, ..goal }
    }

    fn type_of(&mut self, goal: Goal) -> TypeId {
        let ty = self.instantiate(self.origin(goal.body, goal.subject).ty, goal);
        let Node::Bind(_) = self.printers[&goal.body].tree.node(goal.subject) else { return ty };
        let parameter = self.type_of_binder(goal);
        self.derivation.types.intern(Type::Function(parameter, ty))
    }

    fn type_of_binder(&mut self, goal: Goal) -> TypeId {
        let variable = self.printers[&goal.body].tree.node(goal.subject).binder();
        self.instantiate(self.program.variables[variable.expect("a binder")].ty, goal)
    }

    fn instantiate(&mut self, ty: TypeId, goal: Goal) -> TypeId {
        self.derivation.types.substitute(ty, &mut self.instances[goal.instance])
    }

    fn is_polymorphic_let(&self, goal: Goal) -> bool {
        let printer = &self.printers[&goal.body];
        let (_, binder) = printer.tree.two_parts(goal.subject);
        printer.uses(binder).any(|variable| self.is_instance(goal.body, variable))
    }

    /// Whether a variable is used at another type than it is bound at.
    fn is_instance(&self, body: TermId, at: Position) -> bool {
        let core::Typed { ref term, ty } = *self.origin(body, at);
        matches!(*term, core::Term::Var(variable) if self.program.variables[variable].ty != ty)
    }

    fn origin(&self, body: TermId, at: Position) -> &core::Typed {
        &self.program.terms[self.bodies.0[&body].1[at as usize]]
    }
}
