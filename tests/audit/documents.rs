//! The PDF, as Poppler reads it.

use super::support::{gca, has_program};
use super::{audit, read, small};
use std::process::Command;
use tempfile::TempDir;

fn poppler(folder: &TempDir, flag: &str) -> String {
    let output = Command::new("pdftotext")
        .args([flag, "gca-report/audit.pdf", "-"])
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
    String::from_utf8(output.stdout).unwrap()
}

/// Many alarms with long names, and one reason that is longer than a page.
fn crowded() -> TempDir {
    let code: String = (0..60)
        .map(|number| {
            format!(
                "pub fn größe_{}_{number}(a: u8) -> u8 {{ a + {} }}\n",
                "x".repeat(number * 3),
                number + 1
            )
        })
        .collect();
    let folder = small(
        "[audit]\nproject = 'Metrô Łódź <b>`x` 鉄'\nroles = \
         ['Prüfer']\n[audit.generator]\nname = 'Maker'\nsettings = { inline = true }",
        &code,
    );
    audit(&folder);
    let reason: String = (0..1500).map(|number| format!("word{number} ")).collect();
    assert_eq!(
        gca(folder.path(), &["review", ".", "--function", "größe__0", "--reason", &reason]).status,
        0
    );
    assert_eq!(audit(&folder).status, 1);
    folder
}

#[test]
fn the_pdf_is_in_order_with_its_numbers_and_loses_no_text() {
    if !has_program("pdftotext", "-v", "the reading of the PDF") {
        return;
    }
    let folder = crowded();
    let text = poppler(&folder, "-layout").replace('\u{A0}', " ");
    let pages: Vec<String> = text
        .split_terminator('\u{C}')
        .map(|page| page.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
        .collect();
    assert!(
        ["Metrô Łódź <b>`x` [U+9244]", "Prüfer", "Signature", "has not passed"]
            .iter()
            .all(|text| pages[0].contains(text)),
        "{}",
        pages[0]
    );
    for (number, page) in (1..).zip(&pages) {
        assert!(
            page.contains(&format!("Page {number} of {}", pages.len()))
                && (number == 1 || page.contains("report: Metrô")),
            "{page}"
        );
    }
    let entries: Vec<(&str, &str)> = pages[1]
        .lines()
        .map(str::trim)
        .filter(|line| line.starts_with(char::is_numeric))
        .filter_map(|line| line.rsplit_once(' '))
        .collect();
    assert_eq!(entries[..2], [("1 Conclusion", "3"), ("2 Scope", "4")]);
    assert!(
        entries.len() >= 13
            && entries.iter().all(|(title, page)| pages[page.parse::<usize>().unwrap() - 1]
                .lines()
                .any(|line| line.trim() == *title))
    );
    assert!(pages[3].contains("inline = true") && text.contains("Not run. It needs a model."));
    let words: std::collections::HashSet<&str> = text.split_whitespace().collect();
    assert!((0..1500).all(|number| words.contains(format!("word{number}").as_str())));
    assert_eq!(text.matches("orange: overflow").count(), 60);
    assert!(
        pages
            .iter()
            .filter(|page| page.contains("orange: overflow") || page.contains("word1"))
            .all(|page| page.contains("Check Finding Review"))
    );

    let boxes = poppler(&folder, "-bbox");
    let ends = |name: &str| {
        boxes
            .split(name)
            .skip(1)
            .map(|rest| rest.split('"').nth(1).unwrap().parse::<f32>().unwrap())
            .fold(0.0, f32::max)
    };
    assert!(ends("xMax=") < 540.0 && ends("yMax=") < 815.0);
}

#[test]
fn the_html_has_the_same_content_as_text() {
    let page = String::from_utf8(read(&crowded(), "gca-report/audit.html")).unwrap();
    assert!(
        page.contains("Metrô Łódź &#60;b&#62;`x` 鉄")
            && page.contains("word1499")
            && !page.contains("<script")
    );
    assert_eq!(page.matches("orange: overflow").count(), 60);
}
