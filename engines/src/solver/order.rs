//! What to decide next: the variable that has been most active in recent conflicts, with the value that it had last.

use crate::theory::{Assignment, Lit, Theory, Var};

/// Each conflict weighs this much more than the one before it. On planning problems, 1/0.9 took a quarter less time
/// than the usual 1/0.95, and 1/0.85 no less.
const RECENCY: f64 = 1.0 / 0.9;
const LONG_RECENCY: f64 = 1.0 / 0.95;

/// The position of a variable that may be decided but is not in the heap, and that of one that may not be.
const OUTSIDE: u32 = u32::MAX;
const BARRED: u32 = u32::MAX - 1;

#[derive(Clone)]
pub(super) struct Order {
    activities: Vec<f64>,
    /// What the latest conflict adds to an activity.
    bump: f64,
    recency: f64,
    /// A binary heap by activity. It has every open variable that may be decided, and perhaps assigned ones.
    heap: Vec<Var>,
    positions: Vec<u32>,
    /// The variables that may be decided, unless all may.
    candidates: Option<Vec<Var>>,
    phases: Vec<bool>,
    /// The values in the longest trail without a conflict, and its length (Biere and Fleury, "Chasing target
    /// phases", 2020).
    targets: Vec<Option<bool>>,
    target_length: usize,
    leaders: Option<Box<Leaders>>,
}

/// Literals that are decided before any other variable, and never the other way round.
#[derive(Clone)]
struct Leaders {
    /// Among their variables.
    order: Order,
    /// For each of those, the sign of its literal.
    signs: Vec<bool>,
}

impl Order {
    /// At first the costs come first, the most significant level before the others, each with its cheaper value.
    pub(super) fn new(theory: &Theory, var_count: usize) -> Self {
        let mut order = Order {
            activities: vec![0.0; var_count],
            bump: 1.0,
            recency: RECENCY,
            heap: Vec::with_capacity(var_count),
            positions: vec![OUTSIDE; var_count],
            candidates: None,
            phases: vec![false; var_count],
            targets: vec![None; var_count],
            target_length: 0,
            leaders: None,
        };
        for &(literal, charge) in &theory.costs {
            let activity = 1e-15 * (charge.shift + 1) as f64;
            if activity > order.activities[literal.var().index()] {
                order.activities[literal.var().index()] = activity;
                order.phases[literal.var().index()] = !literal.is_positive();
            }
        }
        for var in (1..var_count).map(Var::new) {
            order.insert(var);
        }
        order
    }

    /// Starts with the last variables, and remembers conflicts for longer.
    pub(super) fn diversify(&mut self) {
        self.recency = LONG_RECENCY;
        for var in self.heap.clone() {
            self.activities[var.index()] += 1e-30 * var.index() as f64;
            self.sift_up(var, self.positions[var.index()] as usize);
        }
    }

    pub(super) fn add_var(&mut self) {
        self.activities.push(0.0);
        self.positions.push(OUTSIDE);
        self.phases.push(false);
        self.targets.push(None);
        self.insert(Var::new(self.phases.len() - 1));
    }

    /// From now on, only `vars` may be decided.
    pub(super) fn choose_among(&mut self, vars: &[u32]) {
        match &self.candidates {
            Some(candidates) => {
                for var in candidates {
                    self.positions[var.index()] = BARRED;
                }
            }
            None => self.positions.fill(BARRED),
        }
        self.heap.clear();
        let candidates: Vec<Var> = vars.iter().map(|&var| Var::new(var as usize)).collect();
        for &var in &candidates {
            self.insert(var);
        }
        self.candidates = Some(candidates);
    }

    /// From now on, no other variable is decided while one of `literals` is open. No variable may be added after this.
    pub(super) fn lead_with(&mut self, literals: &[Lit]) {
        let mut leaders = Leaders { order: self.clone(), signs: vec![false; self.phases.len()] };
        let mut vars: Vec<u32> = literals.iter().map(|literal| literal.var().index() as u32).collect();
        vars.sort_unstable();
        vars.dedup();
        leaders.order.choose_among(&vars);
        literals.iter().for_each(|literal| leaders.signs[literal.var().index()] = literal.is_positive());
        self.leaders = Some(Box::new(leaders));
    }

