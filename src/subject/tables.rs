//! Annotated disjunctions as tables of weights.
//!
//! A Bayesian network is written with a clause for each *row* of a table, such as `0.2::wet; 0.8::dry :- sun.` Each row has choices
//! of its own, and each head needs a flag for its many rules, which makes the program far wider than the network. But where the rows
//! for some heads exclude each other and nothing else reads their choices, those can be summed out. The heads are then guessed, and
//! each pair of a row and a head weighs its probability. That keeps every sum of weights, though not the worlds themselves.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use engines::Program;
use engines::base::budget::Budget;
use engines::base::lists::Lists;
use engines::program::Dependencies;
use num_traits::{One, Zero};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Subject;
use super::worlds::Clause;
use crate::ask::Names;
use crate::{Assumption, Atom, Body, Fraction, Head, Literal, Options, Path, Result, Selection, Weights};

/// What derives some heads if one body holds: a ground clause, or a plain rule.
#[derive(Default)]
struct Row {
    /// In ascending order, and without the choice.
    body: Vec<Literal>,
    heads: BTreeMap<Atom, Fraction>,
    rules: Vec<usize>,
    clause: Option<usize>,
}

/// Sets of atoms of which at most one holds.
#[derive(Default)]
struct Variables {
    of_atom: FxHashMap<Atom, usize>,
    /// For each, the number of its atoms if one always holds.
    sizes: Vec<Option<usize>>,
}

/// What a literal says something about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Set(usize),
    Atom(Atom),
}

