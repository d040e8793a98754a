//! Times a review page in Chromium: until it is drawn, and until a search and a step have shown
//! their results.
//!
//! Usage: cargo run --example page -- gca-report/index.html

// The tests use more of it.
#[allow(dead_code)]
#[path = "../tests/browser/chromium.rs"]
mod chromium;

use serde_json::json;
use std::time::{Duration, Instant};

fn main() {
    let page = std::fs::canonicalize(std::env::args().nth(1).expect("name a page"))
        .expect("the page exists");
    let round = |_| {
        let mut browser = chromium::Browser::start();
        let start = Instant::now();
        browser.open(&page, "");
        let drawn = start.elapsed();
        browser.press("/");
        browser.call("Input.insertText", json!({"text": "e"}));
        ["Enter", "j"].into_iter().for_each(|key| browser.press(key));
        assert_eq!(browser.value("document.querySelectorAll('.line.chosen').length"), 1);
        assert!(browser.errors.is_empty());
        (start.elapsed(), drawn)
    };
    let mut rounds: Vec<(Duration, Duration)> = (0..5).map(round).collect();
    rounds.sort();
    println!(
        "the median of 5: drawn after {:.2?}, searched and stepped after {:.2?}",
        rounds[2].1, rounds[2].0
    );
}
