package blocks

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// linger is how long a helper watches for another pass before it exits.
const linger = 100 * time.Microsecond

// Below smallVector, waking a core costs more than a few passes save. After a
// pause that a helper would not have waited out, passes then run alone, until
// soloPasses of them have come without such a pause.
const smallVector, soloPasses = 1 << 15, 8

// A crew shares the blocks of each pass between the caller and helper goroutines.
// The caller takes them from the front and helpers from the back, so that blocks
// tend to stay in one core's cache, and a late helper delays nothing.
type crew struct {
	helpers  int
	owner    *Runner // the runner to which start is bound
	start    func()  // stored, because a go statement on a method allocates
	exited   sync.WaitGroup
	lastPass time.Duration // when it ended
	solo     int           // passes still to run alone
	ledger

	_          [64]byte      // keeps the counters off the cache line of the fields above
	unclaimed  atomic.Uint64 // first<<32 | end
	unfinished atomic.Int64
	alive      atomic.Int64
	stopping   atomic.Bool
	_          [64]byte
}

func (r *Runner) hire(helpers int) {
	r.helpers, r.solo = helpers, 0
	if r.owner != r {
		r.owner, r.start = r, r.help
	}
}

// Stop returns once every helper has finished.
func (r *Runner) Stop() {
	if r.helpers > 0 {
		start := now()
		r.stopping.Store(true)
		r.exited.Wait()
		end := now()
		r.enter(start-end, end)
		r.stopping.Store(false)
	}
}

// share runs every block of the current pass.
func (r *Runner) share() {
	start := now()
	if r.n < smallVector && start-r.lastPass > linger {
		r.solo = soloPasses
	}
	if r.solo > 0 || resting(start) {
		r.solo = max(r.solo-1, 0)
		r.runBlocks(0, r.count)
		r.lastPass = now()
		return
	}
	alone := r.runTogether()
	r.lastPass = now()
	r.enter(alone-(r.lastPass-start), r.lastPass)
}

// runTogether returns how long the caller would have taken alone, at its best pace.
func (r *Runner) runTogether() (alone time.Duration) {
	r.unfinished.Store(int64(r.count))
	r.unclaimed.Store(uint64(r.count))
	for r.alive.Load() < int64(r.helpers) {
		r.alive.Add(1)
		r.exited.Add(1)
		go r.start()
	}
	for start := now(); ; {
		blocks := r.claim(true)
		if blocks == 0 {
			break
		}
		end := now()
		if pace := (end - start) * time.Duration(r.count) / time.Duration(blocks); alone == 0 || pace < alone {
			alone = pace
		}
		start = end
	}
	for spins := 0; r.unfinished.Load() > 0; spins++ {
		if spins > 1<<15 {
			runtime.Gosched() // a helper may have lost its core
		}
	}
	return alone
}

func (r *Runner) help() {
	defer r.exited.Done()
	defer r.alive.Add(-1)
	const mostLooks = 1 << 14 // ends the watch even where the clock stands still, as in testing/synctest
	for busy, looks := time.Now(), 0; !r.stopping.Load(); looks++ {
		if r.claim(false) > 0 {
			busy, looks = time.Now(), 0
		} else if looks > mostLooks || time.Since(busy) > linger {
			return
		}
	}
}

// claim takes some blocks from one end and runs them, and returns how many. It
// takes fewer as the pass drains, so that the workers finish together.
func (r *Runner) claim(front bool) int {
	for {
		span := r.unclaimed.Load()
		first, end := int(span>>32), int(uint32(span))
		if first == end {
			return 0
		}
		take := max(1, (end-first)/(2*r.helpers+2))
		rest := span - uint64(take)
		if front {
			rest, end = span+uint64(take)<<32, first+take
		} else {
			first = end - take
		}
		if r.unclaimed.CompareAndSwap(span, rest) {
			r.runBlocks(first, end)
			r.unfinished.Add(int64(-take))
			return take
		}
	}
}