impl Subject {
    /// A subject with the same total and the same probabilities for `selection`, which has tables in place of clauses where it can.
    pub(super) fn with_tables(
        &self,
        selection: &Selection,
        options: &Options,
        budget: &Budget,
    ) -> Result<Subject> {
        let (Some(program), Some(worlds), Some(probabilities)) =
            (self.program(), &self.worlds, &self.probabilities)
        else {
            return Ok(self.clone());
        };
        let is_projected = options.project || program.is_always_projected || options.subset.is_some();
        if is_projected || !options.strategy.tuning.paths.contains(&Path::WeightTables) {
            return Ok(self.clone());
        }
        let mut names = program.names_for(selection.reported())?;
        names.extend(
            options.assumptions.iter().chain(&options.requirements).map(|literal| literal.name().to_vec()),
        );
        names.extend(self.other_weights().iter().flat_map(|weights| weights.names().map(<[u8]>::to_vec)));
        let mut asked = program.atoms_named(&names.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
        asked.extend(self.other_weights().iter().flat_map(|weights| weights.atoms()));
        let Some((program, weights)) = tabulate(program, &worlds.clauses, probabilities, asked) else {
            return Ok(self.clone());
        };
        budget.reporter().note_path(Path::WeightTables);
        budget.reporter().update(|_| {});
        Ok(Subject { probabilities: Some(Arc::new(weights)), ..self.with_program(program) })
    }
}

/// `None` if there is no table. The `asked` atoms keep their meaning.
fn tabulate(
    program: &Program,
    clauses: &[Clause],
    probabilities: &Weights,
    asked: Vec<Atom>,
) -> Option<(Program, Weights)> {
    let clause_of: FxHashMap<Atom, usize> = (0..clauses.len())
        .flat_map(|number| clauses[number].choices.iter().map(move |&(choice, _)| (choice, number)))
        .collect();
    // The clause for whose sake each rule is there, if it only says which choices can hold.
    let mut owners: Vec<Option<usize>> = program
        .rules()
        .map(|rule| rule.head.atoms().first().and_then(|head| clause_of.get(head).copied()))
        .collect();
    for (number, clause) in clauses.iter().enumerate() {
        owners[clause.rules.clone()].fill(Some(number));
    }

    // All else is defined by rules without a cycle through negation, so it rules out no world and doubles none.
    let mut roots = asked;
    roots.extend(program.guessed_atoms().into_iter().filter(|atom| !clause_of.contains_key(atom)));
    roots.extend(program.levels().flatten().map(|(literal, _)| literal.atom()));
    let constraints =
        program.rules().zip(&owners).filter(|(rule, owner)| rule.head.atoms().is_empty() && owner.is_none());
    roots.extend(constraints.flat_map(|(rule, _)| rule.body.literals().map(Literal::atom)));
    let rules_of = Lists::grouped(
        program.atom_count(),
        (0..program.rule_count()).filter(|&number| owners[number].is_none()).flat_map(|number| {
            program.rule(number).head.atoms().iter().map(move |head| (head.index(), number))
        }),
    );
    let relevant = bottom_up(program, &rules_of, &roots);

    let (rows, unfit) = rows_of(program, clauses, &clause_of, &rules_of, &relevant, &roots);
    let mut variables = Variables::default();
    for clause in clauses.iter().filter(|clause| clause.choices.len() > 1) {
        let total: Fraction = clause.choices.iter().map(|(_, probability)| probability).sum();
        variables.add(clause.choices.iter().map(|&(choice, _)| choice), total.is_one());
    }
    let mut tables = Vec::new();
    for rows in group_by_heads(rows, &relevant, program.atom_count()) {
        let heads: BTreeSet<Atom> = rows.iter().flat_map(|row| row.heads.keys().copied()).collect();
        let Some(is_covered) =
            variables.split(rows.iter().collect()).filter(|_| !heads.iter().any(|head| unfit.contains(head)))
        else {
            continue;
        };
        let has_head = is_covered && rows.iter().all(|row| row.rest().is_zero());
        if heads.len() > 1 {
            variables.add(heads.iter().copied(), has_head);
        }
        // A single clause is as narrow as its table, and the count of cones needs it as a rule.
        if rows.iter().filter(|row| row.clause.is_some()).count() > 1 {
            tables.push((rows, heads, is_covered));
        }
    }
    if tables.is_empty() {
        return None;
    }

    // The probabilities of a clause add up to 1, so one that nothing depends on goes too.
    let mut is_kept = vec![false; clauses.len()];
    relevant.iter().filter_map(|atom| clause_of.get(atom)).for_each(|&number| is_kept[number] = true);
    let tabled_rows = || tables.iter().flat_map(|(rows, ..)| rows);
    tabled_rows().filter_map(|row| row.clause).for_each(|number| is_kept[number] = false);
    let mut stays: Vec<bool> = program
        .rules()
        .zip(&owners)
        .map(|(rule, owner)| owner.map_or(rule.head.atoms().is_empty(), |number| is_kept[number]))
        .collect();
    relevant.iter().flat_map(|atom| &rules_of[atom.index()]).for_each(|&number| stays[number] = true);
    tabled_rows().flat_map(|row| &row.rules).for_each(|&number| stays[number] = false);
    let kept_names: FxHashSet<&[u8]> = clauses
        .iter()
        .zip(is_kept)
        .filter(|&(_, is_kept)| is_kept)
        .flat_map(|(clause, _)| clause.names.iter().map(Vec::as_slice))
        .collect();

    let mut tabled = program.with_rules(|number, _| stays[number]);
    let mut weights = probabilities.retaining(|literal: &Assumption| kept_names.contains(literal.name()));
    for (rows, heads, is_covered) in tables {
        let entries = guess_heads(&mut tabled, &rows, &heads, is_covered);
        weights.add_table(&mut tabled, &entries);
    }
    Some((tabled, weights))
}

/// The atoms on which the `roots` depend, each after those that it depends on, unless they form a cycle.
fn bottom_up(program: &Program, rules_of: &Lists<usize>, roots: &[Atom]) -> Vec<Atom> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; program.atom_count()]);
    // An atom comes off this stack twice: to bring in what it reads, and to be listed.
    let mut waiting: Vec<(Atom, bool)> = roots.iter().map(|&root| (root, false)).collect();
    while let Some((atom, is_done)) = waiting.pop() {
        if is_done {
            order.push(atom);
        } else if !std::mem::replace(&mut is_seen[atom.index()], true) {
            waiting.push((atom, true));
            let read = rules_of[atom.index()].iter().flat_map(|&number| program.rule(number).body.literals());
            waiting.extend(read.map(|literal| (literal.atom(), false)));
        }
    }
    order
}

