package main

func big() any {
	const actors = 120
	// A ping is the channel for its pong. An inbox has room for one from everybody, so no send blocks.
	var inboxes [actors]chan chan int
	for i := range inboxes {
		inboxes[i] = make(chan chan int, actors)
	}
	sums := make(chan int)
	for i := range inboxes {
		go func(id int) {
			for pong := range inboxes[id] {
				pong <- id
			}
		}(i)
		go func(seed int) {
			pong, sum := make(chan int, 1), 0
			for n := 0; n < 15000; n++ {
				seed = seed * 48271 % 2147483647
				inboxes[seed%actors] <- pong
				sum += <-pong
			}
			sums <- sum
		}(i + 1)
	}
	return total(actors, sums)
}
