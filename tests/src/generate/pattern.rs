//! Patterns. Making one brings its variables into scope.

use super::Generator;
use super::scope::Binding;
use super::types::Type;

impl Generator {
    pub(super) fn patterns(&mut self, types: &[Type]) -> String {
        types.iter().map(|ty| self.pattern(ty)).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn pattern(&mut self, ty: &Type) -> String {
        let pattern = match ty {
            Type::Top if self.one_in(5) => "()".into(),
            Type::And(..) if self.rng.bool() => self.tuple_pattern(ty, Self::pattern),
            _ if self.is_dispensable(ty) && self.one_in(10) => "_".into(),
            _ => self.bind(ty),
        };
        if self.may_annotate && self.one_in(8) { self.annotate(pattern, ty) } else { pattern }
    }

    /// A pattern that gives each component of a tuple a name of its own.
    pub(super) fn full_pattern(&mut self, ty: &Type) -> String {
        match ty {
            Type::And(..) => self.tuple_pattern(ty, Self::full_pattern),
            _ => self.bind(ty),
        }
    }

    fn tuple_pattern(&mut self, mut ty: &Type, part: fn(&mut Self, &Type) -> String) -> String {
        let mut parts = Vec::new();
        while let Type::And(first, rest) = ty
            && (parts.is_empty() || self.rng.bool())
        {
            parts.push(part(self, first));
            ty = rest;
        }
        parts.push(part(self, ty));
        self.tuple(&parts)
    }

    /// A new variable.
    pub(super) fn bind(&mut self, ty: &Type) -> String {
        let name = self.fresh_name("x");
        self.scope.push(Binding::new(&name, ty));
        name
    }

    /// A variable that now and then hides an older one.
    pub(super) fn bind_or_shadow(&mut self, ty: &Type) -> String {
        let older = self.rng.choice(&self.scope).cloned().filter(|older| {
            older.shrunk.is_none()
                && !self.is_recursive(&older.ty)
                && self.is_dispensable(&older.ty)
        });
        let Some(older) = older.filter(|_| self.one_in(4)) else { return self.bind(ty) };
        // A variable that later terms may need gets a name of its own.
        if !self.is_dispensable(ty) || self.is_recursive(ty) {
            return self.bind(ty);
        }
        self.scope.push(Binding::new(&older.name, ty));
        older.name
    }

    /// Whether every type stays inhabited when a variable of type `ty` is shadowed.
    fn is_dispensable(&self, ty: &Type) -> bool {
        !ty.components().iter().any(|component| component.is_atom())
    }
}
