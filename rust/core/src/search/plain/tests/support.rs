//! Small shops, their windows, and the moves in those.

use std::ops::Range;

use fastrand::Rng;

use crate::construct::{Options, Solver};
use crate::model::{Equipment, Plan, Shop, Time};
use crate::search::engine::budget::StopCondition;
use crate::search::plain::graph::disjunctive::{Graph, Move};
use crate::search::plain::graph::node::{Node, NodeTable};
use crate::search::plain::graph::subproblem::{Sequence, Subproblem};
use crate::search::plain::graph::timeline::Timeline;
use crate::search::plain::graph::windows::{Coupling, cut};
use crate::search::plain::moves::blocks::{Block, critical_blocks, critical_sink};
use crate::search::plain::moves::transfers::Neighbourhood;
use crate::util::Stop;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Plain,
    Groups,
    GroupsAndCalendars,
}

pub const KINDS: [Kind; 3] = [Kind::Plain, Kind::Groups, Kind::GroupsAndCalendars];

/// A shop with repeat visits, zero durations and late starts.
pub fn awkward_shop(kind: Kind, rng: &mut Rng) -> Shop {
    let (mut shop, machines, longest) = (Shop::default(), rng.i64(1..5), rng.i64(1..9));
    let mut equipment = Equipment::new([(0..20).map(|day| [9 * day + 2, 9 * day + 8]).collect()]);
    let has_calendars = kind == Kind::GroupsAndCalendars;
    for _ in 0..machines {
        let (available, down) = (rng.i64(0..5), rng.i64(0..30));
        let mut units = Vec::new();
        for unit in 0..rng.i64(1..4) {
            let downtime = if has_calendars && unit == 1 { vec![[down, down + 2]] } else { vec![] };
            units.push((available + unit, downtime));
        }
        let has_shifts = has_calendars && rng.u8(..4) == 0;
        equipment.add_machine(has_shifts.then_some(0), units);
        shop.add_machine(available).unwrap();
    }
    for _ in 0..rng.u32(2..8) {
        let (release, steps) = (rng.i64(0..5), rng.u32(1..9));
        let route = (0..steps).map(|_| (rng.i64(0..machines), rng.i64(0..=longest)));
        shop.add_job(release, route).unwrap();
    }
    if kind != Kind::Plain {
        shop.equip(equipment);
    }
    shop
}

pub fn first_plan(shop: &Shop) -> Plan {
    let mut plan = Plan::default();
    Solver::default().solve(shop, Options::default(), &mut plan, None, &Stop::default()).unwrap();
    plan
}

pub struct Window {
    /// Its first place in the timeline.
    pub first: usize,
    pub subproblem: Subproblem,
    pub sequence: Sequence,
}

/// Cuts a timeline at random places into at most `most` windows, which share their slack.
pub fn random_windows(timeline: &Timeline<'_>, most: usize, rng: &mut Rng) -> Vec<Window> {
    let count = timeline.steps.len();
    let mut cuts = vec![0, count];
    cuts.extend((1..most).map(|_| rng.usize(..count)));
    cuts.sort_unstable();
    cuts.dedup();
    let spans: Vec<Range<usize>> = cuts.windows(2).map(|pair| pair[0]..pair[1]).collect();
    let never = &Stop::default();
    let stop = StopCondition { requested: never, is_over: never, deadline: None };
    let parts = cut(timeline, &spans, Coupling::SharedSlack, stop).unwrap();
    cuts.into_iter()
        .zip(parts)
        .map(|(first, (subproblem, sequence))| Window { first, subproblem, sequence })
        .collect()
}

/// Walks from sequence to sequence by random moves.
#[derive(Default)]
pub struct Walker {
    pub graph: Graph,
    blocks: NodeTable<Block>,
    cursors: NodeTable<Node>,
}

impl Walker {
    pub fn load(&mut self, window: &Window) {
        self.graph.link(&window.subproblem, &window.sequence);
        self.graph.compute_times(&window.subproblem);
    }

    pub fn makespan(&self) -> Time {
        critical_sink(&self.graph, 0).0
    }

    /// One of the feasible moves on a critical path, with its estimate.
    pub fn random_move(&mut self, subproblem: &Subproblem, rng: &mut Rng) -> Option<(Move, Time)> {
        let Self { graph, blocks, cursors } = self;
        let (makespan, sink) = critical_sink(graph, rng.u64(..));
        let mut neighbourhood = Neighbourhood { graph, subproblem, makespan, cursors };
        neighbourhood.rewind();
        let mut moves = Vec::new();
        for place in 0..critical_blocks(graph, sink, rng.u64(..), blocks) {
            neighbourhood
                .offer_moves(blocks[place], &mut |step, estimate| moves.push((step, estimate)));
        }
        moves.retain(|&(step, _)| graph.allows(step));
        rng.choice(moves)
    }
}
