use super::Folder;
use serde_json::json;

const SOURCE: &str = "static mut LOG: u8 = 0;
pub struct Unit { speed: u8, limit: u8 }
impl Unit {
    pub fn step(&mut self, speed: u8, is_on: bool) -> u8 {
        if !is_on {
            return 0;
        }
        self.speed = speed;
        match speed {
            0 => note(),
            1 => if self.is_fast() { note() },
            _ => {}
        }
        self.limit
    }
    fn is_fast(&self) -> bool { self.speed > half(self.limit) }
}
fn half(value: u8) -> u8 { let table = [value; 1000]; table[7] / 2 }
fn note() { unsafe { LOG = 1 } }
";

#[test]
fn metrics_calls_accesses_and_the_stack_are_as_counted_from_the_source() {
    let views = Folder::new(SOURCE, "").analyze(&[]).report["metrics"].clone();
    let named = |list: &str, name: &str| {
        views[list]
            .as_array()
            .unwrap()
            .iter()
            .find(|view| view["name"] == format!("crate::{name}"))
            .unwrap()
            .clone()
    };
    let step = named("functions", "Unit::step");
    let keys = [
        "complexity",
        "paths",
        "nesting",
        "parameters",
        "callers",
        "callees",
        "returns",
        "recursion",
    ];
    assert_eq!(json!(keys.map(|key| &step["metrics"][key])), json!([5, 5, 2, 3, 0, 2, 2, 0]));
    assert_eq!(step["calls"], json!(["crate::Unit::is_fast", "crate::note"]));
    let accesses = |name: &str| {
        json!([named("variables", name)["readers"], named("variables", name)["writers"]])
    };
    assert_eq!(accesses("Unit::speed"), json!([["crate::Unit::is_fast"], ["crate::Unit::step"]]));
    assert_eq!(accesses("LOG"), json!([[], ["crate::note"]]));
    assert_eq!(
        views["stack"]["deepest_chain"],
        json!(["crate::Unit::step", "crate::Unit::is_fast", "crate::half"])
    );
    assert!(
        (1000..4000).contains(&views["stack"]["estimated_bytes"].as_u64().unwrap()),
        "{}",
        views["stack"]
    );
}

#[test]
fn a_recursion_leaves_the_stack_unbounded() {
    let run = Folder::new("pub fn f(n: u8) { if n > 0 { f(n - 1) } }", "").analyze(&[]);
    assert_eq!(run.report["metrics"]["stack"]["is_unbounded"], true);
}
