//! Parses the command line as people type it: with options before the command, or in clingo's spelling.

use std::ffi::OsString;
use std::path::Path;

use clap::FromArgMatches;

use crate::command::arguments::{Arguments, definition};
use crate::command::failure::{Failure, Outcome, note};

const MODELS: &str =
    "aspcount takes no number of models: it counts them all, and `aspcount enumerate --limit N` lists N";
const GROUNDER_OPTION: &str = "give it to the grounder in a pipe: `gringo OPTIONS FILES | aspcount`";

/// clingo's options, and what to type in their place. They are looked up only when the command line is refused.
const CLINGO_OPTIONS: [(&[&str], &str); 9] = [
    (&["--models"], MODELS),
    (&["-q", "--quiet", "-V", "--verbose"], "leave it out: aspcount prints only the result"),
    (&["--outf"], "type --json"),
    (&["--time-limit"], "type --timeout SECONDS"),
    (&["--parallel-mode"], "type --threads N"),
    (&["-e", "--enum-mode"], "type `aspcount brave`, `aspcount cautious` or `aspcount enumerate`"),
    (&["-W", "--warn", "--keep-facts", "--preserve-facts", "--single-shot"], GROUNDER_OPTION),
    (&["--mode", "--text"], "leave it out: aspcount grounds sources, and reads ground programs as they are"),
    (&["--opt-strategy", "--sat-prepro", "--trans-ext", "--eq"], "leave it out: it changes no count"),
];

pub fn parse(mut words: Vec<OsString>) -> Outcome<Arguments> {
    let mut definition = definition();
    let operands = operands(&words, &definition);
    let is_command = |at: usize| definition.find_subcommand(&words[at]).is_some();
    let first = operands.first().copied();
    match first {
        // A file of that name comes first. An empty one is rather where the shell is sending the result.
        Some(at) if (at > 1 || words[at] == "count") && is_command(at) && has_content(words[at].as_ref()) => {
            note(format_args!("{} is taken for the file of that name", words[at].display()));
            words[at] = Path::new(".").join(&words[at]).into();
        }
        Some(at) if is_command(at) => {
            let asks_version = words[1..at].iter().any(|word| word == "-v" || word == "--version");
            if !asks_version {
                words[1..=at].rotate_right(1);
            }
        }
        _ => {}
    }

    let parsed = definition.try_get_matches_from_mut(&words);
    let arguments =
        parsed.and_then(|matches| Arguments::from_arg_matches(&matches)).map_err(
            |error| match clingo_habit(&words) {
                Some(advice) if error.use_stderr() => Failure::Usage(advice),
                _ => Failure::Clap(error),
            },
        )?;
    refuse_mistaken_files(&words, &definition)?;
    Ok(arguments)
}

fn has_content(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
}

/// The positions of the words before `--` that are neither an option nor an option's value.
fn operands(words: &[OsString], definition: &clap::Command) -> Vec<usize> {
    let commands = std::iter::once(definition).chain(definition.get_subcommands());
    let with_value: Vec<&clap::Arg> = commands
        .flat_map(clap::Command::get_arguments)
        .filter(|option| option.get_action().takes_values())
        .collect();
    let takes_next_word = |word: &str| match word.strip_prefix("--") {
        Some(long) => with_value.iter().any(|option| {
            option.get_long() == Some(long)
                || option.get_all_aliases().is_some_and(|names| names.contains(&long))
        }),
        // Short options can stand together, and the first that takes a value takes the rest of the word.
        None => {
            let takes_value =
                |letter: char| with_value.iter().any(|option| option.get_short() == Some(letter));
            word.find(takes_value) == Some(word.len() - 1)
        }
    };
    let mut operands = Vec::new();
    let mut at = 1;
    while at < words.len() && words[at] != "--" {
        let word = words[at].to_string_lossy();
        if word.len() < 2 || !word.starts_with('-') {
            operands.push(at);
        } else if takes_next_word(&word) {
            at += 1;
        }
        at += 1;
    }
    operands
}

/// Says what to type if a word that names no file is a number of models, or a command in the wrong place.
fn refuse_mistaken_files(words: &[OsString], definition: &clap::Command) -> Outcome {
    for at in operands(words, definition).into_iter().filter(|&at| !Path::new(&words[at]).exists()) {
        let word = words[at].to_string_lossy();
        let advice = if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit()) {
            MODELS
        } else if at > 1 && definition.find_subcommand(&*word).is_some() {
            "there is one command, and it comes before the files"
        } else {
            continue;
        };
        return Err(Failure::Access(format!("there is no file {word}; {advice}")));
    }
    Ok(())
}

/// What to type in place of the first option that is spelled as for clingo.
fn clingo_habit(words: &[OsString]) -> Option<String> {
    let words: Vec<String> = words.iter().map(|word| word.to_string_lossy().into_owned()).collect();
    let has_modifier = words.iter().any(|word| word.starts_with("--dom-mod"));
    for (at, word) in words.iter().enumerate().skip(1).take_while(|(_, word)| *word != "--") {
        let (option, attached) = match word.split_once('=') {
            _ if !word.starts_with("--") => word.split_at_checked(2).unwrap_or((word, "")),
            Some(parts) => parts,
            None => (&**word, ""),
        };
        let value = if attached.is_empty() { words.get(at + 1).map_or("", |next| next) } else { attached };
        let is_number = value.starts_with(|first: char| first.is_ascii_digit());
        let advice = match option {
            "-c" if value.contains('=') => format!("type --const {value}; -c is DynASP's configuration"),
            "-t" if is_number => "type --threads N; -t is DynASP's heuristic".into(),
            "-n" if is_number => MODELS.into(),
            "--opt-mode" if value.starts_with("enum") => "type --opt-mode ignore for all answer sets".into(),
            "--enum-mode" if value == "domRec" => continue,
            "--dom-mod" => in_place_of_modifier(value),
            "--heuristic" if has_modifier => continue,
            "--heuristic" if value.eq_ignore_ascii_case("domain") => {
                "leave it out: --enum-mode=domRec, or --subset heuristic, follows the heuristics by itself"
                    .into()
            }
            "--project" | "--stats" if !attached.is_empty() => format!("type {option} without a value"),
            "--configuration" if value.len() > 1 && !is_number => "leave it out: it changes no count".into(),
            _ => match CLINGO_OPTIONS.iter().find(|(spellings, _)| spellings.contains(&option)) {
                Some((_, advice)) => (*advice).into(),
                None => continue,
            },
        };
        return Some(format!("`{word}` is used here as for clingo; {advice}"));
    }
    None
}

/// What to type for `--dom-mod=VALUE`, which under `--enum-mode=domRec` makes clingo list minimal or maximal sets.
fn in_place_of_modifier(value: &str) -> String {
    let subset = match &*value.to_ascii_lowercase() {
        "5,16" | "5,show" | "false,16" | "false,show" => "--subset min for the minimal sets of shown atoms",
        "3,16" | "3,show" | "true,16" | "true,show" => "--subset max for the maximal sets of shown atoms",
        _ => "--subset min or --subset max, and name the atoms with --project-on",
    };
    format!("leave out --dom-mod, --enum-mode and --heuristic, and type {subset}")
}
