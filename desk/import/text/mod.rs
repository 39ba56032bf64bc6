//! Modes as tools print them, and as configuration files hold them.

mod fbdev;
mod line;
mod listing;
mod mode;
mod modeline;
mod xorg;

pub use listing::{about_lvds, read};
