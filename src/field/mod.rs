//! Scalars: finite fields, exact rationals, and uniform draws.
//!
//! A verifier's verdict rests on all of this but `notation`, `order` and `conway`, which only turn
//! what a user writes into a domain or an element, and back.

mod arithmetic;
mod bilinear;
mod binary_extension;
mod carryless;
mod conway;
mod description;
mod digit_products;
mod digit_sums;
mod divisor;
mod domain;
mod extension;
mod finite;
mod irreducibility;
mod lanes;
mod large_prime;
mod limbs;
mod logarithms;
mod method;
mod notation;
mod number;
mod numeral;
mod odd_extension;
mod order;
mod primality;
mod prime;
mod quotient_ring;
mod radix;
mod reduction;
mod sampler;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;

pub(crate) use arithmetic::Arithmetic;
pub(crate) use bilinear::Bilinear;
pub(crate) use binary_extension::BinaryExtension;
pub use domain::Domain;
pub(crate) use extension::Extension;
pub(crate) use finite::{Family, Field, MAX_LIMBS, is_zero};
pub(crate) use irreducibility::is_irreducible;
pub(crate) use lanes::LaneSum;
pub(crate) use large_prime::LargePrime;
pub(crate) use limbs::word_inverse;
pub(crate) use notation::{ElementParser, PrimitiveElement};
pub use number::Number;
pub(crate) use numeral::{Flaw, Numeral};
pub(crate) use odd_extension::OddExtension;
pub(crate) use order::Order;
pub(crate) use primality::is_prime;
pub(crate) use prime::{PrimeField, WideSum};
pub(crate) use quotient_ring::QuotientRing;
#[cfg(test)]
pub(crate) use sampler::Coins;
pub(crate) use sampler::Sampler;
