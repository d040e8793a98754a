//! The sample time that a chart inherits.
//!
//! Simulink propagates sample times forwards, and then fills what is left by heuristics. Those are
//! not documented in full, so they are followed only where every choice gives the same period.

use super::super::Workspace;
use super::{BlockId, Diagram, Inherited, PASSING, Sourced};
use std::collections::HashSet;

const CONTINUOUS: [&str; 11] = [
    "Clock",
    "Derivative",
    "Integrator",
    "SecondOrderIntegrator",
    "SignalGenerator",
    "StateSpace",
    "TransferFcn",
    "TransportDelay",
    "VariableTransportDelay",
    "ZeroPole",
    "Memory",
];

/// Unless the file says otherwise, their default is not to inherit.
const SELF_TIMED: [&str; 10] = [
    "DigitalClock",
    "FromFile",
    "FromWorkspace",
    "FunctionCallGenerator",
    "RandomNumber",
    "RateTransition",
    "Sin",
    "Step",
    "UniformRandomNumber",
    "ZeroOrderHold",
];

/// The file does not hold what they are made of.
const OPAQUE: [&str; 7] = [
    "Reference",
    "S-Function",
    "M-S-Function",
    "MATLABSystem",
    "ModelReference",
    "SimscapeBlock",
    "SubSystem",
];

const SAMPLE_TIME_KEYS: [&str; 4] = ["SampleTime", "OutPortSampleTime", "sample_time", "tsamp"];

#[derive(Clone)]
enum Rate {
    Discrete(Sourced<f64>),
    Continuous,
    Constant,
    Inherited,
}

/// What a walk over the diagram has met.
#[derive(Default)]
struct Rates {
    periods: Vec<Sourced<f64>>,
    has_continuous: bool,
    /// Whether a source takes its sample time from what it feeds.
    has_open_source: bool,
}

fn is_multiple(period: f64, base: f64) -> bool {
    let ratio = period / base;
    (ratio - ratio.round()).abs() < 1e-9 * ratio
}

struct Timing<'a> {
    diagram: &'a Diagram,
    workspace: &'a Workspace,
}

impl Diagram {
    /// The time between two steps of a chart. With input events, those are the steps of the signal
    /// that carries them.
    pub fn period_of(&self, chart: BlockId, workspace: &Workspace) -> Inherited<f64> {
        let timing = Timing { diagram: self, workspace };
        let rates = timing.walk(chart, false)?;
        let fastest = rates.periods.iter().min_by(|a, b| a.value.total_cmp(&b.value));
        match fastest {
            _ if rates.has_continuous => timing.fixed_step(),
            Some(fastest) if !rates.has_open_source => {
                match rates.periods.iter().find(|other| !is_multiple(other.value, fastest.value)) {
                    Some(other) => {
                        Err(format!("it lies between {} and {}", fastest.source, other.source))
                    }
                    None => Ok(fastest.clone()),
                }
            }
            _ => timing.only_period(chart),
        }
    }
}

