//! Keeps a module's register code from one run to the next.

use std::sync::{Arc, OnceLock};

use lp_base::budget::Account;
use lp_base::diagnostic::Result;
use lp_bytecode::Verified;
use lp_runtime::heap::Layouts;

use super::code::Code;
use super::translate::translate;

/// The translation of one module, made by its first run.
#[derive(Default)]
pub struct KeptTranslation(OnceLock<Translation>);

#[derive(Clone)]
pub(super) struct Translation {
    pub(super) code: Arc<Code>,
    pub(super) layouts: Layouts,
    /// How many arguments the code applies `main` to.
    arguments: usize,
    bytes: usize,
}

impl KeptTranslation {
    /// Charges the account alike, whether the code is new or kept.
    pub(super) fn get(
        &self,
        module: &Verified,
        arguments: usize,
        account: &Account,
    ) -> Result<Translation> {
        if let Some(kept) = self.0.get().filter(|it| it.arguments == arguments) {
            return account.keep(kept.bytes).map(|()| kept.clone());
        }
        let (mut layouts, before) = (Layouts::new(module.types.clone()), account.bytes());
        let code = Arc::new(translate(module, arguments, &mut layouts, account)?);
        let translation = Translation { code, layouts, arguments, bytes: account.bytes() - before };
        self.0.get_or_init(|| translation.clone());
        Ok(translation)
    }
}

impl std::fmt::Debug for KeptTranslation {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("KeptTranslation").finish_non_exhaustive()
    }
}
