package main

import "sync"

func pool() any {
	jobs, results := make(chan int), make(chan int, 8)
	var workers sync.WaitGroup
	for i := 0; i < 8; i++ {
		workers.Add(1)
		go func() {
			defer workers.Done()
			for x := range jobs {
				results <- churn(1000, x)
			}
		}()
	}
	go func() {
		for n := 150000; n > 0; n-- {
			jobs <- n
		}
		close(jobs)
		workers.Wait()
		close(results)
	}()
	sum := 0
	for y := range results {
		sum += y
	}
	return sum
}
