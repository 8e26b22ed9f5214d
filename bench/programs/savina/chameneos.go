package main

// The colours are 0, 1 and 2.
const faded = -1

type meeting struct {
	colour  int
	partner chan int
}

func creature(colour int, mall chan<- meeting) (met int) {
	partner := make(chan int, 1)
	for ; ; met++ {
		mall <- meeting{colour, partner}
		other := <-partner
		if other == faded {
			return
		}
		if other != colour {
			colour = 3 - colour - other
		}
	}
}

func chameneos() any {
	const creatures = 100
	mall, counts := make(chan meeting, creatures), make(chan int)
	for i := 1; i <= creatures; i++ {
		go func(colour int) { counts <- creature(colour, mall) }(i % 3)
	}
	for n := 0; n < 1500000; n++ {
		a, b := <-mall, <-mall
		a.partner <- b.colour
		b.partner <- a.colour
	}
	for i := 0; i < creatures; i++ {
		(<-mall).partner <- faded
	}
	return total(creatures, counts)
}
