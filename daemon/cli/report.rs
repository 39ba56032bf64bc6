//! The checker's report, as a table and as JSON.
