//! A profile's text as it grows, and the guesses made on the way.

use std::fmt::Display;

use paneld_model::text::one_line;

#[derive(Default)]
pub struct Page {
    pub text: String,
    /// The path of each guess, and the reason.
    pub assumed: Vec<(&'static str, String)>,
}

impl Page {
    pub fn line(&mut self, line: impl Display) {
        self.text += &format!("{line}\n");
    }

    /// The source's value, or else the guess, marked as one.
    pub fn or_assume<T>(
        &mut self,
        value: Option<T>,
        guess: T,
        (path, why): (&'static str, &str),
    ) -> T {
        value.unwrap_or_else(|| {
            self.assumed.push((path, why.to_owned()));
            guess
        })
    }
}

/// A JSON string is a YAML one, whatever it holds.
pub fn quoted(text: &str) -> serde_json::Value {
    one_line(text).into()
}
