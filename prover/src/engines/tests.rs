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

/// How a second generator writes the same machine.
#[derive(Clone, Copy)]
struct Style {
    mode_codes: [u128; 4],
    /// This changes what it does only where two conditions can hold at once.
    transition_order: [usize; 4],
    /// The place among the comparisons of one whose limit is one too high.
    wrong_limit: Option<usize>,
}

const PLAIN: Style =
    Style { mode_codes: [0, 1, 2, 3], transition_order: [0, 1, 2, 3], wrong_limit: None };

/// The words and the signal of a mode and up to three timers, of which two may run alike.
fn logic(
    terms: &mut Terms,
    inputs: [Term; INPUTS],
    seed: u64,
    longest: u8,
    style: Style,
) -> (Vec<[Term; 3]>, Term) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mode = terms.variable(2);
    let mut comparisons = 0;
    let timers: Vec<Term> = (0..random.usize(1..4))
        .map(|index| terms.variable(if index == 0 { longest } else { 4 }))
        .collect();
    let any_mode =
        |random: &mut fastrand::Rng| mode.like(style.mode_codes[random.u128(..) as usize % 4]);
    let mut condition = |terms: &mut Terms, random: &mut fastrand::Rng, parts: usize| {
        (0..parts).fold(Term::TRUE, |so_far, _| {
            let timer = timers[random.usize(..timers.len())];
            let error = (style.wrong_limit == Some(comparisons)).into();
            let limit =
                |random: &mut fastrand::Rng| timer.like(random.u128(..14).wrapping_add(error));
            comparisons += 1;
            let subject = match random.u8(..5) {
                0 => inputs[random.usize(..INPUTS)],
                1 | 2 => terms.equal(mode, any_mode(random)),
                3 => terms.less(limit(random), timer, false),
                _ => terms.equal(timer, limit(random)),
            };
            if random.u8(..4) == 0 {
                terms.unless(so_far, subject)
            } else {
                terms.and(so_far, subject)
            }
        })
    };
    let transitions = [(); 4].map(|()| (condition(terms, &mut random, 2), any_mode(&mut random)));
    let ordered = style.transition_order.map(|index| transitions[index]);
    let next =
        ordered.into_iter().fold(mode, |next, (holds, target)| terms.choose(holds, target, next));
    let mut words = vec![[mode, any_mode(&mut random), next]];
    let mut resets = Term::FALSE;
    for &timer in &timers {
        resets = if resets != Term::FALSE && random.bool() {
            resets
        } else {
            condition(terms, &mut random, 2)
        };
        let more = terms.binary(Op::Add, timer, timer.like(1));
        let is_full = terms.equal(timer, timer.like(u128::MAX));
        let counted = if random.u8(..4) == 0 { more } else { terms.choose(is_full, timer, more) };
        words.push([timer, timer.like(0), terms.choose(resets, timer.like(0), counted)]);
    }
    (words, condition(terms, &mut random, 1 + seed as usize % 3))
}

fn assemble(build: impl FnOnce(&mut Terms, [Term; INPUTS]) -> (Vec<[Term; 3]>, Term)) -> Machine {
    let mut terms = Terms::default();
    let mut memory = Memory::default();
    let inputs = [(); INPUTS].map(|()| terms.variable(1));
    let (words, signal) = build(&mut terms, inputs);
    words.iter().for_each(|&[now, first, next]| memory.add(now, first, next));
    Machine { system: System::new(&terms, &memory, [signal]), terms, words, inputs, signal }
}

fn machine(seed: u64) -> Machine {
    assemble(|terms, inputs| logic(terms, inputs, seed, 7, PLAIN))
}

/// Its signal is that two copies of a machine differ in their signals, or in whether they are in
/// one certain mode.
fn twins(seed: u64) -> Machine {
    let mut random = fastrand::Rng::with_seed(!seed);
    let mut style = PLAIN;
    random.shuffle(&mut style.mode_codes);
    let swapped = random.usize(..3);
    match seed % 4 {
        0 => {}
        1 => style.wrong_limit = Some(random.usize(..10)),
        _ => style.transition_order.swap(swapped, swapped + 1),
    }
    assemble(|terms, inputs| {
        let mut words = Vec::new();
        let mut outputs = Vec::new();
        for style in [PLAIN, style] {
            let (latches, signal) = logic(terms, inputs, seed, 4, style);
            outputs.push([
                signal,
                terms.equal(latches[0][0], latches[0][0].like(style.mode_codes[0])),
            ]);
            words.extend(latches);
        }
        let [signals, modes] =
            [0, 1].map(|output| terms.equal(outputs[0][output], outputs[1][output]));
        let agree = terms.and(signals, modes);
        (words, terms.unless(Term::TRUE, agree))
    })
}

