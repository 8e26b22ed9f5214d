package main

import "fmt"

func paths() any {
	seen, level, levels := map[int]int{0: 0}, []int{0}, 0
	for len(level) > 0 {
		levels++
		var following []int
		for _, c := range level {
			for _, step := range [4][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
				x, y := c%1000+step[0], c/1000+step[1]
				if x < 0 || x >= 1000 || y < 0 || y >= 1000 || (x*x+3*y*y+x*y)%11 == 5 {
					continue
				}
				if _, old := seen[y*1000+x]; !old {
					seen[y*1000+x] = levels
					following = append(following, y*1000+x)
				}
			}
		}
		level = following
	}
	return fmt.Sprint(len(seen), "-", levels)
}
