package main

import "sync"

const seats = 20

// A request without a reply channel puts the forks down.
type request struct {
	seat    int
	granted chan bool
}

func philosopher(seat int, requests chan<- request) {
	granted := make(chan bool, 1)
	for meals := 0; meals < 30000; {
		requests <- request{seat, granted}
		if <-granted {
			meals++
			requests <- request{seat: seat}
		}
	}
}

func arbitrate(requests <-chan request) (meals int) {
	var taken [seats]bool
	for r := range requests {
		left, right := r.seat, (r.seat+1)%seats
		switch {
		case r.granted == nil:
			taken[left], taken[right] = false, false
			meals++
		case taken[left] || taken[right]:
			r.granted <- false
		default:
			taken[left], taken[right] = true, true
			r.granted <- true
		}
	}
	return
}

func philosophers() any {
	requests := make(chan request, seats)
	var dining sync.WaitGroup
	for seat := 0; seat < seats; seat++ {
		dining.Add(1)
		go func(seat int) {
			defer dining.Done()
			philosopher(seat, requests)
		}(seat)
	}
	go func() {
		dining.Wait()
		close(requests)
	}()
	return arbitrate(requests)
}
