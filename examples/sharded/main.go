//go:build mpi

// Sharded minimises the energy of a chain of four million masses, of which each
// process holds a stretch. The load is made to suit a known answer, which it checks.
//
//	go build -tags mpi ./examples/sharded && mpirun -n 2 ./sharded
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"syscall"
	"time"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/mpi"
)

const masses, stiffness = 4_000_000, 10

func main() {
	comm, err := mpi.Init()
	if err == nil {
		err = run(comm)
	}
	if err == nil {
		err = comm.Close()
	}
	if err != nil {
		log.Fatal(err)
	}
}

func run(comm *mpi.Comm) error {
	first, end := masses*comm.Rank()/comm.Size(), masses*(comm.Rank()+1)/comm.Size()
	answer := func(i int) float64 { return math.Sin(float64(first+i)/7) + math.Cos(float64(first+i)/1e5) }
	ctx, fail := context.WithCancelCause(context.Background())
	defer fail(nil)
	c := &chain{comm: comm, fail: fail, load: make([]float64, end-first), ends: make([]float64, 2*comm.Size()+2)}
	x, load := make([]float64, end-first), make([]float64, end-first)
	for i := range x {
		x[i] = answer(i)
	}
	c.energy(load, x)
	c.load = load
	clear(x)

	start := time.Now()
	result, err := cg.Minimize(ctx, cg.Problem{FuncGrad: c.energy}, x, &cg.Settings{Reducer: comm, Workers: 1})
	if err != nil {
		return err
	}
	elapsed := time.Since(start)

	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		return err
	}
	worst := []float64{0, float64(usage.Maxrss)} // in KiB on Linux
	for i, v := range result.X {
		worst[0] = max(worst[0], math.Abs(v-answer(i)))
	}
	if err := comm.AllReduce(worst, len(worst)); err != nil {
		return err
	}
	if comm.Rank() == 0 {
		fmt.Printf("%v on %d processes: %d evaluations, %.2f s, %.0f MiB each, largest error %.1e\n",
			result.Status, comm.Size(), result.Evaluations, elapsed.Seconds(), worst[1]/1024, worst[0])
	}
	if !(worst[0] < 1e-5) {
		return fmt.Errorf("the answer is off by %g", worst[0])
	}
	return nil
}

// A chain is this process's stretch of Σ xᵢ²/2 + xᵢ⁴/4 − loadᵢxᵢ + stiffness·(xᵢ − xᵢ₋₁)²/2,
// with both ends tied to zero.
type chain struct {
	comm       *mpi.Comm
	fail       func(error)
	load, ends []float64
}

// energy returns this process's share of f, and its slice of the whole gradient.
func (c *chain) energy(grad, x []float64) (f float64) {
	// Each process posts its first and last mass, between two zeros for the walls.
	mine, last := 2*c.comm.Rank()+1, len(x)-1
	clear(c.ends)
	c.ends[mine], c.ends[mine+1] = x[0], x[last]
	if err := c.comm.AllReduce(c.ends, 0); err != nil {
		c.fail(err)
	}
	left, beyond := c.ends[mine-1], c.ends[mine+2]
	for i, v := range x {
		right := beyond
		if i < last {
			right = x[i+1]
		}
		f += v*v*(0.5+v*v/4) - c.load[i]*v + stiffness*(v-left)*(v-left)/2
		grad[i], left = v*(1+v*v)-c.load[i]+stiffness*(2*v-left-right), v
	}
	if c.comm.Rank() == c.comm.Size()-1 {
		f += stiffness * left * left / 2
	}
	return f
}
