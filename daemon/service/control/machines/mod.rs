//! The small machines that the core is made of. Each keeps its state private, changes it only in
//! the file that draws it, and knows no other machine.

pub mod bus;
pub mod cutoff;
pub mod demand;
pub mod devices;
pub mod dimmer;
pub mod frames;
pub mod heat;
pub mod lamp;
pub mod link;
pub mod outbox;
pub mod power;
pub mod relink;
pub mod saving;
pub mod screen;
pub mod waiters;
