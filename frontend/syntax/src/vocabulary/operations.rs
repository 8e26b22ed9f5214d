//! Operations: functions from terms to terms, which the dialects call as `Result is Operation`.
//!
//! So each can stand in a flat guard, and gives its result with no variable.

use super::{ATOMS, atom_index};
use crate::Term;

macro_rules! operations {
    ($($variant:ident $name:literal / $arity:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operation {
            $($variant,)*
        }

        const ALL: &[(Operation, &str, usize)] = &[$((Operation::$variant, $name, $arity),)*];
    };
}

operations! {
    VectorSize "$vector_size"/1, StringSize "$string_size"/1, Size "$size"/1, Element "$element"/2,
    WithElement "$with_element"/3, NewVector "$new_vector"/1, NewString "$new_string"/1, Slice "$slice"/3,
    Join "$join"/2, Search "$search"/4, Items "$items"/1, Plain "$plain"/1,
    Name "$name"/1, Arity "$arity"/1, Arg "$arg"/2, WithArg "$with_arg"/3, NewFunctor "$new_functor"/2,
    Compare "$compare"/2, Hash "$hash"/2, Alike "$alike"/2, Priority "$priority"/1, Unbound "$unbound"/1,
    MakeAtom "$make_atom"/1, AtomNumber "$atom_number"/1, Wrap "$wrap"/1, Unwrap "$unwrap"/1,
    Module "$new_module"/1, Goal "$goal"/2, Arguments "$arguments"/1, Constant "$constant"/1,
    Class "$class"/1, Byte "$byte"/2, Univ "$univ"/1, AtomText "$atom_text"/1, NewFloat "$new_float"/1, FloatText "$float_text"/1,
    Defined "$defined"/3, Operators "$operators"/1, Parse "$parse"/2, Unparse "$unparse"/2, UnparseWrapped "$unwparse"/2,
    Quotient "$quotient"/2, Convert "$convert"/2, Codes "$codes"/2, NewTuple "$new_tuple"/1, Fits "$fits"/2,
    TupleOrder "$tuple_order"/2,
    View "$view"/1, Own "$own"/1, Head "$head"/2, Commit "$commit"/2, Row "$row"/2,
    MapGet "$map_get"/3, MapPut "$map_put"/3, MapRemove "$map_remove"/2, Sort "$sort"/3,
    ArrayNew "$array_new"/2, ListToArray "$list_to_array"/1, ArrayToList "$array_to_list"/1, ArraySize "$array_size"/1,
    ArrayGet "$array_get"/2, ArraySet "$array_set"/3, ArrayExtent "$array_extent"/1, ArrayJoin "$array_join"/1,
    TablePut "$table_put"/3, TableFind "$table_find"/2, TableGet "$table_get"/3, TableRemove "$table_remove"/2,
    TableSize "$table_size"/1, TablePairs "$table_pairs"/1,
    RandomSeed "$random_seed"/1, RandomBetween "$random_between"/3, RandomFloat "$random_float"/1,
    RandomNext "$random_next"/1, RandomFork "$random_fork"/1,
}

static BY_ATOM: [Option<Operation>; ATOMS.len()] = {
    let (mut table, mut index) = ([None; ATOMS.len()], 0);
    while index < ALL.len() {
        table[atom_index(ALL[index].1) as usize] = Some(ALL[index].0);
        index += 1;
    }
    table
};

impl Operation {
    #[inline]
    pub fn of_atom(atom: u32, arity: usize) -> Option<Operation> {
        BY_ATOM.get(atom as usize)?.filter(|&operation| ALL[operation as usize].2 == arity)
    }

    pub fn of_term(term: &Term) -> Option<Operation> {
        let (name, args) = term.as_callable().filter(|(name, _)| name.starts_with('$'))?;
        ALL.iter().find(|row| (row.1, row.2) == (name, args.len())).map(|row| row.0)
    }

    /// The library's predicate that an error should name in place of `is/2`.
    pub fn reported_as(self) -> Option<(&'static str, usize)> {
        use Operation::*;
        Some(match self {
            ArrayNew => ("array_new", 3),
            ListToArray => ("list_to_array", 2),
            ArrayToList => ("array_to_list", 2),
            ArraySize => ("array_size", 2),
            ArrayGet => ("array_get", 3),
            ArraySet => ("array_set", 4),
            ArrayExtent | ArrayJoin => ("array_tabulate", 3),
            TablePut => ("table_put", 4),
            TableFind => ("table_get", 3),
            TableGet => ("table_get", 4),
            TableRemove => ("table_remove", 3),
            TableSize => ("table_size", 2),
            TablePairs => ("table_to_list", 2),
            RandomSeed => ("random_seed", 2),
            RandomBetween => ("random_between", 5),
            RandomFloat => ("random_float", 3),
            RandomFork => ("random_split", 3),
            _ => return None,
        })
    }

    /// Whether its result may hold variables of its operands, for others to bind.
    pub fn hands_on(self) -> bool {
        use Operation::*;
        matches!(
            self,
            WithElement
                | NewVector
                | Plain
                | WithArg
                | Univ
                | Codes
                | NewTuple
                | Unbound
                | Goal
                | Own
                | Head
                | Commit
                | Row
                | MapGet
                | MapPut
                | MapRemove
                | Sort
                | ArrayNew
                | ListToArray
                | ArrayToList
                | ArrayGet
                | ArraySet
                | ArrayJoin
                | TablePut
                | TableFind
                | TableGet
                | TableRemove
                | TablePairs
        )
    }
}
