// Fit finds a decay's size and rate from counts, with bounds and no gradient.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/nlcg/nlcg/cg"
)

func main() {
	counts := []float64{5012, 3049, 1822, 1131, 667, 419} // one for each hour
	problem := cg.Problem{
		Func: func(x []float64) (f float64) {
			for hour, count := range counts {
				mean := x[0] * math.Exp(-x[1]*3600*float64(hour))
				f += mean - count*math.Log(mean)
			}
			return f
		},
		Lower: []float64{0, 0},
	}
	fit, err := cg.Minimize(context.Background(), problem, []float64{100, 0}, nil)
	if err != nil {
		log.Fatal(err) // says why, with the numbers and a remedy
	}
	fmt.Printf("size %.1f, rate %.3e per second\n", fit.X[0], fit.X[1])
}
