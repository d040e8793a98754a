//! Tests in a loop: an environment chart makes the inputs from the outputs, and an observer chart
//! judges both.

use gca_base::Error;
use gca_charts::{Model, Port, Simulation, System, Type, Value};
use gca_harness::vectors::model::zeros;
use gca_project::config::gate::{Choice, Scenario};
use gca_project::config::{Config, StatedModel};

const VERDICT: &str = "failed";
const MOST_CASES: usize = 10_000;
const MOST_STEPS: f64 = 1e8;

/// For each port: whether it is fed by the environment and not by the system, and by which output.
type Feeds = Vec<(bool, usize)>;

struct Observer {
    system: System,
    feeds: Feeds,
    /// Which of its outputs tells whether the test passes.
    verdict: usize,
}

pub struct Loop {
    pub name: String,
    pub steps: u64,
    seed: u32,
    environment: (System, Feeds),
    feeds: Feeds,
    /// With the output that is its verdict.
    observer: Option<Observer>,
}

/// Every combination of the plain choices, then each constrained choice once, beside the first
/// plain ones.
fn cases<'a>(config: &Config, scenario: &'a Scenario) -> Result<Vec<Vec<&'a Choice>>, Error> {
    let mut combinations = vec![Vec::new()];
    for category in &scenario.category {
        let plain: Vec<&Choice> =
            category.choices.iter().filter(|choice| choice.constraint.is_none()).collect();
        if !(1..=MOST_CASES).contains(&(plain.len() * combinations.len())) {
            let message = format!(
                "a category needs a choice with no constraint, and all may make up to \
                 {MOST_CASES} cases"
            );
            return Err(config.error(&category.name, message).into());
        }
        combinations = combinations
            .iter()
            .flat_map(|start| plain.iter().map(move |&last| [&start[..], &[last]].concat()))
            .collect();
    }
    let first = combinations[0].clone();
    for (index, category) in scenario.category.iter().enumerate() {
        let constrained = category.choices.iter().filter(|choice| choice.constraint.is_some());
        combinations.extend(
            constrained.map(|choice| [&first[..index], &first[index + 1..], &[choice]].concat()),
        );
    }
    Ok(combinations)
}

fn in_matlab(value: &toml::Value) -> String {
    match value {
        toml::Value::String(expression) => expression.clone(),
        other => other.to_string(),
    }
}

/// Each port is fed by the output of its name, in the first of these that has one.
fn feeds(taker: &System, sources: &[(bool, &System)]) -> Result<Feeds, Error> {
    let feed = |port: &Port| {
        let found = sources.iter().find_map(|&(is_environment, system)| {
            Some((
                is_environment,
                system,
                system.outputs.iter().position(|other| other.name == port.name)?,
            ))
        });
        let (is_environment, source, index) = found.ok_or_else(|| {
            Error::input(format!("no output feeds the input `{}` of `{}`", port.name, taker.name))
        })?;
        Value::zero(&source.outputs[index].ty)
            .converted(&port.ty)
            .map(|_| (is_environment, index))
            .map_err(|message| {
                Error::input(format!("`{}` of `{}`: {message}", port.name, taker.name))
            })
    };
    taker.inputs.iter().map(feed).collect()
}

/// As a wire converts it, unless a number would saturate: that could hide what an observer looks
/// for.
pub fn held_by(value: &Value, ty: &gca_charts::Type) -> Option<Value> {
    let converted = value.converted(ty).ok()?;
    let mut before = Vec::<Value>::new();
    let mut after = Vec::<Value>::new();
    value.leaves(&mut before);
    converted.leaves(&mut after);
    let is_kept = |(old, new): (&Value, &Value)| match (new, old.whole(), old.real()) {
        (&Value::Int(number, _), Some(whole), _) => number == whole,
        (&Value::Int(number, _), _, Ok(real)) => (number as f64 - real).abs() < 1.0,
        _ => true,
    };
    before.iter().cycle().zip(&after).all(is_kept).then_some(converted)
}

fn fed(
    ports: &[Port],
    feeds: &Feeds,
    of_environment: &[Value],
    of_system: &[Value],
) -> Result<Vec<Value>, Error> {
    let value = |(port, &(is_environment, index)): (&Port, &(bool, usize))| match is_environment {
        true => of_environment[index].converted(&port.ty),
        false => held_by(&of_system[index], &port.ty).ok_or_else(|| {
            Error::input(format!(
                "the input `{}` is a `{}`, which cannot hold {}",
                port.name, port.ty, of_system[index]
            ))
        }),
    };
    ports.iter().zip(feeds).map(value).collect()
}

