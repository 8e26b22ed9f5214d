// The Savina actor benchmarks (Imam and Sarkar, 2014), written from their descriptions: go run . NAME
package main

import (
	"fmt"
	"os"
)

var twins = map[string]func() any{
	"barber":       barber,
	"big":          big,
	"buffer":       buffer,
	"chameneos":    chameneos,
	"counting":     counting,
	"creation":     creation,
	"fibonacci":    fibonacci,
	"philosophers": philosophers,
	"pingpong":     pingpong,
	"throughput":   throughput,
	"trapezoid":    trapezoid,
}

func main() { fmt.Println(twins[os.Args[1]]()) }

// total receives n numbers, and adds them up.
func total[T int | float64](n int, results <-chan T) (sum T) {
	for ; n > 0; n-- {
		sum += <-results
	}
	return
}

func churn(k, x int) int {
	for ; k > 0; k-- {
		x = (x*31 + k) % 1000003
	}
	return x
}
