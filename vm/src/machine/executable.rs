//! A verified module, with what its runs have made of it.

use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use lp_base::budget::Account;
use lp_base::diagnostic::Result;
use lp_bytecode::Verified;
use lp_code::Code;
use lp_runtime::Layouts;

#[cfg(native)]
use super::native::NativeCode;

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
    idle_native_code: Mutex<Vec<NativeCode>>,
}

impl Executable {
    pub fn new(module: Verified) -> Self {
        Self { module, translations: Mutex::default() }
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

#[cfg(native)]
impl Translation {
    fn idle(&self) -> std::sync::MutexGuard<'_, Vec<NativeCode>> {
        self.idle_native_code.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn has_idle_native_code(&self) -> bool {
        !self.idle().is_empty()
    }

    pub(super) fn take_native_code(&self) -> NativeCode {
        self.idle().pop().unwrap_or_default()
    }

    pub(super) fn keep_native_code(&self, code: NativeCode) {
        let usable = code.after_the_run();
        self.idle().extend(usable);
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
