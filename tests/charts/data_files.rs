//! Parameters, buses and enums from MATLAB scripts.

use crate::support::{gca, project};
use crate::{assert_says, chart, recorded};

const SETUP: &str = "% Settings
clear; clc
base = 2 ^ 3;
Gain = Simulink.Parameter;
Gain.Value = [base, -1; 0x10 base/2]';
Gain.DataType = 'int16';
limits.low = -1.5; limits.high = uint8(200) + 100;
if ~exist('Door', 'class')
    Simulink.defineIntEnumType('Door', {'Shut', 'Ajar'}, [0; 7], 'DefaultValue', 'Ajar');
end
clear elems;
elems(1) = Simulink.BusElement;
elems(1).Name = 'door';
elems(1).DataType = 'Enum: Door';
elems(2) = Simulink.BusElement;
elems(2).Name = 'inner';
elems(2).DataType = 'Bus: Inner';
Outer = Simulink.Bus;
Outer.Elements = elems;
cellInfo = { ...
  { 'Inner', '', '', 'Auto', '-1', {...
{'lamps', 2, 'Enum: Lamp', -1, 'real', 'Sample'}; ...
    } ...
  } ...
}';
Simulink.Bus.cellToObject(cellInfo)
unused = some_function(3);
function helper(x)
  if x, limits = 0; end
  Gain = 0;
end
";

const LAMP: &str = "classdef(Enumeration) Lamp < Simulink.IntEnumType
  enumeration
    Dark(0), Lit(2)
  end
  methods (Static)
    function value = getDefaultValue()
      value = Lamp.Lit;
    end
  end
end
";

#[test]
fn scripts_and_classes_fill_the_workspace() {
    let body = " parameter Gain\n parameter limits\n output bus: Outer\n output y: double[3]\n \
        state A\n  en: y = [double(Gain(1, 2)), limits.low, double(limits.high)];";
    let (_, rows) = recorded(
        &[("test.chart", &chart(body)), ("data/a.m", SETUP), ("data/Lamp.m", LAMP)],
        &["--data", "data", "--steps", "0"],
    );
    assert_eq!(
        rows,
        [
            "step,bus.door,bus.inner.lamps(1),bus.inner.lamps(2),y(1),y(2),y(3)",
            "1,Ajar,Lit,Lit,16,-1.5,255"
        ]
    );
}

#[test]
fn no_value_is_guessed() {
    for (script, message) in [
        ("q = 1;", "this parameter has no value"),
        ("p = 1;\np = lookup(3);", "data.m:2:5: gca cannot evaluate `lookup`"),
        (
            "p = 1;\nif q > 0\n  p = 2;\nend",
            "data.m:3:3: gca does not run an assignment under `for`",
        ),
        (
            "p = 1;\nif q > 0\nelse p = 2;\nend",
            "data.m:3:1: gca does not run an assignment under `for`",
        ),
        ("p = 1;\nfor p = 1:3\nend", "data.m:2:1: gca does not run an assignment under `for`"),
        (
            "p = Simulink.Parameter(1);\nq = p;\nq.Value = 2;",
            "data.m:3:1: this changes an object that has two names",
        ),
        ("p = 1;\nif 0\n  p = 2;", "gca does not find the `end` of this `if`"),
        ("p = [1 2];\np(2) = 5;", "assigns a part of it"),
        ("p = 1;\nload('more.mat')", "data.m:2:1: the project has no file `more.mat`"),
        ("p = 1;\ncalibrate(3)", "data.m:2:1: gca cannot run `calibrate`"),
    ] {
        let folder = project(&[("test.chart", &chart(" parameter p")), ("data.m", script)]);
        assert_says(
            &gca(
                folder.path(),
                &["model", "run", "test.chart", "--data", "data.m", "--steps", "0"],
            ),
            2,
            message,
        );
    }
}

#[test]
fn an_if_that_can_be_decided_is_followed() {
    for (script, value) in [
        ("p = 1;\nif 0\n  calibrate(3); p = 2;\n  for k = 1:2, p = k; end\nend", "1"),
        (
            "p = 1;\nif 0\n  parfor k = 1:2\n  end\n  p = 2;\n  disp wait for it\nend\np = p + 4;",
            "5",
        ),
        ("q = 2;\nif q == 1, p = 1; elseif q == 2, p = 2; else, p = 3; end", "2"),
        (
            "q = 5;\nif (q < 0)\n p = 1;\nelse if q > 9\n p = 2;\nelse\n p = 3;\nend\nend\np = p + 1;",
            "4",
        ),
        (
            "p = 1;\nif true\n  if unknown, q = 1; else, q = 2; end\n  p = 6;\n  return\nend\np = 7;",
            "6",
        ),
    ] {
        let text = chart(" parameter p\n state A\n  en: disp(p)");
        let folder = project(&[("test.chart", &text), ("data.m", script)]);
        let run =
            gca(folder.path(), &["model", "run", "test.chart", "--data", "data.m", "--steps", "0"]);
        assert_eq!(run.stdout.trim(), value, "{script}\n{}", run.stderr);
    }
}
