package main

import (
	"math"
)

type point struct{ x, y float64 }

func kmeans() any {
	var ps []point
	s := 1
	for i := 0; i < 200000; i++ {
		t := s * 48271 % 2147483647
		s = t * 48271 % 2147483647
		ps = append(ps, point{float64(t) / 2147483647, float64(s) / 2147483647})
	}
	cs := append([]point{}, ps[:8]...)
	for r := 0; r < 30; r++ {
		tag := make([]int, len(ps))
		for n, p := range ps {
			k, d0 := 0, 1e9
			for i, c := range cs {
				if d := (c.x-p.x)*(c.x-p.x) + (c.y-p.y)*(c.y-p.y); d < d0 {
					k, d0 = i, d
				}
			}
			tag[n] = k
		}
		for k := range cs {
			n, x, y := 0, 0.0, 0.0
			for i, p := range ps {
				if tag[i] == k {
					n++
					x += p.x
					y += p.y
				}
			}
			cs[k] = point{x / float64(n), y / float64(n)}
		}
	}
	return int(math.Round((cs[0].x + cs[0].y) * 1000))
}
