package main

func mapped(f func(int) int, xs []int) (ys []int) {
	for _, x := range xs {
		ys = append(ys, f(x))
	}
	return
}

func kept(f func(int) bool, xs []int) (ys []int) {
	for _, x := range xs {
		if f(x) {
			ys = append(ys, x)
		}
	}
	return
}

func folds() any {
	return sumEach(200, func(i int) int {
		ns := make([]int, 50000)
		for j := range ns {
			ns[j] = j + 1
		}
		sum := 0
		for _, y := range kept(func(x int) bool { return x%3 == 0 }, mapped(func(n int) int { return n*(i+1) + 1 }, ns)) {
			sum = (sum + y) % 1000003
		}
		return sum
	})
}
