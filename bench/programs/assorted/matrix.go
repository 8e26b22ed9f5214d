package main

import (
	"math"
)

func matrix() any {
	a := make([][]float64, 500)
	for i := range a {
		for j := 1; j <= 500; j++ {
			a[i] = append(a[i], float64((i+1)*j%17)/8+0.5)
		}
	}
	s := 0.0
	for _, r := range a {
		t := 0.0
		for _, c := range a {
			d := 0.0
			for k, x := range r {
				d += x * c[k]
			}
			t += d
		}
		s += t
	}
	return int(math.Round(s))
}
