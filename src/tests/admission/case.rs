//! A small input that says some features, and its text.

use crate::ask::Feature;
use crate::{Assumption, Configuration, Method, Options, Subset};

/// The atoms are called 1 to 4, and a set of them is the bits of a number.
pub(super) const ATOMS: i32 = 4;

/// Clauses over free atoms, and what is said beside them.
pub(super) struct Case {
    pub(super) clauses: Vec<Vec<i32>>,
    pub(super) features: Vec<Feature>,
}

impl Case {
    pub(super) fn says(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    pub(super) fn says_any(&self, features: &[Feature]) -> bool {
        features.iter().any(|&feature| self.says(feature))
    }

    pub(super) fn is_formula(&self) -> bool {
        !self.says_any(&[Feature::Probabilities, Feature::Evidence, Feature::Queries, Feature::Heuristics])
            && !self.has_costs()
    }

    pub(super) fn has_costs(&self) -> bool {
        self.says_any(&[Feature::Costs, Feature::Preselected, Feature::IgnoreCosts, Feature::MaxCost])
    }

    /// The input, and the options. `None` if one input cannot say all the features.
    pub(super) fn written(&self) -> Option<(String, Options)> {
        let (mut cnf, mut aspif, mut options) = (String::new(), String::new(), Options::default());
        let mut show =
            |name: String, condition: &str| aspif += &format!("4 {} {name} {condition}\n", name.len());
        let mut statements = String::new();
        for feature in &self.features {
            match feature {
                Feature::Compiled | Feature::Preselected | Feature::Costs | Feature::Constraints => {}
                Feature::Formula => cnf += "c a formula\n",
                Feature::Probabilities => (1..=ATOMS).for_each(|atom| {
                    show(
                        format!("_aspcount_choice(t(0,1,{atom}),t,0,t(\"0.{atom}\"),{atom})"),
                        &format!("1 {atom}"),
                    )
                }),
                Feature::Weights => cnf += "c p weight 1 2 0\nc p weight -1 1/3 0\n",
                Feature::ZeroWeight => cnf += "c p weight 2 0 0\n",
                Feature::NegativeWeight => cnf += "c p weight 3 -2 0\nc p weight -3 1 0\n",
                Feature::Evidence => show("_aspcount_evidence(t(0,1,9),4,false)".into(), "0"),
                Feature::Queries => {
                    show("_aspcount_asks".into(), "0");
                    show("_aspcount_query(t(0,1,8),1,true)".into(), "0");
                }
                Feature::Factor => cnf += "c MUST MULTIPLY BY 3 0\n",
                Feature::StaleFactor => {
                    cnf += "c MUST MULTIPLY BY 1/2 0\n";
                    options.ignore_weights = true;
                }
                Feature::Projection => cnf += "c p show 1 2 3 0\n",
                Feature::Heuristics => statements += "7 5 1 1 0 0\n",
                Feature::IgnoreCosts => options.ignore_costs = true,
                Feature::MaxCost => options.max_cost = Some(vec![2]),
                Feature::Assumptions => options.assumptions.push(Assumption::parse("not 2")),
                Feature::Requirements => options.requirements.push(Assumption::parse("3")),
                Feature::Project => options.project = true,
                Feature::Subset => options.subset = Some(Subset::Max),
                Feature::IgnoreWeights => options.ignore_weights = true,
                Feature::Normalize => options.normalize = true,
                Feature::Orders => options.strategy.method = Method::Orders,
                Feature::Algorithm => {
                    options = options.with_dynasp(Configuration { max_children: 2, ..Default::default() })
                }
            }
        }
        if self.is_formula() {
            let line = |clause: &Vec<i32>| {
                clause.iter().map(|literal| format!("{literal} ")).collect::<String>() + "0\n"
            };
            let clauses: String = self.clauses.iter().map(line).collect();
            let has_two_factors = self.says(Feature::Factor) && self.says(Feature::StaleFactor);
            return (!has_two_factors)
                .then(|| (format!("p cnf {ATOMS} {}\n{cnf}{clauses}", self.clauses.len()), options));
        }
        if self.says_any(&[Feature::Probabilities, Feature::Evidence, Feature::Queries]) {
            show("_aspcount_file(0,\"f\")".into(), "0");
        }
        (1..=ATOMS).for_each(|atom| show(atom.to_string(), &format!("1 {atom}")));
        for clause in &self.clauses {
            let body: String = clause.iter().map(|literal| format!(" {}", -literal)).collect();
            statements += &format!("1 0 0 0 {}{body}\n", clause.len());
        }
        if self.has_costs() {
            statements += "2 0 2 1 1 3 2\n";
        }
        cnf.is_empty().then(|| (format!("asp 1 0 0\n1 1 4 1 2 3 4 0 0\n{statements}{aspif}0\n"), options))
    }
}
