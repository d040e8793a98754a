//! Each method by itself, against an exhaustive search of seeded random machines.

use super::*;
use crate::logic::{Op, Term, Terms};
use crate::{Memory, System};
use std::collections::{BTreeMap, BTreeSet};

const INPUTS: usize = 2;

struct Machine {
    terms: Terms,
    system: System,
    /// Each latch with its first and its next value.
    words: Vec<[Term; 3]>,
    inputs: [Term; INPUTS],
    signal: Term,
}

/// A mode and up to three timers, of which two may run alike.
fn machine(seed: u64) -> Machine {
    let (mut terms, mut memory, mut random) = (Terms::default(), Memory::default(), fastrand::Rng::with_seed(seed));
    let (inputs, mode) = ([(); INPUTS].map(|()| terms.variable(1)), terms.variable(2));
    let timers: Vec<Term> =
        (0..random.usize(1..4)).map(|index| terms.variable(if index == 0 { 7 } else { 4 })).collect();
    let condition = |terms: &mut Terms, random: &mut fastrand::Rng, parts: usize| {
        (0..parts).fold(Term::TRUE, |so_far, _| {
            let timer = timers[random.usize(..timers.len())];
            let own = match random.u8(..5) {
                0 => inputs[random.usize(..INPUTS)],
                1 | 2 => terms.equal(mode, mode.like(random.u128(..))),
                3 => terms.less(timer.like(random.u128(..14)), timer, false),
                _ => terms.equal(timer, timer.like(random.u128(..14))),
            };
            if random.u8(..4) == 0 { terms.unless(so_far, own) } else { terms.and(so_far, own) }
        })
    };
    let next = (0..4).fold(mode, |next, _| {
        let holds = condition(&mut terms, &mut random, 2);
        terms.choose(holds, mode.like(random.u128(..)), next)
    });
    let (mut words, mut resets) = (vec![[mode, mode.like(random.u128(..)), next]], Term::FALSE);
    for &timer in &timers {
        resets = if resets != Term::FALSE && random.bool() { resets } else { condition(&mut terms, &mut random, 2) };
        let (more, is_full) = (terms.binary(Op::Add, timer, timer.like(1)), terms.equal(timer, timer.like(u128::MAX)));
        let counted = if random.u8(..4) == 0 { more } else { terms.choose(is_full, timer, more) };
        words.push([timer, timer.like(0), terms.choose(resets, timer.like(0), counted)]);
    }
    words.iter().for_each(|&[now, first, next]| memory.add(now, first, next));
    let signal = condition(&mut terms, &mut random, 1 + seed as usize % 3);
    Machine { system: System::new(&terms, &memory, [signal]), terms, words, inputs, signal }
}

/// By state, the states after it in the steps that raise the signal.
fn explore(own: &Machine) -> BTreeMap<Vec<u128>, Vec<Vec<u128>>> {
    let (mut known, mut waiting) =
        (BTreeMap::new(), vec![own.words.iter().map(|word| word[1].value().unwrap()).collect::<Vec<u128>>()]);
    while let Some(state) = waiting.pop() {
        if known.contains_key(&state) {
            continue;
        }
        let mut raised = Vec::new();
        for choice in 0..1 << INPUTS {
            let of_state = own.words.iter().zip(&state).map(|(word, &value)| (word[0], word[0].like(value)));
            let value = own.terms.evaluate(
                &(0..)
                    .zip(own.inputs)
                    .map(|(bit, input)| (input, input.like(choice >> bit)))
                    .chain(of_state)
                    .collect::<Vec<_>>(),
            );
            let next = waiting.push_mut(own.words.iter().map(|word| value(word[2]).value().unwrap()).collect());
            raised.extend((value(own.signal) == Term::TRUE).then(|| next.clone()));
        }
        known.insert(state, raised);
    }
    known
}

