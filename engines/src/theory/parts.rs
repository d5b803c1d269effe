//! Splits a theory into independent parts. They share no variable, so their counts multiply and their costs add up.

use petgraph::unionfind::UnionFind;

use super::{Lit, Place, Theory, Var};

/// Where a variable of the whole has gone.
#[derive(Clone, Copy)]
pub(crate) struct Home {
    pub(crate) part: usize,
    var: Var,
}

impl Home {
    /// What `literal`, whose variable has this home, is called there.
    pub(crate) fn image(self, literal: Lit) -> Lit {
        self.var.positive().signed(literal.is_positive())
    }
}

impl Theory {
    /// The parts, and the home of each variable. Those of at most `few` variables are easy for any engine, and stay
    /// together as the first part, which also has the constant and the base cost.
    pub(crate) fn into_parts(self, few: usize) -> (Vec<Theory>, Vec<Home>) {
        let numbers = self.number_parts(few);
        let part_count = numbers.iter().max().map_or(1, |last| last + 1);
        let sole = numbers[numbers.len() - 1];
        if numbers[1..].iter().all(|&part| part == sole) {
            let homes = (0..self.var_count()).map(|index| Home { part: 0, var: Var::new(index) }).collect();
            return (vec![self], homes);
        }

        let mut splitter = Splitter {
            parts: vec![Theory::new(0); part_count],
            homes: vec![Home { part: 0, var: Lit::TRUE.var() }],
            places: vec![(usize::MAX, Place::NONE); self.place_count],
        };
        for var in self.vars() {
            let part = numbers[var.index()];
            let place = splitter.place(self.places[var.index()], part);
            let var = splitter.parts[part].add_var(place).var();
            splitter.homes.push(Home { part, var });
        }
        splitter.distribute(self);
        (splitter.parts, splitter.homes)
    }

    /// The number of each variable's part.
    fn number_parts(&self, few: usize) -> Vec<usize> {
        let mut sets = UnionFind::<u32>::new(self.var_count());
        for clause in self.clauses.iter() {
            connect(&mut sets, clause.iter().copied());
        }
        for counter in &self.counters {
            connect(&mut sets, counter.literals());
        }
        for check in &self.loops {
            connect(&mut sets, check.literals());
        }
        let roots = sets.into_labeling();
        let mut sizes = vec![0; roots.len()];
        for &root in &roots[1..] {
            sizes[root as usize] += 1;
        }
        let (mut numbers, mut last) = (vec![0; roots.len()], 0);
        for root in (0..roots.len()).filter(|&root| sizes[root] > few) {
            last += 1;
            numbers[root] = last;
        }
        roots.iter().map(|&root| numbers[root as usize]).collect()
    }
}

fn connect(sets: &mut UnionFind<u32>, literals: impl Iterator<Item = Lit>) {
    let mut vars =
        literals.filter(|literal| !literal.is_constant()).map(|literal| literal.var().index() as u32);
    if let Some(first) = vars.next() {
        for var in vars {
            sets.union(first, var);
        }
    }
}

struct Splitter {
    parts: Vec<Theory>,
    homes: Vec<Home>,
    /// For each place of the whole, the last part that has used it, and what it is there.
    places: Vec<(usize, Place)>,
}

impl Splitter {
    /// Places are only hints, so one that several parts use may come apart.
    fn place(&mut self, place: Place, part: usize) -> Place {
        let known = &mut self.places[place.index()];
        if known.0 != part && place != Place::NONE {
            *known = (part, self.parts[part].add_place());
        }
        known.1
    }

    /// The part of a constraint over these literals.
    fn part_of(&self, mut literals: impl Iterator<Item = Lit>) -> usize {
        literals
            .find(|literal| !literal.is_constant())
            .map_or(0, |literal| self.homes[literal.var().index()].part)
    }

    fn distribute(&mut self, whole: Theory) {
        let images: Vec<Lit> = self.homes.iter().map(|home| home.var.positive()).collect();
        for (clause, &place) in whole.clauses.iter().zip(&whole.clause_places) {
            let part = self.part_of(clause.iter().copied());
            let place = self.place(place, part);
            self.parts[part].add_clause(clause.iter().map(|literal| literal.through(&images)), place);
        }
        for mut counter in whole.counters {
            let part = self.part_of(counter.literals());
            counter.place = self.place(counter.place, part);
            counter.rename(&images);
            self.parts[part].counters.push(counter);
        }
        for mut check in whole.loops {
            let part = self.part_of(check.literals());
            for place in check.places_mut() {
                *place = self.place(*place, part);
            }
            check.rename(&images);
            self.parts[part].loops.push(check);
        }
        for (literal, charge) in whole.costs {
            self.parts[self.homes[literal.var().index()].part].costs.push((literal.through(&images), charge));
        }
        self.parts[0].base_cost = whole.base_cost;
    }
}
