package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/nlcg/nlcg/bench"
	"github.com/nlcg/nlcg/internal/table/safefile"
)

// A batch is how run and reproduce make their runs, and where they keep them.
type batch struct {
	options bench.Options
	file    string
}

func batchFlags(flags *flag.FlagSet) *batch {
	b := new(batch)
	flags.IntVar(&b.options.Parallel, "parallel", runtime.GOMAXPROCS(0), "work on `N` problems at once")
	flags.IntVar(&b.options.Repeats, "repeats", 0, "for timing: run serially, and keep the least time of `N` runs")
	flags.DurationVar(&b.options.TimeLimit, "time-limit", 0, "fail a run that takes longer than this `duration`, such as 30s")
	flags.StringVar(&b.file, "o", "", "write every run to a results CSV `file`")
	return b
}

var errInterrupted = errors.New("interrupted")

// perform calls run, showing progress on a terminal, and saves what it finished
// even if it was interrupted. Results may come with an error.
func (b *batch) perform(ctx context.Context, c console, label, file string,
	run func(context.Context, *bench.Options) (bench.Results, error)) (bench.Results, error) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	options := b.options
	if c.terminal {
		var shown time.Time
		options.Progress = func(done, total int, last bench.Record) {
			if time.Since(shown) > 100*time.Millisecond {
				shown = time.Now()
				fmt.Fprintf(c.err, "\r\x1b[K%s: %d of %d runs (%s)", label, done, total, last.Problem)
			}
		}
		defer fmt.Fprint(c.err, "\r\x1b[K")
	}
	results, err := run(ctx, &options)
	if err != nil && ctx.Err() != nil {
		err = fmt.Errorf("%w after %d runs", errInterrupted, len(results))
	}
	if file != "" && len(results) > 0 {
		err = errors.Join(err, safefile.Write(file, results.WriteCSV))
	}
	return results, err
}

// timingRepeats is how often runs are repeated when their times are to be compared.
const timingRepeats = 3
