% Smallest sets of edges that join all terminals, by saturation: no way to cut the vertices in two may part the terminals
% without cutting a built edge. It has the answer sets of steiner-tree.lp, and is far harder.
% Input: edge/2, terminal/1.
{ built(U,V) : edge(U,V) }.

end(U; V) :- edge(U,V).
left(V); right(V) :- end(V).

harmless :- built(U,V), left(U), right(V).
harmless :- built(U,V), right(U), left(V).
harmless :- left(T) : terminal(T).
harmless :- right(T) : terminal(T).

left(V) :- harmless, end(V).
right(V) :- harmless, end(V).
:- not harmless.

#minimize { 1,U,V : built(U,V) }.
#show built/2.
