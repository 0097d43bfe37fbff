package space

import "github.com/nlcg/nlcg/internal/vec"

type placePass struct {
	trial, x, d []float64
	step        float64
}

func (p *placePass) Block(lo, hi int, _ []float64) {
	vec.Step(p.trial[lo:hi], p.x[lo:], p.d[lo:], p.step)
}

// Place sets the trial point to x + step·d.
func (s *Space) Place(step float64) {
	if s.runner.Single() {
		vec.Step(s.Trial.X, s.At.X, s.Dir, step)
		return
	}
	s.passes.place = placePass{s.Trial.X, s.At.X, s.Dir, step}
	s.runner.Run(&s.passes.place, nil, 0)
}

// A Heading describes a new direction d.
type Heading struct {
	Slope      float64 // gᵀd
	DirSq, XSq float64 // ‖d‖² and ‖x‖², never transformed by a preconditioner
}

type turnPass struct {
	d, trial, x, g, z, q, old []float64
	theta, beta, gamma, step  float64
}

func (p *turnPass) Block(lo, hi int, t []float64) {
	t[0], t[1], t[2] = vec.Turn(p.d[lo:hi], p.trial[lo:], p.x[lo:], p.g[lo:], p.z[lo:], p.q[lo:], p.old[lo:],
		p.theta, p.beta, p.gamma, p.step)
}

// Turn sets d = −θz + βd + γ(z − q), and places the trial point at step along it.
// Here z and q are the new gradient and the old, after any preconditioning.
func (s *Space) Turn(theta, beta, gamma float64, z, q []float64, step float64) (h Heading) {
	// A vector with a zero coefficient is not read: it costs time, and may hold NaN.
	old := s.Dir
	if beta == 0 {
		old = z
	}
	if gamma == 0 {
		q = z
	}
	if s.runner.Single() {
		h.Slope, h.DirSq, h.XSq = vec.Turn(s.Dir, s.Trial.X, s.At.X, s.At.Grad, z, q, old, theta, beta, gamma, step)
		return h
	}
	pass, t := &s.passes.turn, s.passes.totals[:3]
	*pass = turnPass{s.Dir, s.Trial.X, s.At.X, s.At.Grad, z, q, old, theta, beta, gamma, step}
	s.runner.Run(pass, t, 0)
	return Heading{t[0], t[1], t[2]}
}
