package main

type binding struct {
	name  string
	value int
}
type store []binding
type node struct {
	kind    byte
	name    string
	value   int
	a, b, c *node
}

func (s *store) eval(e *node) int {
	switch e.kind {
	case 'n':
		return e.value
	case 'v':
		for _, b := range *s {
			if b.name == e.name {
				return b.value
			}
		}
	case '+':
		return s.eval(e.a) + s.eval(e.b)
	case '*':
		return s.eval(e.a) * s.eval(e.b)
	case '%':
		return s.eval(e.a) % s.eval(e.b)
	case '<':
		if s.eval(e.a) < s.eval(e.b) {
			return 1
		}
	}
	return 0
}

func (s *store) run(e *node) {
	switch e.kind {
	case '=':
		value := s.eval(e.a)
		for i := range *s {
			if (*s)[i].name == e.name {
				(*s)[i].value = value
				return
			}
		}
		*s = append(*s, binding{e.name, value})
	case ';':
		s.run(e.a)
		s.run(e.b)
	case '?':
		if s.eval(e.a) == 1 {
			s.run(e.b)
		} else {
			s.run(e.c)
		}
	case 'w':
		for s.eval(e.a) == 1 {
			s.run(e.b)
		}
	}
}

func interp() any {
	num := func(n int) *node { return &node{kind: 'n', value: n} }
	get := func(x string) *node { return &node{kind: 'v', name: x} }
	set := func(x string, e *node) *node { return &node{kind: '=', name: x, a: e} }
	op := func(kind byte, a, b *node) *node { return &node{kind: kind, a: a, b: b} }
	choice := &node{kind: '?', a: op('<', op('%', get("i"), num(3)), num(1)),
		b: set("s", op('%', op('+', get("s"), op('*', get("i"), num(7))), num(1000003))),
		c: set("s", op('+', get("s"), num(1)))}
	loop := op('w', op('<', get("i"), num(3000000)), op(';', choice, set("i", op('+', get("i"), num(1)))))
	s := &store{}
	s.run(op(';', set("s", num(0)), op(';', set("i", num(0)), loop)))
	return s.eval(get("s"))
}
