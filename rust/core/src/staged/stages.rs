//! The stage loop: try the candidates, apply the rules, place the winner.

use std::cmp::Reverse;

use fearless_simd::Simd;

use super::Candidates;
use super::board::Board;
use super::floor::Floor;
use super::slate::{Arrival, CAPACITY, Slate};
use super::trace::{Rule, Stage, Trial};
use super::utility::{Score, tied_for_best, weigh};
use crate::bits::Bits;
use crate::{Shop, Stop, Stopped, Time};

/// Utilities this close, as a share of the longest duration, are tied.
const TIE_MARGIN: f64 = 1e-9;

#[derive(Default)]
pub struct Scratch {
    slate: Slate,
    scores: [f64; CAPACITY],
    arrivals: Vec<Arrival>,
    /// This stage's jobs and exact scores: kept for a trace, and to compare all candidates.
    trials: Vec<(usize, Score)>,
}

/// The winning job, and its score unless it won under rule 1.
type Choice = (usize, Option<Score>);

pub struct Run<'a> {
    pub shop: &'a Shop,
    pub candidates: Candidates,
    pub board: &'a mut Board,
    pub scratch: &'a mut Scratch,
    pub starts: &'a mut [Time],
    pub trace: Option<&'a mut Vec<Stage>>,
    pub stop: &'a Stop,
}