    /// The most active of the [leading](Self::lead_with) literals that are open.
    pub(super) fn open_leader(&mut self, assignment: &Assignment, effort: &mut u64) -> Option<Lit> {
        let leaders = self.leaders.as_mut()?;
        let var = leaders.order.most_active(assignment, effort)?;
        Some(var.positive().signed(leaders.signs[var.index()]))
    }

    pub(super) fn relative_activity(&self, var: Var) -> f64 {
        self.activities[var.index()] / self.bump
    }

    #[inline]
    pub(super) fn bump(&mut self, var: Var) {
        self.activities[var.index()] += self.bump;
        let position = self.positions[var.index()];
        if position < BARRED {
            self.sift_up(var, position as usize);
        }
        if let Some(leaders) = &mut self.leaders {
            leaders.order.bump(var);
        }
    }

    /// Makes the next conflict weigh more than those before it.
    pub(super) fn decay(&mut self) {
        self.bump *= self.recency;
        if self.bump > 1e100 {
            self.bump *= 1e-100;
            for activity in &mut self.activities {
                *activity *= 1e-100;
            }
        }
        if let Some(leaders) = &mut self.leaders {
            leaders.order.decay();
        }
    }

    /// Takes in literals that are about to be undone.
    pub(super) fn take_back(&mut self, literals: &[Lit]) {
        for literal in literals {
            self.phases[literal.var().index()] = literal.is_positive();
            if self.positions[literal.var().index()] == OUTSIDE {
                self.insert(literal.var());
            }
        }
        if let Some(leaders) = &mut self.leaders {
            leaders.order.take_back(literals);
        }
    }

    /// Takes `trail` as the target if it is the longest so far.
    pub(super) fn aim_at(&mut self, trail: &[Lit]) {
        if trail.len() > self.target_length {
            self.target_length = trail.len();
            for literal in trail {
                self.targets[literal.var().index()] = Some(literal.is_positive());
            }
        }
    }

    pub(super) fn forget_target(&mut self) {
        self.target_length = 0;
    }

    pub(super) fn phase(&self, var: Var, follows_target: bool) -> Lit {
        let target = if follows_target { self.targets[var.index()] } else { None };
        var.positive().signed(target.unwrap_or(self.phases[var.index()]))
    }

    pub(super) fn most_active(&mut self, assignment: &Assignment, effort: &mut u64) -> Option<Var> {
        // After the last decision, the heap keeps the assigned variables, which saves putting them back.
        if assignment.trail().len() == assignment.var_count() {
            return None;
        }
        loop {
            let top = *self.heap.first()?;
            if assignment.is_open(top.positive()) {
                return Some(top);
            }
            *effort += 10;
            self.positions[top.index()] = OUTSIDE;
            let last = self.heap.pop()?;
            if last != top {
                self.sift_down(last);
            }
        }
    }

    fn insert(&mut self, var: Var) {
        self.heap.push(var);
        self.sift_up(var, self.heap.len() - 1);
    }

    #[inline]
    fn place(&mut self, var: Var, position: usize) {
        self.heap[position] = var;
        self.positions[var.index()] = position as u32;
    }

    #[inline]
    fn sift_up(&mut self, var: Var, mut position: usize) {
        let activity = self.activities[var.index()];
        while position > 0 {
            let parent = self.heap[(position - 1) / 2];
            if self.activities[parent.index()] >= activity {
                break;
            }
            self.place(parent, position);
            position = (position - 1) / 2;
        }
        self.place(var, position);
    }

    /// Puts `var` in place of the top.
    fn sift_down(&mut self, var: Var) {
        let (activity, mut position) = (self.activities[var.index()], 0);
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let right = self.heap.get(2 * position + 2).copied().unwrap_or(left);
            let goes_right = self.activities[right.index()] > self.activities[left.index()];
            let child = if goes_right { right } else { left };
            if self.activities[child.index()] <= activity {
                break;
            }
            self.place(child, position);
            position = 2 * position + 1 + usize::from(goes_right);
        }
        self.place(var, position);
    }
}
