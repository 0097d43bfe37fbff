// Checkpoint makes a long run that saves itself every few seconds and on Ctrl-C.
// Interrupt it or kill it, and run it again: it picks up where it last saved.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/nlcg/nlcg/cg"
)

func main() {
	path := flag.String("file", "rosenbrock.checkpoint", "where to save")
	n := flag.Int("n", 15_000, "the number of variables in a new run")
	every := flag.Duration("every", 2*time.Second, "how often to save")
	flag.Parse()
	interrupt, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	result, err := run(interrupt, *path, *n, *every)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v after %d iterations and %d evaluations: f = %.10g\n", result.Status, result.Iterations, result.Evaluations, result.F)
}

func run(interrupt context.Context, path string, n int, every time.Duration) (result cg.Result, err error) {
	var w cg.Workspace
	var saveErr error
	saved := time.Now()
	// Stopping in the callback, and not by the context, lets the run go on bit for bit.
	settings := &cg.Settings{MaxIterations: 10_000_000, Callback: func(cg.Progress) (stop bool) {
		if stop = interrupt.Err() != nil; stop || time.Since(saved) > every {
			saveErr, saved = save(&w, path), time.Now()
		}
		return stop || saveErr != nil
	}}

	ctx, problem := context.Background(), cg.Problem{FuncGrad: rosenbrock}
	switch err = load(&w, path); {
	case err == nil:
		fmt.Println("resuming from", path)
		result, err = w.Resume(ctx, problem, settings)
	case errors.Is(err, os.ErrNotExist):
		result, err = w.Minimize(ctx, problem, slices.Repeat([]float64{-1}, max(n, 0)), settings)
	}
	if err == nil && result.Status != cg.Stopped {
		_ = os.Remove(path) // a short run has saved nothing
	}
	return result, errors.Join(err, saveErr)
}

// save replaces the file only once the new one is whole, and on disk.
func save(w *cg.Workspace, path string) error {
	file, err := os.Create(path + ".new")
	if err != nil {
		return err
	}
	_, err = w.WriteTo(file)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

func load(w *cg.Workspace, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = w.ReadFrom(file)
	return err
}

// rosenbrock is the chained Rosenbrock function, which takes several iterations for each variable.
func rosenbrock(grad, x []float64) (f float64) {
	clear(grad)
	for i, a := range x[:len(x)-1] {
		r := x[i+1] - a*a
		f += 100*r*r + (1-a)*(1-a)
		grad[i] -= 400*a*r + 2*(1-a)
		grad[i+1] += 200 * r
	}
	return f
}
