//! The inner loops, each chosen at run time for the processor.

mod instruction_set;
pub(crate) mod kt128;

pub(crate) use instruction_set::{InstructionSet, instruction_set};
