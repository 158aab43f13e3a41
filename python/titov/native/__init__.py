"""The boundary to the Rust core."""
