agrees(In) :- read_line_to_string(In, Line), Line == "yes".
