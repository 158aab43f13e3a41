//! What the stage loop needs to know about where the jobs are.

use fearless_simd::Simd;

use super::candidates::{Candidate, CandidateSet};
use super::state::StageState;
use super::trials::Trials;
use crate::construct::CandidateRule;
use crate::model::{Shop, Time};
use crate::util::{Stop, Stopped};

/// Tracks every job, and keeps the stage state's target and first arrivals up to date.
///
/// A machine's *leader* is the job that reaches it first. Only a delay to its leader can force a
/// machine idle or move its start, so each tracker records whom every job leads.
pub trait JobTracker {
    /// Whether it can serve a shop with groups or calendars.
    const TAKES_EQUIPMENT: bool = false;

    fn open<S: Simd>(
        &mut self,
        simd: S,
        shop: &Shop,
        candidate_rule: CandidateRule,
        state: &mut StageState,
        stop: &Stop,
    ) -> Result<(), Stopped>;

    /// A job's next operation, if it has one.
    fn next_operation(&self, job: usize) -> Option<usize>;

    /// An unfinished job as a candidate.
    fn candidate(&self, state: &StageState, job: usize) -> Candidate;

    /// Fills `candidates` with the conflict set, unless one job is all of it: that job is returned.
    fn conflict_set<S: Simd>(
        &mut self,
        simd: S,
        shop: &Shop,
        state: &StageState,
        candidates: &mut CandidateSet,
    ) -> Option<usize>;

    /// Charges the trials for the jobs that they delay and the other machines that they idle.
    fn charge<S: Simd, const N: usize>(&mut self, simd: S, trials: &mut Trials<'_, S, N>);

    /// Moves `job` past its next operation, which ends at `end` and is already in the stage state.
    fn advance<S: Simd>(
        &mut self,
        simd: S,
        shop: &Shop,
        state: &mut StageState,
        job: usize,
        end: Time,
    );
}
