//! A verified module, with what its runs have made of it.

use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Result;
use lp_bytecode::Verified;
use lp_code::Code;
use lp_runtime::Layouts;

/// It owns its translations, so no code can meet the constants of another module.
pub struct Executable {
    module: Verified,
    /// The translation for each number of arguments that `main` has been given.
    translations: Mutex<Vec<Arc<Translation>>>,
}

pub(super) struct Translation {
    pub(super) code: Arc<Code>,
    pub(super) layouts: Layouts,
    bytes: usize,
    #[cfg(native)]
    pub(super) compile_cost: lp_jit::Cost,
    /// Native code that no run is using. Runs at the same time each need their own, since it holds their addresses.
    #[cfg(native)]
    pub(super) idle_native_code: Mutex<Vec<super::native::NativeCode>>,
}

impl Executable {
    pub fn new(module: Verified) -> Self {
        Self { module, translations: Mutex::default() }
    }

    /// The register code, as text.
    pub fn register_listing(&self, budget: &Budget) -> Result<String> {
        let translation = self.translation(0, &budget.account())?;
        Ok(translation.code.listing(&self.module).to_string())
    }

    #[cfg(not(native))]
    pub fn native_listing(&self, _: &Budget) -> Result<String> {
        Err(super::runner::no_native_code())
    }

    /// The code that applies `main` to so many arguments. It charges the account alike, whether the code is new or kept.
    pub(super) fn translation(
        &self,
        arguments: usize,
        account: &Account,
    ) -> Result<Arc<Translation>> {
        let translations = || self.translations.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = |translation: &&Arc<Translation>| translation.code.arguments.len() == arguments;
        let kept = translations().iter().find(fits).cloned();
        if let Some(kept) = kept {
            return account.keep(kept.bytes).map(|()| kept);
        }
        let mut layouts = Layouts::new(self.module.types.clone());
        let before = account.bytes();
        let code = Arc::new(lp_code::translate(&self.module, arguments, &mut layouts, account)?);
        let translation = Arc::new(Translation {
            #[cfg(native)]
            compile_cost: lp_jit::cost(&code),
            code,
            layouts,
            bytes: account.bytes() - before,
            #[cfg(native)]
            idle_native_code: Mutex::default(),
        });
        let mut translations = translations();
        if !translations.iter().any(|other| fits(&other)) {
            translations.push(Arc::clone(&translation));
        }
        Ok(translation)
    }
}

impl Deref for Executable {
    type Target = Verified;

    fn deref(&self) -> &Verified {
        &self.module
    }
}

impl std::fmt::Debug for Executable {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.module.fmt(out)
    }
}
