//! The `arborage` command as a user runs it, on generated data.

mod batch;
mod compare;
mod files;
mod limits;
mod other_tools;
mod parsers;
mod robust;
mod safety;
mod stored;
mod support;
mod trees;
