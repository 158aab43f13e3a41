//! The stage loop of any shop: try the candidates, apply the rules, place the winner.
//!
//! [`state`] knows where jobs and machines stand, [`conflict`] picks the candidates, and [`trials`]
//! has the formulas that score them. [`assignment`] has those that choose between machines.

mod arcs;
mod assignment;
mod conflict;
mod queue;
mod state;
mod trials;
mod units;
mod urgency;
mod visits;

use std::cmp::Reverse;

use super::rules::TIE_MARGIN;
use super::{CandidateRule, Rule, Stage, Trial};
use crate::model::{Features, Mode, Plan, Shop, Time};
use crate::util::{Stop, Stopped};
use state::{Job, State};
use trials::Trials;

/// The winner of a stage.
#[derive(Clone, Copy)]
struct Choice {
    job: usize,
    rule: Rule,
    overrun: Time,
}

impl Choice {
    fn delaying_nobody(job: usize) -> Self {
        Self { job, rule: Rule::DelaysNobody, overrun: 0 }
    }
}

/// Working memory, kept from one shop to the next.
#[derive(Default)]
pub struct Solver {
    state: State,
    trials: Trials,
    conflict_set: Vec<usize>,
    /// The outcomes of this stage's trials.
    scores: Vec<Trial>,
    /// Utilities this close are tied.
    tie_margin: f64,
}

impl Solver {
    /// Fills in all of `plan` but its cost. Stages go to `trace`, if given.
    pub fn solve(
        &mut self,
        shop: &Shop,
        candidate_rule: CandidateRule,
        plan: &mut Plan,
        mut trace: Option<&mut Vec<Stage>>,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        self.state.open(shop, stop)?;
        self.trials.open(shop);
        let alternatives = (0..shop.operation_count()).flat_map(|it| shop.alternatives(it));
        self.tie_margin = TIE_MARGIN * alternatives.map(|it| it.duration).max().unwrap_or(0) as f64;
        let keeps_order = shop.has(Features::CHANGEOVERS) || !shop.has_only(Features::STAGED);
        plan.makespan = 0;
        for _ in 0..shop.operation_count() {
            stop.check()?;
            self.scores.clear();
            let Choice { job, rule, overrun } = match candidate_rule {
                CandidateRule::Conflict => self.choose_from_conflict_set(shop),
                CandidateRule::All => self.choose_from_all(shop, stop)?,
            };
            let Job { next: operation, machine, duration, .. } = self.state.jobs[job];
            let slot = self.state.slot(shop, job);
            plan.starts[operation] = slot.start;
            let mode = Mode { machine: machine as u32, unit: slot.unit as u32, duration };
            plan.set_mode(shop, operation, mode);
            if keeps_order {
                plan.order.push(operation as u32);
            }
            plan.makespan = plan.makespan.max(slot.end);
            if let Some(trace) = &mut trace {
                trace.push(Stage {
                    job,
                    operation,
                    machine,
                    unit: plan.units.get(operation).copied().unwrap_or(0),
                    start: slot.start,
                    end: slot.end,
                    rule,
                    target: self.state.target,
                    overrun,
                    trials: self.traced_trials(job, rule),
                });
            }
            self.state.target += overrun;
            if shop.has_alternatives()
                && let Some(runner_up) = self.runner_up(shop, candidate_rule, job)
            {
                self.state.withdraw(runner_up);
            }
            self.state.place(shop, job, slot);
        }
        Ok(())
    }

    /// The most pressing candidate that has lost its machine to the winner and could take another.
    /// Letting all of them choose again costs more, and gains nothing.
    fn runner_up(&self, shop: &Shop, rule: CandidateRule, winner: usize) -> Option<usize> {
        let jobs = &self.state.jobs;
        let may_move = |&job: &usize| {
            job != winner
                && jobs[job].machine == jobs[winner].machine
                && shop.has_choice(jobs[job].next)
        };
        let pressure = |&job: &usize| (jobs[job].work_and_tail(), Reverse(job));
        match rule {
            CandidateRule::Conflict => {
                self.conflict_set.iter().copied().filter(may_move).max_by_key(pressure)
            }
            CandidateRule::All => (0..shop.job_count())
                .filter(|&job| self.state.is_queued(shop, job))
                .filter(may_move)
                .max_by_key(pressure),
        }
    }

    fn choose_from_conflict_set(&mut self, shop: &Shop) -> Choice {
        let least_end = conflict::find(&self.state, &mut self.conflict_set);
        // Only the members of the conflict set can reach the machine before the least end.
        if let [job] = self.conflict_set[..]
            && self.state.slot(shop, job).reopens <= least_end
        {
            return Choice::delaying_nobody(job);
        }
        match self.trials.run(shop, &self.state, &self.conflict_set, &mut self.scores) {
            Some(job) => Choice::delaying_nobody(job),
            None => self.best_scored(),
        }
    }

    fn choose_from_all(&mut self, shop: &Shop, stop: &Stop) -> Result<Choice, Stopped> {
        for job in (0..shop.job_count()).filter(|&job| self.state.is_queued(shop, job)) {
            stop.check()?;
            if let Some(job) = self.trials.run(shop, &self.state, &[job], &mut self.scores) {
                return Ok(Choice::delaying_nobody(job));
            }
        }
        Ok(self.best_scored())
    }

    /// Applies rule 3, or failing that rule 2.
    fn best_scored(&self) -> Choice {
        let scores = self.scores.iter();
        let overrun = scores.clone().map(|trial| trial.overrun).min().unwrap_or(0);
        let best = scores.clone().filter_map(|trial| trial.utility).fold(f64::MIN, f64::max);
        let good_enough = best - self.tie_margin;
        let job = scores
            .filter(|trial| trial.overrun == overrun)
            .filter(|trial| trial.utility.is_none_or(|utility| utility >= good_enough))
            .map(|trial| trial.job)
            .min_by_key(|&job| (Reverse(self.state.jobs[job].work_and_tail()), job))
            .expect("a stage has a candidate");
        let rule = if overrun > 0 { Rule::LeastOverrun } else { Rule::LargestUtility };
        Choice { job, rule, overrun }
    }

    fn traced_trials(&self, winner: usize, rule: Rule) -> Vec<Trial> {
        if rule == Rule::DelaysNobody {
            return vec![Trial { job: winner, overrun: 0, utility: None }];
        }
        let mut trials = self.scores.clone();
        trials.sort_unstable_by_key(|trial| trial.job);
        trials
    }
}
