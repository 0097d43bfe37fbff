package main

import (
	"context"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/nlcg/nlcg/cg"
)

func TestInterruptedRunPicksUp(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run")
	want, _ := run(t.Context(), path, 20, time.Hour)
	interrupted, interrupt := context.WithCancel(t.Context())
	interrupt()
	for k := range 5 {
		if r, err := run(interrupted, path, 20, time.Hour); err != nil || r.Status != cg.Stopped || r.Iterations != k {
			t.Fatalf("%+v, %v", r, err)
		}
	}
	if got, err := run(t.Context(), path, 20, time.Hour); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v; want %+v", got, err, want)
	}
}
