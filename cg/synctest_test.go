//go:build go1.25

package cg_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/nlcg/nlcg/cg"
)

func TestFinishesWhereTheClockStandsStill(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := watched(rosenbrock, func() { time.Sleep(time.Second) })
		if r, _ := cg.Minimize(background, slow, wavy(50_000), &cg.Settings{MaxIterations: 30, Workers: 2}); r.Iterations != 30 {
			t.Errorf("%v after %d iterations", r.Status, r.Iterations)
		}
	})
}
