//! The types, sizes and periods that a saved chart takes from the diagram around it.

use crate::saved_models::archive;
use crate::support::{Run, assert_says, gca, project};

/// Parameters as `Key=value;Key=value`.
fn properties(list: &str) -> String {
    let pairs = list.split(';').filter_map(|pair| pair.split_once('='));
    pairs.map(|(key, value)| format!("<P Name='{key}'>{value}</P>")).collect()
}

fn block(kind: &str, name: &str, list: &str, inside: &str) -> String {
    format!(
        "<Block BlockType='{kind}' Name='{name}' SID='{name}'>{}{inside}</Block>",
        properties(list)
    )
}

fn leaf(kind: &str, name: &str, list: &str) -> String {
    block(kind, name, list, "")
}

/// A line from each block to the next.
fn lines(names: &[&str]) -> String {
    let line = |two: &[&str]| {
        let destination =
            if two[1].contains('#') { two[1].to_owned() } else { format!("{}#in:1", two[1]) };
        format!("<Line>{}</Line>", properties(&format!("Src={}#out:1;Dst={destination}", two[0])))
    };
    names.windows(2).map(line).collect()
}

fn chart_block(inside: &str) -> String {
    let ports = leaf("Inport", "u", "") + &leaf("Outport", "y", "");
    block("SubSystem", "Chart", "SFBlockType=Chart", &format!("{inside}<System>{ports}</System>"))
}

/// The chart inside a subsystem `Task`, with other blocks beside it.
fn task(list: &str, beside: &str) -> String {
    let system =
        leaf("Inport", "Port", "") + &chart_block("") + beside + &lines(&["Port", "Chart"]);
    block("SubSystem", "Task", list, &format!("<System>{system}</System>"))
}

struct Model {
    diagram: String,
    settings: &'static str,
    language: u8,
    action: &'static str,
    declarations: String,
    data_file: &'static str,
}

impl Model {
    /// The blocks feed the chart in this order.
    fn fed_by(blocks: &[(&str, &str, &str)]) -> Model {
        let names: Vec<&str> = blocks.iter().map(|block| block.1).chain(["Chart"]).collect();
        let blocks: String =
            blocks.iter().map(|&(kind, name, list)| leaf(kind, name, list)).collect();
        Model::of(blocks + &chart_block("") + &lines(&names))
    }

    fn of(diagram: String) -> Model {
        Model {
            diagram,
            settings: "SolverName=FixedStepDiscrete;FixedStep=0.001",
            language: 2,
            action: "y = u;",
            declarations: String::new(),
            data_file: "",
        }
    }

    fn run(&self, flags: &[&str]) -> Run {
        let path = if self.diagram.contains("'Task'") { "Task/Chart" } else { "Chart" };
        let inherited = |name: &str, scope: &str| {
            let list = properties(&format!("scope={scope};dataType=Inherit: Same as Simulink"));
            format!(
                "<data name='{name}'>{list}<props><array><P Name='size'>-1</P></array></props></data>"
            )
        };
        let chart = format!(
            "<chart id='2'>{}<Children>{}{}{}<state SSID='1'><P Name='labelString'>A\nen: {}</P></state></Children></chart>",
            properties(&format!("name={path};actionLanguage={}", self.language)),
            inherited("u", "INPUT_DATA"),
            inherited("y", "OUTPUT_DATA"),
            self.declarations,
            self.action,
        );
        let set =
            |list: &str| format!("<ConfigSet><Object>{}</Object></ConfigSet>", properties(list));
        let active = "<ConfigSetInfo><ConfigSet PartName='/simulink/configSet1.xml' Active='true'/></ConfigSetInfo>";
        let parts = [
            (
                "blockdiagram",
                format!(
                    "<ModelInformation><Model><System>{}</System></Model></ModelInformation>",
                    self.diagram
                ),
            ),
            (
                "stateflow",
                format!(
                    "<Stateflow><machine id='1'><Children>{chart}</Children></machine></Stateflow>"
                ),
            ),
            ("configSet0", set("SolverName=FixedStepDiscrete;FixedStep=7")),
            ("configSet1", set(self.settings)),
            ("configSetInfo", active.to_owned()),
        ];
        let folder = project(&[("data.m", self.data_file)]);
        std::fs::write(folder.path().join("m.slx"), archive(&parts)).unwrap();
        gca(
            folder.path(),
            &[
                &["model", "run", "m.slx", "--chart", path, "--data", "data.m", "--steps", "0"],
                flags,
            ]
            .concat(),
        )
    }

