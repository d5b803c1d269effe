% People smoke out of stress, or because a friend does. Who has asthma, given that Bob smokes?
person(ann). person(bob). person(cy).
friend(ann,bob). friend(bob,ann). friend(cy,bob).

0.3::stress(X) :- person(X).
0.2::influences(Y,X) :- friend(X,Y).
smokes(X) :- stress(X).
smokes(X) :- influences(Y,X), smokes(Y).
0.4::asthma(X) :- smokes(X).

evidence(smokes(bob), true).
query(asthma(_)).
