//! The actions of one turn, in the order in which they are to be performed.

use crate::service::control::messages::{Action, Job, News};

#[derive(Default)]
pub struct Outbox {
    /// Nothing comes between a fault and the lamp's going out.
    urgent: Vec<Action>,
    /// The record goes before any other edge, so that the next process knows what was under way.
    unrecorded: bool,
    jobs: Vec<Action>,
    words: Vec<Action>,
}

impl Outbox {
    pub fn hurry(&mut self, job: Job) {
        self.urgent.push(Action::Do(job));
    }

    pub fn give(&mut self, job: Job) {
        self.jobs.push(Action::Do(job));
    }

    /// Something in the record has changed.
    pub fn record(&mut self) {
        self.unrecorded = true;
    }

    pub fn push(&mut self, action: Action) {
        self.words.push(action);
    }

    pub fn tell(&mut self, news: News) {
        self.push(Action::Tell(news));
    }

    pub fn tell_all(&mut self, news: impl IntoIterator<Item = News>) {
        self.words.extend(news.into_iter().map(Action::Tell));
    }

    pub fn take(&mut self) -> Vec<Action> {
        let Self { mut urgent, unrecorded, jobs, words } = std::mem::take(self);
        urgent.extend(unrecorded.then_some(Action::Record).into_iter().chain(jobs).chain(words));
        urgent
    }
}
