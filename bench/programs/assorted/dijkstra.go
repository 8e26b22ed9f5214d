package main

import (
	"container/heap"
)

type entry struct{ c, n int }
type queue []entry

func (h queue) Len() int           { return len(h) }
func (h queue) Less(i, j int) bool { return h[i].c < h[j].c }
func (h queue) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *queue) Push(x any)        { *h = append(*h, x.(entry)) }
func (h *queue) Pop() any          { o := *h; x := o[len(o)-1]; *h = o[:len(o)-1]; return x }
func dijkstra() any {
	d := make([]int, 500000)
	for i := range d {
		d[i] = -1
	}
	q := &queue{{0, 0}}
	for q.Len() > 0 {
		e := heap.Pop(q).(entry)
		if d[e.n] >= 0 {
			continue
		}
		d[e.n] = e.c
		for k := 1; k <= 4; k++ {
			to := (e.n*(2*k+1) + k*k) % 500000
			if d[to] < 0 {
				heap.Push(q, entry{e.c + (e.n+k*7)%100 + 1, to})
			}
		}
	}
	s := 0
	for _, c := range d {
		s += c
	}
	return s
}
