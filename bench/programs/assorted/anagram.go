package main

import (
	"fmt"
	"sort"
)

func anagram() any {
	var ws []string
	for n := 1; n <= 1000000; n++ {
		ws = append(ws, fmt.Sprintf("x%dy", n*7919%10000019))
	}
	t := map[string][]string{}
	for _, w := range ws {
		b := []byte(w)
		sort.Slice(b, func(i, j int) bool { return b[i] < b[j] })
		t[string(b)] = append(t[string(b)], w)
	}
	return len(t)
}
