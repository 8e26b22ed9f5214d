//! What an engine remembers of atoms. The table of all atoms is shared, so a look at it takes a lock.

use parlog_heap::Term;

/// Enough for the letters of any one alphabet not to clash.
const SLOTS: usize = 256;
/// Few loops walk more long atoms than this at once.
const WALKS: usize = 8;
/// Counting the characters of a name up to this long costs no more than remembering them.
const SHORT: usize = 32;

/// An atom's name never changes, so nothing here goes stale. Each table is empty until it is first needed.
#[derive(Default)]
pub struct Names {
    characters: Vec<Option<(char, Term)>>,
    names: Vec<Option<(Term, &'static str)>>,
    walks: Vec<Walk>,
}

/// A long atom, and the place where it was last cut.
#[derive(Clone, Copy)]
struct Walk {
    atom: Term,
    count: usize,
    characters: usize,
    bytes: usize,
}

fn remember<T: Copy>(table: &mut Vec<Option<T>>, key: usize, entry: T) {
    table.resize(SLOTS, None);
    table[key % SLOTS] = Some(entry);
}

impl Names {
    #[inline]
    pub(super) fn character(&self, character: char) -> Option<Term> {
        let (known, atom) = (*self.characters.get(character as usize % SLOTS)?)?;
        (known == character).then_some(atom)
    }

    #[inline]
    pub(super) fn name(&self, atom: Term) -> Option<&'static str> {
        let (known, name) = (*self.names.get(atom.atom_index() as usize % SLOTS)?)?;
        (known == atom).then_some(name)
    }

    #[inline(never)]
    pub(super) fn note_character(&mut self, character: char, atom: Term) {
        remember(&mut self.characters, character as usize, (character, atom));
    }

    #[inline(never)]
    pub(super) fn note_name(&mut self, atom: Term, name: &'static str) {
        remember(&mut self.names, atom.atom_index() as usize, (atom, name));
    }

    fn walk(&mut self, atom: Term, name: &str) -> &mut Walk {
        let at = self.walks.iter().position(|walk| walk.atom == atom).unwrap_or_else(|| {
            self.walks.truncate(WALKS - 1);
            self.walks.insert(0, Walk { atom, count: name.chars().count(), characters: 0, bytes: 0 });
            0
        });
        &mut self.walks[at]
    }

    /// How many characters are in an atom's `name`.
    pub(crate) fn char_count(&mut self, atom: Term, name: &str) -> usize {
        if name.len() <= SHORT { name.chars().count() } else { self.walk(atom, name).count }
    }

    /// So many characters of an atom's `name` after the first `before`, found from the place of the last cut.
    pub(crate) fn char_slice<'a>(&mut self, atom: Term, name: &'a str, before: usize, length: usize) -> &'a str {
        let skip = |text: &str, count| text.char_indices().nth(count).map_or(text.len(), |(at, _)| at);
        let start = if name.len() <= SHORT {
            skip(name, before)
        } else {
            let walk = self.walk(atom, name);
            let (front, back) = name.split_at(walk.bytes);
            walk.bytes = match before.checked_sub(walk.characters) {
                _ if walk.count == name.len() => before,
                Some(ahead) => front.len() + skip(back, ahead),
                None => front.char_indices().nth_back(walk.characters - before - 1).map_or(0, |(at, _)| at),
            };
            walk.characters = before;
            walk.bytes
        };
        if name.len() > SHORT && before + length == self.walk(atom, name).count {
            return &name[start..];
        }
        &name[start..start + skip(&name[start..], length)]
    }
}
