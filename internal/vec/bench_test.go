package vec

import "testing"

// BenchmarkKernels runs each kernel on 4,096 elements, and Dots and Combine on four rows
// of them. benchmarks/instructions.sh counts its instructions on arm64.
func BenchmarkKernels(b *testing.B) {
	const n = 4096
	o := newOperands(n)
	v, box := o.v, &Box{scaled(-3, o.v[7]), scaled(3, o.v[7]), o.v[7]}
	for name, run := range map[string]func(){
		"Step":     func() { Step(v[0], v[1], v[2], 0.5) },
		"Products": func() { Products(v[0], v[1], v[2], v[3], v[4]) },
		"Turn":     func() { Turn(v[0], v[1], v[2], v[3], v[4], v[5], v[6], 1, 0.5, 0.5, 0.5) },
		"Pair":     func() { Pair(v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], 1, 1, 0.5, 0.5) },
		"Rescale":  func() { Rescale(v[0], v[7], v[1], v[2], 1, 0, 0, 0, 1) },
		"Dots":     func() { Dots(o.c[:4], o.rows, o.stride, v[0]) },
		"Combine":  func() { Combine(v[0], o.rows, o.stride, o.c[:4]) },
		"Project":  func() { Project(v[0], v[1], v[2], box, 0.5) },
		"Confine":  func() { Confine(v[0], v[1], v[2], v[3], box, 0.5) },
		"Reduce":   func() { Reduce(v[0], v[1], v[2], v[3], box) },
		"Secant":   func() { Secant(v[0], v[1], v[2], v[3], v[4], v[5]) },
		"Bend":     func() { Bend(v[0], v[1], v[2], v[3], v[4], v[5], box, 0.5) },
		"Penalty":  func() { Penalty(v[0], v[7]) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
