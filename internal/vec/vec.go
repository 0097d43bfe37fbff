// Package vec holds the solver's fused vector kernels.
//
// Each kernel has AVX2 and NEON assembly, and a plain Go twin. The
// two give the same bits, because neither fuses a multiplication with an
// addition and both sum in one order: element i goes to lane i mod 4, the last
// n mod 4 elements go to lane 0, and the lanes are added as (0 + 2) + (1 + 3).
//
// A kernel works over the length of its first vector, and panics if another is
// shorter. Vectors may be the same slice, but must not otherwise overlap.
package vec

//go:generate go run -C gen . -out ../avx2_amd64.s -neon ../neon_arm64.s -stubs ../asm.go -pkg vec

// Step sets trial = x + αd.
func Step(trial, x, d []float64, alpha float64) {
	n := len(trial)
	if useAsm {
		stepAsm(trial, x[:n], d[:n], alpha)
	} else {
		stepGo(trial, x[:n], d[:n], alpha)
	}
}

// Products returns the largest |gᵢ| that is not NaN, and the inner products
// g·z, g·q, g·(z − q), (g − p)·(z − q) and g·d. Here z and q are g and p after
// preconditioning, or g and p themselves.
func Products(g, p, z, q, d []float64) (largest, gg, gp, gy, yy, gd float64) {
	n := len(g)
	if useAsm {
		return productsAsm(g, p[:n], z[:n], q[:n], d[:n])
	}
	return productsGo(g, p[:n], z[:n], q[:n], d[:n])
}

// Turn sets d = β·old − θz + γ(z − q) and trial = x + αd. It returns g·d, d·d
// and x·x.
func Turn(d, trial, x, g, z, q, old []float64, theta, beta, gamma, alpha float64) (gd, dd, xx float64) {
	n := len(d)
	if useAsm {
		return turnAsm(d, trial[:n], x[:n], g[:n], z[:n], q[:n], old[:n], theta, beta, gamma, alpha)
	}
	return turnGo(d, trial[:n], x[:n], g[:n], z[:n], q[:n], old[:n], theta, beta, gamma, alpha)
}

// Pair sets s = αd − ofLastS·lastS and y = scale·(g − p) − ofLastY·lastY. It returns s·y,
// s·s, y·y, Σbᵢsᵢ² and Σyᵢ²/bᵢ.
func Pair(s, y, d, g, p, lastS, lastY, b []float64, alpha, scale, ofLastS, ofLastY float64) (sy, ss, yy, sbs, yhy float64) {
	n := len(s)
	if useAsm {
		return pairAsm(s, y[:n], d[:n], g[:n], p[:n], lastS[:n], lastY[:n], b[:n], alpha, scale, ofLastS, ofLastY)
	}
	return pairGo(s, y[:n], d[:n], g[:n], p[:n], lastS[:n], lastY[:n], b[:n], alpha, scale, ofLastS, ofLastY)
}

// Rescale sets bᵢ = keep·bᵢ + add·yᵢ² − remove·(bᵢsᵢ)² where that is positive and
// finite, and then divides rᵢ by weight·bᵢ + shift.
func Rescale(r, b, s, y []float64, keep, add, remove, weight, shift float64) {
	n := len(r)
	if useAsm {
		rescaleAsm(r, b[:n], s[:n], y[:n], keep, add, remove, weight, shift)
	} else {
		rescaleGo(r, b[:n], s[:n], y[:n], keep, add, remove, weight, shift)
	}
}

// span trims rows to count rows of length n that begin stride entries apart.
func span(rows []float64, count, stride, n int) []float64 {
	if count == 0 {
		return nil
	}
	return rows[:(count-1)*stride+n]
}

// Dots sets out[k] to the product of v with the row that begins at rows[k·stride].
func Dots(out, rows []float64, stride int, v []float64) {
	rows = span(rows, len(out), stride, len(v))
	if useAsm {
		dotsAsm(out, rows, stride, v)
	} else {
		dotsGo(out, rows, stride, v)
	}
}

// Combine adds to r, in order, c[k] times the row that begins at rows[k·stride].
func Combine(r, rows []float64, stride int, c []float64) {
	rows = span(rows, len(c), stride, len(r))
	if useAsm {
		combineAsm(r, rows, stride, c)
	} else {
		combineGo(r, rows, stride, c)
	}
}

// Resize returns n entries of any value, in v's memory if they fit.
func Resize(v []float64, n int) []float64 {
	if cap(v) < n {
		return make([]float64, n)
	}
	return v[:n]
}
