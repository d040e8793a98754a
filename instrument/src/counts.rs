//! Counts by test: from the files of running code, and from records that were saved or dumped.

use crate::{ConstFunctions, Instrumented, Level};
use gca_base::InputError;
use gca_probes::record::{self, FORMAT, MAGIC, Stamp, read_number};
use std::collections::BTreeMap;
use std::path::Path;

/// As in the runtime's `files.rs`.
const NAME_BYTES: usize = 1024;

/// The counts above zero, by test and by counter.
#[derive(Default)]
pub struct Counts(pub(crate) BTreeMap<String, BTreeMap<usize, u64>>);

/// A file of records.
pub struct Saved {
    pub level: Level,
    pub const_functions: ConstFunctions,
    pub expands_macros: bool,
    pub(crate) stamps: Vec<Stamp>,
    pub(crate) counts: Counts,
}

impl Instrumented {
    /// The counters to which a running program's count at this place adds.
    pub fn counters_of(&self, index: usize) -> impl Iterator<Item = usize> {
        let map = &self.map;
        let step = |place: Option<usize>| self.map.path_steps.get(place?);
        let steps = std::iter::successors(step(index.checked_sub(map.counters)), move |current| {
            step(current.before)
        });
        ((index < map.counters)
            .then_some(index)
            .into_iter()
            .chain(steps.filter_map(|step| step.counter)))
        .flat_map(|counter| {
            std::iter::successors(Some(counter), |counted| map.also_counts.get(counted).copied())
        })
    }
}

/// A file for `Counts::collect`, for a program that has reported its counts in another way.
pub fn file_of_counts(counts: &[u64]) -> Vec<u8> {
    [0; NAME_BYTES].into_iter().chain(counts.iter().flat_map(|count| count.to_ne_bytes())).collect()
}

impl Counts {
    pub fn absorb(&mut self, other: Counts) {
        other.0.into_iter().for_each(|(test, of_test)| self.add(&test, of_test.into_iter()));
    }

    /// The counters that any test has added to.
    pub fn raised(&self) -> std::collections::BTreeSet<usize> {
        self.0
            .values()
            .flatten()
            .filter(|&(_, count)| *count > 0)
            .map(|(counter, _)| *counter)
            .collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn add(&mut self, test: &str, counts: impl Iterator<Item = (usize, u64)>) {
        for (counter, count) in counts.filter(|&(_, count)| count > 0) {
            if !self.0.contains_key(test) {
                self.0.insert(test.to_owned(), BTreeMap::new());
            }
            let sum =
                self.0.get_mut(test).expect("it was just put there").entry(counter).or_default();
            *sum = sum.saturating_add(count);
        }
    }

    /// Takes in the files that running code has counted in, and removes them. `test` names the test
    /// of a thread.
    pub fn collect(
        &mut self,
        instrumented: &Instrumented,
        folder: &Path,
        test: impl Fn(&str) -> String,
    ) -> std::io::Result<()> {
        let prefix = instrumented.file_prefix();
        for entry in std::fs::read_dir(folder)? {
            let entry = entry?;
            let bytes = std::fs::read(entry.path())?;
            let has_prefix = entry.file_name().to_string_lossy().starts_with(&prefix);
            std::fs::remove_file(entry.path())?;
            let Some((thread, counts)) = bytes.split_at_checked(NAME_BYTES).filter(|_| has_prefix)
            else {
                continue;
            };
            let counts =
                counts.as_chunks().0.iter().map(|&count| u64::from_ne_bytes(count)).enumerate();
            let counters = |(index, count): (usize, u64)| {
                instrumented.counters_of(index).map(move |counter| (counter, count))
            };
            self.add(
                &test(String::from_utf8_lossy(thread).trim_end_matches('\0')),
                counts.filter(|&(_, count)| count > 0).flat_map(counters),
            );
        }
        Ok(())
    }

    pub(crate) fn to_bytes(&self, stamp: &Stamp) -> Vec<u8> {
        let mut bytes: Vec<u8> = Vec::new();
        for (test, counts) in &self.0 {
            record::write(
                stamp,
                test,
                counts.iter().map(|(&counter, &count)| (counter, count)),
                |part| bytes.extend(part),
            );
        }
        bytes
    }
}

type Record = (Stamp, String, Vec<(usize, u64)>);

/// Reads what follows the magic and the format.
fn read_record(rest: &mut &[u8]) -> Option<Record> {
    let stamp: Stamp = rest.split_off(..size_of::<Stamp>())?.try_into().ok()?;
    let length: usize = read_number(rest)?.try_into().ok()?;
    let test = String::from_utf8_lossy(rest.split_off(..length)?).into_owned();
    let mut counts = Vec::new();
    let mut passed = 0usize;
    while let gap @ 1.. = read_number(rest)? {
        passed = passed.checked_add(gap.try_into().ok()?)?;
        counts.push((passed - 1, read_number(rest)?.try_into().ok()?));
    }
    Some((stamp, test, counts))
}

impl Saved {
    /// Bytes between records are passed over, as a capture of a serial line has them.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let fail = |message: String| InputError::in_file(path, message);
        let bytes =
            gca_base::read_bytes(path).map_err(|error| fail(format!("cannot be read: {error}")))?;
        let mut rest: &[u8] = &bytes;
        let mut stamps: Vec<Stamp> = Vec::new();
        let mut counts: Counts = Counts::default();
        while let Some(skipped) = rest.windows(MAGIC.len()).position(|start| start == MAGIC) {
            let start = bytes.len() - rest.len() + skipped;
            let whole = &rest[skipped..];
            rest = &whole[MAGIC.len()..];
            if let Some(format) = rest.split_off_first().filter(|&&format| format != FORMAT) {
                return Err(fail(format!(
                    "this gca reads counts of format {FORMAT}, and those at byte {start} \
                     have format {format}"
                )));
            }
            let record = read_record(&mut rest);
            let sum = record::checksum(None, &whole[..whole.len() - rest.len()]).to_le_bytes();
            let Some((stamp, test, of_test)) =
                record.filter(|_| rest.split_off(..sum.len()) == Some(&sum))
            else {
                return Err(fail(format!(
                    "the counts at byte {start} are damaged or cut short; they must be \
                     captured as binary, with no change of line endings"
                )));
            };
            let name = if test.is_empty() {
                path.file_name().unwrap_or_default().to_string_lossy().into_owned()
            } else {
                test
            };
            counts.add(&name, of_test.into_iter());
            stamps.push(stamp);
        }
        let first = stamps
            .first()
            .ok_or_else(|| fail("the file holds no counts of gca's probes".to_owned()))?;
        let level = if first[0] == Level::Branch as u8 { Level::Branch } else { Level::Mcdc };
        let widest = stamps.iter().map(|stamp| stamp[1] & !crate::EXPANDS_MACROS).max();
        let expands_macros = first[1] & crate::EXPANDS_MACROS != 0;
        let const_functions = [ConstFunctions::All, ConstFunctions::Private]
            .into_iter()
            .find(|&const_functions| Some(const_functions as u8) == widest);
        Ok(Saved {
            level,
            const_functions: const_functions.unwrap_or(ConstFunctions::None),
            expands_macros,
            stamps,
            counts,
        })
    }
}
