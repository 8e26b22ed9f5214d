// The assorted programs as a Go programmer would write them: go run . NAME
package main

import (
	"fmt"
	"os"
)

func main() {
	twins := map[string]func() any{
		"anagram": anagram, "dijkstra": dijkstra, "kmeans": kmeans, "knap": knap,
		"life": life, "matrix": matrix, "nbody": nbody,
	}
	fmt.Println(twins[os.Args[1]]())
}
