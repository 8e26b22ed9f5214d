package main

import (
	"math"
)

type body struct{ x, y, z, vx, vy, vz, m float64 }

func nbody() any {
	bs := []body{{0, 0, 0, 0, 0, 0, 39.47}, {4.84, -1.16, -0.10, 0.606, 2.81, -0.02, 0.037}, {8.34, 4.12, -0.40, -1.01, 1.82, 0.008, 0.011}, {12.89, -15.11, -0.22, 1.08, 0.86, -0.01, 0.0017}, {15.37, -25.91, 0.179, 0.979, 0.594, -0.034, 0.002}}
	nx := make([]body, 5)
	for n := 0; n < 1000000; n++ {
		for i, b := range bs {
			for _, o := range bs {
				dx, dy, dz := o.x-b.x, o.y-b.y, o.z-b.z
				d := dx*dx + dy*dy + dz*dz + 0.01
				f := 0.01 * o.m / (d * math.Sqrt(d))
				b.vx += dx * f
				b.vy += dy * f
				b.vz += dz * f
			}
			b.x += 0.01 * b.vx
			b.y += 0.01 * b.vy
			b.z += 0.01 * b.vz
			nx[i] = b
		}
		bs, nx = nx, bs
	}
	return int(math.Round(bs[0].x * 1000))
}