impl Timing<'_> {
    fn fixed_step(&self) -> Inherited<f64> {
        let step = self.diagram.fixed_step().ok_or(
            "it runs with the solver, and the active configuration set states no fixed step",
        )?;
        match self.rate_in(
            step,
            None,
            "the fixed step of the active configuration set".to_owned(),
        )? {
            Rate::Discrete(period) => Ok(period),
            _ => Err(format!("the fixed step `{step}` is no period")),
        }
    }

    /// Of all the blocks that a sample time could spread from.
    fn only_period(&self, chart: BlockId) -> Inherited<f64> {
        if self.diagram.is_library {
            return Err("it takes that of the model that uses this library".to_owned());
        }
        let rates = self.walk(chart, true)?;
        let first = match rates.periods.first() {
            Some(first) if self.diagram.fixed_step().is_none() && !rates.has_continuous => {
                first.clone()
            }
            _ => self.fixed_step()?,
        };
        match rates
            .periods
            .iter()
            .find(|other| (other.value - first.value).abs() > 1e-9 * first.value)
        {
            Some(other) => Err(format!("it may follow {} or {}", first.source, other.source)),
            None => Ok(first),
        }
    }

    /// Goes upstream, or both ways, as far as the blocks that state a sample time.
    fn walk(&self, start: BlockId, is_both_ways: bool) -> Result<Rates, String> {
        let diagram = self.diagram;
        let mut rates = Rates::default();
        let mut seen = HashSet::from([start]);
        let mut pending = vec![start];
        while let Some(block) = pending.pop() {
            let mut neighbours = Vec::new();
            match self.rate_of(block)? {
                Rate::Discrete(period) => rates.periods.push(period),
                Rate::Continuous => rates.has_continuous = true,
                Rate::Constant => {}
                Rate::Inherited => {
                    neighbours = self.upstream(block)?;
                    rates.has_open_source |= neighbours.is_empty();
                    neighbours
                        .extend(is_both_ways.then(|| self.downstream(block)).into_iter().flatten());
                }
            }
            pending.extend(neighbours.into_iter().filter(|&neighbour| seen.insert(neighbour)));
        }
        let is_multirate =
            rates.periods.iter().any(|period| period.value != rates.periods[0].value);
        if is_multirate
            && diagram.with_holders(start).skip(1).any(|holder| self.is_conditional(holder))
        {
            return Err("the subsystem around it is fed at several rates".to_owned());
        }
        Ok(rates)
    }

    fn is_conditional(&self, subsystem: BlockId) -> bool {
        self.diagram.child_of_kind(subsystem, &["EnablePort", "ActionPort"]).is_some()
    }

    fn upstream(&self, block: BlockId) -> Result<Vec<BlockId>, String> {
        let diagram = self.diagram;
        if let Some(trigger) = diagram.source(block, "trigger") {
            return Ok(vec![trigger.block]);
        }
        let feeding = diagram.sources.iter().filter(|(input, _)| input.block == block);
        let mut blocks: Vec<BlockId> = feeding.map(|(_, source)| source.block).collect();
        let is_cut_off = match diagram.blocks[block].parent {
            _ if diagram.kind(block) == "From" => true,
            Some(parent) => {
                diagram.kind(block).starts_with("Inport") && !diagram.is_open_subsystem(parent)
            }
            None => false,
        };
        if blocks.is_empty() && is_cut_off {
            return Err(format!("gca cannot follow the signal at {}", diagram.shown(block)));
        }
        // A port passes its signal on whether or not the subsystem runs.
        if !PASSING.contains(&diagram.kind(block)) {
            let controls = diagram
                .with_holders(block)
                .flat_map(|holder| ["enable", "ifaction"].map(|port| diagram.source(holder, port)));
            blocks.extend(controls.flatten().map(|source| source.block));
        }
        blocks.sort_unstable();
        Ok(blocks)
    }

    /// A `RateTransition` passes no sample time back.
    fn downstream(&self, block: BlockId) -> Vec<BlockId> {
        let diagram = self.diagram;
        let outputs = diagram.destinations.iter().filter(|(output, _)| output.block == block);
        let mut blocks = Vec::new();
        for fed in outputs.flat_map(|(_, inputs)| inputs).map(|input| input.block) {
            match diagram.kind(fed) {
                "RateTransition" => {}
                _ if diagram.is_open_subsystem(fed) => blocks.extend(&diagram.blocks[fed].children),
                _ => blocks.push(fed),
            }
        }
        blocks.sort_unstable();
        blocks
    }

    /// `block` is the one whose dialog holds the text.
    fn rate_in(&self, text: &str, block: Option<BlockId>, source: String) -> Result<Rate, String> {
        let holder = block.and_then(|block| self.diagram.blocks[block].parent);
        let value = self.diagram.workspace_in(holder, self.workspace).evaluate(text);
        // An offset may follow the period.
        let period = value.and_then(|value| value.items().first().ok_or("it is empty")?.real());
        match period.map_err(|cause| format!("{source} is `{text}`, and {cause}"))? {
            -1.0 => Ok(Rate::Inherited),
            0.0 => Ok(Rate::Continuous),
            f64::INFINITY => Ok(Rate::Constant),
            value if value > 0.0 => Ok(Rate::Discrete(Sourced { value, source })),
            _ => Err(format!("{source} is `{text}`, which is no period")),
        }
    }

    fn stated_rate(&self, block: BlockId, keys: &[&str]) -> Result<Option<Rate>, String> {
        let source = format!("the sample time of {}", self.diagram.shown(block));
        let text = keys.iter().find_map(|key| self.diagram.get(block, key));
        text.map(|text| self.rate_in(text, Some(block), source)).transpose()
    }

    fn rate_of(&self, block: BlockId) -> Result<Rate, String> {
        let mut rate = self.rate_by_itself(block)?;
        for holder in self.diagram.with_holders(block).skip(1) {
            if !matches!(rate, Rate::Inherited) {
                break;
            }
            rate = self.rate_inside(holder)?;
        }
        Ok(rate)
    }

    fn rate_by_itself(&self, block: BlockId) -> Result<Rate, String> {
        let diagram = self.diagram;
        let kind = diagram.kind(block);
        if let Some(chart) = &diagram.blocks[block].chart {
            let source = format!("the sample time of {}", diagram.shown(block));
            return match (chart.get("updateMethod"), chart.get("sampleTime")) {
                (Some("CONTINUOUS"), _) => Ok(Rate::Continuous),
                (Some("DISCRETE"), Some(text)) => self.rate_in(text, Some(block), source),
                _ => Ok(Rate::Inherited),
            };
        }
        let unknown =
            || Err(format!("gca does not know the sample time of {}", diagram.shown(block)));
        match (kind, self.stated_rate(block, &SAMPLE_TIME_KEYS)?) {
            _ if diagram.is_commented_through(block) => Ok(Rate::Inherited),
            ("DiscretePulseGenerator", _)
                if diagram.get(block, "PulseType") == Some("Time based") =>
            {
                unknown()
            }
            ("RateTransition", Some(Rate::Inherited)) => unknown(),
            (_, Some(rate)) => Ok(rate),
            ("Constant" | "Ground", _) => Ok(Rate::Constant),
            ("Memory", _) if diagram.get(block, "InheritSampleTime") == Some("on") => {
                Ok(Rate::Inherited)
            }
            _ if CONTINUOUS.contains(&kind) => Ok(Rate::Continuous),
            _ if diagram.is_open_subsystem(block) => Ok(Rate::Inherited),
            _ if diagram
                .get(block, "SourceBlock")
                .is_some_and(|source| source.starts_with("simulink/Logic and Bit")) =>
            {
                Ok(Rate::Inherited)
            }
            _ if OPAQUE.contains(&kind)
                || SELF_TIMED.contains(&kind)
                || kind.starts_with("Discrete") =>
            {
                unknown()
            }
            _ => Ok(Rate::Inherited),
        }
    }

    /// What a subsystem lays down for the blocks in it.
    fn rate_inside(&self, subsystem: BlockId) -> Result<Rate, String> {
        let diagram = self.diagram;
        let irregular = |how: &str| Err(format!("{} runs {how}", diagram.shown(subsystem)));
        if diagram.blocks[subsystem].chart.is_some() {
            return irregular("it from a chart");
        }
        if diagram
            .child_of_kind(subsystem, &["ForIterator", "WhileIterator", "EventListener"])
            .is_some()
        {
            return irregular("any number of times in a step");
        }
        let Some(trigger) = diagram.child_of_kind(subsystem, &["TriggerPort"]) else {
            let is_atomic = diagram.get(subsystem, "TreatAsAtomicUnit") == Some("on");
            let keys: &[&str] = if is_atomic { &["SystemSampleTime"] } else { &[] };
            return Ok(self.stated_rate(subsystem, keys)?.unwrap_or(Rate::Inherited));
        };
        let stater = match diagram.get(trigger, "SampleTimeType") {
            _ if diagram.get(trigger, "TriggerType") != Some("function-call") => None,
            Some("periodic") if diagram.get(trigger, "SampleTime") != Some("-1") => Some(trigger),
            _ => self.periodic_caller(subsystem),
        };
        match stater.map(|block| self.stated_rate(block, &SAMPLE_TIME_KEYS)).transpose()?.flatten()
        {
            Some(rate @ Rate::Discrete(_)) => Ok(rate),
            _ => irregular("only when it is triggered"),
        }
    }

    /// The generator or the input of the model that calls a subsystem once in each of its steps.
    fn periodic_caller(&self, subsystem: BlockId) -> Option<BlockId> {
        let diagram = self.diagram;
        let first = diagram.source(subsystem, "trigger")?.block;
        let passed = |&block: &BlockId| {
            diagram
                .source(block, "1")
                .filter(|_| PASSING.contains(&diagram.kind(block)))
                .map(|source| source.block)
        };
        let caller =
            std::iter::successors(Some(first), passed).take(diagram.blocks.len()).last()?;
        let is_generator = diagram.kind(caller) == "FunctionCallGenerator"
            || diagram.is_standard_link(caller) && diagram.get(caller, "sample_time").is_some();
        let iterations =
            diagram.get(caller, "numberOfIterations").or(diagram.get(caller, "NumberOfIterations"));
        (is_generator && iterations.is_none_or(|count| count == "1")
            || diagram.is_model_input(caller))
        .then_some(caller)
    }
}
