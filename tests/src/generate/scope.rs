//! The names in scope: what they prove, and terms that use them.

use super::Generator;
use super::notation::Text;
use super::types::{Substitution, Type};

#[derive(Clone)]
pub(super) struct Binding {
    pub(super) name: String,
    pub(super) ty: Type,
    /// The type variables in which the name is polymorphic.
    pub(super) variables: Vec<String>,
    /// How many times a use of the name may repeat work, in loops and recursions.
    pub(super) repeats: usize,
    /// For a recursive call, the place and the name of the argument that shrinks. The type then
    /// lacks that parameter.
    pub(super) shrunk: Option<(usize, String)>,
}

impl Binding {
    pub(super) fn new(name: &str, ty: &Type) -> Self {
        Self { name: name.into(), ty: ty.clone(), variables: Vec::new(), repeats: 1, shrunk: None }
    }
}

/// A name and the eliminations to apply to it.
pub(super) struct Path {
    binding: usize,
    steps: Vec<Step>,
    substitution: Substitution,
    result: Type,
}

#[derive(Clone)]
enum Step {
    Apply(Type),
    First,
    Second,
}

impl Generator {
    /// Runs `make`, then forgets the names that it bound.
    pub(super) fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let made = make(self);
        self.scope.truncate(outer);
        made
    }

    /// Whether the generator can make a term of this type here. It may say no to a provable type.
    pub(super) fn is_inhabited(&self, ty: &Type) -> bool {
        self.follows(ty, &[])
    }

    fn follows(&self, ty: &Type, assumed: &[&Type]) -> bool {
        match ty {
            Type::Top => true,
            Type::Bot | Type::Variable(_) => {
                let known = self.scope.iter().map(|binding| &binding.ty);
                known.chain(assumed.iter().copied()).any(|known| known.components().contains(&ty))
            }
            Type::Arrow(from, to) => self.follows(to, &[assumed, &[from]].concat()),
            Type::And(first, second) => {
                self.follows(first, assumed) && self.follows(second, assumed)
            }
            Type::Or(left, right) => self.follows(left, assumed) || self.follows(right, assumed),
            Type::Data(_, arguments) => arguments.iter().all(|ty| self.follows(ty, assumed)),
        }
    }

    /// The type of a name in scope, or of something that can be taken out of it.
    pub(super) fn type_in_scope(&mut self) -> Type {
        let paths = self.paths(true, |binding, _, _| binding.variables.is_empty());
        self.pick_recent(paths).map_or(Type::Top, |path| path.result)
    }

    /// A term of the given type with a name at its head, if there is one.
    pub(super) fn use_name(&mut self, ty: &Type, size: usize) -> Option<Text> {
        // A function whose result is a type variable fits everywhere, and would crowd out the rest.
        let admits_any = self.one_in(5);
        let fits = |binding: &Binding, result: &Type, found: &mut Substitution| {
            let is_any = matches!(result, Type::Variable(name) if binding.variables.contains(name));
            (admits_any || !is_any) && result.matches(ty, &binding.variables, found)
        };
        let may_apply = size > 1 || size == 1 && self.rng.bool();
        let mut paths = self.paths(may_apply, fits);
        // A name alone would waste the size.
        paths.retain(|path| size < 4 || path.arguments() > 0);
        let path = self.pick_recent(paths)?;
        Some(self.follow(path, size)?.0)
    }

    /// A term with a name at its head whose type is a sum, and that type.
    pub(super) fn use_sum(&mut self, size: usize) -> Option<(Text, Type)> {
        let paths = self.paths(size > 1, |_, result, _| result.is_sum());
        let path = self.pick_recent(paths)?;
        self.follow(path, size)
    }

    /// The given name with all the arguments that it can take, and the type of the result.
    pub(super) fn saturate(&mut self, name: &str, size: usize) -> Option<(Text, Type)> {
        let paths = self.paths(true, |binding, _, _| binding.name == name);
        let path = paths.into_iter().rev().max_by_key(Path::arguments)?;
        self.follow(path, size)
    }

    /// The ways to use a name whose results `is_wanted` accepts, innermost name last.
    fn paths(
        &self,
        may_apply: bool,
        is_wanted: impl Fn(&Binding, &Type, &mut Substitution) -> bool,
    ) -> Vec<Path> {
        let mut paths = Vec::new();
        for (index, binding) in self.scope.iter().enumerate() {
            let hides = |later: &Binding| later.name == binding.name && later.shrunk.is_none();
            let is_too_dear = binding.repeats > 1 && binding.repeats > self.repeats_left();
            if is_too_dear || self.scope[index + 1..].iter().any(hides) {
                continue;
            }
            let fewest_steps = binding.shrunk.as_ref().map_or(0, |(place, _)| *place);
            let mut pending = vec![(&binding.ty, Vec::new())];
            while let Some((ty, steps)) = pending.pop() {
                let then = |step| [&steps[..], &[step]].concat();
                match ty {
                    Type::Arrow(from, to) if may_apply => {
                        pending.push((to, then(Step::Apply(Type::clone(from)))));
                    }
                    Type::And(first, second) => {
                        pending
                            .extend([(&**first, then(Step::First)), (second, then(Step::Second))]);
                    }
                    _ => {}
                }
                let mut substitution = Substitution::new();
                if steps.len() >= fewest_steps && is_wanted(binding, ty, &mut substitution) {
                    paths.push(Path { binding: index, steps, substitution, result: ty.clone() });
                }
            }
        }
        paths
    }

    /// Writes a path, unless one of its arguments cannot be made.
    fn follow(&mut self, mut path: Path, size: usize) -> Option<(Text, Type)> {
        let binding = self.scope[path.binding].clone();
        for variable in binding.variables {
            // A type that was found for the variable comes earlier, and so prevails.
            path.substitution.push((variable, self.random_type()));
        }
        for step in &mut path.steps {
            if let Step::Apply(ty) = step {
                *ty = ty.substitute(&path.substitution);
                self.is_inhabited(ty).then_some(())?;
            }
        }
        self.max_repeats = self.max_repeats.max(self.repeats * binding.repeats);

        let size = size.saturating_sub(1) / path.arguments().max(1);
        let mut text = Text::atom(binding.name);
        for place in 0..=path.steps.len() {
            if let Some((_, smaller)) = binding.shrunk.as_ref().filter(|(at, _)| *at == place) {
                text = self.apply(text, Text::atom(smaller));
            }
            text = match path.steps.get(place) {
                Some(Step::Apply(ty)) => {
                    let argument = self.sized(ty, size);
                    self.apply(text, argument)
                }
                Some(Step::First) => self.call("fst", text),
                Some(Step::Second) => self.call("snd", text),
                None => text,
            };
        }
        Some((text, path.result.substitute(&path.substitution)))
    }

    /// How often a loop here may run.
    pub(super) fn repeats_left(&self) -> usize {
        self.options.repetition / self.repeats
    }

    /// Makes a term that will run `count` times.
    pub(super) fn repeated<T>(&mut self, count: usize, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.repeats;
        self.repeats *= count.max(1);
        self.max_repeats = self.max_repeats.max(self.repeats);
        let made = make(self);
        self.repeats = outer;
        made
    }

    /// Makes a term, and tells how often a use of it may repeat work.
    pub(super) fn counting_repeats<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        let earlier = std::mem::replace(&mut self.max_repeats, self.repeats);
        let made = make(self);
        let repeats = self.max_repeats / self.repeats;
        self.max_repeats = self.max_repeats.max(earlier);
        (made, repeats)
    }
}

impl Path {
    fn arguments(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step, Step::Apply(_))).count()
    }
}