#[test]
fn each_method_agrees_with_an_exhaustive_search() {
    let (budget, mut counts) =
        (Budget { conflicts: 20_000, ..Budget::default() }, BTreeMap::<(&str, bool), u32>::new());
    for seed in 0..150 {
        let (own, deadline) = (machine(seed), Instant::now() + budget.time);
        let (is_reachable, whole, signal) =
            (explore(&own).values().any(|own| !own.is_empty()), &own.system.circuit, own.system.bit(own.signal));
        let (narrow, bad, _) = narrowing::narrowed(whole, signal, deadline);
        let unmerged = narrow.cone(bad, &[]);
        let cone = narrow.cone(
            bad,
            &unmerged
                .outer_pairs(&correspondence::equal_latches(&unmerged.circuit, budget.conflicts, deadline).0.unwrap()),
        );
        let mut pdr = Pdr::new(&cone.circuit, cone.signal, deadline);
        let of_pdr = std::iter::repeat_with(|| pdr.advance(1000)).take(3000).find_map(|own| match own {
            Progress::More => None,
            Progress::Proven => Some(Answer::Never(String::new())),
            Progress::Found(trace) => Some(Answer::Reached(trace)),
        });
        let answers = [
            ("solver", Some(search(&cone.circuit, cone.signal, budget, deadline).0)),
            ("PDR", of_pdr),
            ("holding", holding::search(&cone.circuit, cone.signal, Budget { conflicts: 100, ..budget }, deadline).0),
            ("forwards", diagrams::search(&narrow, &cone, Aim::Forwards, budget, deadline).0),
            ("backwards", diagrams::search(&narrow, &cone, Aim::Backwards, budget, deadline).0),
            ("pairs", diagrams::search_by_pairs(&narrow, bad, budget, deadline).0),
            ("timers", timers::search(&narrow, bad, budget, deadline).0),
        ];
        for (method, answer) in answers {
            match answer {
                Some(Answer::Never(_)) => assert!(!is_reachable, "{method}, seed {seed}"),
                Some(Answer::Reached(trace)) => {
                    assert!(whole.first_step(&cone.widen(&trace), signal).is_some(), "{method}, seed {seed}")
                }
                _ => continue,
            }
            *counts.entry((method, is_reachable)).or_default() += 1;
        }
        assert_eq!(matches!(check(whole, signal, Budget::default()).0, Answer::Never(_)), !is_reachable, "seed {seed}");
    }
    // Holding only finds, and the two abstractions only prove.
    assert!(counts.len() == 11 && counts.values().all(|&own| own >= 3), "{counts:?}");
}

#[test]
fn a_wait_is_endless_exactly_if_an_exhaustive_search_finds_a_loop() {
    let mut counts = [0, 0];
    for seed in 0..150 {
        let own = machine(seed);
        let (mut stuck, circuit, signal) = (explore(&own), &own.system.circuit, own.system.bit(own.signal));
        while let ended @ [_, ..] = &stuck
            .iter()
            .filter(|own| own.1.iter().all(|next| !stuck.contains_key(next)))
            .map(|own| own.0.clone())
            .collect::<Vec<_>>()[..]
        {
            ended.iter().for_each(|own| _ = stuck.remove(own));
        }
        let (narrow, waiting, _) = narrowing::narrowed(circuit, signal, Instant::now() + Budget::default().time);
        match if seed % 2 == 0 {
            find_loop(circuit, signal, Budget::default())
        } else {
            lasso::by_solver(narrow, waiting, Budget::default())
        } {
            (Answer::Never(_), ..) => assert!(stuck.is_empty(), "seed {seed}"),
            (Answer::Reached(mut trace), _, Some(start)) => {
                let (round, mut quiet) = (trace.0[start..].to_vec(), BTreeSet::new());
                (0..150).for_each(|_| trace.0.extend(round.clone()));
                circuit.replay(&trace, |step, values| signal.among(values) == 0 && !quiet.insert(step));
                assert!(!stuck.is_empty() && quiet.range(start..).next().is_none(), "seed {seed}");
            }
            _ => panic!("seed {seed} is undecided"),
        }
        counts[usize::from(stuck.is_empty())] += 1;
    }
    assert!(counts.iter().all(|&own| own > 30), "{counts:?}");
}
