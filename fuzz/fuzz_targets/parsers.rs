//! Gives the same bytes to every parser. Run with `cargo fuzz run --sanitizer none parsers`.
#![no_main]

#[path = "../../tests/command/parsers.rs"]
mod parsers;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| parsers::exercise(bytes));
