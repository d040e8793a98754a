//! Tells who answers for a raw pointer in a library: the library, or the user.
//!
//! Only the function by which a call enters a crate can vouch for it. A private helper is safe in
//! name only, and relies on the promises that the caller of an `unsafe fn` has made.

use crate::Analysis;
use gca_ir::*;

fn crate_of(function: &Function) -> Option<&str> {
    function.item.split("::").next().filter(|_| function.origin == Origin::Dependency)
}

impl<'p> Analysis<'p> {
    /// The written functions of libraries above the user's code, the outermost first, and whether
    /// the entry point itself is in a library.
    fn running_libraries(&self) -> (Vec<&'p Function>, bool) {
        let program = self.program;
        let functions = self.stack.frames().rev().map(|frame| &program[frame.function]);
        let mut running: Vec<&Function> =
            functions.take_while(|function| function.origin.is_library()).collect();
        let is_whole_stack = running.len() == self.stack.frames().len();
        // Glue is neither safe nor unsafe.
        running.retain(|function| function.is_written());
        running.reverse();
        (running, is_whole_stack)
    }

    /// Whether the `unsafe` code that is running lies behind a safe function of its library.
    pub(crate) fn is_vouched_for(&self) -> bool {
        let (running, is_apart) = self.running_libraries();
        let mut callers = &running[..];
        while let Some(innermost) = callers.last() {
            let is_of_its_crate = |function: &&Function| {
                function.name == innermost.item
                    || crate_of(function).is_some() && crate_of(function) == crate_of(innermost)
            };
            let way_in = callers.iter().position(is_of_its_crate).unwrap_or(callers.len() - 1);
            if way_in == 0 && is_apart && self.entries.relies_on_user()
                || callers[way_in..].iter().any(|function| function.is_entrusted)
            {
                return false;
            }
            let entered = callers[way_in];
            if !entered.trusts_caller {
                return true;
            }
            // Whoever runs it, it belongs to an unsafe function that has returned.
            if entered.is_closure() {
                return false;
            }
            callers = &callers[..way_in];
            // The standard library only passes on what it is given, as `fold` does its iterator.
            if crate_of(entered).is_some() {
                let caller = callers.iter().rposition(|function| crate_of(function).is_some());
                callers = &callers[..caller.map_or(0, |position| position + 1)];
            }
        }
        is_apart && !self.entries.is_public(self.entries.running) && !self.entries.relies_on_user()
    }

    /// Whether a library's function that is to be analysed apart may rely on the user's promises.
    pub(crate) fn would_rely_on_user(&self, function: FunctionId) -> bool {
        let function = &self.program[function];
        let (running, is_apart) = self.running_libraries();
        if running.iter().chain([&function]).any(|function| function.is_entrusted) {
            return function.origin.is_library();
        }
        let mut of_dependencies =
            running.into_iter().chain([function]).filter(|frame| crate_of(frame).is_some());
        function.origin.is_library()
            && match is_apart {
                true if self.entries.relies_on_user() => true,
                true if !self.entries.is_public(self.entries.running) => false,
                _ => of_dependencies.next().unwrap_or(function).trusts_caller,
            }
    }
}
