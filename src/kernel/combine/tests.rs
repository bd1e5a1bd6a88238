use super::*;
use crate::field::Sampler;
use crate::testing::{all_fields, cx, field, named_field, non_zero};

/// Runs `program` on the vectors `inputs` in each way that its field has, and gives the outputs of each.
fn outputs_of(program: &Program, inputs: &[Vec<u64>], count: usize) -> Vec<Vec<Vec<u64>>> {
    let field = &program.steps.field;
    let run = |set: Option<InstructionSet>| {
        let mut slots = program.slots(cx()).unwrap();
        // What an earlier run has left in a slot must not count.
        for slot in 0..slots.count {
            slots
                .view_mut()
                .write_row(slot, inputs.get(slot).unwrap_or(&inputs[0]));
        }
        match set {
            Some(set) => program.run_with(set, slots.words_mut().as_chunks_mut().0),
            None => program.run(&mut slots, cx()).unwrap(),
        }
        let output = |index| {
            let mut lanes = field.zeros(Slots::lanes(field));
            slots
                .view_mut()
                .view()
                .read_row(inputs.len() + index, &mut lanes);
            lanes
        };
        (0..count).map(output).collect()
    };
    let sets = InstructionSet::available().filter(|_| has_terms(field));
    sets.map(Some).chain([None]).map(run).collect()
}

#[test]
fn every_instruction_set_agrees_with_plain_sums_of_the_largest_terms_and_of_random_ones() {
    let mut sampler = Sampler::seeded(b"combine");
    let near_the_radix = [(1 << 32) - 5, (1 << 32) + 15].map(field);
    let binary = [
        "GF(16)",
        "GF(2^5)",
        "GF(2^17)",
        "GF(2^32, x^32+x^7+x^3+x^2+1)",
    ];
    for field in (all_fields().chain(near_the_radix)).chain(binary.map(named_field)) {
        let (lanes, mut steps) = (Slots::lanes(&field), Steps::new(&field, 2, cx()).unwrap());
        let mut expected = vec![field.largest().repeat(lanes); 2];
        sampler.fill(&field, &mut expected[1]);
        let (largest, longest) = match field.prime() {
            // This factor is p − 1 in Montgomery form.
            Some(prime) if prime.modulus() > 2 => {
                (vec![prime.neg(prime.inv(radix(prime)))], 70_000)
            }
            Some(_) => (vec![1], 70_000),
            None => (field.largest().to_vec(), 300),
        };
        for (len, extreme) in [0, 1, 2, 3, 9, longest]
            .map(|len| [(len, true), (len, false)])
            .concat()
        {
            let mut sum = field.zeros(lanes);
            for _ in 0..len {
                let (source, factor) = match extreme {
                    true => (0, largest.clone()),
                    false => (
                        sampler.below(expected.len() as u64),
                        non_zero(&field, &mut sampler),
                    ),
                };
                field.add_multiple(&mut sum, &factor, &expected[source as usize]);
                steps.add_term(source as u32, &factor).unwrap();
            }
            expected.push(sum);
            steps.end_step().unwrap();
        }
        let program = steps.compile(4, cx()).unwrap();
        for (way, outputs) in outputs_of(&program, &expected[..2], 4).iter().enumerate() {
            assert_eq!(
                *outputs,
                expected[expected.len() - 4..],
                "{field}, way {way}"
            );
        }
    }
}

#[test]
fn a_recurrence_of_any_length_takes_a_few_slots() {
    let field = field(131_071);
    let mut steps = Steps::new(&field, 2, cx()).unwrap();
    for t in 0..1000 {
        steps.add_term(t, &[1]).unwrap();
        steps.add_term(t + 1, &[1]).unwrap();
        assert_eq!(steps.end_step().unwrap(), t + 2);
    }
    let program = steps.compile(1, cx()).unwrap();
    assert_eq!(program.slots, 5);
    let in_last_lane = |value| [vec![0; 31], vec![value]].concat();
    let fibonacci = (0..1000).fold((0, 1), |(a, b), _| (b, (a + b) % 131_071)).1;
    for outputs in outputs_of(&program, &[0, 1].map(in_last_lane), 1) {
        assert_eq!(outputs, [in_last_lane(fibonacci)]);
    }
}
