/* People */ person(1..3). friend(1,2; 2,'Ann B'). t(a, 0.25).
0.3::stress(X) :- person(X), \+ (quit(X), X =< 2 ; X \= 1).
1/3::s(X); P::u(X) <- t(X, Q), P is Q * 0.5.
n(Y) :- n(X), Y is max(X + 1, 2) mod 7, between(1, 3, _k).
{ a } :- #count { X : s(X) } > 1; b : c, d.
query(s(_)). evidence(\+ u(a)). evidence(n(X), false) :- person(X).
#show s/1. :~ a. [1@2]
