% Reading text and files
:- module('$files', [open_string/2, read_string/3, read_string/5, read_line_to_string/2, read_line_to_codes/3,
    read_stream_to_codes/2, read_stream_to_codes/3, read_file_to_string/3, read_file_to_codes/3, read_file_to_terms/3,
    phrase_from_file/2, phrase_from_file/3, phrase_from_stream/2, seeing/1, telling/1, append/1, get0/1, get0/2, get/1, get/2,
    skip/1, skip/2, put/1, put/2, display/1, ttyflush/0, prompt/2, prompt1/1, set_stream/2, is_stream/1, file_base_name/2,
    file_directory_name/2, file_name_extension/3, directory_file_path/3, absolute_file_name/2, absolute_file_name/3,
    access_file/2]).
:- meta_predicate phrase_from_file(//, ?), phrase_from_file(//, ?, ?), phrase_from_stream(//, ?).

open_string(Text, Stream) :- '$open_string'(Text, Stream).

read_string(Stream, Length, String) :- '$read_until'(Stream, '', Length, Read, _), string_length(Read, Count), ignore(Length = Count), String = Read.

read_string(Stream, Separators, Padding, Separator, String) :-
    string_codes(Padding, Skipped), skip_padding(Stream, Skipped),
    '$read_until'(Stream, Separators, _, Read, Separator), split_string(Read, '', Padding, [String]).

skip_padding(Stream, Codes) :- ( Codes \== [], peek_code(Stream, Code), memberchk(Code, Codes) -> get_code(Stream, _), skip_padding(Stream, Codes) ; true ).

read_line_to_string(Stream, Line) :-
    '$read_until'(Stream, '\n', _, Read, End),
    (   End == -1, string_length(Read, 0) -> Line = end_of_file
    ;   sub_string(Read, Before, 1, 0, Last), string_code(1, Last, 13) -> sub_string(Read, 0, Before, _, Own), Line = Own
    ;   Line = Read
    ).

read_line_to_codes(Stream, Line, Tail) :-
    '$read_until'(Stream, '\n', _, Read, End), string_codes(Read, Codes), ( End == -1 -> Line = Codes, Tail = [] ; append(Codes, [End|Tail], Line) ).

read_stream_to_codes(Stream, Codes) :- read_string(Stream, _, String), string_codes(String, All), Codes = All.
read_stream_to_codes(Stream, Codes, Tail) :- read_stream_to_codes(Stream, All), append(All, Tail, Codes).

read_file_to_string(File, String, Options) :- opened(File, Options, Stream), call_cleanup(read_string(Stream, _, String), close(Stream)).
read_file_to_codes(File, Codes, Options) :- read_file_to_string(File, String, Options), string_codes(String, All), Codes = All.
read_file_to_terms(File, Terms, Options) :- opened(File, Options, Stream), call_cleanup(terms(Stream, All), close(Stream)), Terms = All.

opened(File, Options, Stream) :-
    ( memberchk(encoding(Name), Options), memberchk(Name, [latin1, iso_latin_1, octet]) -> Own = [encoding(latin1)] ; Own = [] ),
    ( is_alias(File) -> absolute_file_name(File, Path, [access(read)]) ; Path = File ),
    open(Path, read, Stream, Own).

is_alias(File) :- compound(File), functor(File, _, 1).

absolute_file_name(File, Path) :- absolute_file_name(File, Path, []).
absolute_file_name(File, Path, Options) :-
    must_be(nonvar, File), option(extensions(Extensions), Options, ['']), option(access(Access), Options, none),
    (   located(File, Stem), member(Extension, Extensions), file_name_extension(Stem, Extension, Found), access_file(Found, Access)
    ->  (   sub_atom(Found, 0, _, _, /) -> Path = Found
        ;   ( option(relative_to(Folder), Options) ; '$working_directory'(Folder) ; Folder = '.' ) -> directory_file_path(Folder, Found, Path)
        )
    ;   \+ option(file_errors(fail), Options), existence_error(source_sink, File)
    ).

% `Alias(Name)` is the name in each folder that the program's `file_search_path(Alias, Folder)` gives.
located(File, Path) :-
    (   is_alias(File)
    ->  File =.. [Alias, Name], current_predicate(user:file_search_path/2), call(user:file_search_path, Alias, Outer),
        located(Outer, Folder), located(Name, Last), directory_file_path(Folder, Last, Path)
    ;   File = Outer/Name -> located(Outer, Folder), located(Name, Last), directory_file_path(Folder, Last, Path)
    ;   text_to_string(File, Text), atom_string(Path, Text)
    ).

access_file(File, Mode) :-
    must_be(oneof([none, read, exist, write, append]), Mode), ( memberchk(Mode, [read, exist]) -> exists_file(File) ; true ).

terms(Stream, Terms) :- read(Stream, Term), ( Term == end_of_file -> Terms = [] ; Terms = [Term|Rest], terms(Stream, Rest) ).

phrase_from_file(Body, File) :- phrase_from_file(Body, File, []).
phrase_from_file(Body, File, Options) :- read_file_to_codes(File, Codes, Options), phrase(Body, Codes).
phrase_from_stream(Body, Stream) :- read_stream_to_codes(Stream, Codes), phrase(Body, Codes).

seeing(Name) :- current_input(Stream), ( Stream == '$stream'(0) -> Name = user ; Name = Stream ).
telling(Name) :- current_output(Stream), ( Stream == '$stream'(1) -> Name = user ; Name = Stream ).
append(File) :- open(File, append, Stream), set_output(Stream).

get0(Code) :- get_code(Code).
get0(Stream, Code) :- get_code(Stream, Code).
get(Code) :- current_input(Stream), get(Stream, Code).
get(Stream, Code) :- get_code(Stream, Next), ( Next >= 0, Next =< 32 -> get(Stream, Code) ; Code = Next ).
skip(Char) :- current_input(Stream), skip(Stream, Char).
skip(Stream, Char) :- character(Char, Stop), '$read_until'(Stream, Stop, _, _, _).
put(Char) :- current_output(Stream), put(Stream, Char).
put(Stream, Char) :- character(Char, Own), put_char(Stream, Own).
display(Term) :- write_term(Term, [quoted(true), ignore_ops(true)]).
ttyflush :- flush_output(user_output).

character(Given, Char) :- ( atom(Given) -> Char = Given ; string(Given) -> atom_string(Char, Given) ; Code is Given, char_code(Char, Code) ).

% Reading shows no prompt of its own.
prompt('', _).
prompt1(_).

set_stream(_, Property) :-
    ( memberchk(Property, [encoding(utf8), buffer(_), newline(_), tty(_)]) -> true ; domain_error(stream_property, Property) ).

is_stream(Term) :- nonvar(Term), catch(once(stream_property(Term, mode(_))), error(_, _), fail).

file_base_name(Path, Base) :- path_parts(Path, Parts), last(Parts, Base).

file_directory_name(Path, Folder) :-
    path_parts(Path, Parts), once(append(Front, [_], Parts)),
    ( Front == [] -> Folder = '.' ; Front == [''] -> Folder = (/) ; atomic_list_concat(Front, /, Folder) ).

path_parts(Path, Parts) :- atomic_list_concat(All, /, Path), ( append(Front, [''], All), Front \== [] -> Parts = Front ; Parts = All ).

file_name_extension(Base, Extension, Name) :-
    (   nonvar(Name)
    ->  atomic_list_concat(Parts, '.', Name),
        (   append([First|Front], [Last], Parts), \+ sub_atom(Last, _, _, _, /) -> atomic_list_concat([First|Front], '.', Base), atom_concat(Last, '', Extension)
        ;   atom_concat(Name, '', Base), Extension = ''
        )
    ;   Extension == '' -> atom_concat(Base, '', Name)
    ;   ( sub_atom(Extension, 0, 1, _, '.') -> End = Extension ; atom_concat('.', Extension, End) ),
        ( atom_concat(_, End, Base) -> atom_concat(Base, '', Name) ; atom_concat(Base, End, Name) )
    ).

directory_file_path(Folder, File, Path) :-
    (   var(Folder) -> file_directory_name(Path, Folder), file_base_name(Path, File)
    ;   ( sub_atom(File, 0, 1, _, /) ; Folder == '.' ) -> atom_concat(File, '', Path)
    ;   sub_atom(Folder, _, 1, 0, /) -> atom_concat(Folder, File, Path)
    ;   atomic_list_concat([Folder, File], /, Path)
    ).
