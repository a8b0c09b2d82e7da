//! Chooses types, declares data types, and answers questions about both.

use super::Generator;
use super::types::{Data, Side, Spelling, Type};

impl Generator {
    /// An inhabited type, most often a type that the program uses elsewhere.
    pub fn random_type(&mut self) -> Type {
        let ty = match self.rng.u8(..10) {
            0 => Type::Top,
            1..=2 => self.new_type(2),
            3..=4 if !self.scope.is_empty() => self.type_in_scope(),
            _ => self.palette[self.rng.usize(..self.palette.len())].clone(),
        };
        if self.is_inhabited(&ty) { ty } else { Type::Top }
    }

    /// An inhabited type without functions.
    pub fn first_order_type(&mut self) -> Type {
        loop {
            let ty = self.random_type();
            if !self.has_functions(&ty) {
                return ty;
            }
        }
    }

    pub(super) fn declare_types(&mut self) {
        if self.options.wide {
            self.declarations.push(Spelling::ALIAS.into());
            if self.rng.bool() {
                let tower = self.tower_type();
                self.palette.extend([tower.clone(), tower]);
            }
        }
        for index in 0..if self.options.data { self.rng.usize(1..=3) } else { 0 } {
            self.declare_data();
            let instance = self.data_instance(index, 1);
            self.palette.push(instance);
        }
        for _ in 0..2 {
            let ty = self.new_type(2);
            self.palette.push(ty);
        }
        let sum = Type::or(self.new_type(1), self.new_type(1));
        self.palette.push(sum);
    }

    /// A type that is inhabited if the palette's types are.
    pub(super) fn new_type(&mut self, depth: usize) -> Type {
        let Some(depth) = depth.checked_sub(1) else {
            let reuses = !self.palette.is_empty() && self.one_in(3);
            let reused = reuses.then(|| self.pick_recent(self.palette.clone())).flatten();
            return reused.unwrap_or(Type::Top);
        };
        let (a, b) = (self.new_type(depth), self.new_type(depth));
        match self.rng.u8(..20) {
            0..=6 => Type::or(a, b),
            7..=9 => Type::and(a, b),
            10..=13 => Type::arrow(a, b),
            14 => self.pick(&[
                Type::or(a.clone(), Type::Bot),
                Type::or(Type::Bot, a.clone()),
                Type::arrow(Type::Bot, a.clone()),
                Type::arrow(Type::and(a.clone(), Type::Bot), Type::Bot),
                Type::or(Type::and(Type::Bot, b), a),
            ]),
            15..=16 if !self.data.is_empty() => {
                let index = self.rng.usize(..self.data.len());
                self.data_instance(index, depth)
            }
            _ => a,
        }
    }

    pub(super) fn data_instance(&mut self, index: usize, depth: usize) -> Type {
        let arguments = (0..self.data[index].parameters.len()).map(|_| self.new_type(depth));
        Type::Data(index, arguments.collect())
    }

    fn declare_data(&mut self) {
        let index = self.data.len();
        let is_enumeration = self.one_in(3);
        let is_recursive = !is_enumeration && !self.one_in(3);
        let parameters = &["A", "B"][..if is_enumeration { 0 } else { self.rng.usize(..=2) }];
        let parameters: Vec<String> = parameters.iter().map(|&name| name.into()).collect();
        let variables: Vec<_> = parameters.iter().cloned().map(Type::Variable).collect();
        let itself = Type::Data(index, variables.clone());
        let count = match self.options.wide && self.one_in(4) {
            true => self.pick(&[8, 16, 17, 31, 32, 33, 40, 63, 64, 65, 70]),
            false => self.rng.usize(1 + usize::from(is_recursive)..=4),
        };

        let mut constructors = Vec::new();
        for place in 0..count {
            // The first constructor ends a recursion, and the second goes on with it.
            let is_recursive = is_recursive && (place == 1 || place > 1 && self.one_in(count));
            let is_bare = !is_recursive && (is_enumeration || self.one_in(2));
            let mut payload = if is_bare { Type::Top } else { self.payload(&variables) };
            if is_recursive {
                payload = self.recursive_payload(itself.clone(), payload);
            }
            let name = format!("K{index}_{place}");
            constructors.push(Side { name, payload, is_bare, is_recursive });
        }
        self.rng.shuffle(&mut constructors);

        let written = constructors.iter().map(|side| match side.is_bare {
            true => side.name.clone(),
            false => format!("{} {}", side.name, self.spelling().write_atom(&side.payload)),
        });
        let written = written.collect::<Vec<_>>().join(" | ");
        self.declarations.push(format!("data {itself} = {written}"));
        self.data.push(Data { parameters, constructors });
    }

