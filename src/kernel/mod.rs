//! The inner loops, each chosen at run time for the processor.
//!
//! A [`Kernel`] does matrix arithmetic on [`View`]s. [`product`] has its methods and their bounds.

mod bytes;
mod columns;
pub(crate) mod combine;
mod entries;
mod entrywise;
mod instruction_set;
pub(crate) mod kt128;
mod lane_table;
mod montgomery;
mod multiplier;
pub(crate) mod pages;
mod product;
mod simd;
mod storage;
mod times_x;
mod transpose;
mod trits;
mod tuning;
mod view;

pub(crate) use bytes::{element_from_bytes, element_to_bytes};
pub(crate) use columns::pick_upper_columns;
pub(crate) use entries::low_bits;
pub use instruction_set::kernel_name;
pub(crate) use instruction_set::{Capabilities, InstructionSet, capabilities, instruction_set};
pub(crate) use lane_table::{LaneTable, Line};
pub(crate) use multiplier::PackedMultiplier;
pub(crate) use product::{Left, Sign};
pub(crate) use storage::{Cell, Storage, by_storage};
pub(crate) use transpose::transpose;
pub(crate) use tuning::Kernel;
pub(crate) use view::{View, ViewMut};
