package main

import "math"

func throughput() any {
	inboxes, sums := make([]chan int, 60), make(chan float64)
	for i := range inboxes {
		inbox := make(chan int, 256)
		inboxes[i] = inbox
		go func() {
			sum := 0.0
			for angle := range inbox {
				sine := math.Sin(float64(angle))
				sum += sine * sine
			}
			sums <- sum
		}()
	}
	for n := 100000; n > 0; n-- {
		for _, inbox := range inboxes {
			inbox <- n
		}
	}
	for _, inbox := range inboxes {
		close(inbox)
	}
	return int(math.Round(total(len(inboxes), sums)))
}
