//! Which grounder a source goes to.

use crate::probabilistic::{Route, Text, route};
use crate::{Error, Language, Result};

fn route_of(name: &str, text: &str, given: Option<Language>) -> Result<Route> {
    route(&[Text { name, path: Some(name.as_ref()), bytes: text.as_bytes() }], given)
}

/// The routes under the endings `.pl` and `.lp`, and without one.
#[track_caller]
fn assert_routes(text: &str, expected: [Option<Route>; 3]) {
    let found = ["a.pl", "a.lp", "a"].map(|name| match route_of(name, text, None) {
        Err(Error::Refused(_)) => None,
        found => Some(found.unwrap()),
    });
    assert_eq!(found, expected, "{text}");
}

#[test]
fn a_plain_program_goes_to_gringo_whatever_its_ending() {
    for text in [
        "0.5::a. 1/3::b; 2.5e-1::c :- \\+a. query(b). evidence(c,false). evidence(\\+a).",
        "n(1). n(2). 0.5::e(X,Y) :- n(X), n(Y), X =< Y, not m(X,_). m(1,2). query(e(_,X)).",
        "n(a). 0.5::e(X,Y) :- n(X), n(Y), X \\= Y. p(X) :- e(X,Y), p(Y). %**** a rule ****%\n query(\\+p(a)).",
    ] {
        assert_routes(text, [Some(Route::Plain); 3]);
    }
}

#[test]
fn what_both_languages_read_differently_goes_by_its_ending() {
    for rest in [
        "b :- a; c. c.",
        "p(1-2).",
        "p(a;b).",
        "p(f(a)).",
        "p(007).",
        "p(3000000000).",
        "p(x). b :- p(X), X < 1.",
        "p(1). b :- not p(X), p(X).",
        "p(1). b :- p(_x).",
        "b :- undefined.",
        "b :- \\+c. c :- b.",
        "plus(1,2,3).",
        "query(b) :- a. b.",
        "evidence(a,maybe).",
    ] {
        assert_routes(&format!("0.5::a. {rest}"), [Some(Route::Problog), Some(Route::Rewritten), None]);
    }
    for rest in [":- a.", "%* b.\nc. *%"] {
        assert_routes(
            &format!("0.5::a. {rest}"),
            [Some(Route::Problog), Some(Route::Rewritten), Some(Route::Rewritten)],
        );
    }
}

#[test]
fn text_that_one_language_alone_can_read_decides() {
    for rest in ["{ b }.", "#show a/0.", "p(1..2).", "b; c.", ":~ a. [1]", "b :- 1 != 2."] {
        assert_routes(&format!("0.5::a. {rest}"), [Some(Route::Rewritten); 3]);
    }
    let problogs = [
        "p([1]).",
        "p(0.5).",
        "p('A').",
        "b :- X is 1.",
        "b :- (a; a).",
        "p(X).",
        "b <- a.",
        "0.5::\\+a.",
        "/* b */ p(f(1)).",
    ];
    for rest in problogs {
        assert_routes(&format!("0.5::a. {rest}"), [Some(Route::Problog); 3]);
    }
}

#[test]
fn a_program_without_probabilities_stays_as_it_is() {
    assert_routes("{ a }. b :- a; c. X = 1 :- d(X), X \\= 2.", [Some(Route::Unchanged); 3]);
    assert_eq!(route_of("a.lp", "{ a }. query(a).", None).unwrap(), Route::Dormant);
    assert_eq!(
        route_of("a.lp", "evidence(a). :- evidence(X), not holds(X).", None).unwrap(),
        Route::Unchanged
    );
}

#[test]
fn a_given_language_decides_before_all_else() {
    assert_eq!(route_of("a.pl", "0.5::p(a;b).", Some(Language::Gringo)).unwrap(), Route::Rewritten);
    assert_eq!(route_of("a.lp", "0.5::a.", Some(Language::Problog)).unwrap(), Route::Problog);
}
