package main

func pairs() any {
	return sumEach(8, func(i int) int {
		requests, replies := make(chan int), make(chan int)
		go func() {
			for x := range requests {
				replies <- (x*31 + 7) % 1000003
			}
		}()
		x := i + 1
		for n := 0; n < 1000000; n++ {
			requests <- x
			x = <-replies
		}
		close(requests)
		return x
	})
}
