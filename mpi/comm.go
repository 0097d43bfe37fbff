//go:build mpi

package mpi

// #cgo pkg-config: ompi-c
// #include "reduce.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// A Comm joins all the processes of an MPI job. Every process must make the same
// calls in the same order, one at a time.
type Comm struct {
	link    *C.nlcg_link
	open    bool
	message []float64
}

var errClosed = errors.New("mpi: the Comm is closed, or did not come from Init")

// Init starts MPI, unless the program has already done so with at least
// MPI_THREAD_SERIALIZED. Without mpirun, the job has one process.
func Init() (*Comm, error) {
	var finalised C.int
	if C.MPI_Finalized(&finalised); finalised != 0 {
		return nil, errors.New("mpi: MPI has been shut down, and cannot start again")
	}
	c := &Comm{link: new(C.nlcg_link), open: true}
	if err := failure(C.nlcg_open(c.link)); err != nil {
		return nil, err
	}
	return c, nil
}

// Close frees c, and shuts MPI down if Init started it for c.
func (c *Comm) Close() error {
	if !c.open {
		return errClosed
	}
	c.open = false
	return failure(C.nlcg_close(c.link))
}

// Rank returns this process's number, from 0.
func (c *Comm) Rank() int { return int(c.link.rank) }

// Size returns the number of processes.
func (c *Comm) Size() int { return int(c.link.size) }

// AllReduce implements cg.Reducer, in one MPI_Allreduce.
func (c *Comm) AllReduce(values []float64, maxima int) error {
	const header = 2
	switch {
	case !c.open:
		return errClosed
	case maxima < 0 || maxima > len(values) || len(values) > math.MaxInt32-header:
		return fmt.Errorf("mpi: cannot reduce %d values of which %d are maxima", len(values), maxima)
	case len(values) == 0:
		return nil
	case maxima == 0:
		return failure(C.nlcg_sum(c.link, (*C.double)(&values[0]), C.int(len(values))))
	}
	c.message = append(append(c.message[:0], float64(len(values)), float64(maxima)), values...)
	err := failure(C.nlcg_mixed(c.link, (*C.double)(&c.message[0])))
	copy(values, c.message[header:])
	return err
}

// Sum turns an objective over this process's part of the data into the objective over
// all of it. Every process then runs cg.Minimize on the whole of x, with the same start
// and settings, no Reducer, and the context returned.
//
// That context ends on all processes in the same evaluation, once ctx has ended on any
// or MPI has failed. So to stop a run from one process, cancel ctx: a callback that
// stopped it alone would leave the others waiting.
func (c *Comm) Sum(ctx context.Context, part func(grad, x []float64) float64) (context.Context, func(grad, x []float64) float64) {
	shared, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	var totals []float64
	return shared, func(grad, x []float64) float64 {
		f, cancelled := part(grad, x), 0.0
		if ctx.Err() != nil {
			cancelled = 1
		}
		totals = append(append(totals[:0], f, cancelled), grad...)
		switch err := c.AllReduce(totals, 0); {
		case err != nil:
			cancel(err)
		case cancelled > 0:
			cancel(context.Cause(ctx))
		case totals[1] > 0:
			cancel(fmt.Errorf("on another process: %w", context.Canceled))
		}
		copy(grad, totals[2:])
		return totals[0]
	}
}

func failure(code C.int) error {
	if code == C.MPI_SUCCESS {
		return nil
	}
	var text [C.MPI_MAX_ERROR_STRING]C.char
	var length C.int
	C.MPI_Error_string(code, &text[0], &length)
	return errors.New("mpi: " + C.GoStringN(&text[0], length))
}
