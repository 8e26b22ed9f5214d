% Streams and input
:- module(system, [open/3, open/4, close/1, close/2, current_input/1, current_output/1, set_input/1, set_output/1,
    stream_property/2, at_end_of_stream/0, at_end_of_stream/1, see/1, seen/0, tell/1, told/0, get_char/1, get_char/2,
    peek_char/1, peek_char/2, get_code/1, get_code/2, peek_code/1, peek_code/2, get_byte/1, get_byte/2, peek_byte/1,
    peek_byte/2, read/1, read/2, read_term/2, read_term/3, read_line_to_codes/2, char_conversion/2,
    current_char_conversion/2, '$open_string'/2, '$read_until'/5]).
:- dynamic('$conversion'/2).
:- native((close/1, current_input/1, current_output/1, set_input/1, set_output/1, at_end_of_stream/1, get_char/2,
    peek_char/2, get_code/2, peek_code/2, get_byte/2, peek_byte/2, '$open'/4, '$streams'/1, '$read_term'/4,
    '$open_string'/2, '$read_until'/5)).

open(File, Mode, Stream) :- open(File, Mode, Stream, []).

open(File, Mode, Stream, Options) :-
    must_be(nonvar, File), must_be(atom, Mode), must_be(list, Options), must_be(var, Stream),
    ( atomic(File) -> true ; is_list(File) -> true ; domain_error(source_sink, File) ),
    ( memberchk(Mode, [read, write, append]) -> true ; domain_error(io_mode, Mode) ),
    aliases(Options, Mode, Aliases),
    setting(Options, type(Type), text), setting(Options, eof_action(Action), eof_code),
    setting(Options, encoding(Encoding), utf8),
    '$open'(File, Mode, Stream, [Type, Action, Encoding|Aliases]).

% Checks every option on its way.
aliases([], _, []).
aliases([Option|Options], Mode, Aliases) :-
    must_be(ground, Option),
    (   Option = alias(Alias), atom(Alias)
    ->  ( stream_property(_, Option) -> permission_error(open, source_sink, Option) ; Aliases = [Alias|Others] )
    ;   Option == reposition(true) -> permission_error(open, source_sink, Option)
    ;   stream_option(Option, Mode) -> Aliases = Others
    ;   domain_error(stream_option, Option)
    ),
    aliases(Options, Mode, Others).

stream_option(type(Type), _) :- memberchk(Type, [text, binary]).
stream_option(eof_action(Action), _) :- memberchk(Action, [error, eof_code, reset]).
stream_option(reposition(false), _).
stream_option(encoding(utf8), _).
stream_option(encoding(latin1), read).
stream_option(Option, _) :- '$is_swi', memberchk(Option, [encoding(text), encoding(ascii), bom(_), buffer(_), newline(_)]).

setting(Options, Option, Default) :- ( memberchk(Option, Options) -> true ; arg(1, Option, Default) ).

close(Stream, Options) :-
    must_be(list(ground), Options),
    forall(member(Option, Options), ( memberchk(Option, [force(true), force(false)]) ; domain_error(close_option, Option) )),
    ( memberchk(force(true), Options) -> catch(close(Stream), error(io_error(_, _, _), _), true) ; close(Stream) ).

stream_property(Stream, Property) :-
    ( var(Stream) -> true ; Stream = '$stream'(_) -> true ; atom(Stream) -> true ; domain_error(stream, Stream) ),
    (   \+ member(Property, [file_name(_), mode(_), input, output, alias(_), type(_), eof_action(_), end_of_stream(_),
            reposition(_), position(_)])
    ->  domain_error(stream_property, Property)
    ;   '$streams'(All)
    ),
    member(stream(Own, Name, Mode, Type, Action, End, Aliases), All),
    ( atom(Stream) -> memberchk(Stream, Aliases) ; Stream = Own ),
    (   Own = '$stream'(Number), Number > 2, Property = file_name(Name)
    ;   member(Alias, Aliases), Property = alias(Alias)
    ;   ( Mode == read -> member(Property, [input, end_of_stream(End)]) ; Property = output )
    ;   member(Property, [mode(Mode), type(Type), eof_action(Action), reposition(false)])
    ).

see(File) :- ( is_stream(File) -> Stream = File ; open(File, read, Stream) ), set_input(Stream).
seen :- current_input(Stream), close(Stream).
tell(File) :- ( is_stream(File) -> Stream = File ; open(File, write, Stream) ), set_output(Stream).
told :- current_output(Stream), close(Stream).

is_stream(Name) :- nonvar(Name), ( Name == user ; Name = '$stream'(_) ; stream_property(_, alias(Name)) ), !.

at_end_of_stream :- current_input(Stream), at_end_of_stream(Stream).
get_char(Char) :- current_input(Stream), get_char(Stream, Char).
peek_char(Char) :- current_input(Stream), peek_char(Stream, Char).
get_code(Code) :- current_input(Stream), get_code(Stream, Code).
peek_code(Code) :- current_input(Stream), peek_code(Stream, Code).
get_byte(Byte) :- current_input(Stream), get_byte(Stream, Byte).
peek_byte(Byte) :- current_input(Stream), peek_byte(Stream, Byte).
read(Term) :- current_input(Stream), read(Stream, Term).
read_term(Term, Options) :- current_input(Stream), read_term(Stream, Term, Options).

read(Stream, Term) :- read_named(Stream, Term, _, _).

read_term(Stream, Term, Options) :-
    must_be(nonvar, Stream), must_be(list(nonvar), Options),
    Known = [variable_names(Names), singletons(Singletons), variables(Variables)],
    forall(member(Option, Options), ( memberchk(Option, Known) ; '$is_swi' ; domain_error(read_option, Option) )),
    read_named(Stream, Read, Names, Singletons),
    term_variables(Read, Variables),
    intersection(Options, Known, _),
    Term = Read.

read_line_to_codes(Stream, Line) :-
    '$read_until'(Stream, '\n', _, Text, End), string_codes(Text, Codes),
    ( End == -1, Codes == [] -> Line = end_of_file ; '$is_swi', memberchk(13, Codes) -> delete(Codes, 13, Own), Line = Own ; Line = Codes ).

char_conversion(From, To) :-
    char_code(From, _), char_code(To, _),
    retractall(system:'$conversion'(From, _)),
    ( From == To -> true ; assertz(system:'$conversion'(From, To)) ).

current_char_conversion(From, To) :-
    ( var(From) -> '$conversion'(From, To) ; char_code(From, _), ( '$conversion'(From, Own) -> To = Own ; To = From ) ).

read_named(Stream, Term, Names, Singletons) :-
    (   '$conversion'(_, _), '$flag'(char_conversion, on)
    ->  converted(Stream, plain, Chars), atom_chars(Text, Chars), '$parse'(Text, Term, Names, Singletons)
    ;   '$read_term'(Stream, Term, Names, Singletons)
    ).

% The characters up to a full stop. The state is `plain`, or the character that ends a quote or a comment.
converted(Stream, State, Chars) :-
    get_char(Stream, Read),
    (   Read == end_of_file -> Chars = []
    ;   State \== plain -> Chars = [Read|Rest], ( Read == State -> Next = plain ; Next = State ), converted(Stream, Next, Rest)
    ;   current_char_conversion(Read, Char), Chars = [Char|Rest],
        (   Char == '.', peek_char(Stream, After), memberchk(After, [' ', '\n', '\t', '%', end_of_file]) -> Rest = []
        ;   memberchk(Char-Next, ['\''-'\'', '"'-'"', '%'-'\n', _-plain]), converted(Stream, Next, Rest)
        )
    ).
