//! `gca.toml` as a user meets it: where it is found, what reports say of it, and what is refused.
//! `tests/cases/configured` has what each setting does to verdicts.

mod support;

use support::{Run, analyze, project};

const CODE: &str = "pub const LANES: usize = 2;
pub struct Bus { pub speed: u16, pub lanes: [u8; LANES], pub slope: f32 }
pub struct Trip(u8);
impl Trip {
    pub fn new(limit: u8) -> Self { assert!(limit < 9); Trip(limit) }
    pub fn step(&mut self, bus: &Bus) -> u16 { bus.speed * 163 }
}
pub mod left { pub fn scale(a: u8) -> u8 { a } }
pub mod right { pub fn scale(a: u8) -> u8 { a } }
";

fn with(config: &str) -> Run {
    support::analyze(project(&[("lib.rs", CODE), ("gca.toml", config)]).path())
}

fn input(name: &str, limits: &str) -> String {
    format!("[[input]]\nname = '{name}'\n{limits}\n")
}

fn assumptions(run: &Run) -> String {
    run.report["assumptions"]
        .as_array()
        .unwrap_or_else(|| panic!("{}", run.stderr))
        .iter()
        .map(|one| format!("{}\n", one.as_str().unwrap()))
        .collect()
}

#[test]
fn mistakes_are_refused_with_their_place_and_the_nearest_name() {
    let component = "[[component]]\ninit = 'Trip::new'\nstep = 'Trip::step'\n";
    let cases = [
        ("[biuld]".to_owned(), "gca.toml:1:2: unknown key `biuld`; the nearest is `build`"),
        (
            "[build]\npointer_width = 32".into(),
            "gca.toml:2:1: unknown key `pointer_width`; the nearest is `pointer-width`",
        ),
        ("[build]\noverflow = 'warp'".into(), "unknown value `warp`; the nearest is `wrap`"),
        ("[analysis]\nchecks = ['floats']".into(), "the nearest is `float`"),
        ("[build]\npointer-width = 8".into(), "gca.toml:2:17: `pointer-width` must be"),
        ("format = 2\nnew-key = 1".into(), "this gca reads format 1, not format 2"),
        ("[build]\noverflow = \u{201C}wrap\u{201D}".into(), "a typographic quote"),
        (
            input("Trip::stpe.bus.speed", "max = 1"),
            "gca.toml:2:8: there is no function, struct, constant or static `Trip::stpe`; \
             the nearest is `Trip::step`",
        ),
        (input("step.buss.speed", "max = 1"), "has no parameter `buss`; the nearest is `bus`"),
        (input("Bus.sped", "max = 1"), "there is no field `sped`; the nearest is `speed`"),
        (input("scale.a", "max = 1"), "may mean `crate::left::scale` or `crate::right::scale`"),
        (input("Bus.lanes", "max = 1"), "add `[*]`"),
        (input("Trip::step.self.0", "max = 1"), "only analysed code can set a private field"),
        (input("Bus.lanes[2]", "max = 1"), "no element 2 in an array of 2"),
        (input("Bus.speed", ""), "neither `min` nor `max`"),
        (input("Bus.speed", "min = 5\nmax = 4"), "the range of `Bus.speed` is empty"),
        (input("Bus.slope", "min = 0.5\nmax = -0.5"), "is empty"),
        (
            input("Bus.speed", "max = 70000"),
            "gca.toml:3:7: `Bus.speed` is a `u16`, which cannot be 70000",
        ),
        (input("Bus.speed", "max = 1.5"), "is no whole number"),
        (input("Bus.speed", "max = 1") + &input("Bus.speed", "min = 2"), "contradicts"),
        (
            input("Bus.speed", "max = 1") + &input("step.bus.speed", "min = 2"),
            "make `crate::Trip::step` unreachable",
        ),
        (
            input("new.limit", "min = 9") + component,
            "gca.toml:6:8: the assumptions make `crate::Trip::step` unreachable",
        ),
        (input("step.return", "max = 1"), "is an output"),
        ("[[calibration]]\nname = 'LANES'\nmax = 4".into(), "decides the length of an array"),
        ("[[component]]\nstep = 'Trip::setp'".into(), "the nearest is `Trip::step`"),
        (
            "[[component]]\ninit = 'left::scale'\nstep = 'Trip::step'".into(),
            "takes no reference to what",
        ),
        ("[mission]\nsteps = 5".into(), "and there is none"),
        (format!("[mission]\nsteps = 0\n{component}"), "no steps"),
        (
            format!("[mission]\nperiod = '5 ms'\n{component}"),
            "either `steps`, or a `period` and a `duration`",
        ),
        (
            format!("[mission]\nperiod = '5 ms'\nduration = '2 huors'\n{component}"),
            "the nearest is `hours`",
        ),
        (
            "[[contract]]\nfunction = 'step'".into(),
            "there is no call of a function without source named `step`",
        ),
        ("[[interrupt]]\nstatic = 'LANES'".into(), "there is no mutable static `LANES`"),
        ("[[signals]]\nfile = 'none.csv'".into(), "gca.toml:2:8: there is no file"),
    ];
    for (config, message) in cases {
        let run = with(&config);
        assert!(
            run.status == 2 && run.stderr.contains(message) && run.report.is_null(),
            "{config}\ngave {}",
            run.stderr
        );
    }
}

