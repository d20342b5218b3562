//! The decisions that make a program. Each takes one byte, so a fuzzer that changes a byte changes one decision.

/// More than a program ever takes.
const BYTES_OF_A_SEED: usize = 4096;

pub fn bytes_of_seed(seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; BYTES_OF_A_SEED];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Once the bytes run out, each decision is the first of its kind, so that should be the simplest.
pub struct Choices<'a>(std::slice::Iter<'a, u8>);

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Choices(bytes.iter())
    }

    pub fn below(&mut self, count: usize) -> usize {
        debug_assert!((1..=256).contains(&count));
        self.0.next().map_or(0, |&byte| usize::from(byte) % count)
    }

    pub fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.below(most - least + 1)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<'t, T>(&mut self, items: &'t [T]) -> &'t T {
        &items[self.below(items.len())]
    }
}
