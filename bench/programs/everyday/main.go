// The everyday programs as a Go programmer would write them: go run . NAME
package main

import (
	"fmt"
	"os"
)

var twins = map[string]func() any{
	"cells":   cells,
	"folds":   folds,
	"interp":  interp,
	"lcs":     lcs,
	"mandel":  mandel,
	"pairs":   pairs,
	"paths":   paths,
	"pool":    pool,
	"sorting": sorting,
	"stages":  stages,
	"words":   words,
}

func main() { fmt.Println(twins[os.Args[1]]()) }

func next(seed int) int { return seed * 48271 % 2147483647 }

// sumEach adds up job(0) to job(n-1), with a goroutine for each.
func sumEach(n int, job func(int) int) int {
	results := make(chan int, n)
	for i := 0; i < n; i++ {
		go func(i int) { results <- job(i) }(i)
	}
	sum := 0
	for i := 0; i < n; i++ {
		sum += <-results
	}
	return sum
}

func churn(k, x int) int {
	for ; k > 0; k-- {
		x = (x*31 + k) % 1000003
	}
	return x
}