    #[track_caller]
    fn assert_assumes(&self, flags: &[&str], sentence: &str) {
        let run = self.run(flags);
        let assumptions = run.report["assumptions"].to_string();
        assert!(run.status == 0 && assumptions.contains(sentence), "{assumptions}{}", run.stderr);
    }
}

const INPORT: (&str, &str, &str) = ("Inport", "In", "");
const SINGLE: (&str, &str, &str) = ("Inport", "In", "OutDataTypeStr=single");
const SENSOR: (&str, &str, &str) = ("Reference", "Sensor", "SourceBlock=board/Sensor");

#[test]
fn a_type_comes_from_the_blocks_before_the_chart() {
    let cases: [(&[_], _); 7] = [
        (&[INPORT], "`double`, with its type from Simulink's default"),
        (
            &[SINGLE, ("UnitDelay", "Delay", ""), ("Gain", "Gain", "")],
            "`single`, with its type from the block `Gain`",
        ),
        (&[("Inport", "In", "PortDimensions=1"), ("Logic", "Not", "")], "`boolean`"),
        (&[SINGLE, ("DataTypeConversion", "Cast", "OutDataTypeStr=int8")], "`int8`"),
        (
            &[SINGLE, ("DataTypeConversion", "Cast", "OutDataTypeStr=int8;Commented=through")],
            "`single`",
        ),
        (&[("Constant", "Table", "Value=uint16([1 2 3])")], "`uint16[3]`"),
        (&[("Step", "Step", "")], "`double`, with its type from the block `Step`"),
    ];
    for (blocks, sentence) in cases {
        Model::fed_by(blocks)
            .assert_assumes(&[], &format!("The input `u` of `Chart` is {sentence}"));
    }
    let jump = leaf("Inport", "In", "OutDataTypeStr=int16")
        + &leaf("Goto", "Goto", "GotoTag=T")
        + &leaf("From", "From", "GotoTag=T");
    Model::of(jump + &task("", "") + &lines(&["In", "Goto"]) + &lines(&["From", "Task"]))
        .assert_assumes(&[], "is `int16`");
    Model { settings: "DefaultUnderspecifiedDataType=single", ..Model::fed_by(&[INPORT]) }
        .assert_assumes(&[], "is `single`");
}

#[test]
fn a_type_comes_from_a_signal_object_or_from_what_the_signal_feeds() {
    let port = format!(
        "<Port>{}</Port>",
        properties("PortNumber=1;Name=speed;MustResolveToSignalObject=on")
    );
    let resolving =
        Model::of(block("Inport", "In", "", &port) + &chart_block("") + &lines(&["In", "Chart"]));
    assert_says(&resolving.run(&[]), 2, "it needs the signal object `speed`");
    Model { data_file: "speed = Simulink.Signal;\nspeed.DataType = 'uint8';", ..resolving }
        .assert_assumes(&[], "is `uint8`, with its type from the signal object `speed`");

    let feeding = |source: &str, other: String| {
        let model = Model::fed_by(&[INPORT]);
        Model { diagram: model.diagram + &other + &lines(&[source, "Other"]), language: 0, ..model }
    };
    let typed = || leaf("Outport", "Other", "OutDataTypeStr=int32");
    feeding("In", typed()).assert_assumes(&[], "input `u` of `Chart` is `int32`");
    feeding("Chart", typed()).assert_assumes(&[], "output `y` of `Chart` is `int32`");
    assert_says(
        &feeding("In", leaf("Logic", "Other", "")).run(&[]),
        2,
        "the block `Other` may decide it",
    );
}

#[test]
fn what_is_not_known_is_refused_until_it_is_stated_or_does_not_matter() {
    let integers = Model::fed_by(&[("Inport", "In", "OutDataTypeStr=int8"), ("Gain", "Gain", "")]);
    assert_says(&integers.run(&[]), 2, "cannot follow the type through the block `Gain`");
    let model = Model::fed_by(&[SENSOR]);
    assert_says(&model.run(&[]), 2, "types = { u = \"uint8\" }");
    model.assert_assumes(
        &["--type", "u=int16[2]"],
        "is `int16[2]`, with its type from the user's statement",
    );
    assert_says(&model.run(&["--type", "v=int16"]), 2, "no chart has such an input");
    Model { action: "y = 1;", ..model }.assert_assumes(&[], "does not matter");

    let cast = Model::fed_by(&[SENSOR, ("DataTypeConversion", "Cast", "OutDataTypeStr=uint8")]);
    assert_says(&cast.run(&[]), 2, "its size is not known");
    Model { action: "y = u > 1 &amp;&amp; u &lt; 9;", ..cast }.assert_assumes(&[], "is `uint8`");
}

