package main

func life() any {
	g := make([]int, 65536)
	for i := range g {
		g[i] = (i*i/7 + i/3) % 5 / 3
	}
	at := func(g []int, x, y int) int { return g[(y+256)%256*256+(x+256)%256] }
	for n := 0; n < 200; n++ {
		h := make([]int, 65536)
		for i := range h {
			x, y := i%256, i/256
			c := at(g, x-1, y-1) + at(g, x, y-1) + at(g, x+1, y-1) + at(g, x-1, y) + at(g, x+1, y) + at(g, x-1, y+1) + at(g, x, y+1) + at(g, x+1, y+1)
			if c == 3 {
				h[i] = 1
			} else if c == 2 {
				h[i] = g[i]
			}
		}
		g = h
	}
	s := 0
	for _, c := range g {
		s += c
	}
	return s
}
