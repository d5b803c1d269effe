//! Plain programs, which mean the same to ProbLog and to gringo. They go to gringo, which is far faster.
//!
//! Invariant: this is a list of what is allowed, and never of what is not. A plain program has facts, rules, annotated
//! disjunctions, queries and evidence, whose arguments are constants, small natural numbers and variables. Prolog runs the goals
//! of a body from left to right and from the query down, and gringo works from the facts up. The two agree since each variable is
//! bound by an atom before anything else reads it, and no predicate depends on itself through a negation.

use std::collections::{BTreeMap, BTreeSet};

use engines::base::components::cyclic_components;

use super::statement::{Asking, Signature, Statement, atom, query_or_evidence, variables};
use super::tokens::{Kind, Tree, any, split};

/// The names to which ProbLog 2.3 gives a meaning of its own.
const RESERVED: &str = "all all_or_none arg atom atom_number atomic between call call_in_scope call_nc callable check_state \
    choice clause cmd_args compare compound condition consult create_scope dbg_printdb dbreference debugprint div error evidence \
    fail false find_scope findall float forall functor ground integer is is_list length mod module nl nocache none nonvar not \
    notrace number numbervars once plus possible primitive print_state probabilityX query rational rdiv rem reset_state \
    sample_uniform1 seq set_state simple sort subquery subquery_in_scope subsumes_chk subsumes_term succ trace true try_call \
    unknown use_module var varnumbers write writeln writenl xor";

/// The words that ProbLog reads as operators, also where they are arguments.
const OPERATORS: [&str; 8] = ["not", "is", "mod", "rem", "div", "rdiv", "xor", "as"];

/// The comparisons of numbers, and those of any two terms.
const ORDERS: [&str; 4] = ["<", ">", "=<", ">="];
const DIFFERENCES: [&str; 2] = ["\\=", "\\=="];

/// What the statements say of their predicates.
#[derive(Default)]
struct Survey {
    /// Each predicate with a clause, and its number.
    defined: BTreeMap<Signature, u32>,
    /// A predicate of a body or a query, that of the head if there is one, and whether it is read through a negation.
    reads: Vec<(Signature, Option<Signature>, bool)>,
    has_constant: bool,
    has_order: bool,
}

pub(super) fn is_plain<'s>(mut statements: impl Iterator<Item = &'s Statement>) -> bool {
    let mut survey = Survey::default();
    // Prolog fails where it compares a constant with a number, and gringo has an order for them.
    statements.all(|statement| survey.statement(statement).is_some())
        && !(survey.has_order && survey.has_constant)
        && survey.is_stratified()
}

impl Survey {
    /// `None` unless it is allowed, here and in the other methods.
    fn statement(&mut self, statement: &Statement) -> Option<()> {
        if let Some((asking, arguments)) = query_or_evidence(&statement.head) {
            return statement.body.is_empty().then(|| self.asking(asking, arguments))?;
        }
        let mut heads = Vec::new();
        for (probability, head) in statement.alternatives() {
            let is_alone = probability.is_empty()
                && statement.alternatives().count() == 1
                && !statement.is_probabilistic();
            (is_alone || is_number(probability)).then_some(())?;
            let signature = self.atom(head)?;
            let number = self.defined.len() as u32;
            self.defined.entry(signature.clone()).or_insert(number);
            heads.push(signature);
        }
        let mut bound = BTreeSet::new();
        for goal in split(&statement.body, ",").filter(|_| !statement.body.is_empty()) {
            let (read, is_negated) = match goal {
                [left, test, right] if test.is_any(&ORDERS) || test.is_any(&DIFFERENCES) => {
                    self.has_order |= test.is_any(&ORDERS);
                    let is_allowed =
                        self.term(left).and(self.term(right)).is_some() && !left.is("_") && !right.is("_");
                    (is_allowed && variables(goal).is_subset(&bound)).then_some(())?;
                    continue;
                }
                [negation, rest @ ..] if negation.is_any(&["\\+", "not"]) => {
                    variables(rest).is_subset(&bound).then_some(())?;
                    (self.atom(rest)?, true)
                }
                _ => (self.atom(goal)?, false),
            };
            bound.append(&mut variables(goal));
            self.reads.extend(heads.iter().map(|head| (read.clone(), Some(head.clone()), is_negated)));
        }
        (variables(&statement.head).is_subset(&bound) && !any(&statement.head, &|tree| tree.is("_")))
            .then_some(())
    }

