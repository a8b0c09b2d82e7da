//! The instruction set. One table gives the type, the encoder, the decoder and the mnemonics.

use smallvec::{SmallVec, smallvec};

use super::wire::Reader;
use super::{ConstantId, FunctionId, LocalId};
use crate::primitive::Primitive;
use crate::types::{Side, TypeId};
use lp_base::diagnostic::Result;

macro_rules! instructions {
    ($(
        $(#[$doc:meta])*
        $opcode:literal $mnemonic:literal $name:ident $({ $($field:ident: $kind:ident $ty:ty),+ })?
    )+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Instruction {
            $($(#[$doc])* $name $({ $($field: $ty),+ })?,)+
        }

        impl Instruction {
            pub const MNEMONICS: &[&str] = &[$($mnemonic),+];

            pub fn mnemonic(self) -> &'static str {
                Self::MNEMONICS[usize::from(self.opcode())]
            }

            pub(super) fn opcode(self) -> u8 {
                match self {
                    $(Self::$name { .. } => $opcode,)+
                }
            }

            pub(super) fn immediates(self) -> SmallVec<[Immediate; 2]> {
                match self {
                    $(Self::$name $({ $($field),+ })? => {
                        smallvec![$($(Immediate::$kind($field.into())),+)?]
                    })+
                }
            }

            pub(super) fn read(reader: &mut Reader) -> Result<Self> {
                match reader.byte()? {
                    $($opcode => Ok(Self::$name $({ $($field: reader.read()?),+ })?),)+
                    opcode => Err(Reader::damaged(format!("{opcode} is no opcode"))),
                }
            }
        }
    };
}

// Opcodes are part of the file format: add at the end, and never renumber.
instructions! {
    /// `→ ⋆_s`
    0 "star" Star { constant: Constant ConstantId }
    /// `→ x`
    1 "local" Local { local: Local LocalId }
    /// `→ value`, of a function with no parameters.
    2 "global" Global { function: Function FunctionId }
    /// `t u → t ∥ u`
    3 "par" Par
    /// `⋆_s t → s • t`
    4 "scale" Scale
    /// `t → δ⊥(t)`
    5 "absurd" Absurd { result: Type TypeId }
    /// `t u → ⟨t, u⟩`
    6 "pair" Pair
    /// `t → π₁ t`
    7 "first" First
    /// `t → π₂ t`
    8 "second" Second
    /// `t → pokeball`, with one side.
    9 "inject" Inject { pokeball: Type TypeId, side: Number Side }
    /// `arguments… → function`: a function given fewer arguments than it has parameters.
    10 "closure" Closure { function: Function FunctionId, captured: Number u32 }
    /// `arguments… → result`
    11 "call" Call { function: Function FunctionId }
    /// `function arguments… → result`
    12 "apply" Apply { arguments: Number u32 }
    /// `t →`, and opens a block with `t` in a new local.
    13 "let" Let
    /// `t →`, and opens a block that runs `count` times. Its new local is `t`, then each result.
    14 "iterate" Iterate { count: Number u64 }
    /// `pokeball →`, and opens a block of arms, whose results combine as `r1 ∥ (r2 ∥ r3)`.
    15 "case" Case { pokeball: Type TypeId }
    /// Starts the arm for a side, with the payload in a new local.
    16 "arm" Arm { side: Number Side }
    /// Starts the arm for each side left. The weight of a bare constructor scales its result.
    17 "otherwise" Otherwise
    /// `→ result`, and closes the innermost block.
    18 "end" End
    /// `→ n`, an `Int`.
    19 "int" Int { number: Signed i64 }
    /// `→ c`, a `Char`.
    20 "char" Char { character: Character char }
    /// `→ b`, a `Bool`.
    21 "bool" Bool { truth: Truth bool }
    /// `operands… → result`, with `subject` for the variable of the primitive's type.
    22 "primitive" Primitive { primitive: Primitive Primitive, subject: Type TypeId }
    /// `outcome weight … → dist`, with this many outcomes.
    23 "gather" Gather { outcome: Type TypeId, count: Number u32 }
    /// `dist →`, and opens a block that runs for each outcome, which is its new local.
    24 "draw" Draw
    /// `n t →`, and opens a block as `iterate` does, with a count that is an `Int`.
    25 "repeat" Repeat
    /// Opens a block that has a table for the `share`s that run within it.
    26 "scope" Scope
    /// `keys… →`, and opens a block that is skipped if the scope has its result for those keys.
    27 "share" Share { keys: Number u32 }
    /// `x → ⋆`: a weight of one, which adds an entry for `x` to the trail of each run that it scales.
    28 "mark" TrailEntry { name: Name u32 }
    /// `keys… →`, and opens a block that is skipped if the run has its result for those keys.
    29 "memo" Memo { keys: Number u32 }
}

/// What an instruction holds besides its opcode.
#[derive(Clone, Copy)]
pub(super) enum Immediate {
    Constant(ConstantId),
    Local(LocalId),
    Function(FunctionId),
    Type(TypeId),
    Number(u64),
    Signed(i64),
    Character(char),
    Truth(bool),
    Primitive(Primitive),
    /// The position of a name among those that trails have.
    Name(u32),
}
