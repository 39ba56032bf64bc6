//! One fact of a tree against what the profile asks.

use crate::stock::Remedy;
use paneld_model::sequence::Verdict;

#[derive(Clone, Debug)]
pub struct Finding {
    /// Its name in JSON.
    pub key: &'static str,
    pub name: String,
    /// `None` where the profile or the tree does not say.
    pub wanted: Option<String>,
    pub found: Option<String>,
    /// What is wrong, as a sentence, and what would mend it.
    pub fault: Option<(String, Remedy)>,
}

impl Finding {
    pub fn new(
        key: &'static str,
        name: &str,
        wanted: Option<String>,
        found: Option<String>,
    ) -> Self {
        Self { key, name: name.to_owned(), wanted, found, fault: None }
    }

    /// Broken, if both sides are known and `remedy` gives one.
    pub fn unless(self, remedy: Option<Remedy>) -> Self {
        let fault = self.wanted.as_ref().zip(self.found.as_ref()).zip(remedy).map(
            |((wanted, found), remedy)| {
                (format!("{} is {found}, and must be {wanted}", self.name), remedy)
            },
        );
        Self { fault, ..self }
    }

    pub fn verdict(&self) -> Verdict {
        match self {
            Self { fault: Some(_), .. } => Verdict::Broken,
            Self { wanted: Some(_), found: Some(_), .. } => Verdict::Kept,
            _ => Verdict::NotChecked,
        }
    }

    pub fn breach(&self) -> Option<(String, &Remedy)> {
        self.fault.as_ref().map(|(sentence, remedy)| (sentence.clone(), remedy))
    }
}
