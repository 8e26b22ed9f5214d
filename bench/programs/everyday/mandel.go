package main

func mandel() any {
	return sumEach(1000, func(y int) int {
		ci, sum := float64(y)/500-1, 0
		for x := 0; x < 1000; x++ {
			cr, zr, zi, n := float64(x)/400-2, 0.0, 0.0, 0
			for ; n < 100 && zr*zr+zi*zi <= 4; n++ {
				zr, zi = zr*zr-zi*zi+cr, 2*zr*zi+ci
			}
			sum += n
		}
		return sum
	})
}
