% The towers of Hanoi as an incremental encoding: the answer sets are the plans that bring all disks to peg c.
% By itself it counts the shortest plans, and with --steps N those of exactly N moves. Disk 1 is the smallest.
#include <incmode>.
#const disks = 3.

disk(1..disks).
peg(a; b; c).
on(D,a,0) :- disk(D).

#program step(t).
{ move(D,P,t) : disk(D), peg(P) } = 1.
moved(D,t) :- move(D,_,t).
on(D,P,t) :- move(D,P,t).
on(D,P,t) :- on(D,P,t-1), not moved(D,t).

% A disk leaves its peg from the top, and comes to lie on no smaller one.
:- move(D,P,t), on(D,P,t-1).
:- moved(D,t), on(D,P,t-1), on(S,P,t-1), S < D.
:- move(D,P,t), on(S,P,t-1), S < D.

#program check(t).
:- query(t), disk(D), not on(D,c,t).

#show move/3.
