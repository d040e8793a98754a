//! Which functions outside code calls, for which generic arguments, and with which pointers.

use super::Config;
use super::names::Names;
use super::schema::Text;
use gca_base::InputError;
use gca_base::spelling::quoted;
use gca_ir::*;

fn listed(names: &[Text]) -> String {
    quoted(names.iter().map(|name| name.get_ref().trim()), ", ")
}

impl Config {
    fn instances_of(&self, names: &Names, name: &Text) -> Result<Vec<FunctionId>, InputError> {
        let found = names.instances(name.get_ref());
        Ok(found.map_err(|message| self.error(name, message))?.1)
    }

    /// Returns the assumptions.
    pub(super) fn choose_entries(
        &self,
        program: &mut Program,
        names: &Names,
    ) -> Result<Vec<String>, InputError> {
        let analysis = &self.schema.analysis;
        let mut assumptions = Vec::new();
        for instance in &analysis.instances {
            if let Some(problem) = program.faulty_names.get(instance.get_ref()) {
                return Err(self.error(instance, format!("`{}` {problem}", instance.get_ref())));
            }
        }
        if !analysis.instances.is_empty() {
            assumptions.push(format!(
                "Outside code must use these generic items only as {}.",
                listed(&analysis.instances)
            ));
        }
        for name in &analysis.valid_pointers {
            self.instances_of(names, name)?;
        }
        if !analysis.valid_pointers.is_empty() {
            assumptions.push(format!(
                "Each raw pointer that outside code passes to {} must lead to one initialised value. No two of those values may overlap, and no other code may use or free them during the call.",
                listed(&analysis.valid_pointers)
            ));
        }
        if analysis.entry_points.is_empty() {
            return Ok(assumptions);
        }
        let mut chosen = program.handlers.clone();
        for name in &analysis.entry_points {
            let instances = self.instances_of(names, name)?;
            // An `async fn` is entered through the function that waits for it.
            let is_meant = |entry: &&FunctionId| {
                instances.iter().any(|id| {
                    id == *entry
                        || program[**entry].site.is_none()
                            && program[**entry].written_for == program[*id].site
                })
            };
            let public: Vec<FunctionId> =
                program.entries.iter().filter(is_meant).copied().collect();
            chosen.extend(if public.is_empty() { instances } else { public });
        }
        // A public static stays open to the caller.
        chosen.extend(
            program
                .globals
                .iter()
                .filter_map(|global| global.getter)
                .filter(|getter| program.entries.contains(getter)),
        );
        for &(family, method) in &program.trait_entries {
            match family {
                Some(family) => program.entries_by_family.push((family, method)),
                None => chosen.push(method),
            }
        }
        program.entries = chosen;
        program.environment.skips_uncalled = true;
        assumptions.push(format!(
            "Apart from components, interrupt handlers, and the functions and the trait methods of values that it is handed, outside code must call only {}.",
            listed(&analysis.entry_points)
        ));
        Ok(assumptions)
    }
}