/// The rows that derive the `relevant` atoms, and those of the atoms that cannot be the heads of a table.
fn rows_of(
    program: &Program,
    clauses: &[Clause],
    clause_of: &FxHashMap<Atom, usize>,
    rules_of: &Lists<usize>,
    relevant: &[Atom],
    roots: &[Atom],
) -> (Vec<Row>, FxHashSet<Atom>) {
    let rules =
        || relevant.iter().flat_map(|&head| rules_of[head.index()].iter().map(move |&number| (head, number)));
    let mut uses = vec![0usize; program.atom_count()];
    let read = rules().flat_map(|(_, number)| program.rule(number).body.literals().map(Literal::atom));
    read.chain(roots.iter().copied()).for_each(|atom| uses[atom.index()] += 1);

    // Each rule as a row by itself, with the choice that it alone reads if there is one.
    let dependencies = Dependencies::of(program);
    let (mut single_rows, mut unfit) = (Vec::new(), FxHashSet::default());
    for (head, number) in rules() {
        let rule = program.rule(number);
        let (Head::Disjunction(&[_]), Body::All(literals), None) =
            (rule.head, rule.body, dependencies.loop_of(head))
        else {
            unfit.insert(head);
            continue;
        };
        let is_own_choice = |literal: &&Literal| {
            literal.is_positive()
                && uses[literal.atom().index()] == 1
                && clause_of.contains_key(&literal.atom())
        };
        let choice = literals.iter().rfind(is_own_choice).copied();
        let others: BTreeSet<Literal> =
            literals.iter().copied().filter(|&literal| Some(literal) != choice).collect();
        single_rows.push((head, number, choice.map(Literal::atom), Vec::from_iter(others)));
    }

    // A clause is a row if each of its choices that is read at all is read by such a rule, and all those have one body.
    let mut bodies: Vec<Vec<&[Literal]>> = vec![Vec::new(); clauses.len()];
    for (_, _, choice, body) in &single_rows {
        choice.iter().for_each(|choice| bodies[clause_of[choice]].push(body));
    }
    let is_row = |(clause, bodies): (&Clause, &Vec<&[Literal]>)| {
        let read = clause.choices.iter().filter(|(choice, _)| uses[choice.index()] > 0).count();
        bodies.len() == read && bodies.iter().all(|body| *body == bodies[0])
    };
    let are_rows: Vec<bool> = clauses.iter().zip(&bodies).map(is_row).collect();
    let (mut of_clauses, mut rows) = (BTreeMap::<usize, Row>::new(), Vec::new());
    for (head, number, choice, mut body) in single_rows {
        match choice.map(|choice| (choice, clause_of[&choice])) {
            Some((choice, clause)) if are_rows[clause] => {
                let row = of_clauses.entry(clause).or_insert_with(|| Row {
                    body,
                    clause: Some(clause),
                    ..Row::default()
                });
                let probabilities = clauses[clause].choices.iter().filter(|&&(other, _)| other == choice);
                *row.heads.entry(head).or_default() +=
                    probabilities.map(|(_, probability)| probability).sum::<Fraction>();
                row.rules.push(number);
            }
            _ => {
                body.extend(choice.map(Atom::positive));
                body.sort_unstable();
                rows.push(Row {
                    body,
                    heads: [(head, Fraction::one())].into(),
                    rules: vec![number],
                    clause: None,
                });
            }
        }
    }
    rows.extend(of_clauses.into_values());
    (rows, unfit)
}

/// The `rows` in groups that share no head, in the order in which `relevant` first has one of their heads.
fn group_by_heads(rows: Vec<Row>, relevant: &[Atom], atom_count: usize) -> Vec<Vec<Row>> {
    let mut sets = UnionFind::<usize>::new(atom_count);
    let first_head = |row: &Row| row.heads.keys().next().map_or(0, |head| head.index());
    for row in &rows {
        row.heads.keys().for_each(|head| _ = sets.union(first_head(row), head.index()));
    }
    let mut groups: FxHashMap<usize, Vec<Row>> = FxHashMap::default();
    for row in rows {
        groups.entry(sets.find_mut(first_head(&row))).or_default().push(row);
    }
    relevant.iter().filter_map(|atom| groups.remove(&sets.find_mut(atom.index()))).collect()
}

