//! The atoms that the runtime knows by number. A program's own atoms are numbered after these.

#[rustfmt::skip]
pub const ATOMS: &[&str] = &[
    // The runtime's core makes these, and has their numbers built in.
    "[]", ".", "succeeded", "failed", "stopped", "exception", "done", "$guard",
    // Constants.
    "{}", "true", "false", "fail",
    // Control.
    ",", "&", "and", ";", "->", ":", "not", "~", "\\+", "+\\", "call", "$local", "suspend", "continue", "stop",
    // Streams.
    "user_input", "user_output", "user_error", "end_of_file", "read", "write", "append", "encoding", "utf8", "latin1",
    "string", "codes", "chars",
    // Comparison.
    "<", "=", ">", "=<", ">=", "=:=", "=\\=", "is",
    // Errors.
    "error", "type_error", "domain_error", "evaluation_error", "existence_error", "permission_error",
    "representation_error", "resource_error", "syntax_error", "uninstantiation_error",
    "atom", "atomic", "callable", "character", "compound", "evaluable", "integer", "list", "number", "text",
    "procedure", "zero_divisor", "undefined", "float_overflow", "memory", "not_less_than_zero",
    "io_error", "extern_error", "conversion_error", "format_error", "source_sink", "stream", "stream_or_alias", "stream_option", "io_mode", "open", "input",
    "output", "max_arity", "character_code", "non_empty_list", "non_empty_atom", "char_type", "exit_status",
    "control_message", "lambda_parameters", "acyclic_term", "illegal_number",
    // Operations, and the terms that they know.
    "$vector_size", "$string_size", "$size", "$element", "$with_element", "$new_vector", "$new_string", "$slice",
    "$join", "$search", "$items", "$plain", "$name", "$arity", "$arg", "$with_arg", "$new_functor",
    "$compare", "$hash", "$alike", "$priority", "$unbound", "$make_atom", "$atom_number", "$wrap",
    "$unwrap", "$new_module", "$goal", "$arguments", "$constant", "$view", "$own", "$head", "$commit", "$row",
    "$class", "$byte", "$univ", "$atom_text", "$new_float", "$float_text", "$defined", "$operators", "$parse", "$unparse",
    "$unwparse", "ops", "$collect",
    "$quotient", "$convert", "$codes", "$new_tuple", "$fits", "$tuple_order", "$any", "$same", "length", "hash", "arity", "name",
    "$map_get", "$map_put", "$map_remove", "$sort", "map", "nil", "whole", "key", "$absent",
    "$array_new", "$list_to_array", "$array_to_list", "$array_size", "$array_get", "$array_set", "$array_extent",
    "$array_join", "array", "$table_put", "$table_find", "$table_get", "$table_remove", "$table_size", "$table_pairs",
    "$table", "$empty", "table", "$random_seed", "$random_between", "$random_float", "$random_next", "$random_fork",
    "$random", "generator", "non_empty_range",
    // KLIC's objects, which the runtime knows as a range.
    "$vector", "$vectors", "$bytes", "$module", "$predicate",
    "$slot", "?", "otherwise", "vector", "index", "byte",
    "normal", "abnormal", "variable", "floating_point", "functor", "unknown", "message", "unsupported", "unix",
    "console",
    // Prolog.
    "!", "*->", "|", ":-", "user", "system", "library", "end", "instantiation_error", "predicate_indicator", "modify", "access",
    "static_procedure", "private_procedure", "pair", "order", "$stream", "binary", "binary_stream", "text_stream",
    "past_end_of_stream", "in_byte", "in_character", "eof_code", "reset", "at", "past", "dynamic", "static", "built_in", "term", "op",
    "att", "last", "free_of_attvar", "$clpfd", "$constrained", "$query", "constant", "negate", "incomplete_table",
    // Arithmetic functions.
    "+", "-", "*", "/", "//", "mod", "rem", "div", "min", "max", "**", "^", ">>", "<<", "/\\", "\\/", "xor", "\\",
    "gcd", "msb", "abs", "sign", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh",
    "exp", "log", "log2", "copysign", "float", "float_integer_part", "float_fractional_part",
    "truncate", "round", "ceiling", "floor", "pi", "e", "epsilon",
];

/// The number of one of [`ATOMS`]. Meant for constants, where a wrong name stops the build.
pub const fn atom_index(name: &str) -> u32 {
    let name = name.as_bytes();
    let mut index = 0;
    loop {
        let candidate = ATOMS[index].as_bytes();
        let mut same = 0;
        while same < name.len() && same < candidate.len() && name[same] == candidate[same] {
            same += 1;
        }
        if same == name.len() && same == candidate.len() {
            return index as u32;
        }
        index += 1;
    }
}
