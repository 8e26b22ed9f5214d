package main

func lcs() any {
	letters := func(seed int) (ls []int) {
		for len(ls) < 8000 {
			seed = next(seed)
			ls = append(ls, seed%4)
		}
		return
	}
	bs, row := letters(2), make([]int, 8000)
	for _, a := range letters(1) {
		corner, left := 0, 0
		for j, b := range bs {
			up := row[j]
			if a == b {
				left = corner + 1
			} else if up > left {
				left = up
			}
			row[j], corner = left, up
		}
	}
	return row[7999]
}
