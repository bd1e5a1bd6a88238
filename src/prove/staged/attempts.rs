//! Proving a staged matrix, and going on from the checkpoints after a setback.

use super::intake::Intake;
use crate::context::{Context, Key, Site};
use crate::elimination::stripes::Supply;
use crate::elimination::{Operand, sparse};
use crate::error::Error;
use crate::field::Field;
use crate::matrix::{Rationals, Rows};
use crate::proof::Proof;
use crate::prove::answer::Job;
use crate::prove::rationals::{RationalJob, working_field};
use crate::prove::{Method, Request, over_a_finite_field};

/// A disk that damages stripes more often than this is not worth another try.
const MOST_REPAIRS: usize = 3;

/// If stripes this many times halved do not fit, it is something else that does not.
const MOST_HALVINGS: u32 = 3;

/// Why an attempt has failed. The least is that of the process that knows.
#[derive(Clone, Copy)]
enum Setback {
    Final,
    Memory,
    Damage,
    Elsewhere,
}

/// All processes return the proof, or all fail.
pub(super) fn prove(
    request: &Request,
    intake: &Intake,
    mut site: Site,
    cx: &Context,
) -> Result<Proof, Error> {
    let field = intake.spool.heading.domain.field();
    let (is_sparse, name) = (is_sparse(intake), &intake.spool.heading.name);
    let (mut holds_rationals, mut repairs) = (field.is_none() && fits(intake, &site, cx), 0);
    loop {
        let here = &cx.at(site.clone());
        let outcome = here.call(|| attempt(request, intake, holds_rationals, here));
        let outcome = outcome.map_err(|error| error.during(cx.progress().phase));
        let error = match site.team.conclude(outcome) {
            Err(error) if site.folder.is_some() && request.held_whole().is_none() => error,
            outcome => return outcome,
        };
        let own = match &error {
            Error::Cancelled => Setback::Elsewhere,
            error if error.is_out_of_memory() => Setback::Memory,
            error if error.is_damage() => Setback::Damage,
            _ => Setback::Final,
        };
        let setback = site.team.least(own as u64)?;
        if setback == Setback::Damage as u64 && repairs < MOST_REPAIRS {
            repairs += 1;
        } else if setback != Setback::Memory as u64 {
            return Err(error);
        } else if !site.team.all(!holds_rationals)? {
            holds_rationals = false;
        } else if request.method == Method::BlackBox {
            return Err(error);
        } else if is_sparse && site.keeps_sparse && site.halvings > 0 {
            cx.warn(format!(
                "{name}: its sparse elimination does not fit in memory, so it is eliminated as a \
                 dense matrix; the proof is as good, but may be other bytes"
            ));
            (site.keeps_sparse, site.halvings) = (false, 0);
        } else if site.halvings < MOST_HALVINGS {
            site.halvings += 1;
        } else {
            return Err(error);
        }
    }
}

/// Whether a matrix over Q leaves enough memory for its residues and their factors.
fn fits(intake: &Intake, site: &Site, cx: &Context) -> bool {
    const BYTES_PER_ENTRY: u128 = 80;
    site.folder.is_none() || BYTES_PER_ENTRY * intake.non_zeros as u128 <= cx.memory_room().into()
}

fn is_sparse(intake: &Intake) -> bool {
    let field = working_field(intake.spool.heading.domain);
    sparse::suits(&field, intake.identity.shape(), intake.non_zeros)
}

fn attempt(
    request: &Request,
    intake: &Intake,
    holds_rationals: bool,
    cx: &Context,
) -> Result<Proof, Error> {
    let (identities, question) = (&[intake.identity], request.question);
    cx.begin("eliminating", 0);
    let proof = match intake.spool.heading.domain.field() {
        Some(field) => {
            let job = Job::about(
                question,
                operand(request, intake, field, cx)?,
                identities,
                cx,
            );
            over_a_finite_field(request, job)?
        }
        None => {
            // The processes must search in the same way.
            let holds = cx.team().all(holds_rationals)?;
            let held = holds.then(|| intake.gather_sparse(cx)).transpose()?;
            intake
                .spool
                .release(&(0..if holds { intake.identity.rows } else { 0 }));
            let held = held
                .as_ref()
                .map(|whole| Rationals::Held(whole.rationals()));
            let matrices = &[held.unwrap_or(Rationals::Spooled(&intake.spool))];
            RationalJob::new(request, matrices, identities, cx)?.prove()?
        }
    };
    request.confirm(proof)
}

/// The matrix in the form that gives the pivots of the prover in memory.
fn operand<'a>(
    request: &Request,
    intake: &'a Intake,
    field: Field,
    cx: &'a Context,
) -> Result<Operand<'a>, Error> {
    let (is_sparse, spool) = (is_sparse(intake), &intake.spool);
    if let Some(what) = request.held_whole() {
        let name = &spool.heading.name;
        cx.warn(format!(
            "{name}: {what} found in memory, with no checkpoints"
        ));
    }
    if request.method == Method::BlackBox
        || is_sparse && cx.site().is_some_and(|site| site.keeps_sparse)
    {
        let Rows::Residues(whole) = intake.gather_sparse(cx)? else {
            unreachable!("the matrix is over a field");
        };
        spool.release(&(0..intake.identity.rows));
        return Ok(whole.into());
    }
    if request.held_whole().is_some() {
        return Ok(intake.load_dense(cx)?.into());
    }
    Ok(Operand::Supplied(Supply {
        field,
        shape: intake.identity.shape(),
        key: Key::of("given", &[]),
        dealt: intake.dealt,
        is_fill: is_sparse,
        rows: Box::new(move |rows| {
            let dense = spool.dense_rows(rows.clone(), cx)?;
            // Rows are in memory only if there is no folder, and then each is wanted once.
            spool.release(&rows);
            Ok(dense)
        }),
    }))
}
