package main

// A box is one variable's bounds and weight, inside a kernel.
type box struct {
	*kernel
	zero, lower, upper, weight value
}

func (k *kernel) box() box {
	return box{k, k.constant(0), k.load("lower"), k.load("upper"), k.load("weights")}
}

// isStopped masks the lanes where x is on a bound or a kink.
func (b box) isStopped(x value) value {
	onKink := b.do(and, b.do(equal, x, b.zero), b.do(less, b.zero, b.weight))
	return b.do(or, onKink, b.do(or, b.do(equal, x, b.lower), b.do(equal, x, b.upper)))
}

func (b box) haveOppositeSigns(u, v value) value {
	return b.do(or, b.do(and, b.do(less, u, b.zero), b.do(less, b.zero, v)), b.do(and, b.do(less, v, b.zero), b.do(less, b.zero, u)))
}

// move stores x + αd, stopped at the first bound or kink.
func (b box) move(x, d value) {
	to := b.add(x, b.mul(b.scalar("alpha"), d))
	to = b.do(without, to, b.do(and, b.haveOppositeSigns(x, to), b.do(less, b.zero, b.weight)))
	to = b.do(choose, b.do(less, to, b.lower), b.lower, to)
	b.store("trial", b.do(choose, b.do(less, b.upper, to), b.upper, to))
}

func project() *kernel {
	k := newKernel("project", "trial x d lower upper weights", "alpha")
	k.box().move(k.load("x"), k.load("d"))
	return k
}

func confine() *kernel {
	k := newKernel("confine", "d trial x r lower upper weights", "alpha")
	b, x, r := k.box(), k.load("x"), k.load("r")
	d := k.sub(b.zero, k.load("d"))
	d = k.do(without, d, k.do(without, b.isStopped(x), b.haveOppositeSigns(d, r)))
	k.store("d", d)
	k.gatherHeading(r, d, x)
	b.move(x, d)
	return k
}

func reduce() *kernel {
	k := newKernel("reduce", "r grad x d lower upper weights", "")
	b, x, g := k.box(), k.load("x"), k.load("grad")
	plus, minus := k.add(g, b.weight), k.sub(g, b.weight)
	right, left := k.do(choose, k.do(less, x, b.zero), minus, plus), k.do(choose, k.do(less, b.zero, x), plus, minus)
	up := k.do(and, k.do(without, right, k.do(lessOrEqual, b.zero, right)), k.do(less, x, b.upper))
	down := k.do(and, k.do(without, left, k.do(lessOrEqual, left, b.zero)), k.do(less, b.lower, x))
	r, d, stopped := k.add(up, down), k.load("d"), b.isStopped(x)
	k.store("r", r)
	k.gather(sum, "slope", k.do(without, k.mul(r, d), stopped))
	k.gather(sum, "cut", k.do(and, k.abs(d), stopped))
	return k
}

// change returns the move, and the change of gradient where there was one.
func (k *kernel) change() (s, y value) {
	s = k.sub(k.load("to"), k.load("from"))
	return s, k.do(without, k.sub(k.load("grad"), k.load("p")), k.do(equal, s, k.constant(0)))
}

func secant() *kernel {
	k := newKernel("secant", "s y to from grad p", "")
	s, y := k.change()
	k.store("s", s)
	k.store("y", y)
	return k
}

func bend() *kernel {
	k := newKernel("bend", "to from grad p r d lower upper weights", "alpha")
	s, y := k.change()
	r, stopped := k.load("r"), k.box().isStopped(k.load("to"))
	k.gather(sum, "before", k.do(and, k.mul(r, k.sub(s, k.mul(k.scalar("alpha"), k.load("d")))), stopped))
	k.gather(sum, "after", k.do(and, k.mul(k.add(r, y), s), stopped))
	return k
}

func penalty() *kernel {
	k := newKernel("penalty", "x weights", "")
	k.gather(sum, "total", k.mul(k.load("weights"), k.abs(k.load("x"))))
	return k
}
