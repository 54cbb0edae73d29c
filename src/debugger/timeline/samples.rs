//! The depth of the stack over time, for drawing the timeline.
//!
//! Sample `n` is from step `(n + 1) * stride`. The stride doubles whenever the samples fill up, so
//! a short run has every step, and a long one costs next to nothing.

const MOST_SAMPLES: usize = 2048;

pub(in crate::debugger) struct Samples {
    depths: Vec<usize>,
    stride: u64,
}

impl Default for Samples {
    fn default() -> Samples {
        Samples { depths: Vec::new(), stride: 1 }
    }
}

impl Samples {
    /// The step of the next sample.
    pub fn due(&self) -> u64 {
        (self.depths.len() as u64 + 1) * self.stride
    }

    pub fn add(&mut self, depth: usize) {
        self.depths.push(depth);
        if self.depths.len() == MOST_SAMPLES {
            self.depths = self.depths.chunks(2).map(|pair| pair[0].max(pair[1])).collect();
            self.stride *= 2;
        }
    }

    pub fn forget_after(&mut self, step: u64) {
        self.depths.truncate((step / self.stride) as usize);
        // A run that goes on from far back has room for finer samples again.
        while self.stride > 1 && self.depths.len() < MOST_SAMPLES / 4 {
            self.stride /= 2;
            let last = self.depths.last().copied().unwrap_or(0);
            self.depths = self.depths.iter().flat_map(|&depth| [depth; 2]).collect();
            self.depths.resize((step / self.stride) as usize, last);
        }
    }

    /// The greatest depth in each of `count` equal parts of the steps from `first` to `last`, where the least is 1.
    pub fn columns(&self, first: u64, last: u64, count: usize) -> Vec<usize> {
        let index = |step: u64| ((step / self.stride) as usize).min(self.depths.len());
        let depths = &self.depths[index(first.saturating_sub(1)).min(index(last))..index(last)];
        let Some(least) = depths.iter().min() else { return vec![0; count] };
        let column = |column: usize| {
            let start = column * depths.len() / count;
            let part = &depths[start..((column + 1) * depths.len() / count).max(start + 1)];
            part.iter().max().map_or(0, |greatest| greatest - least + 1)
        };
        (0..count).map(column).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_keeps_its_shape_in_few_samples() {
        let mut samples = Samples::default();
        while samples.due() <= 1 << 20 {
            samples.add(if samples.due() > 1 << 19 { 9 } else { 3 });
        }
        assert!(samples.depths.len() < MOST_SAMPLES);
        assert_eq!(samples.columns(1, 1 << 20, 4), [1, 1, 7, 7]);
        samples.forget_after(10);
        assert_eq!(samples.due(), 11);
    }
}
