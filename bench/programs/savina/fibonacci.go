package main

func fib(n int, parent chan<- int) {
	if n <= 2 {
		parent <- 1
		return
	}
	responses := make(chan int, 2)
	go fib(n-1, responses)
	go fib(n-2, responses)
	parent <- total(2, responses)
}

func fibonacci() any {
	response := make(chan int)
	go fib(27, response)
	return <-response
}
