//! Boolean functions as reduced, ordered binary decision diagrams (Bryant, 1986). Equal functions are the same node, so
//! rows can be told apart by them. A node tests a lower level than those below it.

use rustc_hash::FxHashMap;

/// The place of a variable in the order.
pub type Level = u32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bdd(u32);

pub const FALSE: Bdd = Bdd(0);
pub const TRUE: Bdd = Bdd(1);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    level: Level,
    /// The function where the variable is false, and where it is true.
    branches: [Bdd; 2],
}

pub struct Bdds {
    nodes: Vec<Node>,
    ids: FxHashMap<Node, Bdd>,
    /// The levels that [`and`](Self::and) treats as flags.
    flags: Vec<Level>,
    conjunctions: FxHashMap<[Bdd; 2], Bdd>,
    disjunctions: FxHashMap<[Bdd; 2], Bdd>,
}

impl Bdds {
    pub fn new() -> Bdds {
        let nodes = [FALSE, TRUE].map(|constant| Node { level: Level::MAX, branches: [constant; 2] }).into();
        let [conjunctions, disjunctions] = Default::default();
        Bdds { nodes, ids: FxHashMap::default(), flags: Vec::new(), conjunctions, disjunctions }
    }

    /// An estimate, with the room that hash tables leave free.
    pub fn bytes(&self) -> usize {
        64 * self.nodes.len() + 32 * (self.conjunctions.len() + self.disjunctions.len())
    }

    fn node(&mut self, level: Level, branches: [Bdd; 2]) -> Bdd {
        if branches[0] == branches[1] {
            return branches[0];
        }
        let node = Node { level, branches };
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Bdd(self.nodes.len() as u32 - 1)
        })
    }

    /// That the variable at one of these levels has the value that is given with it.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = (Level, bool)>) -> Bdd {
        let mut clause = FALSE;
        for (level, value) in literals {
            let literal = self.node(level, if value { [FALSE, TRUE] } else { [TRUE, FALSE] });
            clause = self.or(clause, literal);
        }
        clause
    }

    fn level(&self, function: Bdd) -> Level {
        self.nodes[function.0 as usize].level
    }

    /// `function` where the variable at `level` is false, and where it is true. It must have no variable before that.
    pub fn branches(&self, function: Bdd, level: Level) -> [Bdd; 2] {
        let node = self.nodes[function.0 as usize];
        assert!(level <= node.level, "variables are eliminated in the order of their levels");
        if node.level == level { node.branches } else { [function; 2] }
    }

    pub fn holds_if_all_true(&self, mut function: Bdd) -> bool {
        while function != TRUE && function != FALSE {
            function = self.nodes[function.0 as usize].branches[1];
        }
        function == TRUE
    }

    pub fn or(&mut self, left: Bdd, right: Bdd) -> Bdd {
        let pair = [left.min(right), left.max(right)];
        if pair[0] == TRUE {
            return TRUE;
        } else if pair[0] == FALSE || left == right {
            return pair[1];
        } else if let Some(&known) = self.disjunctions.get(&pair) {
            return known;
        }
        let level = self.level(left).min(self.level(right));
        let [left, right] = pair.map(|side| self.branches(side, level));
        let branches = [self.or(left[0], right[0]), self.or(left[1], right[1])];
        let result = self.node(level, branches);
        self.disjunctions.insert(pair, result);
        result
    }

    /// Sets the flags for the next conjunctions, and forgets what was computed.
    pub fn start_join(&mut self, flags: Vec<Level>) {
        self.flags = flags;
        [self.conjunctions, self.disjunctions] = Default::default();
    }

    /// The conjunction, except that each side has its own copy of each flag. A flag of the result is false if that of some
    /// side is. Making a flag true must never make a side false.
    pub fn and(&mut self, left: Bdd, right: Bdd) -> Bdd {
        let pair = [left.min(right), left.max(right)];
        if pair[0] == FALSE {
            return FALSE;
        } else if pair[1] == TRUE || self.flags.is_empty() && (pair[0] == TRUE || left == right) {
            return pair[1];
        } else if let Some(&known) = self.conjunctions.get(&pair) {
            return known;
        }
        let level = self.level(left).min(self.level(right));
        let [left, right] = pair.map(|side| self.branches(side, level));
        let if_false = if self.flags.contains(&level) {
            let by_left = self.and(left[0], right[1]);
            let by_right = self.and(left[1], right[0]);
            self.or(by_left, by_right)
        } else {
            self.and(left[0], right[0])
        };
        let branches = [if_false, self.and(left[1], right[1])];
        let result = self.node(level, branches);
        self.conjunctions.insert(pair, result);
        result
    }
}
