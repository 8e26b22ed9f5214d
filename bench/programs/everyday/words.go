package main

import (
	"fmt"
	"strconv"
)

func words() any {
	counts, seed, most := map[string]int{}, 1, 0
	for i := 0; i < 2000000; i++ {
		seed = next(seed)
		counts["w"+strconv.Itoa(seed%50000)]++
	}
	for _, n := range counts {
		if n > most {
			most = n
		}
	}
	return fmt.Sprint(len(counts), "-", most)
}
