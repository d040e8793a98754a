//! `.slx` and `.mdl` files, with charts among other blocks.

use crate::assert_says;
use crate::support::{Run, gca, project};
use std::io::Write;

const CHART: &str = r#"<chart id="9"><P Name="name">Logic/Counter</P><P Name="actionLanguage">2</P>
<P Name="saturateOnIntegerOverflow">1</P><Children>
<state SSID="1"><P Name="labelString">Low
du: disp(u + u)</P><P Name="type">OR_STATE</P></state>
<state SSID="2"><P Name="labelString">High/ disp('high')</P><P Name="type">OR_STATE</P></state>
<state SSID="3"><P Name="labelString">Old</P><comment><P Name="xplicit">1</P></comment></state>
<transition SSID="4"><src/><dst><P Name="SSID">1</P></dst></transition>
<transition SSID="5"><P Name="labelString">[u &gt; 0]</P><src><P Name="SSID">1</P></src><dst><P Name="SSID">3</P></dst></transition>
<transition SSID="6"><P Name="labelString">after(1,sec){disp('second')}</P><src><P Name="SSID">1</P></src>
  <dst><P Name="SSID">2</P></dst><P Name="executionOrder">2</P></transition>
<transition SSID="7"><P Name="labelString">after(1,sec){disp('first')}</P><src><P Name="SSID">1</P></src>
  <dst><P Name="SSID">2</P></dst><P Name="executionOrder">1</P></transition>
<data SSID="8" name="u"><P Name="scope">INPUT_DATA</P><P Name="dataType">Inherit: Same as Simulink</P></data>
</Children></chart>"#;
const OTHERS: &str = r#"<chart id="10"><P Name="name">Plant</P><P Name="updateMethod">CONTINUOUS</P></chart>
<chart id="11"><P Name="name">Mail</P><Children><message SSID="1" name="M"/></Children></chart>"#;
const DIAGRAM: &str = r#"<System><Block BlockType="Inport" Name="In" SID="1"><P Name="OutDataTypeStr">uint8</P></Block>
<Block BlockType="SubSystem" Name="Logic" SID="2"><System><Block BlockType="Inport" Name="In" SID="3"/>
  <Block BlockType="SubSystem" Name="Counter" SID="4"><System><Block BlockType="Inport" Name="u" SID="4::1"/></System></Block>
  <Line><P Name="Src">3#out:1</P><Branch><P Name="Dst">4#in:1</P></Branch></Line></System></Block>
<Line><P Name="Src">1#out:1</P><P Name="Dst">2#in:1</P></Line></System>"#;

const MDL: &str = r#"Model {
  Name "old"
  SavedCharacterEncoding "windows-1252"
}
# Finite State Machines
Stateflow {
  machine {
    id 1
  }
  chart {
    id 2
    name "Counter"
    machine 1
    treeNode [0 3 0 0]
  }
  state {
    id 3
    labelString "Lower\nen: x[2] = 7 %% 4; /* caf? */ printf(\"%d\\n\", "
      "x[2]);"
    position [10 90 50 50]
    treeNode [2 0 0 4]
    type AND_STATE
  }
  state {
    id 4
    labelString "Upper/\nprintf(\"upper\\n\");"
    position [10 10 50 50]
    treeNode [2 0 3 0]
    type AND_STATE
  }
  data {
    id 5
    name "x"
    linkNode [2 0 0]
    scope LOCAL_DATA
    props {
      array {
        size "2"
        firstIndex "1"
      }
      type {
        primitive SF_INT8_TYPE
      }
    }
  }
}
"#;

fn archive(parts: &[(&str, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in parts {
        zip.start_file(
            format!("simulink/{name}.xml"),
            zip::write::SimpleFileOptions::default().compression_level(Some(1)),
        )
        .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn on(name: &str, bytes: &[u8], arguments: &[&str]) -> Run {
    let folder = project(&[("in.csv", "u\n0\n200\n0\n")]);
    std::fs::write(folder.path().join(name), bytes).unwrap();
    gca(folder.path(), &[&["model", arguments[0], name], &arguments[1..]].concat())
}

#[test]
fn a_chart_is_taken_by_its_path_from_each_layout() {
    let machine = |charts: &str| {
        format!("<Stateflow><machine id=\"1\"><Children>{charts}{OTHERS}</Children></machine></Stateflow>")
    };
    let diagram = |system: &str| format!("<ModelInformation><Model>{system}</Model></ModelInformation>");
    let settings = ("configSet0", r#"<ConfigSet><Object><P Name="FixedStep">1/2</P></Object></ConfigSet>"#.to_owned());
    let older = [("stateflow", machine(CHART)), ("blockdiagram", diagram(DIAGRAM)), settings.clone()];
    let newer = [
        ("stateflow/machine", machine(r#"<chart Ref="chart_9"/>"#)),
        ("stateflow/chart_9", CHART.to_owned()),
        ("blockdiagram", diagram(r#"<System Ref="system_root"/>"#)),
        ("systems/system_root", DIAGRAM.to_owned()),
        settings,
    ];
    let as_text: String =
        newer.iter().map(|(name, text)| format!("__MWOPC_PART_BEGIN__ /simulink/{name}.xml\n{text}\n")).collect();
    for (name, bytes) in [("m.slx", archive(&older)), ("m.slx", archive(&newer)), ("m.mdl", as_text.into_bytes())] {
        for path in ["Logic/Counter", "Counter", "m/Logic/Counter"] {
            assert_eq!(on(name, &bytes, &["run", "--chart", path, "--vectors", "in.csv"]).stdout, "255\nfirst\nhigh\n");
        }
        let list = on(name, &bytes, &["list"]);
        assert_says(&list, 0, "Logic/Counter\n    chart, states: 2, transitions: 3, inputs: 1, outputs: 0");
        assert_says(&list, 0, "chart `Mail`, message `M`: gca does not support messages");
        assert_says(
            &on(name, &bytes, &["run", "--chart", "Plant", "--steps", "1"]),
            2,
            "chart `Plant`: gca does not support continuous time",
        );
        assert_says(&on(name, &bytes, &["run", "--steps", "1"]), 2, "choose one of `Logic/Counter`, `Plant`, `Mail`");
    }
}

#[test]
fn an_mdl_file_is_read_in_its_encoding_and_ordered_by_its_drawing() {
    let bytes: Vec<u8> = MDL.replace('\n', "\r\n").bytes().map(|byte| if byte == b'?' { 0xE9 } else { byte }).collect();
    assert_eq!(on("old.mdl", &bytes, &["run", "--steps", "1"]).stdout, "upper\n3\n");
    assert_says(&on("old.mdl", &bytes[..bytes.len() - 9], &["list"]), 2, "the file may be cut short");
    let wrong = MDL.replace("7 %% 4", "y");
    assert_says(
        &on("old.mdl", wrong.as_bytes(), &["check"]),
        2,
        "chart `Counter`, state `Lower`, line 2: `y` is not declared",
    );
}

#[test]
fn a_damaged_or_huge_archive_is_refused() {
    let huge = archive(&[("stateflow", " ".repeat(257 << 20))]);
    assert_says(&on("m.slx", &huge, &["list"]), 2, "unpacks to more than 256 MiB");
    assert_says(&on("m.slx", &huge[..huge.len() / 2], &["list"]), 2, "the archive is damaged");
    let endless = [("stateflow", r#"<chart Ref="c"/>"#.to_owned()), ("stateflow/c", r#"<chart Ref="c"/>"#.to_owned())];
    assert_says(&on("m.slx", &archive(&endless), &["list"]), 2, "is used twice");
}
