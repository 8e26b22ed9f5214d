% Counts the solutions of a sudoku with too few clues.

:- include(fd).
:- initialization((main, halt)).

main :- count_of(( puzzle(Cells), sudoku(Cells) ), Count), write(Count), nl.

puzzle([8,_,_,_,_,_,_,_,_, _,_,3,6,_,_,_,_,_, _,7,_,_,9,_,2,_,_,
        _,5,_,_,_,7,_,_,_, _,_,_,_,4,5,7,_,_, _,_,_,1,_,_,_,3,_,
        _,_,1,_,_,_,_,6,8, _,_,8,5,_,_,_,1,_, _,9,_,_,_,_,_,_,_]).

sudoku(Cells) :- within(Cells, 1, 9), findall(Kind-N, ( member(Kind, [row, column, box]), between(0, 8, N) ), Units),
    maplist(unit(Cells), Units), smallest_first(Cells).

unit(Cells, Kind-N) :- findall(At, ( between(0, 80, At), unit_of(Kind, At, N) ), Places), maplist(cell(Cells), Places, Own), different(Own).

unit_of(row, At, N) :- N =:= At//9.
unit_of(column, At, N) :- N =:= At mod 9.
unit_of(box, At, N) :- N =:= At//27*3+At mod 9//3.

cell(Cells, At, Cell) :- nth0(At, Cells, Cell).
