//! Terms of a given type.

use super::Generator;
use super::notation::Text;
use super::types::{Side, Type};

/// A way to make a term of a type and a size. It gives `None` where it does not apply.
type Form = fn(&mut Generator, &Type, usize) -> Option<Text>;

/// The forms, each with its relative frequency.
const FORMS: [(usize, Form); 16] = [
    (8, |this, ty, size| this.introduction(ty, size)),
    (10, Generator::use_name),
    (6, Generator::parallel),
    (2, Generator::scaled),
    (2, Generator::weighted),
    (7, Generator::case),
    (2, Generator::let_pattern),
    (2, Generator::let_function),
    (2, Generator::application),
    (1, Generator::projection),
    (2, Generator::iteration),
    (1, Generator::annotated),
    (2, Generator::absurdity),
    (1, Generator::constant),
    (2, Generator::dense_tower),
    (4, Generator::through_tower),
];

impl Generator {
    /// A term of an inhabited type.
    pub(super) fn sized(&mut self, ty: &Type, size: usize) -> Text {
        if size <= 1 {
            return self.leaf(ty, size);
        }
        let weighted_forms =
            FORMS.iter().flat_map(|&(frequency, form)| std::iter::repeat_n(form, frequency));
        let weighted_forms: Vec<_> = weighted_forms.collect();
        loop {
            if let Some(term) = self.pick(&weighted_forms)(self, ty, size) {
                return term;
            }
        }
    }

    fn leaf(&mut self, ty: &Type, size: usize) -> Text {
        let prefers_name = !self.one_in(6);
        (prefers_name.then(|| self.use_name(ty, size)).flatten())
            .or_else(|| self.introduction(ty, 0))
            .or_else(|| self.use_name(ty, 0))
            .unwrap_or_else(|| panic!("no term of type {ty} can be made"))
    }

    fn introduction(&mut self, ty: &Type, size: usize) -> Option<Text> {
        match ty {
            Type::Top if size < 4 => Some(self.star()),
            Type::Top | Type::Bot | Type::Variable(_) => None,
            Type::Arrow(from, to) => {
                self.unapplied_head(from, to).or_else(|| Some(self.abstraction(ty, size)))
            }
            Type::And(..) => {
                let parts = self.components(ty, size);
                Some(Text::atom(self.tuple(&parts)))
            }
            Type::Or(..) | Type::Data(..) => {
                let sides = self.open_sides(ty, size == 0);
                let side = self.rng.choice(&sides)?;
                Some(self.injection(side, size.saturating_sub(1)))
            }
        }
    }

    /// The terms of a tuple.
    fn components(&mut self, ty: &Type, size: usize) -> Vec<Text> {
        let Type::And(first, rest) = ty else { return vec![self.sized(ty, size)] };
        let (first_size, rest_size) = self.split(size);
        let mut parts = vec![self.sized(first, first_size)];
        match self.rng.bool() {
            true => parts.extend(self.components(rest, rest_size)),
            false => parts.push(self.sized(rest, rest_size)),
        }
        parts
    }

    pub(super) fn injection(&mut self, side: &Side, size: usize) -> Text {
        if side.is_bare && size < 2 && self.options.domain.has_one && self.rng.bool() {
            return Text::atom(&side.name);
        }
        if side.is_bare || self.one_in(3) {
            let parts: Vec<_> = self.components(&side.payload, size);
            let parts: Vec<_> = parts.iter().map(Text::to_string).collect();
            return Text::atom(format!("{}({})", side.name, parts.join(", ")));
        }
        let payload = self.sized(&side.payload, size);
        self.call(&side.name, payload)
    }

    /// `inl`, `fst`, a constructor or the like, as a function.
    fn unapplied_head(&mut self, from: &Type, to: &Type) -> Option<Text> {
        let sides =
            self.sides(to).into_iter().filter(|side| !side.is_bare && side.payload == *from);
        let mut heads: Vec<_> = sides.map(|side| side.name).collect();
        match from {
            Type::Bot => heads.push("error".into()),
            Type::And(first, _) if **first == *to => heads.push("fst".into()),
            Type::And(_, second) if **second == *to => heads.push("snd".into()),
            _ => {}
        }
        self.rng.choice(heads).filter(|_| self.one_in(3)).map(Text::atom)
    }

