package cg

import (
	"cmp"

	"github.com/nlcg/nlcg/internal/quasinewton"
	"github.com/nlcg/nlcg/internal/space"
)

// A limitedMethod is the default: conjugate gradients preconditioned by a
// limited-memory matrix H. As H meets the secant equation, the Dai–Kou β is
// zero and the direction is −Hg.
type limitedMethod struct {
	space     *space.Space
	store     quasinewton.Store
	firstStep float64
}

func (m *limitedMethod) reset(in *space.Space, s *Settings, n int) (width, share int) {
	pairs := cmp.Or(s.Memory, quasinewton.DefaultPairs(n))
	m.space, m.firstStep = in, s.FirstStep
	m.store.Reset(in.Runner(), n, pairs)
	// A second core pays once the pairs outgrow the cache of the first.
	const leastShare, cachedEntries = 1 << 12, 40_000
	return quasinewton.Width(pairs), max(leastShare, cachedEntries/pairs)
}

func (m *limitedMethod) restart(next *course, _, _ bool) error {
	in := m.space
	m.store.Forget()
	if in.Preconditioner == nil && m.firstStep == 0 && m.store.ScaleByStart(in.At.X, in.At.Grad) {
		if err := m.aim(next); err != nil || next.descends() {
			return err
		}
		m.store.Forget()
	}
	z, gz := in.At.Grad, in.At.GradSq
	if in.Preconditioner != nil {
		var err error
		if gz, err = in.Precondition(in.Dir, z); err != nil {
			return err
		}
		z = in.Dir
	}
	next.downhill(in, z, firstStep(in, gz, m.firstStep))
	next.partner, next.search = nil, firstSearch
	return nil
}

func (m *limitedMethod) advance(next *course, last *lastStep) (err error) {
	at, previous := m.space.At, m.space.Trial
	curvedUp := at.Slope > last.slope
	paired := m.store.Record(&quasinewton.Step{
		Dir: m.space.Dir, Grad: at.Grad, PrevGrad: previous.Grad, Length: last.length, Slope: at.Slope, PrevSlope: last.slope,
		Decrease: previous.F - at.F, Noise: last.rounding, GradDotLast: at.GradDotPartner,
	})
	switch {
	case curvedUp && !paired:
		return nil // rounding spoilt the pair
	case m.store.Empty():
		err = m.restart(next, true, false)
	default:
		err = m.aim(next)
	}
	if !curvedUp { // the step gave no pair, so H cannot tell how far to go
		next.step = max(next.step, mostGrowth*(last.length*last.slope)/next.Slope)
	}
	return err
}

// aim aims along −Hg.
func (m *limitedMethod) aim(next *course) error {
	in := m.space
	var p quasinewton.Preconditioner
	if in.Preconditioner != nil {
		p = in
	}
	target := quasinewton.Target{Dir: in.Dir, Trial: in.Trial.X, X: in.At.X, Grad: in.At.Grad}
	slope, dirSq, xSq, err := m.store.Direction(&target, p)
	next.set(space.Heading{Slope: slope, DirSq: dirSq, XSq: xSq}, 1)
	if next.partner, next.search = m.store.LastStep(), quasiNewtonSearch; m.store.Empty() {
		next.search = firstSearch
	}
	return err
}
