//! Values, written as arguments are.

use super::Generator;
use super::types::Type;

/// How many scalars a value has before each sum in it keeps to one side that does not recur.
const MAX_SCALARS: usize = 150;

struct Shape {
    /// The chance that a side is present.
    density: f32,
    scalars: usize,
}

impl Generator {
    /// A value of an inhabited type without functions: full, sparse or in between. It reads as an
    /// argument and as a term.
    pub fn value(&mut self, ty: &Type) -> String {
        let mut shape = Shape { density: self.pick(&[0.0, 0.2, 0.6, 0.9, 1.0, 1.0]), scalars: 0 };
        self.shaped_value(ty, 3, &mut shape)
    }

    fn shaped_value(&mut self, ty: &Type, recursions: usize, shape: &mut Shape) -> String {
        match ty {
            Type::Top => {
                shape.scalars += 1;
                self.literal().unwrap_or("()").into()
            }
            Type::And(first, second) => {
                let [first, second] =
                    [first, second].map(|ty| self.shaped_value(ty, recursions, shape));
                format!("<{first}, {second}>")
            }
            Type::Or(..) | Type::Data(..) => self.sum_value(ty, recursions, shape),
            _ => panic!("no value of type {ty} can be written"),
        }
    }

    fn sum_value(&mut self, ty: &Type, recursions: usize, shape: &mut Shape) -> String {
        let is_full = shape.scalars >= MAX_SCALARS;
        let sides = self.open_sides(ty, recursions == 0 || is_full);
        // Left to chance, most recursive values would end at once.
        let recursive = sides.iter().position(|side| side.is_recursive).filter(|_| !self.one_in(4));
        let certain = recursive.unwrap_or_else(|| self.rng.usize(..sides.len()));
        let mut written = Vec::new();
        for (index, side) in sides.iter().enumerate() {
            if index != certain && (is_full || self.rng.f32() >= shape.density) {
                continue;
            }
            written.push(if side.is_bare && self.options.domain.has_one && self.one_in(4) {
                let weight = self.literal().filter(|_| self.rng.bool());
                weight.map_or(String::new(), |weight| format!("{weight} * ")) + &side.name
            } else {
                let recursions = recursions - usize::from(side.is_recursive);
                format!("{}({})", side.name, self.shaped_value(&side.payload, recursions, shape))
            });
        }
        written.join(" || ")
    }
}
