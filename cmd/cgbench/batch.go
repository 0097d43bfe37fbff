package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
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
	out     io.Writer // for the file -
}

func batchFlags(flags *flag.FlagSet) *batch {
	b := new(batch)
	flags.IntVar(&b.options.Parallel, "parallel", runtime.GOMAXPROCS(0), "work on `N` problems at once")
	flags.IntVar(&b.options.Repeats, "repeats", 0, "for timing: run serially, and keep the least time of `N` runs")
	flags.DurationVar(&b.options.TimeLimit, "time-limit", 0, "fail a run that takes longer than this `duration`, such as 30s")
	flags.StringVar(&b.file, "o", "", "write every run to a results CSV `file`; with - it goes to standard output, and the tables to standard error")
	return b
}

// begin tells of flags that have no effect, and returns the console for tables.
func (b *batch) begin(c console, flags *flag.FlagSet) console {
	if b.options.Repeats > 0 {
		c.notifyUnused(flags, "in a timing run, which is serial", "parallel")
	}
	if b.out = c.out; b.file == "-" {
		c.out = c.err
	}
	return c
}

// partial begins the caption of an interrupted run.
const partial = "Interrupted, so the totals are partial. "

var errInterrupted = errors.New("interrupted")

// perform calls run, showing progress on a terminal, and saves what it finished
// even if it was interrupted. Results may come with an error.
func (b *batch) perform(ctx context.Context, c console, label, file string,
	run func(context.Context, *bench.Options) (bench.Results, error)) (bench.Results, error) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(ctx, signals...)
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
	switch {
	case file == "" || len(results) == 0:
	case file == "-":
		err = errors.Join(err, results.WriteCSV(b.out))
	default:
		err = errors.Join(err, safefile.Write(file, results.WriteCSV))
	}
	return results, err
}

// timingRepeats is how often runs are repeated when their times are to be compared.
const timingRepeats = 3
