package main

func cells() any {
	const n = 2000
	var fromLeft, fromRight [n]chan int
	for i := range fromLeft {
		fromLeft[i], fromRight[i] = make(chan int, 2), make(chan int, 2)
	}
	return sumEach(n, func(i int) int {
		x := i
		for g := 0; g < 2000; g++ {
			fromLeft[(i+1)%n] <- x
			fromRight[(i+n-1)%n] <- x
			x = (<-fromLeft[i]*3 + x*5 + <-fromRight[i]*7 + 1) % 1009
		}
		return x
	})
}