pub fn expand(
    config: &Config,
    scenario: &Scenario,
    system: &System,
    stated: &StatedModel,
) -> Result<Vec<Loop>, Error> {
    let wrong = |message: Error| Error::from(config.error(&scenario.name, message));
    let period = system
        .period
        .ok_or_else(|| wrong(Error::input("a scenario needs a model with a period")))?;
    let steps = (config.seconds(&scenario.duration)? / period - 1e-6).ceil();
    if steps > MOST_STEPS {
        return Err(wrong(Error::input(format!("a run may have {MOST_STEPS} steps"))));
    }
    let one = |(index, choices): (usize, Vec<&Choice>)| {
        let mut model = Model::open(&config.beside(scenario.file.get_ref()), &stated.data)?;
        for (choice, (name, value)) in choices
            .iter()
            .flat_map(|choice| choice.set.get_ref().iter().map(move |setting| (choice, setting)))
        {
            model
                .set(name, &in_matlab(value))
                .map_err(|message| config.error(&choice.set, message))?;
        }
        let chart = |name: &String| match model.system(Some(name))? {
            system
                if system.period.is_some_and(|stated| (stated - period).abs() > 1e-9 * period) =>
            {
                Err(wrong(Error::input(format!("`{name}` has another period than the model"))))
            }
            mut system => {
                system.state_period(period, "the model");
                Ok(system)
            }
        };
        let environment = chart(&scenario.environment)?;
        let observer = |observer: System| {
            let verdict = observer
                .outputs
                .iter()
                .position(|port| port.name == VERDICT && port.ty == Type::Bool);
            let feeds = feeds(&observer, &[(false, system), (true, &environment)])?;
            Ok(Observer {
                system: observer,
                feeds,
                verdict: verdict.ok_or(Error::input(format!(
                    "the observer needs an output `{VERDICT}: boolean`"
                )))?,
            })
        };
        let observer = scenario
            .observer
            .as_ref()
            .map(chart)
            .transpose()?
            .map(observer)
            .transpose()
            .map_err(wrong)?;
        let of_environment = feeds(&environment, &[(false, system)]).map_err(wrong)?;
        let feeds = feeds(system, &[(true, &environment)]).map_err(wrong)?;
        let case = choices
            .last()
            .and_then(|choice| choice.case.clone().filter(|_| choice.constraint.is_some()))
            .unwrap_or_else(|| format!("TC{}", index + 1));
        Ok(Loop {
            name: format!("{} {case}", scenario.name.get_ref()),
            steps: steps as u64,
            seed: scenario.seed,
            environment: (environment, of_environment),
            feeds,
            observer,
        })
    };
    cases(config, scenario)?.into_iter().enumerate().map(one).collect()
}

impl Loop {
    pub fn files(&self) -> &[std::path::PathBuf] {
        &self.environment.0.files
    }

    /// `under_test` takes one step of the model or of the code. Gives what the observer first
    /// objects to.
    pub fn run(
        &self,
        system: &System,
        mut under_test: impl FnMut(&[Value]) -> Result<Vec<Value>, Error>,
    ) -> Result<Option<String>, Error> {
        let (environment, environment_feeds) = &self.environment;
        let mut outputs = zeros(&system.outputs);
        let mut objection = None::<String>;
        let mut driving = Simulation::new(environment, self.seed);
        let mut observing = self
            .observer
            .as_ref()
            .map(|observer| (Simulation::new(&observer.system, self.seed), observer));
        for step in 0..self.steps {
            let place = || {
                format!(
                    "step {} (at {} s)",
                    step + 1,
                    (step as f64 * system.period.unwrap_or_default() * 1e9).round() / 1e9
                )
            };
            let stops =
                |fault: gca_charts::Fault| Error::input(format!("{} stops: {fault}", place()));
            let made = driving
                .step(&fed(&environment.inputs, environment_feeds, &[], &outputs)?)
                .map_err(stops)?;
            outputs = under_test(&fed(&system.inputs, &self.feeds, &made, &[])?)?;
            driving.take_printed();
            if let Some((simulation, Observer { system: observer, feeds, verdict })) =
                observing.as_mut().filter(|_| objection.is_none())
            {
                let has_failed = simulation
                    .step(&fed(&observer.inputs, feeds, &made, &outputs)?)
                    .map_err(stops)?[*verdict]
                    == Value::Bool(true);
                let said = simulation.take_printed();
                let states = || gca_base::spelling::quoted(simulation.active_states(), ", ");
                objection = has_failed.then(|| {
                    format!("the observer fails in {}, in {} {}", place(), states(), said)
                        .trim()
                        .to_owned()
                });
            }
        }
        Ok(objection)
    }
}
