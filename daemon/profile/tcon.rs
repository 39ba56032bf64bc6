//! The T-CON's I2C bus and the chips on it.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Findings;

/// The board's adapter that reaches the T-CON.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct I2cBus {
    /// Its name, its device's name, or a path such as `/dev/i2c-2`.
    pub adapter: String,
}

/// The chips, which no datasheet names and we never guess.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Tcon {}

impl Tcon {
    pub(super) fn check(&self, _findings: &mut Findings) {}
}
