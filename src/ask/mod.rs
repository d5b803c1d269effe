//! How each question is put to the engines, in terms of a program's shown names.
//!
//! A [`Task`] is a program with what the options add to it, and [`AnswerSets`] are a compiled result. Nothing here makes a
//! budget or checks what a question may be asked of: `subject` does both, once for each call.

mod admission;
mod ambiguity;
mod answer_sets;
mod choices;
mod compiled_file;
mod cost_bounds;
mod costs;
mod count;
mod decide;
mod estimate;
mod exclusions;
mod features;
#[cfg(feature = "goatd")]
mod flow_cutter;
mod iterators;
mod likeliest;
mod listing;
mod names;
mod nnf_file;
mod options;
mod probabilities;
mod queries;
mod selection;
mod shown;
mod slice_count;
mod slicing;
mod subsets;
mod task;
mod weigher;
mod weights;
mod weights_file;
mod words;

pub(crate) use admission::{QuestionKind, needs_program};
pub(crate) use ambiguity::has_ambiguous_world;
pub use answer_sets::{AnswerSets, Marginals};
pub(crate) use choices::Choices;
pub use costs::CostCount;
pub use count::Count;
pub(crate) use count::Ranking;
pub use decide::Verdict;
pub(crate) use decide::{check, is_consistent};
pub use estimate::Interval;
pub(crate) use features::{Feature, present};
pub use iterators::Samples;
pub use likeliest::Likeliest;
pub use listing::Listed;
pub(crate) use names::Names;
pub use options::{Options, Subset};
pub(crate) use probabilities::Balance;
pub use probabilities::Probabilities;
pub(crate) use queries::{Meaning, Queries};
pub use selection::Selection;
pub use slice_count::SliceCount;
pub use slicing::Slicing;
pub(crate) use task::Task;
pub use weigher::Weigher;
pub(crate) use weights::Alternatives;
pub use weights::Weights;
