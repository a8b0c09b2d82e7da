//! The forms that evaluation meets max_kept, restated compactly and with variables resolved.

use cranelift_entity::SecondaryMap;

use lp_front::core::{Program, Term, TermId, VarId};

/// Nearer variables are found by walking the environment, and farther ones by its shortcuts.
const NEAR: u32 = 12;

pub(super) struct Code {
    pub(super) forms: Vec<Form>,
    /// How long the environment is once each variable is bound.
    pub(super) levels: SecondaryMap<VarId, u32>,
}

/// What stands at a core term's id.
#[derive(Clone, Copy)]
pub(super) enum Form {
    Near {
        index: u32,
    },
    Far {
        level: u32,
        depth: u32,
    },
    Lambda {
        level: u32,
        body: TermId,
    },
    Apply {
        function: TermId,
        argument: TermId,
    },
    /// Any other form is read from the core term itself.
    Core,
}

impl Code {
    pub(super) fn new(program: &Program) -> Self {
        let mut forms = vec![Form::Core; program.terms.len()];
        let mut levels = SecondaryMap::new();
        let mut depths = SecondaryMap::<TermId, u32>::new();
        // A term's parts have smaller ids, so this meets each term before its parts.
        for (id, typed) in program.terms.iter().rev() {
            let depth = depths[id];
            let mut enter = |part: TermId, binder: Option<VarId>| {
                depths[part] = depth + u32::from(binder.is_some());
                binder.into_iter().for_each(|variable| levels[variable] = depth + 1);
            };
            typed.term.for_each_part(&mut enter);
            forms[id.as_u32() as usize] = match typed.term {
                // A term that no definition reached may be a fragment with unbound variables.
                Term::Var(variable) => match depth.saturating_sub(levels[variable]) {
                    index @ ..NEAR => Form::Near { index },
                    _ => Form::Far { level: levels[variable], depth },
                },
                Term::Lambda(_, body) => Form::Lambda { level: depth + 1, body },
                Term::Apply(function, argument) => Form::Apply { function, argument },
                _ => Form::Core,
            };
        }
        Self { forms, levels }
    }

    #[inline(always)]
    pub(super) fn form(&self, term: TermId) -> Form {
        self.forms[term.as_u32() as usize]
    }
}
