//! Towers: sums such as `Two (Two (Two Top))`, whose halves have one type.
//!
//! The machine stores the small ones as flat arrays. A term drawn node by node would seldom fill one
//! or reach its leaves, so these forms do both in text that grows with the height alone.

use super::Generator;
use super::case::Arm;
use super::notation::Text;
use super::types::Type;

impl Generator {
    pub(super) fn tower_type(&mut self) -> Type {
        let leaf = match self.rng.u8(..8) {
            0 => Type::or(Type::Top, Type::or(Type::Top, Type::Top)),
            1 => self.new_type(1),
            _ => Type::Top,
        };
        (0..self.rng.usize(1..=7)).fold(leaf, |half, _| {
            let half = std::rc::Rc::new(half);
            Type::Or(half.clone(), half)
        })
    }

    /// A tower with most of its leaves present.
    pub(super) fn dense_tower(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let half = half(ty).filter(|_| self.options.wide)?;
        let lower = self.dense_tower(half, size).unwrap_or_else(|| self.sized(half, size / 2));
        Some(self.spread(lower, 8))
    }

    /// Takes a tower apart down to its leaves, to make a term of any type.
    pub(super) fn through_tower(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let from = if half(ty).is_some() { ty.clone() } else { self.random_type() };
        half(&from).filter(|_| self.options.wide && size > 4)?;
        let function = self.tower_function(&from, ty, size / 3);
        let tower = self.sized(&from, size / 2);
        Some(self.apply(function, tower))
    }

    /// `let f = … in \x. case x of { inl a -> … f a … | inr b -> … f b … }`, level by level.
    pub(super) fn tower_function(&mut self, from: &Type, to: &Type, size: usize) -> Text {
        let Some(from_half) = half(from) else {
            return self.abstraction(&Type::arrow(from.clone(), to.clone()), size);
        };
        let to_half = half(to);
        let lower = self.tower_function(from_half, to_half.unwrap_or(to), size);
        let function = self.fresh_name("f");
        let tower = self.fresh_name("x");
        let arms = ["inl", "inr"].map(|side| {
            let payload = self.fresh_name("x");
            let mut body = Text::atom(&payload);
            if to_half != Some(from_half) || !self.one_in(5) {
                body = self.apply(Text::atom(&function), body);
            }
            body = match to_half {
                Some(_) if self.rng.bool() => self.call(side, body),
                Some(_) => self.spread(body, 3),
                None => body,
            };
            let body = if self.one_in(4) { self.scale(body) } else { body };
            Arm { head: side.into(), pattern: Some(payload), body }
        });
        let case = self.write_case(Text::atom(&tower), arms.into());
        Text::let_in(&function, &lower, &self.lambda(&tower, case))
    }

    /// Puts a term on both sides of a sum, with two weights; or, one time in `odds`, on one side.
    fn spread(&mut self, term: Text, odds: usize) -> Text {
        let mut sides = ["inl", "inr"];
        self.rng.shuffle(&mut sides);
        if self.one_in(odds) {
            return self.call(sides[0], term);
        }
        let name = self.fresh_name("x");
        let [plain, other] = sides.map(|side| self.call(side, Text::atom(&name)));
        let scaled = self.scale(other);
        let both = if self.rng.bool() { self.par(plain, scaled) } else { self.par(scaled, plain) };
        Text::let_in(&name, &term, &both)
    }
}

fn half(ty: &Type) -> Option<&Type> {
    match ty {
        Type::Or(left, right) if left == right => Some(left),
        _ => None,
    }
}