#[test]
fn every_report_prints_the_assumptions_with_their_reasons() {
    let config = "[mission]\nperiod = '12.5 ms'\nduration = '1 h'\nreason = 'Restarts \
        <hourly>.'\n[[component]]\ninit = 'new'\nstep = 'step'\n[[input]]\nname = \
        'Bus.speed'\nmax = 400\nreason = 'Line speed.'";
    let folder = project(&[("generated/lib.rs", CODE), ("gca.toml", config)]);
    let run = support::gca(folder.path(), &["analyze", "generated"]);
    assert_eq!(
        (run.alarms(), &run.report["configuration"]),
        (vec!["lib.rs:5 panic".to_owned()], &"../gca.toml".into())
    );
    let page = std::fs::read_to_string(folder.path().join("gca-report/index.html")).unwrap();
    for text in [assumptions(&run), run.stdout, page.replace("&#60;", "<").replace("&#62;", ">")] {
        assert!(
            text.contains(
                "`crate::Bus.speed` must lie in 0..=400 whenever outside code supplies \
                 it. Reason: Line speed."
            ),
            "{text}"
        );
        assert!(
            text.contains(
                "at most 288001 times (one every 12.5 ms for 1 h). Reason: Restarts <hourly>."
            ),
            "{text}"
        );
    }
    assert!(!page.contains("<hourly>"));
}

#[test]
fn a_contract_gives_a_dependency_its_result() {
    let manifest =
        "[package]\nname = 'unit'\nedition = '2021'\n[dependencies]\nboard = { path = 'board' }";
    let files = [
        ("Cargo.toml", manifest),
        ("src/lib.rs", "pub fn read() -> u16 {\nboard::adc(3) * 16 }"),
        ("board/Cargo.toml", "[package]\nname = 'board'\nedition = '2021'"),
        (
            "board/src/lib.rs",
            "mod pins { pub fn adc(pin: usize) -> u16 { [1, 2][pin] } }\npub use pins::adc;",
        ),
    ];
    let analyze = |config: &str| {
        support::analyze(
            &project(&[&files[..], &[("gca.toml", config)]].concat()).path().join("src"),
        )
        .alarms()
    };
    assert_eq!(analyze(""), ["lib.rs:2 out-of-bounds"]);
    for (name, most, alarms) in [("board::adc", 4095, 0), ("board::adc", 4096, 1), ("adc", 4095, 0)]
    {
        let config = format!(
            "[[contract]]\nfunction = '{name}'\nreturns = 'u16'\n{}",
            input(&format!("{name}.return"), &format!("max = {most}"))
        );
        assert_eq!(analyze(&config).len(), alarms);
    }
}

#[test]
fn a_contract_for_a_method_of_any_type_is_refused() {
    let code = "pub fn f() -> u8 { other::make().unwrap() }";
    let folder = project(&[("lib.rs", code)]);
    assert_eq!(support::gca(folder.path(), &["init", "."]).status, 0);
    assert!(!std::fs::read_to_string(folder.path().join("gca.toml")).unwrap().contains("<_>"));
    let folder =
        project(&[("lib.rs", code), ("gca.toml", "[[contract]]\nfunction = '<_>::unwrap'")]);
    support::assert_says(
        &support::analyze(folder.path()),
        2,
        "gca.toml:2:12: a contract must name one function",
    );
}

fn with_list(name: &str, bytes: &[u8]) -> Run {
    let folder =
        project(&[("lib.rs", CODE), ("gca.toml", &format!("[[signals]]\nfile = '{name}'"))]);
    std::fs::write(folder.path().join(name), bytes).unwrap();
    support::analyze(folder.path())
}

