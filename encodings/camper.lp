% A camper van. No configuration has a shower: ask `aspcount why --require shower`.
1 { length(5; 6; 7) } 1.
{ shower; bunks }.
:- bunks, length(5).
:- shower, length(L), L < 7.
:- length(7).
