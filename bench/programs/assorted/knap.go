package main

func knap() any {
	b := make([]int, 50001)
	for i := 1; i <= 2000; i++ {
		w, v := i*37%211+1, i*91%1009
		for c := 50000; c >= w; c-- {
			if n := b[c-w] + v; n > b[c] {
				b[c] = n
			}
		}
	}
	return b[50000]
}
