package main

import "sync"

func buffer() any {
	const producers, consumers = 40, 40
	items, sums := make(chan int, 50), make(chan int)
	var producing sync.WaitGroup
	for i := 1; i <= producers; i++ {
		producing.Add(1)
		go func(item int) {
			defer producing.Done()
			for n := 0; n < 50000; n++ {
				item = churn(25, item)
				items <- item
			}
		}(i)
	}
	for i := 0; i < consumers; i++ {
		go func() {
			sum := 0
			for item := range items {
				sum += churn(25, item)
			}
			sums <- sum
		}()
	}
	producing.Wait()
	close(items)
	return total(consumers, sums)
}
