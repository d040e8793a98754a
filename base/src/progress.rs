//! Lets an engine say what it is doing, without knowing how that is shown.

use std::sync::OnceLock;

/// The command line supplies one.
pub trait Display: Sync {
    /// What is returned shows each further message of the activity, and ends it when it is dropped.
    fn start(&self) -> Box<dyn Fn(&str) + Send + Sync>;
    /// For a line that stays, even in a log.
    fn print(&self, line: &str);
}

static DISPLAY: OnceLock<&dyn Display> = OnceLock::new();

/// For the rest of the process.
pub fn show_on(display: &'static dyn Display) {
    _ = DISPLAY.set(display);
}

pub fn print(line: &str) {
    if let Some(display) = DISPLAY.get() {
        display.print(line);
    }
}

/// Work that may take long. It is shown until it is dropped.
pub struct Activity(Option<Show>);

type Show = Box<dyn Fn(&str) + Send + Sync>;

impl Activity {
    pub fn start() -> Self {
        Activity(DISPLAY.get().map(|display| display.start()))
    }

    pub fn set_message(&self, message: &str) {
        if let Some(show) = &self.0 {
            show(message);
        }
    }
}
