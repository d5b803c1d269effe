% The preferred extensions of an argumentation framework, given as arg/1 and att/2: its maximal admissible sets.
% Count them with `--subset heuristic`, or with `--subset max`.
{ in(A) } :- arg(A).
:- att(A,B), in(A), in(B).
countered(B) :- att(A,B), in(A).
:- att(A,B), in(B), not countered(A).
#heuristic in(A) : arg(A). [1,true]
#show in/1.
