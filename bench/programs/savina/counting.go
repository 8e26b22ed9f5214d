package main

func counting() any {
	// A message without a reply channel is an increment.
	type message struct{ retrieve chan int }
	inbox := make(chan message, 256)
	go func() {
		count := 0
		for m := range inbox {
			if m.retrieve == nil {
				count++
			} else {
				m.retrieve <- count
			}
		}
	}()
	for n := 0; n < 10000000; n++ {
		inbox <- message{}
	}
	reply := make(chan int)
	inbox <- message{reply}
	return <-reply
}
