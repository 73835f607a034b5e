//! The figures by which biologists describe one neuron: its size, its branches, Sholl's crossings and its barcode.
//!
//! `docs/morphometrics.md` has the definitions. Each is linear in the nodes, but for the distance between barcodes.

pub(crate) mod barcode;
pub(crate) mod branches;
pub(crate) mod doubt;
pub(crate) mod form;
pub(crate) mod sholl;
pub(crate) mod summary;
#[cfg(test)]
mod tests;
