//! What a board file says of its device tree.
