//! Shares the units of a program among threads, and takes from a cache those that have not changed.

use crate::unit_result::{self, UnitResult};
use crate::units::{self, Graph, Unit};
use crate::verdicts::absorb;
use crate::{Analysis, Outcome, Precision, Progress};
use gca_base::threads::STACK_BYTES;
use gca_ir::{Program, References};
use std::cmp::Reverse;
use std::num::NonZero;
use std::sync::{Mutex, PoisonError};

/// It must give back only what was stored whole, for the same question, by the same build of gca.
pub trait Cache: Sync {
    fn load(&self, question: &[u8]) -> Option<Vec<u8>>;

    fn store(&self, question: &[u8], answer: &[u8]);
}

/// Neither threads nor a cache change a result.
#[derive(Clone, Copy, Default)]
pub struct Work<'a> {
    pub precision: Precision,
    /// By default, one for each core.
    pub threads: Option<NonZero<usize>>,
    pub cache: Option<&'a dyn Cache>,
    /// Whether code that has no bearing on a reported check may stay unproven.
    pub skips_unreported: bool,
}

impl From<Precision> for Work<'_> {
    fn from(precision: Precision) -> Self {
        Work { precision, ..Work::default() }
    }
}

/// The results, in the order of the jobs, of which the largest go first.
fn on_threads(
    threads: usize,
    units: &[Unit],
    job: impl Fn(&Unit) -> UnitResult + Sync,
) -> Vec<UnitResult> {
    let mut waiting: Vec<usize> = (0..units.len()).collect();
    waiting.sort_by_key(|&index| (units[index].members.len(), Reverse(index)));
    let waiting = Mutex::new(waiting);
    let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).pop();
    let work = || {
        std::iter::from_fn(next)
            .map(|index| (index, job(&units[index])))
            .collect::<Vec<(usize, UnitResult)>>()
    };
    let mut done: Vec<(usize, UnitResult)> = std::thread::scope(|scope| {
        // A thread that the system refuses leaves its share to the others.
        let start = |_: usize| {
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok()
        };
        let helpers: Vec<_> = (1..threads.min(units.len())).filter_map(start).collect();
        let done_here = work();
        let joined = helpers
            .into_iter()
            .map(|helper| helper.join().unwrap_or_else(|fault| std::panic::resume_unwind(fault)));
        joined.flatten().chain(done_here).collect()
    });
    done.sort_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, unit_result)| unit_result).collect()
}

/// Judges every check of the program. The calling thread needs a stack of `STACK_BYTES`.
pub fn analyze<'a>(
    program: &Program,
    work: impl Into<Work<'a>>,
    progress: Progress<'_>,
) -> Outcome {
    let work: Work<'a> = work.into();
    let references = References::of(program);
    let whole = Unit::whole(program, &references);
    let mut listing = Analysis::new(program, &references, &whole, work.precision);
    let mut listed = listing.all_checks();
    absorb(&mut listed, &listing.check_initial_values());
    let listed = UnitResult::of(listing, listed);

    let may_split = units::may_have_several(program);
    let graph = (may_split || work.cache.is_some()).then(|| Graph::new(program, &whole));
    let units = match &graph {
        Some(graph) if may_split => graph.split(whole, &references),
        Some(graph) => vec![graph.closed(whole.roots)],
        None => vec![whole],
    };
    let judge = |unit: &Unit| {
        let analysis = Analysis::new(program, &references, unit, work.precision);
        if work.skips_unreported && units.len() > 1 && !unit.has_reported_site(program) {
            return UnitResult::unknown(analysis);
        }
        let Some((cache, graph)) = work.cache.zip(graph.as_ref()) else {
            return analysis.run_passes(progress);
        };
        let items = graph.listing(unit);
        let mut question = graph.question(unit, &items);
        question.push(work.precision as u8);
        cache
            .load(&question)
            .and_then(|stored| UnitResult::restored(&stored, &items))
            .unwrap_or_else(|| {
                let unit_result = analysis.run_passes(progress);
                unit_result.stored(&items).inspect(|answer| cache.store(&question, answer));
                unit_result
            })
    };
    let threads =
        work.threads.or(std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
    unit_result::outcome(
        program,
        [listed].into_iter().chain(on_threads(threads, &units, judge)).collect(),
    )
}
