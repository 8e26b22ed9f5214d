-language(colon).

% Its module is in a folder round this one.
name(shapes(Name?)^) :- counter # name(Name).
