//! Errors that point at the file, line and value at fault.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::text::one_line;

/// The decoded text of one file.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

/// A stretch of one file.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Arc<Source>,
    pub bytes: Range<usize>,
}

impl Place {
    pub fn text(&self) -> &str {
        self.source.text.get(self.bytes.clone()).unwrap_or_default()
    }

    /// Counted from 1.
    pub fn line(&self) -> usize {
        1 + self.source.text.bytes().take(self.bytes.start).filter(|&byte| byte == b'\n').count()
    }

    /// A warning about what stands here, on one line.
    pub fn remark(&self, message: &str) -> String {
        format!("{}:{}: {message}", self.source.name, self.line())
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub message: String,
    pub place: Option<Place>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The file is missing, or is not YAML within our limits.
    #[error("{0}")]
    Unreadable(Diagnostic),
    /// The file was read, and says something wrong.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\nerror: "))]
    Invalid(Vec<Diagnostic>),
}

impl Error {
    pub(super) fn unreadable(message: String, place: Option<Place>) -> Self {
        Self::Unreadable(Diagnostic { message, place })
    }

    pub(super) fn invalid(message: String, place: Option<Place>) -> Self {
        Self::Invalid(vec![Diagnostic { message, place }])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = one_line(&self.message);
        let Some(Place { source, bytes }) = &self.place else {
            return f.write_str(&message);
        };
        let text = source.text.as_str();
        let start = floor_boundary(text, bytes.start);
        let line_end = text[start..].find('\n').map_or(text.len(), |end| start + end);
        let end = floor_boundary(text, bytes.end.clamp(start, line_end));
        let snippet = Snippet::source(text)
            .path(one_line(&source.name))
            .annotation(AnnotationKind::Primary.span(start..end));
        let group = Group::with_title(Level::ERROR.no_name().primary_title(&message));
        f.write_str(&Renderer::plain().render(&[group.element(snippet)]))
    }
}

fn floor_boundary(text: &str, index: usize) -> usize {
    (0..=index.min(text.len())).rfind(|&i| text.is_char_boundary(i)).unwrap_or(0)
}

/// What a check found wrong, each by the dotted path of the value at fault (`timing.clock.min`,
/// `timing.rates.0`).
#[derive(Debug, Default)]
pub struct Findings(pub(super) Vec<(String, String)>);

impl Findings {
    /// `message` says what is wrong and what would be right.
    pub fn add(&mut self, path: impl Into<String>, message: impl Into<String>) {
        self.0.push((path.into(), message.into()));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
