//! Named functions: `def`, `def rec`, `let`, and `main`.

use super::Generator;
use super::case::Arm;
use super::notation::Text;
use super::scope::Binding;
use super::types::{Side, Type};

/// About how deep a recursion goes on the values that programs here make.
const RECURSION_DEPTH: usize = 3;

struct Signature {
    variables: Vec<String>,
    parameters: Vec<Type>,
    result: Type,
}

/// A function as it is written, but for its name.
struct Function {
    patterns: String,
    body: Text,
}

impl Generator {
    /// Adds a definition to the prelude, for later terms to use.
    pub fn define(&mut self) {
        let name = self.fresh_name("f");
        let size = self.options.size;
        let recursive = self.palette.iter().filter(|ty| self.is_recursive(ty)).cloned().collect();
        let shrinking = self.pick_recent(recursive).filter(|_| self.rng.bool());
        let keyword = if shrinking.is_some() { "def rec" } else { "def" };
        let is_polymorphic = self.one_in(3);

        let (binding, result, Function { patterns, body }) =
            self.function(&name, is_polymorphic, |this, signature| match shrinking {
                Some(ty) => this.recursive_function(&name, signature, ty, size),
                None if this.one_in(8) => {
                    signature.result = Type::function(&signature.parameters, &signature.result);
                    signature.parameters.clear();
                    this.plain_function(signature, size)
                }
                None => {
                    // Some are small enough to inline.
                    let size = this.pick(&[size / 6, size, size]);
                    this.plain_function(signature, size)
                }
            });
        let result = if self.one_in(3) {
            format!(" : {}", self.spelling().write(&result))
        } else {
            String::new()
        };
        self.declarations.push(format!("{keyword} {name} {patterns}{result} =\n  {body}"));
        self.scope.push(binding);
    }

    /// `let f x = … in …`
    pub(super) fn let_function(&mut self, ty: &Type, size: usize) -> Option<Text> {
        if size < 8 {
            return None;
        }
        let name = self.fresh_name("f");
        let is_polymorphic = self.rng.bool();
        let outer = self.may_annotate;
        self.may_annotate &= !is_polymorphic;
        let (binding, _, Function { patterns, body }) =
            self.function(&name, is_polymorphic, |this, signature| {
                if !is_polymorphic {
                    signature.result = ty.clone();
                }
                this.plain_function(signature, size / 2)
            });
        self.may_annotate = outer;
        let rest = self.scoped(|this| {
            this.scope.push(binding);
            this.sized(ty, size / 2)
        });
        Some(match self.rng.bool() {
            true => Text::let_in(&format!("{name} {patterns}"), &body, &rest),
            false => Text::let_in(&name, &self.lambda(&patterns, body), &rest),
        })
    }

    /// A `main` whose result holds a call of each definition, a use of each parameter, and any term.
    pub(super) fn main(&mut self, parameters: &[Type]) -> String {
        let size = self.options.size;
        let definitions: Vec<_> = self.scope.iter().map(|binding| binding.name.clone()).collect();
        self.scoped(|this| {
            let mut text = String::from("def main");
            for ty in parameters {
                let pattern = this.pattern(ty);
                text += &format!(" {}", this.annotate(pattern, ty));
            }
            let calls = definitions.iter().filter_map(|name| this.saturate(name, size / 2));
            let mut parts: Vec<_> = calls.collect();
            let variables = this.scope[definitions.len()..].to_vec();
            parts.extend(variables.iter().map(|variable| this.depending_on(variable, size / 2)));
            let ty = this.first_order_type();
            parts.push((this.sized(&ty, size), ty));

            let (terms, types): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
            // Without an annotation, what the terms leave open runs at `Top`.
            if !this.one_in(4) {
                let result = types.into_iter().rev().reduce(|rest, first| Type::and(first, rest));
                text +=
                    &format!(" : {}", this.spelling().write(&result.expect("one type or more")));
            }
            format!("{text} =\n  {}", this.tuple(&terms))
        })
    }

    /// A term that surely uses the variable, and its type.
    fn depending_on(&mut self, variable: &Binding, size: usize) -> (Text, Type) {
        let name = Text::atom(&variable.name);
        let own = &variable.ty;
        let ty = if self.rng.bool() { own.clone() } else { self.first_order_type() };
        match self.rng.u8(..3) {
            0 if own.is_sum() => {
                let arms = self.arms(own, &ty, size, Self::arm);
                (self.write_case(name, arms), ty)
            }
            0 | 1 => {
                let function = self.tower_function(own, &ty, size);
                (self.apply(function, name), ty)
            }
            _ => {
                let mut operands = [self.scale(name), self.sized(own, size)];
                self.rng.shuffle(&mut operands);
                let [left, right] = operands;
                (self.par(left, right), own.clone())
            }
        }
    }