const TIMED: &str = "y = temporalCount(sec);";

#[test]
fn a_period_comes_from_where_simulink_takes_it() {
    let call = |period: &str| {
        leaf("FunctionCallGenerator", "Clock", &format!("SampleTime={period}"))
            + &task("", &leaf("TriggerPort", "Call", "TriggerType=function-call"))
            + &lines(&["Clock", "Task#trigger"])
    };
    let cases = [
        (Model::fed_by(&[INPORT]), "0.001 s, from the fixed step"),
        (Model::fed_by(&[("Step", "Step", "SampleTime=0")]), "0.001 s, from the fixed step"),
        (
            Model::fed_by(&[INPORT, ("ZeroOrderHold", "Hold", "SampleTime=Ts")]),
            "0.25 s, from the sample time of the block `Hold`",
        ),
        (
            Model::of(task("TreatAsAtomicUnit=on;SystemSampleTime=[0.01 0]", "")),
            "0.01 s, from the sample time of the block `Task`",
        ),
        (Model::of(task("SystemSampleTime=0.01", "")), "0.001 s"),
        (Model::of(call("0.05")), "0.05 s, from the sample time of the block `Clock`"),
    ];
    for (model, sentence) in cases {
        Model { action: TIMED, data_file: "Ts = 1 / 4;", ..model }.assert_assumes(&[], sentence);
    }
}

#[test]
fn a_period_that_is_left_open_is_refused_if_the_chart_asks_the_time() {
    let open = Model::fed_by(&[INPORT]);
    let slower = leaf("Outport", "Out", "SampleTime=0.1") + &lines(&["Chart", "Out"]);
    let cases = [
        (
            Model { diagram: open.diagram.clone() + &slower, ..Model::fed_by(&[]) },
            "it may follow the fixed step",
        ),
        (Model { settings: "SolverName=ode45;FixedStep=0.001", ..open }, "states no fixed step"),
        (Model::fed_by(&[SENSOR]), "the sample time of the block `Sensor`"),
        (Model::fed_by(&[("Inport", "In", "SampleTime=Ts")]), "`Ts` is not defined"),
        (
            Model::of(task("", &leaf("TriggerPort", "Edge", "TriggerType=rising"))),
            "only when it is triggered",
        ),
    ];
    for (model, cause) in cases {
        let timed = Model { action: TIMED, ..model };
        let refused = timed.run(&[]);
        assert_says(&refused, 2, cause);
        assert_says(&refused, 2, "state `period` under `[model]`");
        timed.assert_assumes(&["--period", "2ms"], "0.002 s, from the user's statement");
        assert_eq!(Model { action: "y = 1;", ..timed }.run(&[]).status, 0);
    }
}

#[test]
fn a_mask_goes_before_the_data_file() {
    let mask = "<Mask><MaskParameter Name='gain' Type='edit'><Value>gain + 1</Value></MaskParameter></Mask>";
    let model = Model {
        action: "disp(gain)",
        declarations: format!("<data name='gain'>{}</data>", properties("scope=PARAMETER_DATA")),
        data_file: "gain = 4;",
        ..Model::of(chart_block(mask))
    };
    assert_eq!(model.run(&[]).stdout, "5\n");
}

#[test]
fn properties_are_read_as_real_files_have_them() {
    let with =
        |declarations: String, action| Model { declarations, action, ..Model::fed_by(&[INPORT]) };
    let local = |props: &str| format!("<data name='x'><props>{props}</props></data>");
    let dynamic = |size: &str| {
        local(&format!("<array>{}</array>", properties(&format!("size={size};isDynamic=1"))))
    };
    assert_eq!(with(dynamic("1"), "disp(x)").run(&[]).stdout, "0\n");
    assert_says(&with(dynamic("4"), "").run(&[]), 2, "variable size");
    assert_says(&with(local(&properties("complexity=SF_COMPLEX_YES")), "").run(&[]), 2, "complex");

    let argument = |scope: &str| {
        format!("<data name='x'>{}</data>", properties(&format!("scope=FUNCTION_{scope}_DATA")))
    };
    let function = format!(
        "<state SSID='5'>{}<eml>{}</eml><Children>{}{}</Children></state>",
        properties("type=FUNC_STATE;labelString=x = twice(x)"),
        properties("isEML=1;script=function x = twice(x)\nx = 2 * x"),
        argument("INPUT"),
        argument("OUTPUT"),
    );
    assert_eq!(with(function, "disp(twice(4))").run(&[]).stdout, "8\n");
}
