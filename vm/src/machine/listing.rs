//! What the machine makes of a module, as text.

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;

use super::executable::Executable;

impl Executable {
    pub fn register_listing(&self, budget: &Budget) -> Result<String> {
        Ok(self.translation(0, &budget.account())?.code.listing(self).to_string())
    }

    #[cfg(native)]
    pub fn native_listing(&self, budget: &Budget) -> Result<String> {
        use super::driver::{Invocation, load};
        use crate::tape::Recorder;

        let account = budget.account();
        let translation = self.translation(0, &account)?;
        use lp_runtime::{RunDomain, Tape};
        use std::rc::Rc;
        let recorder: Option<Rc<_>> =
            self.question.map(|question| Recorder::new(question, &self.domain, budget).into());
        let mut code = super::native::NativeCode::default();
        load(
            &mut code.arena,
            Invocation::new(self, super::Engine::Native, budget),
            &translation,
            (
                RunDomain::new(
                    &self.domain,
                    recorder.clone().map(|recorder| recorder as Rc<dyn Tape>),
                    false,
                ),
                recorder,
            ),
            None,
        )?;
        code.listing()
    }

    #[cfg(not(native))]
    pub fn native_listing(&self, _: &Budget) -> Result<String> {
        Err(super::runner::no_native_code())
    }
}