    /// One to eight types, mostly few.
    pub(super) fn parameter_types(&mut self) -> Vec<Type> {
        let max_count = if self.options.wide { self.pick(&[1, 2, 2, 3, 3, 8]) } else { 2 };
        (0..self.rng.usize(1..=max_count)).map(|_| self.random_type()).collect()
    }

    /// Chooses a signature, which `make` may change, and gives the name's binding and its result.
    fn function(
        &mut self,
        name: &str,
        is_polymorphic: bool,
        make: impl FnOnce(&mut Self, &mut Signature) -> Function,
    ) -> (Binding, Type, Function) {
        let palette = self.palette.clone();
        let mut signature = self.signature(is_polymorphic);
        let (function, repeats) =
            self.counting_repeats(|this| this.scoped(|this| make(this, &mut signature)));
        self.palette = palette;
        let Signature { variables, parameters, result } = signature;
        let ty = Type::function(&parameters, &result);
        (Binding { variables, repeats, ..Binding::new(name, &ty) }, result, function)
    }

    /// Adds the new type variables to the palette. Each is the type of a parameter, so that the
    /// body has a term for it.
    fn signature(&mut self, is_polymorphic: bool) -> Signature {
        let count = if is_polymorphic { self.rng.usize(1..=2) } else { 0 };
        let variables: Vec<_> = (0..count).map(|_| self.fresh_name("T")).collect();
        let witnesses: Vec<_> = variables.iter().cloned().map(Type::Variable).collect();
        self.scoped(|this| {
            for ty in &witnesses {
                this.bind(ty);
                this.palette.extend([ty.clone(), ty.clone()]);
                let compound = this.new_type(1);
                let compound = this.pick(&[
                    Type::arrow(ty.clone(), ty.clone()),
                    Type::or(ty.clone(), ty.clone()),
                    Type::or(compound.clone(), ty.clone()),
                    Type::and(ty.clone(), compound),
                ]);
                this.palette.push(compound);
            }
            let mut parameters = [this.parameter_types(), witnesses.clone()].concat();
            this.rng.shuffle(&mut parameters);
            let result = if is_polymorphic && this.rng.bool() {
                this.pick(&witnesses)
            } else {
                this.random_type()
            };
            Signature { variables, parameters, result }
        })
    }

    fn plain_function(&mut self, signature: &Signature, size: usize) -> Function {
        let patterns = self.patterns(&signature.parameters);
        Function { patterns, body: self.sized(&signature.result, size) }
    }

    /// A function that takes apart one more parameter, of the recursive type `shrinking`.
    fn recursive_function(
        &mut self,
        name: &str,
        signature: &mut Signature,
        mut shrinking: Type,
        size: usize,
    ) -> Function {
        if self.one_in(3) && signature.variables.is_empty() {
            signature.parameters.clear();
        }
        if let Type::Data(_, arguments) = &mut shrinking {
            for (argument, variable) in arguments.iter_mut().zip(&signature.variables) {
                *argument = Type::Variable(variable.clone());
            }
        }
        let call = Binding::new(name, &Type::function(&signature.parameters, &signature.result));
        let place = self.rng.usize(..=signature.parameters.len());
        let (before, after) = signature.parameters.split_at(place);
        let before = self.patterns(before);
        let variable = self.bind(&shrinking);
        let after = self.patterns(after);
        signature.parameters.insert(place, shrinking.clone());

        let arm = |this: &mut Self, side: &Side, ty: &Type, size: usize| {
            if !side.is_recursive {
                return this.arm(side, ty, size / 2);
            }
            let outer = this.scope.len();
            let pattern = Some(this.full_pattern(&side.payload));
            let smaller = this.scope[outer..].iter().filter(|binding| binding.ty == shrinking);
            let calls = smaller.map(|smaller| Binding {
                shrunk: Some((place, smaller.name.clone())),
                ..call.clone()
            });
            let calls: Vec<_> = calls.collect();
            this.scope.extend(calls);
            Arm { head: side.name.clone(), pattern, body: this.recursive_body(name, ty, size) }
        };
        let depth = RECURSION_DEPTH.min(self.repeats_left());
        let arms = self.repeated(depth, |this| this.arms(&shrinking, &signature.result, size, arm));
        let patterns = format!("{before} {variable} {after}").trim().into();
        Function { patterns, body: self.write_case(Text::atom(variable), arms) }
    }

    /// A tail call, a call whose result is used, or any term.
    fn recursive_body(&mut self, name: &str, ty: &Type, size: usize) -> Text {
        match self.saturate(name, size / 2).filter(|_| !self.one_in(4)) {
            Some((call, result)) if result == *ty && self.one_in(3) => call,
            Some((call, result)) => {
                let variable = self.bind(&result);
                Text::let_in(&variable, &call, &self.sized(ty, size / 2))
            }
            None => self.sized(ty, size),
        }
    }
}
