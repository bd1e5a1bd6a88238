//! The inner loops, each chosen at run time for the processor.

pub(crate) mod kt128;
