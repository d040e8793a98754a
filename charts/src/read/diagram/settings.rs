//! The active configuration set of a model.

use super::super::element::Element;
use super::Diagram;

const FIXED_STEP_SOLVERS: [&str; 10] = [
    "FixedStepAuto",
    "FixedStepDiscrete",
    "ode1",
    "ode1be",
    "ode2",
    "ode3",
    "ode4",
    "ode5",
    "ode8",
    "ode14x",
];

/// Its parameters, in one list. It is empty if the set is kept outside the model.
pub fn active(root: &Element, model: &Element) -> Element {
    let all = root.descendants();
    let sets: Vec<&Element> = match all
        .iter()
        .find(|element| element.is_set("Active") && element.tag == "ConfigSet")
    {
        Some(entry) => {
            root.children.iter().filter(|part| part.get("Part") == entry.get("PartName")).collect()
        }
        None => embedded(&all).map_or_else(|| root.all("ConfigSet").collect(), |set| vec![set]),
    };
    let properties = match sets[..] {
        [set] => set.descendants().into_iter().flat_map(|group| group.properties.clone()).collect(),
        // The first releases had no sets.
        [] => model.properties.clone(),
        _ => Vec::new(),
    };
    Element { properties, ..Element::default() }
}

/// Older releases keep the sets in the diagram, and refer to the active one by its number.
fn embedded<'a>(all: &[&'a Element]) -> Option<&'a Element> {
    let either = |element: &'a Element, key: &str| {
        element.get(key).or_else(|| element.get(&format!("${key}")))
    };
    let reference =
        all.iter().find(|element| either(element, "PropName") == Some("ActiveConfigurationSet"))?;
    let number = either(reference, "ObjectID")?;
    let is_it = |element: &&'a Element| {
        either(element, "ObjectID") == Some(number) && !element.children.is_empty()
    };
    all.iter().copied().find(is_it).or(Some(reference))
}

impl Diagram {
    /// As it is written, if the solver takes one and the model states it.
    pub(super) fn fixed_step(&self) -> Option<&str> {
        let solver = self.settings.get("SolverName").or(self.settings.get("Solver"));
        let is_fixed = solver.is_none_or(|solver| FIXED_STEP_SOLVERS.contains(&solver));
        self.settings.get("FixedStep").filter(|step| is_fixed && *step != "auto")
    }

    /// Whether every named signal takes the signal object of its name.
    pub(super) fn resolves_all_names(&self) -> bool {
        self.settings
            .get("SignalResolutionControl")
            .is_some_and(|mode| mode.starts_with("TryResolveAll"))
    }

    /// Of the target's `int`, in which the C action language computes.
    pub fn bits_of_int(&self) -> f64 {
        self.settings.numbers("ProdBitPerInt").first().copied().unwrap_or(32.0)
    }
}