impl Run<'_> {
    #[inline(never)]
    pub fn all_stages<S: Simd>(mut self, simd: S, floor: &mut impl Floor) -> Result<Time, Stopped> {
        // Everything below is inlined here, so that it is compiled for the chosen instructions.
        simd.vectorize(
            #[inline(always)]
            move || {
                floor.open(simd, self.shop, self.candidates, self.board, self.stop)?;
                for _ in 0..self.shop.operation_count() {
                    self.stop.check()?;
                    let choice = match self.candidates {
                        Candidates::Conflict => self.choose_from_conflict_set(simd, floor),
                        Candidates::All => self.choose_from_all(simd, floor)?,
                    };
                    self.place(simd, floor, choice);
                }
                Ok(self.board.target)
            },
        )
    }

    #[inline(always)]
    fn choose_from_conflict_set<S: Simd>(&mut self, simd: S, floor: &mut impl Floor) -> Choice {
        // No other job reaches the machine before a lone candidate ends.
        if let Some(job) = floor.conflict_set(simd, self.shop, self.board, &mut self.scratch.slate)
        {
            return (job, None);
        }
        if let Some(job) = self.weigh_slate(simd, floor) {
            return (job, None);
        }
        // Forced idle time is dear to work out and only lowers a score, so it is charged to the
        // candidates in the lead until they stay there. A trace wants every score.
        let everyone = u32::MAX >> (32 - self.scratch.slate.len);
        let mut uncharged = if floor.may_force_idle() { everyone } else { 0 };
        let always = if self.trace.is_some() { everyone } else { 0 };
        let leaders = loop {
            let leaders = tied_for_best(simd, &self.scratch.scores, self.margin());
            let due = (leaders | always) & uncharged;
            if due == 0 {
                break leaders;
            }
            for place in due.ones() {
                self.charge_forced_idle(simd, floor, place);
            }
            uncharged &= !due;
        };
        let Scratch { slate, scores, trials, .. } = &mut *self.scratch;
        if self.trace.is_some() {
            trials.clear();
            trials.extend((0..slate.len).map(|place| (slate.job_at(place), Score(scores[place]))));
        }
        let mut winner = leaders.trailing_zeros() as usize;
        if !leaders.is_power_of_two() {
            let rank = |&place: &usize| tie_break(floor, self.board, slate.job_at(place));
            winner = leaders.ones().min_by_key(rank).unwrap_or(winner);
        }
        (slate.job_at(winner), Some(Score(scores[winner])))
    }

    #[inline(always)]
    fn choose_from_all<S: Simd>(
        &mut self,
        simd: S,
        floor: &mut impl Floor,
    ) -> Result<Choice, Stopped> {
        self.scratch.trials.clear();
        let mut best = f64::NEG_INFINITY;
        for job in 0..self.shop.job_count() {
            let Some(operation) = floor.next_operation(job) else { continue };
            self.stop.check()?;
            self.scratch.slate.open(self.shop.machine(operation));
            self.scratch.slate.push(floor.candidate(self.board, job));
            if self.weigh_slate(simd, floor).is_some() {
                return Ok((job, None));
            }
            self.charge_forced_idle(simd, floor, 0);
            self.scratch.trials.push((job, Score(self.scratch.scores[0])));
            best = best.max(self.scratch.scores[0]);
        }
        let leaders = self.scratch.trials.iter().filter(|trial| trial.1.0 >= best - self.margin());
        let &(job, score) = leaders
            .min_by_key(|(job, _)| tie_break(floor, self.board, *job))
            .expect("a stage has a candidate");
        Ok((job, Some(score)))
    }

    /// Scores the slate, and returns the winner under rule 1 if there is one.
    #[inline(always)]
    fn weigh_slate<S: Simd>(&mut self, simd: S, floor: &mut impl Floor) -> Option<usize> {
        let Scratch { slate, scores, arrivals, .. } = &mut *self.scratch;
        arrivals.clear();
        let waiting = floor.arrivals(simd, self.board, slate.machine, slate.latest_end, arrivals);
        let delays_nobody = weigh(simd, self.board, slate, arrivals, waiting, scores);
        delays_nobody.ones().map(|place| slate.job_at(place)).min()
    }

    #[inline(always)]
    fn charge_forced_idle<S: Simd>(&mut self, simd: S, floor: &mut impl Floor, place: usize) {
        let (board, slate) = (&*self.board, &self.scratch.slate);
        let job = slate.job_at(place);
        let candidate = floor.candidate(board, job);
        let mut score = Score(self.scratch.scores[place]);
        floor.forced_arrivals(
            simd,
            board,
            slate.machine,
            job,
            candidate.start + candidate.duration,
            #[inline(always)]
            |machine, arrival| score.charge_idle(&board.machines[machine], arrival, board.target),
        );
        self.scratch.scores[place] = score.0;
    }

    #[inline(always)]
    fn place<S: Simd>(&mut self, simd: S, floor: &mut impl Floor, (job, score): Choice) {
        let operation = floor.next_operation(job).expect("the winner is unfinished");
        let winner = floor.candidate(self.board, job);
        let end = winner.start + winner.duration;
        self.starts[operation] = winner.start;
        if self.trace.is_some() {
            self.record((job, score), operation, winner.start, end);
        }
        // The overrun also covers every job that must now wait at this machine.
        self.board.target += score.map_or(0, Score::overrun);
        let machine = &mut self.board.machines[self.shop.machine(operation)];
        machine.free = end;
        machine.work_left -= winner.duration;
        floor.advance(simd, self.shop, self.board, job, end);
    }

    #[cold]
    fn record(&mut self, (job, score): Choice, operation: usize, start: Time, end: Time) {
        let overrun = score.map_or(0, Score::overrun);
        let (rule, mut trials) = if score.is_none() {
            (Rule::DelaysNobody, vec![Trial { job, overrun, utility: None }])
        } else {
            let trials = self.scratch.trials.iter().map(|&(job, score)| Trial {
                job,
                overrun: score.overrun(),
                utility: score.utility(),
            });
            (if overrun > 0 { Rule::LeastOverrun } else { Rule::LargestUtility }, trials.collect())
        };
        trials.sort_unstable_by_key(|trial| trial.job);
        let target = self.board.target;
        if let Some(trace) = &mut self.trace {
            trace.push(Stage { job, operation, start, end, rule, target, overrun, trials });
        }
    }

    #[inline(always)]
    fn margin(&self) -> f64 {
        TIE_MARGIN * self.shop.longest_duration() as f64
    }
}

/// Ties go to the most work left, then to the lowest job index.
#[inline(always)]
fn tie_break(floor: &impl Floor, board: &Board, job: usize) -> (Reverse<Time>, usize) {
    (Reverse(floor.candidate(board, job).work_left), job)
}