/// By state, the states after it in the steps that raise the signal.
fn explore(machine: &Machine) -> BTreeMap<Vec<u128>, Vec<Vec<u128>>> {
    let mut known = BTreeMap::new();
    let mut waiting =
        vec![machine.words.iter().map(|word| word[1].value().unwrap()).collect::<Vec<u128>>()];
    while let Some(state) = waiting.pop() {
        if known.contains_key(&state) {
            continue;
        }
        let mut raised = Vec::new();
        for choice in 0..1 << INPUTS {
            let of_state = machine
                .words
                .iter()
                .zip(&state)
                .map(|(word, &value)| (word[0], word[0].like(value)));
            let value = machine.terms.evaluate(
                &(0..)
                    .zip(machine.inputs)
                    .map(|(bit, input)| (input, input.like(choice >> bit)))
                    .chain(of_state)
                    .collect::<Vec<_>>(),
            );
            let next = waiting.push_mut(
                machine.words.iter().map(|word| value(word[2]).value().unwrap()).collect(),
            );
            raised.extend((value(machine.signal) == Term::TRUE).then(|| next.clone()));
        }
        known.insert(state, raised);
    }
    known
}

#[test]
fn each_method_agrees_with_an_exhaustive_search() {
    let budget = Budget { conflicts: 20_000, ..Budget::default() };
    let mut counts = BTreeMap::<(&str, bool), u32>::new();
    for seed in 0..150 {
        let machine = machine(seed);
        let deadline = Instant::now() + budget.time;
        let is_reachable = explore(&machine).values().any(|successors| !successors.is_empty());
        let whole = &machine.system.circuit;
        let signal = machine.system.bit(machine.signal);
        let (narrow, bad, _) = narrowing::narrowed(whole, signal, deadline);
        let unmerged = narrow.cone(bad, &[]);
        let agreement =
            correspondence::search(&unmerged.circuit, unmerged.signal, false, budget, deadline)
                .0
                .unwrap();
        let cone = narrow.cone(bad, &unmerged.outer_pairs(&agreement.equal));
        let mut pdr = Pdr::new(&cone.circuit, cone.signal, deadline);
        let of_pdr = std::iter::repeat_with(|| pdr.advance(1000)).take(3000).find_map(|progress| {
            match progress {
                Progress::More => None,
                Progress::Proven => Some(Answer::Never(String::new())),
                Progress::Found(trace) => Some(Answer::Reached(trace)),
            }
        });
        let answers = [
            ("solver", Some(search(&cone.circuit, cone.signal, budget, deadline).0)),
            ("PDR", of_pdr),
            ("agreement", agreement.proof()),
            (
                "holding",
                holding::search(
                    &cone.circuit,
                    cone.signal,
                    Budget { conflicts: 100, ..budget },
                    deadline,
                )
                .0,
            ),
            ("forwards", diagrams::search(&narrow, &cone, Aim::Forwards, budget, deadline).0),
            ("backwards", diagrams::search(&narrow, &cone, Aim::Backwards, budget, deadline).0),
            ("pairs", diagrams::search_by_pairs(&narrow, bad, budget, deadline).0),
            ("timers", timers::search(&narrow, bad, budget, deadline).0),
        ];
        for (method, answer) in answers {
            match answer {
                Some(Answer::Never(_)) => assert!(!is_reachable, "{method}, seed {seed}"),
                Some(Answer::Reached(trace)) => {
                    assert!(
                        whole.first_step(&cone.widen(&trace), signal).is_some(),
                        "{method}, seed {seed}"
                    )
                }
                _ => continue,
            }
            *counts.entry((method, is_reachable)).or_default() += 1;
        }
        assert_eq!(
            matches!(check(whole, signal, Budget::default()).0, Answer::Never(_)),
            !is_reachable,
            "seed {seed}"
        );
    }
    // Holding only finds. Agreement and the two abstractions only prove.
    assert!(counts.len() == 12 && counts.values().all(|&count| count >= 3), "{counts:?}");
}

#[test]
fn twins_agree_exactly_where_an_exhaustive_search_says_so() {
    let mut different = 0;
    let mut alike = 0;
    let mut by_agreement = 0;
    for seed in 0..300 {
        let mut machine = twins(seed);
        let budget = Budget::default();
        let states = explore(&machine);
        let circuit = &machine.system.circuit;
        let signal = machine.system.bit(machine.signal);
        let agreement =
            correspondence::search(circuit, signal, true, budget, Instant::now() + budget.time)
                .0
                .unwrap();
        for state in states.keys() {
            let bits = machine
                .words
                .iter()
                .zip(state)
                .flat_map(|(word, value)| (0..word[0].width).map(move |at| value >> at & 1));
            let mut values = circuit.start();
            circuit
                .latches
                .iter()
                .zip(bits)
                .for_each(|(latch, bit)| values[latch.now.gate()] = 0u64.wrapping_sub(bit as u64));
            assert!(
                agreement
                    .equal
                    .iter()
                    .all(|&(first, second)| first.among(&values) == second.among(&values)),
                "seed {seed}"
            );
        }
        let can_differ = states.values().any(|successors| !successors.is_empty());
        assert!(!(can_differ && agreement.proof().is_some()), "seed {seed}");
        match machine.system.check_twins(machine.signal, budget).0 {
            Answer::Never(_) if !can_differ => alike += 1,
            Answer::Reached(_) if can_differ => different += 1,
            _ => panic!("seed {seed}"),
        }
        by_agreement += usize::from(agreement.proof().is_some());
    }
    assert!(
        different >= 20 && alike >= 100 && 4 * by_agreement >= 3 * alike,
        "{different} {alike} {by_agreement}"
    );
}

