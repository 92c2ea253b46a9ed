//! Where a channel lies among the numbers of a file, and how they are scaled.

use std::sync::Arc;

use fearless_simd::dispatch;

use crate::Result;
use crate::recording::SampleSource;

/// Numbers decoded at a time: few enough to stay in the processor's cache while they are scaled.
const BLOCK_LEN: u64 = 1 << 14;
/// With more than this many numbers of other channels in a frame, seeking past them beats decoding them.
const LONGEST_DECODED_SKIP: u64 = 2048;

/// Fills a slice with the stored numbers from an index on.
pub(crate) type Cursor<'a> = Box<dyn FnMut(u64, &mut [f64]) -> Result<()> + 'a>;

/// The numbers of a file as one flat sequence, with all its channels mixed.
pub(crate) trait Store: Send + Sync {
    /// Opens the file for one read. No file stays open in between, since a record may have thousands.
    fn cursor(&self) -> Result<Cursor<'_>>;
}

/// Where a channel lies in the flat sequence: `per_frame` numbers in a row, again every `frame_len`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub first: u64,
    pub per_frame: u64,
    pub frame_len: u64,
}

impl Layout {
    pub fn contiguous(first: u64) -> Self {
        Self { first, per_frame: 1, frame_len: 1 }
    }

    fn index(self, position: u64) -> u64 {
        self.first + position / self.per_frame * self.frame_len + position % self.per_frame
    }

    /// How many of the channel's samples from `position` on to fetch in one piece.
    fn block_len(self, position: u64) -> u64 {
        if self.frame_len - self.per_frame > LONGEST_DECODED_SKIP {
            (self.per_frame - position % self.per_frame).min(BLOCK_LEN)
        } else {
            (BLOCK_LEN * self.per_frame / self.frame_len).max(1)
        }
    }

    /// Picks the channel's samples out of `mixed`, which starts at the one at `position`.
    fn gather(self, position: u64, mixed: &[f64], out: &mut [f64]) {
        let (per_frame, frame_len) = (self.per_frame as usize, self.frame_len as usize);
        if per_frame == 1 {
            out.iter_mut().zip(mixed.iter().step_by(frame_len)).for_each(|(sample, &number)| *sample = number);
            return;
        }
        let (head, rest) = out.split_at_mut(out.len().min(per_frame - (position % self.per_frame) as usize));
        head.copy_from_slice(&mixed[..head.len()]);
        for (frame, run) in rest.chunks_mut(per_frame).enumerate() {
            run.copy_from_slice(&mixed[head.len() + (frame + 1) * frame_len - per_frame..][..run.len()]);
        }
    }
}

/// Turns a stored number into physical units, as `(number - baseline) / gain`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Calibration {
    pub baseline: f64,
    pub gain: f64,
    /// The number that stands for no sample; NaN if the format has none.
    pub invalid: f64,
}

impl Calibration {
    pub const NONE: Self = Self { baseline: 0.0, gain: 1.0, invalid: f64::NAN };

    pub fn apply(self, numbers: &mut [f64]) {
        // This only lets the compiler use the widest vectors.
        dispatch!(crate::dsp::simd::level(), _simd => {
            for number in numbers {
                let value = (*number - self.baseline) / self.gain;
                *number = if (*number != self.invalid) & (value.abs() < f64::INFINITY) { value } else { f64::NAN };
            }
        });
    }
}

pub(crate) struct Channel {
    pub store: Arc<dyn Store>,
    pub layout: Layout,
    pub calibration: Calibration,
}

impl SampleSource for Channel {
    fn read(&self, mut position: u64, mut out: &mut [f64]) -> Result<()> {
        let mut cursor = self.store.cursor()?;
        let mut mixed = Vec::new();
        while !out.is_empty() {
            let len = self.layout.block_len(position).min(out.len() as u64);
            let (block, rest) = out.split_at_mut(len as usize);
            let first = self.layout.index(position);
            let mixed_len = self.layout.index(position + len - 1) + 1 - first;
            if mixed_len == len {
                cursor(first, block)?;
            } else {
                mixed.resize(mixed_len as usize, 0.0);
                cursor(first, &mut mixed)?;
                self.layout.gather(position, &mixed, block);
            }
            self.calibration.apply(block);
            (position, out) = (position + len, rest);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Each number is its own index.
    struct Counting;

    impl Store for Counting {
        fn cursor(&self) -> Result<Cursor<'_>> {
            Ok(Box::new(|first, out| {
                out.iter_mut().zip(first..).for_each(|(number, index)| *number = index as f64);
                Ok(())
            }))
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn reading_in_blocks_equals_stepping_through_the_frames(
            per_frame in prop_oneof![1..4u64, 1..20_000u64],
            others in prop_oneof![0..4u64, 0..5000u64],
            first in 0..9u64,
            position in 0..30_000usize,
            len in 0..20_000usize,
        ) {
            let layout = Layout { first, per_frame, frame_len: per_frame + others };
            let channel = Channel { store: Arc::new(Counting), layout, calibration: Calibration::NONE };
            let mut found = vec![0.0; len.min(2000 * per_frame as usize)];
            channel.read(position as u64, &mut found).unwrap();
            let plain = (first..).step_by(layout.frame_len as usize).flat_map(|start| start..start + per_frame);
            prop_assert!(found.iter().zip(plain.skip(position)).all(|(&found, index)| found == index as f64));
        }
    }
}
