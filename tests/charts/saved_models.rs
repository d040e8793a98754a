//! `.slx` and `.mdl` files, with charts among other blocks.

use crate::assert_says;
use crate::samples::{CHART, DIAGRAM, MDL, OTHERS};
use crate::support::{Run, gca, project};
use std::io::Write;

pub fn archive(parts: &[(&str, String)]) -> Vec<u8> {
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
        format!(
            "<Stateflow><machine \
             id=\"1\"><Children>{charts}{OTHERS}</Children></machine></Stateflow>"
        )
    };
    let diagram =
        |system: &str| format!("<ModelInformation><Model>{system}</Model></ModelInformation>");
    let settings = (
        "configSet0",
        r#"<ConfigSet><Object><P Name="FixedStep">1/2</P></Object></ConfigSet>"#.to_owned(),
    );
    let older =
        [("stateflow", machine(CHART)), ("blockdiagram", diagram(DIAGRAM)), settings.clone()];
    let newer = [
        ("stateflow/machine", machine(r#"<chart Ref="chart_9"/>"#)),
        ("stateflow/chart_9", CHART.to_owned()),
        ("blockdiagram", diagram(r#"<System Ref="system_root"/>"#)),
        ("systems/system_root", DIAGRAM.to_owned()),
        settings,
    ];
    let as_text: String = newer
        .iter()
        .map(|(name, text)| format!("__MWOPC_PART_BEGIN__ /simulink/{name}.xml\n{text}\n"))
        .collect();
    for (name, bytes) in
        [("m.slx", archive(&older)), ("m.slx", archive(&newer)), ("m.mdl", as_text.into_bytes())]
    {
        for path in ["Logic/Counter", "Counter", "m/Logic/Counter"] {
            assert_eq!(
                on(name, &bytes, &["run", "--chart", path, "--vectors", "in.csv"]).stdout,
                "255\nfirst\nhigh\n"
            );
        }
        let list = on(name, &bytes, &["list"]);
        assert_says(
            &list,
            0,
            "Logic/Counter\n    chart, states: 2, transitions: 3, inputs: 1, outputs: 0",
        );
        assert_says(
            &list,
            0,
            "chart `Mail`, message `M`: gca does not support messages that are saved in",
        );
        assert_says(
            &on(name, &bytes, &["run", "--chart", "Plant", "--steps", "1"]),
            2,
            "chart `Plant`: gca does not support continuous time",
        );
        assert_says(
            &on(name, &bytes, &["run", "--steps", "1"]),
            2,
            "choose one of `Logic/Counter`, `Plant`, `Mail`",
        );
    }
}

#[test]
fn an_mdl_file_is_read_in_its_encoding_and_ordered_by_its_drawing() {
    let bytes: Vec<u8> = MDL
        .replace('\n', "\r\n")
        .bytes()
        .map(|byte| if byte == b'?' { 0xE9 } else { byte })
        .collect();
    assert_eq!(on("old.mdl", &bytes, &["run", "--steps", "1"]).stdout, "upper\n3\n");
    assert_says(
        &on("old.mdl", &bytes[..bytes.len() - 9], &["list"]),
        2,
        "the file may be cut short",
    );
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
    let endless = [
        ("stateflow", r#"<chart Ref="c"/>"#.to_owned()),
        ("stateflow/c", r#"<chart Ref="c"/>"#.to_owned()),
    ];
    assert_says(&on("m.slx", &archive(&endless), &["list"]), 2, "is used twice");
}

#[test]
fn a_linked_chart_is_listed_and_a_box_keeps_the_stated_order() {
    let link = r#"<Model><System><Block BlockType="Reference" Name="Brake">
        <P Name="SourceBlock">logic/Brake</P><P Name="SourceType">Stateflow</P></Block></System></Model>"#;
    let parallel = |order: u8| {
        format!(
            r#"<state SSID="{order}"><P Name="labelString">S{order}/ printf("{order}");</P>
            <P Name="type">AND_STATE</P><P Name="executionOrder">{order}</P></state>"#
        )
    };
    let chart = format!(
        r#"<Stateflow><machine><chart id="1">{}{}<state SSID="9"><P Name="type">GROUP_STATE</P>{}</state>
        </chart></machine></Stateflow>"#,
        parallel(1),
        parallel(3),
        parallel(2)
    );
    let bytes = archive(&[("blockdiagram", link.to_owned()), ("stateflow", chart)]);
    assert_says(&on("m.slx", &bytes, &["list"]), 0, "it is a link to `logic/Brake`");
    assert_eq!(on("m.slx", &bytes, &["run", "--chart", "Chart", "--steps", "0"]).stdout, "123");
}