/// Two copies of a counter that is cleared on the way into mode 3 and read only there. The second
/// is also cleared in one other mode, and in some seeds not on the way in.
fn twins_with_an_idle_counter(seed: u64) -> Machine {
    assemble(|terms, inputs| {
        let mut words = Vec::new();
        let mut outputs = Vec::new();
        for is_second in [false, true] {
            let (latches, _) = logic(terms, inputs, seed, 4, PLAIN);
            let [mode, _, next] = latches[0];
            let counter = terms.variable(3);
            let [is_in, will_be_in] = [mode, next].map(|state| terms.equal(state, state.like(3)));
            let enters = terms.unless(will_be_in, is_in);
            let is_idle = terms.equal(mode, mode.like(seed as u128 % 3));
            let is_cleared = match (is_second, seed.is_multiple_of(4)) {
                (false, _) => enters,
                (true, false) => terms.or(enters, is_idle),
                (true, true) => is_idle,
            };
            let more = terms.binary(Op::Add, counter, counter.like(1));
            let counted = terms.choose(inputs[0], more, counter);
            words.extend(latches);
            words.push([
                counter,
                counter.like(0),
                terms.choose(is_cleared, counter.like(0), counted),
            ]);
            let is_due = terms.equal(counter, counter.like(5));
            outputs.push(terms.and(is_in, is_due));
        }
        let agree = terms.equal(outputs[0], outputs[1]);
        (words, terms.unless(Term::TRUE, agree))
    })
}

#[test]
fn guards_prove_twins_that_differ_only_while_a_counter_is_idle() {
    let mut different = 0;
    let mut by_guards = 0;
    for seed in 0..150 {
        let machine = twins_with_an_idle_counter(seed);
        let budget = Budget::default();
        let [without, with] = [false, true].map(|has_guards| {
            let signal = machine.system.bit(machine.signal);
            let deadline = Instant::now() + budget.time;
            correspondence::search(&machine.system.circuit, signal, has_guards, budget, deadline)
                .0
                .unwrap()
                .proof()
                .is_some()
        });
        let can_differ = explore(&machine).values().any(|successors| !successors.is_empty());
        assert!(!(can_differ && with), "seed {seed}");
        different += usize::from(can_differ);
        by_guards += usize::from(with && !without);
    }
    assert!(different >= 3 && by_guards >= 20, "{different} {by_guards}");
}

#[test]
fn a_wait_is_endless_exactly_if_an_exhaustive_search_finds_a_loop() {
    let mut counts = [0, 0];
    for seed in 0..150 {
        let machine = machine(seed);
        let mut stuck = explore(&machine);
        let circuit = &machine.system.circuit;
        let signal = machine.system.bit(machine.signal);
        while let ended @ [_, ..] = &stuck
            .iter()
            .filter(|&(_, successors)| successors.iter().all(|next| !stuck.contains_key(next)))
            .map(|(state, _)| state.clone())
            .collect::<Vec<_>>()[..]
        {
            ended.iter().for_each(|state| _ = stuck.remove(state));
        }
        let (narrow, waiting, _) =
            narrowing::narrowed(circuit, signal, Instant::now() + Budget::default().time);
        match if seed % 2 == 0 {
            find_loop(circuit, signal, Budget::default())
        } else {
            lasso::by_solver(narrow, waiting, Budget::default())
        } {
            (Answer::Never(_), ..) => assert!(stuck.is_empty(), "seed {seed}"),
            (Answer::Reached(mut trace), _, Some(start)) => {
                let round = trace.0[start..].to_vec();
                let mut quiet = BTreeSet::new();
                (0..150).for_each(|_| trace.0.extend(round.clone()));
                circuit.replay(&trace, |step, values| {
                    signal.among(values) == 0 && !quiet.insert(step)
                });
                assert!(!stuck.is_empty() && quiet.range(start..).next().is_none(), "seed {seed}");
            }
            _ => panic!("seed {seed} is undecided"),
        }
        counts[usize::from(stuck.is_empty())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}