#[test]
fn a_signal_list_means_the_same_however_it_is_saved() {
    let clean =
        "name,min,max,reason\nBus.speed,0,1000,Größe\nBus.slope,-0.25,0.5,\nstep.return,0,5,\n";
    let expected = with_list("a.csv", clean.as_bytes());
    assert!(assumptions(&expected).contains(
        "0..=1000 whenever outside code supplies it. Reason: Größe\n`crate::Bus.slope` \
         must lie in -0.25..=0.5"
    ));
    assert!(expected.alarms().contains(&"lib.rs:6 range".to_owned()));
    let german = "Signalliste;;\r\n\r\nMax [km/h];Signal \
        Name;Einheit;Minimum;Reason\r\n1.000,0;Bus.speed;km/h;0;Größe\r\n;;;;\r\n0,5; \
        Bus.slope ;;\u{2212}0,25;\r\n;Bus.lanes[0];;;\r\n5;step.return;;0;\r\n";
    let utf16: Vec<u8> = format!("\u{FEFF}{}", clean.replace(',', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let windows: Vec<u8> = clean.chars().map(|character| character as u8).collect();

    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write(0, 0, "Cover").unwrap();
    let sheet = workbook.add_worksheet();
    sheet.write_row(2, 1, ["Name", "Min", "Max", "Reason"]).unwrap();
    for (row, (name, min, max)) in (3..).zip([
        ("Bus.speed", 0.0, 1000.0),
        ("Bus.slope", -0.25, 0.5),
        ("step.return", 0.0, 5.0),
    ]) {
        sheet.write(row, 1, name).unwrap().write_row(row, 2, [min, max]).unwrap();
    }
    sheet.write(3, 4, "Größe").unwrap();
    let forms = [
        ("a.csv", format!("\u{FEFF}{german}").into_bytes()),
        ("a.txt", utf16),
        ("a.csv", windows),
        ("a.xlsx", workbook.save_to_buffer().unwrap()),
    ];
    for (name, bytes) in forms {
        let run = with_list(name, &bytes);
        assert_eq!((assumptions(&run), run.alarms()), (assumptions(&expected), expected.alarms()));
    }
}

#[test]
fn a_bad_signal_list_is_refused_at_its_cell() {
    for (list, message) in [
        (
            "name,min,max\n\nBus.speed,0,fast",
            "a.csv:3:3: `Bus.speed` is a `u16`, and `fast` is no whole number",
        ),
        (
            "name,min,max\nBus.sped,0,1",
            "a.csv:2:1: `Bus.sped`: there is no field `sped`; the nearest is `speed`",
        ),
        (
            "name;min;max\nBus.speed;0;1.000",
            "a.csv:2:3: `1.000` may have a decimal mark or a separator of thousands",
        ),
        ("name,min,max\nBus.slope,0,5,1,5", "more cells than the header"),
        ("name,min,max\n,0,5", "has a limit, but no name"),
        ("name,min,max,dir\nBus.speed,0,5,inptu", "the nearest is `input`"),
        ("name,min,max,Maximum\nBus.speed,0,5,6", "the second column for `max`"),
        ("name,low,high\nBus.speed,0,5", "no row has the headings"),
    ] {
        let run = with_list("a.csv", list.as_bytes());
        assert!(run.status == 2 && run.stderr.contains(message), "{list}\ngave {}", run.stderr);
    }
}

#[test]
fn what_init_writes_assumes_nothing_and_is_valid_once_uncommented() {
    for case in [
        "configured/components.rs",
        "configured/inputs.rs",
        "configured/outside.rs",
        "precise/machines.rs",
    ] {
        let code =
            std::fs::read_to_string(format!("{}/tests/cases/{case}", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        let folder = project(&[("lib.rs", &code)]);
        let before = support::analyze(folder.path());
        let path = folder.path().join("gca.toml");
        assert_eq!(support::gca(folder.path(), &["init", "."]).status, 0);
        let after = support::analyze(folder.path());
        let written = std::fs::read_to_string(&path).unwrap();
        assert_eq!((assumptions(&after), after.checks()), (assumptions(&before), before.checks()));

        let uncommented = written.replace("\n# ", "\n");
        std::fs::write(&path, &uncommented).unwrap();
        assert!(
            assumptions(&support::analyze(folder.path())).contains("The configuration narrows"),
            "{uncommented}"
        );
        assert_eq!(support::gca(folder.path(), &["init", "."]).status, 2);
        assert_eq!(std::fs::read_to_string(&path).unwrap(), uncommented);
    }
}

#[test]
fn the_precision_dial_trades_proofs_for_work() {
    let code = "static STARTS: [u8; 4] = [0, 70, 250, 3]; static LENGTHS: [u8; 4] = [255, 3, 1, 5];
        pub fn end(entry: u8) -> u8 { let entry = usize::from(entry & 3); STARTS[entry] + LENGTHS[entry] }";
    let folder = project(&[("lib.rs", code), ("gca.toml", "[analysis]\nprecision = 1")]);
    assert_eq!(support::analyze(folder.path()).status, 1);
    let statuses = ["0", "1", "2", "3", "4"]
        .map(|level| support::analyze_with(folder.path(), &["--precision", level]).status);
    assert_eq!(statuses, [1, 1, 0, 0, 2]);
}

#[test]
fn a_listed_call_that_reaches_the_state_by_another_way_is_refused() {
    let code = "pub struct Gain(u8); pub struct Unit { pub gain: Gain, limit: u8 } pub struct App(pub Unit);
impl Gain { pub fn raise(&mut self) { self.0 = 255 } }
impl Unit {
    pub fn new() -> Self { Unit { gain: Gain(1), limit: 1 } }
    pub fn with(self, limit: u8) -> Self { Unit { limit, ..self } }
    pub fn tuned(&self, limit: u8) -> Self { Unit { limit, ..Self::new() } }
    pub fn read(&self, into: &mut Gain) { into.0 = self.gain.0 }
    pub fn step(&mut self) -> u8 { self.limit + self.gain.0 }
}
pub fn in_app(app: &mut App) { app.0.limit = 255 }
pub fn maybe(unit: Option<&mut Unit>) { if let Some(unit) = unit { unit.limit = 255 } }
pub fn look(app: &App) -> u8 { app.0.limit }";
    for (keys, is_refused) in [
        ("init = ['Unit::new', 'Unit::with']", true),
        ("init = 'Unit::new'\nbetween = ['Unit::with']", true),
        ("init = 'Unit::new'\nbetween = ['in_app']", true),
        ("init = 'Unit::new'\nbetween = ['maybe']", true),
        ("init = 'Unit::new'\nbetween = ['Gain::raise']", true),
        ("init = ['Unit::new', 'Unit::tuned']", true),
        ("init = 'Unit::new'\nbetween = ['Unit::read']", false),
        ("init = 'Unit::new'\nbetween = ['look']", false),
    ] {
        let config = format!("[[component]]\nstep = 'Unit::step'\nstate = ['Unit.gain']\n{keys}");
        let run = analyze(project(&[("lib.rs", code), ("gca.toml", &config)]).path());
        assert_eq!(
            run.stderr.contains("other than through a plain reference"),
            is_refused,
            "{keys}: {}",
            run.stderr
        );
        assert_eq!(run.status, if is_refused { 2 } else { 0 });
    }
}

#[test]
fn an_init_with_the_state_in_two_variants_is_refused() {
    let code = "pub struct Unit(u8);
impl Unit { pub fn new(saved: u8) -> Result<Unit, Unit> { if saved == 1 { Ok(Unit(1)) } else { Err(Unit(saved)) } }
pub fn step(&mut self) -> u8 { 9 / self.0 } }";
    let config = "[[component]]\ninit = 'Unit::new'\nstep = 'Unit::step'";
    let run = analyze(project(&[("lib.rs", code), ("gca.toml", config)]).path());
    assert!(run.status == 2 && run.stderr.contains("in more than one variant"), "{}", run.stderr);
}

#[test]
fn a_joined_name_reaches_the_variant_that_it_spells() {
    let code = "pub struct Data { pub err: u8 }
        pub fn step(read: Result<Data, u8>) -> u8 {
            match read { Ok(data) => data.err + 200, Err(code) => code + 200 }
        }";
    let config = input("step.read_Err", "max = 5");
    let run = analyze(project(&[("lib.rs", code), ("gca.toml", &config)]).path());
    let verdicts: Vec<&str> =
        run.checks().iter().map(|check| support::text(check, "verdict")).collect();
    assert_eq!(verdicts, ["unproven", "proven"]);
}

#[test]
fn a_function_that_is_analysed_apart_keeps_the_variants_of_its_calls() {
    let callers: String = (0..4)
        .map(|index| format!("pub fn caller{index}(x: u8) -> u8 {{ shared(x, None).unwrap() }}\n"))
        .collect();
    let code = format!(
        "fn shared(mut x: u8, extra: Option<u8>) -> Result<u8, ()> {{
            assert!(extra.is_none()); {} Ok(x)
        }}\n{callers}",
        "x = x.wrapping_mul(3) ^ 5;".repeat(200)
    );
    let alarms = |code: &str| {
        let folder = project(&[("lib.rs", code)]);
        support::analyze_with(folder.path(), &["--precision", "0"]).alarms().len()
    };
    assert_eq!(alarms(&code), 0);
    assert_eq!(
        alarms(&code.replace(
            "caller3(x: u8) -> u8 { shared(x, None)",
            "other(x: u8, y: Option<u8>) -> u8 { shared(x, y)"
        )),
        1
    );
    assert_eq!(alarms(&code.replace("Ok(x)", "if x > 0 { Ok(x) } else { Err(()) }")), 4);
}
