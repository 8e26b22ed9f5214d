% Graphs
:- module('$graphs', [vertices_edges_to_ugraph/3, vertices/2, edges/2, add_vertices/3, add_edges/3, del_vertices/3, del_edges/3,
    neighbours/3, neighbors/3, transpose_ugraph/2, ugraph_union/3, reachable/3, transitive_closure/2, top_sort/2]).

% A graph is an ordered list of `Vertex-Neighbours`, where those are an ordered set.
vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted), pairs_keys_values(Sorted, Starts, Ends), append([Vertices, Starts, Ends], Named), sort(Named, All),
    group_pairs_by_key(Sorted, Groups), rows(All, Groups, Graph).

rows([], _, []).
rows([Vertex|Vertices], Groups, [Vertex-Ends|Graph]) :-
    ( Groups = [Own-Found|Rest], Own == Vertex -> Ends = Found ; Ends = [], Rest = Groups ), rows(Vertices, Rest, Graph).

vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).
edges(Graph, Edges) :- foldl(row_edges, Graph, Edges, []).

row_edges(Vertex-Ends, Edges, Rest) :- foldl(edge(Vertex), Ends, Edges, Rest).
edge(Start, End, [Start-End|Rest], Rest).

add_vertices(Graph, Vertices, Larger) :- vertices_edges_to_ugraph(Vertices, [], Other), ugraph_union(Graph, Other, Larger).
add_edges(Graph, Edges, Larger) :- vertices_edges_to_ugraph([], Edges, Other), ugraph_union(Graph, Other, Larger).

ugraph_union(One, Other, Union) :- append(One, Other, Rows), vertices(Rows, Vertices), edges(Rows, Edges), vertices_edges_to_ugraph(Vertices, Edges, Union).

del_vertices(Graph, Vertices, Smaller) :- sort(Vertices, Gone), convlist(row_without(Gone), Graph, Smaller).
row_without(Gone, Vertex-Ends, Vertex-Left) :- \+ ord_memberchk(Vertex, Gone), ord_subtract(Ends, Gone, Left).

del_edges(Graph, Edges, Smaller) :-
    vertices(Graph, Vertices), edges(Graph, All), sort(Edges, Gone), ord_subtract(All, Gone, Left), vertices_edges_to_ugraph(Vertices, Left, Smaller).

neighbours(Vertex, Graph, Ends) :- member(Own-Found, Graph), Own == Vertex, !, Ends = Found.
neighbors(Vertex, Graph, Ends) :- neighbours(Vertex, Graph, Ends).

transpose_ugraph(Graph, Turned) :-
    vertices(Graph, Vertices), edges(Graph, Edges), transpose_pairs(Edges, Reversed), vertices_edges_to_ugraph(Vertices, Reversed, Turned).

reachable(Vertex, Graph, Vertices) :- list_to_assoc(Graph, Map), get_assoc(Vertex, Map, _), reached([Vertex], Map, Vertices).

transitive_closure(Graph, Closure) :- list_to_assoc(Graph, Map), maplist(closed_row(Map), Graph, Closure).
closed_row(Map, Vertex-Ends, Vertex-All) :- reached(Ends, Map, All).

reached(Starts, Map, Vertices) :- empty_assoc(None), foldl(visit(Map), Starts, None, Seen), assoc_to_keys(Seen, Vertices).

visit(Map, Vertex, Before, After) :-
    (   get_assoc(Vertex, Before, _) -> After = Before
    ;   put_assoc(Vertex, Before, seen, Seen), get_assoc(Vertex, Map, Ends), foldl(visit(Map), Ends, Seen, After)
    ).

% A vertex is ready when no edge leads to it from one that is left. It fails on a cycle.
top_sort(Graph, Sorted) :-
    transpose_ugraph(Graph, Turned), maplist(degree, Turned, Degrees), convlist(source, Degrees, Ready),
    list_to_assoc(Graph, Map), list_to_assoc(Degrees, Counts), in_order(Ready, Map, Counts, Found), same_length(Graph, Found), Sorted = Found.

degree(Vertex-Ends, Vertex-Count) :- length(Ends, Count).
source(Vertex-0, Vertex).

in_order([], _, _, []).
in_order([Vertex|Ready], Map, Counts, [Vertex|Sorted]) :-
    get_assoc(Vertex, Map, Ends), foldl(release, Ends, Ready-Counts, More-Left), in_order(More, Map, Left, Sorted).

release(Vertex, Ready-Counts, More-Left) :-
    get_assoc(Vertex, Counts, Count, Left, Fewer), Fewer is Count-1, ( Fewer =:= 0 -> More = [Vertex|Ready] ; More = Ready ).