    fn payload(&mut self, variables: &[Type]) -> Type {
        if variables.is_empty() || self.one_in(4) {
            return self.new_type(1);
        }
        let variable = self.pick(variables);
        let other = self.new_type(0);
        match self.rng.u8(..8) {
            0 => Type::and(variable, self.pick(variables)),
            1 => Type::or(other, variable),
            2 => Type::arrow(other, variable),
            _ => variable,
        }
    }

    fn recursive_payload(&mut self, itself: Type, other: Type) -> Type {
        let takes_one = |data: &Data| data.parameters.len() == 1;
        let container = self.data.iter().position(takes_one).filter(|&index| {
            // A type may not mention itself under an arrow, even through another.
            !self.has_functions(&Type::Data(index, vec![Type::Top]))
        });
        match (self.rng.u8(..10), container) {
            (0..=3, _) => Type::and(other, itself),
            (4, _) => Type::and(itself.clone(), Type::and(other, itself)),
            (5, _) => Type::or(itself, other),
            (6, Some(container)) => Type::Data(container, vec![itself]),
            _ => itself,
        }
    }

    /// The sides of a sum, in order. Other types have none.
    pub(super) fn sides(&self, ty: &Type) -> Vec<Side> {
        let side = |name: &str, payload: &Type| {
            let name = name.into();
            let payload = payload.clone();
            Side { name, payload, is_bare: false, is_recursive: false }
        };
        match ty {
            Type::Or(left, right) => vec![side("inl", left), side("inr", right)],
            Type::Data(index, arguments) => {
                let Data { parameters, constructors } = &self.data[*index];
                let substitution = parameters.iter().cloned().zip(arguments.clone()).collect();
                let instance = |side: &Side| Side {
                    payload: side.payload.substitute(&substitution),
                    ..side.clone()
                };
                constructors.iter().map(instance).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The sides that a term can take here. With `must_end`, only those that do not recur.
    pub(super) fn open_sides(&self, ty: &Type, must_end: bool) -> Vec<Side> {
        let mut sides = self.sides(ty);
        sides.retain(|side| !(must_end && side.is_recursive) && self.is_inhabited(&side.payload));
        sides
    }

    pub(super) fn has_functions(&self, ty: &Type) -> bool {
        self.mentions(ty, self.data.len(), &|ty| matches!(ty, Type::Arrow(..)))
    }

    pub(super) fn is_recursive(&self, ty: &Type) -> bool {
        let recurs = |data: &Data| data.constructors.iter().any(|side| side.is_recursive);
        matches!(ty, Type::Data(index, _) if recurs(&self.data[*index]))
    }

    /// Whether no loop can make a value of this type ever larger.
    pub(super) fn is_bounded(&self, ty: &Type) -> bool {
        let can_grow =
            |ty: &Type| matches!(ty, Type::Arrow(..) | Type::Variable(_)) || self.is_recursive(ty);
        !self.options.domain.grows && !self.mentions(ty, self.data.len(), &can_grow)
    }

    /// Looks through a type, and through the declarations of the data types before `unseen`.
    fn mentions(&self, ty: &Type, unseen: usize, is_sought: &dyn Fn(&Type) -> bool) -> bool {
        let is_declared = match ty {
            Type::Data(index, _) if *index < unseen => {
                let mut sides = self.data[*index].constructors.iter();
                sides.any(|side| self.mentions(&side.payload, *index, is_sought))
            }
            _ => false,
        };
        is_declared
            || is_sought(ty)
            || ty.parts().iter().any(|part| self.mentions(part, unseen, is_sought))
    }
}