impl Row {
    /// The probability that it derives none of its heads.
    fn rest(&self) -> Fraction {
        Fraction::one() - self.heads.values().sum::<Fraction>()
    }
}

impl Variables {
    fn add(&mut self, atoms: impl ExactSizeIterator<Item = Atom>, has_always_one: bool) {
        self.sizes.push(has_always_one.then_some(atoms.len()));
        self.of_atom.extend(atoms.map(|atom| (atom, self.sizes.len() - 1)));
    }

    /// What `literal` gives a value: its atom, and if it is positive also the set of that.
    fn of(&self, literal: Literal) -> impl Iterator<Item = Variable> {
        let set = self.of_atom.get(&literal.atom()).filter(|_| literal.is_positive());
        set.map(|&set| Variable::Set(set)).into_iter().chain([Variable::Atom(literal.atom())])
    }

    /// `None` unless the bodies of the `rows` exclude each other, and else whether one of them always holds.
    ///
    /// They do if some variable has a value in each, and the rows with the same value do in turn.
    fn split(&self, rows: Vec<&Row>) -> Option<bool> {
        let mut is_covered = true;
        // Rows that agree on the variables so far, and the number of those.
        let mut waiting = vec![(rows, 0)];
        while let Some((rows, depth)) = waiting.pop() {
            if let [row] = rows[..] {
                is_covered &= row.body.len() == depth;
                continue;
            }
            let by_value = |variable: Variable| {
                let mut parts: BTreeMap<Literal, Vec<&Row>> = BTreeMap::new();
                for &row in &rows {
                    let value =
                        row.body.iter().find(|&&literal| self.of(literal).any(|other| other == variable))?;
                    parts.entry(*value).or_default().push(row);
                }
                (parts.len() > 1).then_some((variable, parts))
            };
            let (variable, parts) =
                rows[0].body.iter().flat_map(|&literal| self.of(literal)).find_map(by_value)?;
            if let Variable::Set(set) = variable {
                is_covered &= self.sizes[set] == Some(parts.len());
            }
            waiting.extend(parts.into_values().map(|part| (part, depth + 1)));
        }
        Some(is_covered)
    }
}

/// Lets `program` guess at most one of the `heads` of these `rows`, and returns the entries of their table. If it `is_covered`, the
/// body of some row always holds.
fn guess_heads(
    program: &mut Program,
    rows: &[Row],
    heads: &BTreeSet<Atom>,
    is_covered: bool,
) -> Vec<(Vec<Literal>, Fraction)> {
    let no_head: Vec<Literal> = heads.iter().map(|head| head.negative()).collect();
    let has_head = is_covered && rows.iter().all(|row| row.rest().is_zero());
    heads.iter().for_each(|&head| program.add_rule(Head::Choice(&[head]), Body::All(&[])));
    program.add_rule(
        Head::Disjunction(&[]),
        Body::AtLeast(2, &Vec::from_iter(heads.iter().map(|head| (head.positive(), 1)))),
    );
    if has_head {
        program.add_rule(Head::Disjunction(&[]), Body::All(&no_head));
    }
    let mut entries = Vec::new();
    for row in rows {
        for head in heads {
            entries.push((
                [&row.body[..], &[head.positive()]].concat(),
                row.heads.get(head).cloned().unwrap_or_default(),
            ));
        }
        if !has_head {
            entries.push(([&row.body[..], &no_head].concat(), row.rest()));
        }
    }
    if !is_covered {
        let applies = program.add_atom();
        rows.iter().for_each(|row| program.add_rule(Head::Disjunction(&[applies]), Body::All(&row.body)));
        heads.iter().for_each(|head| {
            program.add_rule(Head::Disjunction(&[]), Body::All(&[head.positive(), applies.negative()]))
        });
        entries.push((vec![applies.negative()], Fraction::one()));
    }
    entries
}
