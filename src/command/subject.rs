//! What a command is asked about: a program, the program of a formula, or compiled answer sets.

use aspcount::{AnswerSets, Assumption, BigUint, Formula, Options, Program, Selection, Weights};

use crate::command::failure::{Failure, Outcome, note};
use crate::command::grounder::Loaded;

pub enum Subject {
    Program {
        program: Box<Program>,
        extras: FormulaExtras,
    },
    /// With the assumptions worked in.
    Compiled(AnswerSets),
}

/// What the file of a formula says beside its clauses and its projection.
#[derive(Default)]
pub struct FormulaExtras {
    weights: Option<Weights>,
    /// That of an unweighted formula.
    factor: Option<BigUint>,
}

impl Subject {
    /// A formula's projection goes into `options`.
    pub fn new(loaded: Loaded, options: &mut Options) -> Outcome<Self> {
        match loaded {
            Loaded::Program(program) => Ok(Subject::Program { program, extras: FormulaExtras::default() }),
            Loaded::Formula(formula) => {
                options.project |= formula.is_projected();
                Ok(Subject::Program {
                    program: Box::new(formula.to_program()),
                    extras: FormulaExtras::of(&formula),
                })
            }
            Loaded::Compiled(all) => {
                let has_costs = all.cost().is_some_and(|levels| !levels.is_empty());
                let flags = [
                    ("--project", options.project),
                    ("--opt-mode ignore", options.ignore_costs),
                    ("--max-cost", options.max_cost.is_some()),
                    ("--require", has_costs && !options.requirements.is_empty()),
                    ("--method", options.method != Default::default()),
                ];
                if let Some((flag, _)) = flags.into_iter().find(|&(_, is_given)| is_given) {
                    return Err(needs_program(flag));
                }
                let assumptions: Vec<Assumption> = [&options.assumptions[..], &options.requirements].concat();
                Ok(Subject::Compiled(all.with_limits(options).assuming(&assumptions)?))
            }
        }
    }

    /// `what` cannot do with compiled answer sets.
    pub fn program(&self, what: &str) -> Outcome<&Program> {
        match self {
            Subject::Program { program, .. } => Ok(program),
            Subject::Compiled(_) => Err(needs_program(what)),
        }
    }

    pub fn compile(&self, selection: &Selection, options: &Options) -> Outcome<AnswerSets> {
        Ok(match self {
            Subject::Program { program, .. } => program.compile_selection(selection, options)?,
            Subject::Compiled(all) => all.selecting(selection)?,
        })
    }

    /// Those of a weighted formula.
    pub fn take_weights(&mut self) -> Option<Weights> {
        self.extras()?.weights.take()
    }

    /// What a count of the program must be multiplied by.
    pub fn take_factor(&mut self) -> Option<BigUint> {
        self.extras()?.factor.take()
    }

    /// Tells the user of what the command has not taken.
    pub fn note_unused(&mut self) {
        if self.take_weights().is_some() {
            note(
                "the formula's weights are not used here; `sat`, `weigh`, `estimate`, `sample` and `likeliest` use them",
            );
        }
        if self.take_factor().is_some() {
            note(
                "the formula's factor is not used here, as the models that it stands for are not in the file",
            );
        }
    }

    fn extras(&mut self) -> Option<&mut FormulaExtras> {
        if let Subject::Program { extras, .. } = self { Some(extras) } else { None }
    }
}

impl FormulaExtras {
    fn of(formula: &Formula) -> Self {
        if formula.is_weighted() {
            FormulaExtras { weights: Some(formula.weights()), factor: None }
        } else {
            FormulaExtras {
                weights: None,
                factor: formula.factor().map(|factor| factor.numer().magnitude().clone()),
            }
        }
    }
}

fn needs_program(what: &str) -> Failure {
    Failure::Usage(format!(
        "{what} needs the program; a compiled file has only the answer sets that were compiled"
    ))
}
