// Package blocks runs a pass over vectors in fixed blocks, on one core or several.
//
// The blocks and the order in which their sums are added depend only on the
// length of the vectors, so results have the same bits for any number of
// workers. A block is small enough that a pass may call several kernels on it
// and read main memory only once.
package blocks

import (
	"runtime"
	"slices"

	"github.com/nlcg/nlcg/internal/vec"
)

// Short blocks share work evenly and stay in the nearest cache. Long ones stream
// better from main memory.
const shortBlock, longBlock, longVector = 1024, 4096, 1 << 17

// Filled returns a vector as long as any block, with v in every entry.
func Filled(v float64) []float64 { return slices.Repeat([]float64{v}, longBlock) }

var zeros [longBlock]float64

// Zeros returns Filled(0), which must not be modified.
func Zeros() []float64 { return zeros[:] }

// From returns v from entry lo on, or for nil the stand-in, which must span the block.
func From(v []float64, lo int, standIn []float64) []float64 {
	if v == nil {
		return standIn
	}
	return v[lo:]
}

// A Pass is work that splits over ranges of elements.
type Pass interface {
	// Block works on elements lo to hi−1 and sets every entry of totals.
	Block(lo, hi int, totals []float64)
}

// A Runner runs passes over vectors of one length. It allocates only in Reset.
// After the last pass, call Stop.
type Runner struct {
	n, size, count int // elements in all and in a block, and blocks
	pass           Pass
	width          int
	partial        []float64 // the totals of each block
	crew
	group
}

// Reset prepares for vectors of length n and passes with up to width totals.
// Zero workers means GOMAXPROCS; each takes at least share elements.
func (r *Runner) Reset(n, width, workers, share int) {
	r.n, r.size, r.helpers = n, shortBlock, 0
	if n >= longVector {
		r.size = longBlock
	}
	if r.count = (n + r.size - 1) / r.size; r.count == 1 {
		return
	}
	r.partial = vec.Resize(r.partial, r.count*width)
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	if workers = min(workers, n/share); workers > 1 {
		r.hire(workers - 1)
	}
}

// Single reports whether there is only one block, on one process. A caller can then save a few
// nanoseconds by calling a kernel itself, with the same result.
func (r *Runner) Single() bool { return r.count == 1 && r.reducer == nil }

// Run runs pass and combines the blocks' totals: the first maxima of them by
// taking the largest, and the rest by adding.
func (r *Runner) Run(pass Pass, totals []float64, maxima int) {
	if r.RunHere(pass, totals, maxima); r.reducer != nil {
		r.Combine(totals, maxima)
	}
}

// RunHere is Run for the totals of this process alone.
func (r *Runner) RunHere(pass Pass, totals []float64, maxima int) {
	if r.count == 1 {
		pass.Block(0, r.n, totals)
		return
	}
	r.pass, r.width = pass, len(totals)
	if r.helpers > 0 {
		r.share()
	} else {
		r.runBlocks(0, r.count)
	}
	copy(totals, r.totalsOf(0))
	for block := 1; block < r.count; block++ {
		for k, v := range r.totalsOf(block) {
			if k < maxima {
				totals[k] = max(totals[k], v)
			} else {
				totals[k] += v
			}
		}
	}
}

func (r *Runner) runBlocks(first, end int) {
	for block := first; block < end; block++ {
		r.pass.Block(block*r.size, min(r.n, (block+1)*r.size), r.totalsOf(block))
	}
}

func (r *Runner) totalsOf(block int) []float64 { return r.partial[block*r.width : (block+1)*r.width] }
