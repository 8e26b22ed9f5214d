package main

import (
	"fmt"
	"math"
)

func height(x float64) float64 {
	return math.Sin(x*x*x-1) / (x + 1) * math.Sqrt(1+math.Exp(math.Sqrt(2*x)))
}

func trapezoid() any {
	const workers, pieces = 100, 50000
	const width = 4.0 / workers
	const step = width / pieces
	areas := make(chan float64)
	for i := 0; i < workers; i++ {
		go func(left float64) {
			area := 0.0
			for n := 0; n < pieces; n++ {
				x := left + float64(n)*step
				area += (height(x) + height(x+step)) / 2 * step
			}
			areas <- area
		}(1 + float64(i)*width)
	}
	return fmt.Sprintf("%.8f", total(workers, areas))
}
