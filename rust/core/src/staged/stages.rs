//! The stage loop: try the candidates, apply the rules, place the winner.

use std::cmp::Reverse;

use fearless_simd::Simd;

use super::Candidates;
use super::board::Board;
use super::floor::Floor;
use super::slate::{CAPACITY, Slate};
use super::slots;
use super::trace::{Rule, Stage, Trial};
use super::trials::{LANES, Score, Trials, Verdict};
use crate::bits::Bits;
use crate::{Equipment, Plan, Shop, Stop, Stopped, Time};

/// Utilities this close, as a share of the longest duration, are tied.
const TIE_MARGIN: f64 = 1e-9;

#[derive(Default)]
pub struct Scratch {
    slate: Slate,
    scores: [f64; CAPACITY],
    /// This stage's jobs and scores: kept for a trace, and to compare all candidates.
    trials: Vec<(usize, Score)>,
}

/// The winning job, and its score unless it won under rule 1.
type Choice = (usize, Option<Score>);

pub struct Run<'a> {
    pub shop: &'a Shop,
    pub candidates: Candidates,
    pub board: &'a mut Board,
    pub scratch: &'a mut Scratch,
    pub plan: &'a mut Plan,
    pub trace: Option<&'a mut Vec<Stage>>,
    pub stop: &'a Stop,
}

impl<'a> Run<'a> {
    /// Known to be absent when the loop is compiled for a floor that takes none.
    #[inline(always)]
    fn equipment<F: Floor>(&self) -> Option<&'a Equipment> {
        self.shop.equipment().filter(|_| F::TAKES_EQUIPMENT).map(|equipment| &**equipment)
    }

    #[inline(never)]
    pub fn all_stages<S: Simd>(mut self, simd: S, floor: &mut impl Floor) -> Result<(), Stopped> {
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
                self.plan.makespan = self.board.target;
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn choose_from_conflict_set<S: Simd, F: Floor>(&mut self, simd: S, floor: &mut F) -> Choice {
        if let Some(job) = floor.conflict_set(simd, self.shop, self.board, &mut self.scratch.slate)
        {
            // No other job reaches the machine before a lone candidate ends, unless it is held up.
            if self.equipment::<F>().is_none() {
                return (job, None);
            }
            self.put_forward(floor, job);
        }
        let Verdict { delays_nobody, tied_for_best: leaders } =
            match self.scratch.slate.len.div_ceil(LANES) {
                1 => self.try_slate::<S, F, 1>(simd, floor),
                2 => self.try_slate_apart::<S, 2>(simd, floor),
                _ => self.try_slate_apart::<S, 4>(simd, floor),
            };
        let Scratch { slate, scores, trials } = &mut *self.scratch;
        if let Some(job) = delays_nobody.ones().map(|place| slate.job_at(place)).min() {
            return (job, None);
        }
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
            if floor.next_operation(job).is_none() {
                continue;
            }
            self.stop.check()?;
            self.put_forward(floor, job);
            if self.try_slate_apart::<S, 2>(simd, floor).delays_nobody != 0 {
                return Ok((job, None));
            }
            self.scratch.trials.push((job, Score(self.scratch.scores[0])));
            best = best.max(self.scratch.scores[0]);
        }
        let leaders = self.scratch.trials.iter().filter(|trial| trial.1.0 >= best - self.margin());
        let &(job, score) = leaders
            .min_by_key(|(job, _)| tie_break(floor, self.board, *job))
            .expect("a stage has a candidate");
        Ok((job, Some(score)))
    }

    #[inline(always)]
    fn put_forward(&mut self, floor: &impl Floor, job: usize) {
        let candidate = floor.candidate(self.board, job);
        self.scratch.slate.open(candidate.machine);
        self.scratch.slate.push(candidate);
    }

    #[inline(always)]
    fn try_slate<S: Simd, F: Floor, const N: usize>(&mut self, simd: S, floor: &mut F) -> Verdict {
        let equipment = self.equipment::<F>();
        if let Some(equipment) = equipment {
            slots::book(self.board, equipment, &mut self.scratch.slate);
        }
        let (slate, is_traced) = (&self.scratch.slate, self.trace.is_some());
        let mut trials = Trials::<S, N>::open(simd, self.board, slate, self.margin(), is_traced);
        if equipment.is_some() {
            trials.take_bookings();
        }
        floor.charge(simd, &mut trials);
        trials.close(&mut self.scratch.scores)
    }

    /// Out of line, which leaves the registers of the stage loop to the common small slate.
    #[inline(never)]
    fn try_slate_apart<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        floor: &mut impl Floor,
    ) -> Verdict {
        simd.vectorize(
            #[inline(always)]
            || self.try_slate::<S, _, N>(simd, floor),
        )
    }

    #[inline(always)]
    fn place<S: Simd, F: Floor>(&mut self, simd: S, floor: &mut F, (job, score): Choice) {
        let operation = floor.next_operation(job).expect("the winner is unfinished");
        let winner = floor.candidate(self.board, job);
        let (mut start, mut end) = (winner.start, winner.start + winner.duration);
        let mut reopens = end;
        if let Some(equipment) = self.equipment::<F>() {
            let slot = slots::slot(self.board, equipment, winner.machine, start, winner.duration);
            (start, end, reopens) = (slot.start, slot.end, slot.reopens);
            self.board.units[slot.unit] = end;
            self.plan.units[operation] = (slot.unit - equipment.units(winner.machine).start) as u32;
        }
        self.plan.starts[operation] = start;
        if self.trace.is_some() {
            self.record((job, score), operation, start, end);
        }
        // The overrun also covers every job that must now wait at this machine.
        self.board.target += score.map_or(0, Score::overrun);
        if self.equipment::<F>().is_some() {
            self.board.cover(end);
        }
        let machine = &mut self.board.machines[winner.machine];
        machine.free = reopens;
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
        let (target, unit) =
            (self.board.target, self.plan.units.get(operation).map_or(0, |&it| it));
        if let Some(trace) = &mut self.trace {
            trace.push(Stage { job, operation, unit, start, end, rule, target, overrun, trials });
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
