package main

import "runtime"

type visit struct {
	hair int
	cut  chan int
}

func customer(hair int, room chan<- visit) int {
	cut := make(chan int, 1)
	for haircuts := 0; haircuts < 100; {
		select {
		case room <- visit{hair, cut}:
			hair = <-cut
			haircuts++
		default:
			runtime.Gosched()
		}
	}
	return hair
}

func barber() any {
	const customers = 100
	room, heads := make(chan visit, 80), make(chan int)
	go func() {
		for v := range room {
			v.cut <- churn(100, v.hair)
		}
	}()
	for i := 1; i <= customers; i++ {
		go func(hair int) { heads <- customer(hair, room) }(i)
	}
	return total(customers, heads)
}
