package main

import "math"

func creation() any {
	const actors = 400000
	results := make(chan float64, 256)
	go func() {
		for n := actors; n > 0; n-- {
			inbox := make(chan int, 1)
			go func() {
				sine := math.Sin(float64(<-inbox))
				results <- sine * sine
			}()
			inbox <- n
		}
	}()
	return int(math.Round(total(actors, results)))
}
