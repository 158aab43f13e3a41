//! Puts each member in at most one group, and moves it in constant time.

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    group: u32,
    previous: u32,
    next: u32,
}

#[derive(Default)]
pub struct Membership {
    first: Vec<u32>,
    links: Vec<Link>,
}

impl Membership {
    pub fn reset(&mut self, groups: usize, members: usize) {
        self.first.clear();
        self.first.resize(groups, NONE);
        self.links.clear();
        self.links.resize(members, Link { group: NONE, previous: NONE, next: NONE });
    }

    #[inline(always)]
    pub fn group_of(&self, member: usize) -> Option<usize> {
        Some(self.links[member].group).filter(|&group| group != NONE).map(|group| group as usize)
    }

    #[inline(always)]
    pub fn has_members(&self, group: usize) -> bool {
        self.first[group] != NONE
    }

    #[inline(always)]
    pub fn members(&self, group: usize) -> impl Iterator<Item = usize> {
        let present = |member: u32| (member != NONE).then_some(member as usize);
        std::iter::successors(present(self.first[group]), move |&member| {
            present(self.links[member].next)
        })
    }

    #[inline(always)]
    pub fn leave(&mut self, member: usize) {
        let Link { group, previous, next } = self.links[member];
        if group == NONE {
            return;
        }
        self.links[member].group = NONE;
        match self.links.get_mut(previous as usize) {
            Some(link) => link.next = next,
            None => self.first[group as usize] = next,
        }
        if let Some(link) = self.links.get_mut(next as usize) {
            link.previous = previous;
        }
    }

    #[inline(always)]
    pub fn join(&mut self, member: usize, group: usize) {
        self.leave(member);
        let next = std::mem::replace(&mut self.first[group], member as u32);
        self.links[member] = Link { group: group as u32, previous: NONE, next };
        if let Some(link) = self.links.get_mut(next as usize) {
            link.previous = member as u32;
        }
    }
}
