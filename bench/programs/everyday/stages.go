package main

func stages() any {
	source := make(chan int, 256)
	go func() {
		for i := 1; i <= 1000000; i++ {
			source <- i
		}
		close(source)
	}()
	last := source
	for i := 0; i < 4; i++ {
		in, out := last, make(chan int, 256)
		go func() {
			for x := range in {
				out <- churn(40, x)
			}
			close(out)
		}()
		last = out
	}
	sum := 0
	for x := range last {
		sum += x
	}
	return sum
}
