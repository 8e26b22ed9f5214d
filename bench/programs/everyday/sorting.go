package main

import "sort"

func sorting() any {
	ns, seed, digest := make([]int, 3000000), 1, 0
	for i := range ns {
		seed = next(seed)
		ns[i] = seed
	}
	sort.Ints(ns)
	for _, n := range ns {
		digest = (digest*31 + n) % 1000000007
	}
	return digest
}
