//! The `arborage` command as a user runs it, on generated data.

mod answers;
mod batch;
mod cells;
mod compare;
mod files;
mod formats;
mod frames;
mod gold;
mod labels;
mod layers;
mod library;
mod limits;
mod other_tools;
mod ownership;
mod parsers;
mod related;
mod review;
mod robust;
mod safety;
mod score;
mod stored;
mod support;
mod trees;
mod trust;
mod units;
mod untraced;