    /// A query may have variables, unless it is negated. Evidence has none.
    fn asking(&mut self, asking: Asking, arguments: &[Tree]) -> Option<()> {
        let (goal, has_value) = match split(arguments, ",").collect::<Vec<_>>()[..] {
            [goal] => (goal, false),
            [goal, [value]] if value.is_any(&["true", "false"]) => (goal, true),
            _ => return None,
        };
        let is_negated = !has_value && goal.first()?.is("\\+");
        let is_ground = !any(goal, &|tree| tree.kind == Kind::Variable);
        (is_ground || asking == Asking::Query && !is_negated).then_some(())?;
        let signature = self.atom(&goal[usize::from(is_negated)..])?;
        self.reads.push((signature, None, false));
        Some(())
    }

    fn atom(&mut self, trees: &[Tree]) -> Option<Signature> {
        let (signature, arguments) = atom(trees)?;
        let is_reserved = RESERVED.split(' ').any(|name| name == signature.0);
        (is_name(&trees[0]) && !is_reserved && (trees.len() == 1 || !arguments.is_empty())).then_some(())?;
        for argument in split(arguments, ",").filter(|_| !arguments.is_empty()) {
            let [term] = argument else { return None };
            self.term(term)?;
        }
        Some(signature)
    }

    fn term(&mut self, tree: &Tree) -> Option<()> {
        self.has_constant |= tree.kind == Kind::Name;
        let is_variable =
            tree.is("_") || tree.text.starts_with(|first: char| first.is_ascii_uppercase()) && is_word(tree);
        (is_name(tree) || is_small_integer(tree) || tree.kind == Kind::Variable && is_variable).then_some(())
    }

    /// Whether each predicate that is read has a clause, and none depends on itself through a negation.
    fn is_stratified(&self) -> bool {
        if !self.reads.iter().all(|(read, ..)| self.defined.contains_key(read)) {
            return false;
        }
        let edges = |only_negated: bool| {
            let chosen = self.reads.iter().filter(move |&&(.., is_negated)| is_negated || !only_negated);
            chosen.filter_map(|(read, head, _)| Some((self.defined[read], self.defined[head.as_ref()?])))
        };
        let mut component: Vec<u32> = (0..self.defined.len() as u32).collect();
        for members in cyclic_components(self.defined.len(), &edges(false).collect::<Vec<_>>()) {
            members.iter().for_each(|&member| component[member as usize] = members[0]);
        }
        edges(true).all(|(read, head)| component[read as usize] != component[head as usize])
    }
}

fn is_word(tree: &Tree) -> bool {
    tree.text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn is_name(tree: &Tree) -> bool {
    let starts_in_lower_case = tree.text.starts_with(|first: char| first.is_ascii_lowercase());
    tree.kind == Kind::Name && starts_in_lower_case && is_word(tree) && !tree.is_any(&OPERATORS)
}

/// Whether it is a natural number that gringo has room for, without a zero in front.
pub(super) fn is_small_integer(tree: &Tree) -> bool {
    tree.kind == Kind::Integer && tree.text.parse::<i32>().is_ok_and(|number| number.to_string() == tree.text)
}

/// Whether a probability is a decimal, an integer, or a quotient of two integers.
fn is_number(probability: &[Tree]) -> bool {
    match probability {
        [number] => number.kind == Kind::Decimal || is_small_integer(number),
        [above, slash, below] => slash.is("/") && is_small_integer(above) && is_small_integer(below),
        _ => false,
    }
}
