package main

func pingpong() any {
	pings, pongs := make(chan struct{}), make(chan struct{})
	returned := make(chan int)
	go func() {
		count := 0
		for range pings {
			pongs <- struct{}{}
			count++
		}
		returned <- count
	}()
	for n := 0; n < 2000000; n++ {
		pings <- struct{}{}
		<-pongs
	}
	close(pings)
	return <-returned
}