    pub(super) fn abstraction(&mut self, ty: &Type, size: usize) -> Text {
        let mut parameters = Vec::new();
        let mut result = ty;
        while let Type::Arrow(from, to) = result
            && (parameters.is_empty() || !self.one_in(5))
        {
            parameters.push(Type::clone(from));
            result = to;
        }
        self.scoped(|this| {
            let binders = match &parameters[..] {
                [only] if this.may_annotate && this.one_in(6) => {
                    format!("{} : {}", this.bind(only), this.spelling().write(only))
                }
                [only] if this.one_in(3) => this.bind_or_shadow(only),
                _ => this.patterns(&parameters),
            };
            let body = this.sized(result, size.saturating_sub(1));
            this.lambda(&binders, body)
        })
    }

    fn parallel(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let [left, right] = <[usize; 2]>::from(self.split(size)).map(|size| {
            let term = self.sized(ty, size);
            if self.one_in(3) { self.scale(term) } else { term }
        });
        Some(self.par(left, right))
    }

    fn scaled(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let term = self.sized(ty, size - 1);
        Some(self.scale(term))
    }

    fn weighted(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let weight = self.sized(&Type::Top, size / 3);
        let term = self.sized(ty, size - 1 - size / 3);
        Some(self.weigh(weight, term))
    }

    fn let_pattern(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let bound_type = self.random_type();
        let (bound_size, body_size) = self.split(size);
        let bound = self.sized(&bound_type, bound_size);
        self.scoped(|this| {
            let pattern = match this.rng.bool() {
                true => this.bind_or_shadow(&bound_type),
                false => this.pattern(&bound_type),
            };
            Some(Text::let_in(&pattern, &bound, &this.sized(ty, body_size)))
        })
    }

    /// Applies a term that is no name: a λ, a `case`, a `∥` of functions.
    fn application(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let parameters = self.parameter_types();
        let (function_size, arguments_size) = self.split(size);
        let mut term = self.sized(&Type::function(&parameters, ty), function_size);
        for parameter in &parameters {
            let argument = self.sized(parameter, arguments_size / parameters.len());
            term = self.apply(term, argument);
        }
        Some(term)
    }

    fn projection(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let other = self.random_type();
        let (head, pair) = match self.rng.bool() {
            true => ("fst", Type::and(ty.clone(), other)),
            false => ("snd", Type::and(other, ty.clone())),
        };
        let pair = self.sized(&pair, size - 1);
        Some(self.call(head, pair))
    }

    fn iteration(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let max_count = self.repeats_left().min(if self.is_bounded(ty) { usize::MAX } else { 3 });
        let count = if self.one_in(12) { 0 } else { self.rng.usize(max_count.min(2)..=max_count) };
        let step = Type::arrow(ty.clone(), ty.clone());
        let function = self.repeated(count, |this| this.sized(&step, size - 1 - size / 3));
        Some(Text::iterate(count, &function, &self.sized(ty, size / 3)))
    }

    fn annotated(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let term = self.may_annotate.then(|| self.sized(ty, size - 1))?;
        Some(Text::atom(self.annotate(term, ty)))
    }

    fn absurdity(&mut self, _: &Type, size: usize) -> Option<Text> {
        let proof = self.is_inhabited(&Type::Bot).then(|| self.sized(&Type::Bot, size / 2))?;
        Some(self.call("error", proof))
    }

    /// A value written out, often with many sides.
    fn constant(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let is_apt = ty.is_sum() && size < 8 && self.options.wide && !self.has_functions(ty);
        let scope = std::mem::take(&mut self.scope);
        let value = (is_apt && self.is_inhabited(ty)).then(|| self.value(ty));
        self.scope = scope;
        Some(Text::atom(format!("({})", value?)))
    }
}
