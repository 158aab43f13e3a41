//! Ordered times that are searched in about constant time, as they are spread fairly evenly.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Milestones {
    /// Ends with one that is never passed.
    times: Vec<i64>,
    /// By bucket of time, how many were passed before it.
    passed_before: Vec<u32>,
    bucket_bits: u32,
}

impl Milestones {
    /// From ordered times, none of them negative.
    pub fn new(times: impl Iterator<Item = i64>) -> Self {
        let mut times: Vec<i64> = times.collect();
        let last = times.last().map_or(0, |&time| time);
        let bucket_bits = (last / (4 * times.len().max(1) as i64)).max(1).ilog2();
        let passed =
            |bucket: i64| times.partition_point(|&time| time < bucket << bucket_bits) as u32;
        let passed_before = (0..=(last >> bucket_bits) + 1).map(passed).collect();
        times.push(i64::MAX);
        Self { times, passed_before, bucket_bits }
    }

    /// How many are at or before `time`.
    #[inline(always)]
    pub fn passed(&self, time: i64) -> usize {
        let bucket = (time.max(0) >> self.bucket_bits) as usize;
        let mut count = self.passed_before[bucket.min(self.passed_before.len() - 1)] as usize;
        // The first step is the one that a branch would mispredict.
        count += usize::from(self.times[count] <= time);
        while self.times[count] <= time {
            count += 1;
        }
        count
    }
}
