package vec

import "math"

// mul rounds the product, which stops the compiler fusing it into a sum.
func mul(a, b float64) float64 { return float64(a * b) }

// lanes is a sum in progress.
type lanes [4]float64

func (l *lanes) fold() float64 { return (l[0] + l[2]) + (l[1] + l[3]) }

// lane returns the lane of element i out of n.
func lane(i, n int) int {
	if i >= n&^3 {
		i = 0
	}
	return i & 3
}

func stepGo(trial, x, d []float64, alpha float64) {
	x, d = x[:len(trial)], d[:len(trial)]
	for i := range trial {
		trial[i] = x[i] + mul(alpha, d[i])
	}
}

func productsGo(g, p, z, q, d []float64) (largest, _, _, _, _, _ float64) {
	n := len(g)
	p, z, q, d = p[:n], z[:n], q[:n], d[:n]
	var gg, gp, gy, yy, gd lanes
	for i, gi := range g {
		k, zi, qi := lane(i, n), z[i], q[i]
		if size := math.Abs(gi); size > largest {
			largest = size
		}
		gg[k] += mul(gi, zi)
		gp[k] += mul(gi, qi)
		gy[k] += mul(gi, zi-qi)
		yy[k] += mul(gi-p[i], zi-qi)
		gd[k] += mul(gi, d[i])
	}
	return largest, gg.fold(), gp.fold(), gy.fold(), yy.fold(), gd.fold()
}

func turnGo(d, trial, x, g, z, q, old []float64, theta, beta, gamma, alpha float64) (_, _, _ float64) {
	n := len(d)
	trial, x, g, z, q, old = trial[:n], x[:n], g[:n], z[:n], q[:n], old[:n]
	var gd, dd, xx lanes
	for i := range d {
		k, xi, gi := lane(i, n), x[i], g[i]
		di := mul(beta, old[i]) - mul(theta, z[i]) + mul(gamma, z[i]-q[i])
		d[i], trial[i] = di, xi+mul(alpha, di)
		gd[k] += mul(gi, di)
		dd[k] += mul(di, di)
		xx[k] += mul(xi, xi)
	}
	return gd.fold(), dd.fold(), xx.fold()
}

func pairGo(s, y, d, g, p, lastS, lastY, b []float64, alpha, scale, ofLastS, ofLastY float64) (_, _, _, _, _ float64) {
	n := len(s)
	y, d, g, p, lastS, lastY, b = y[:n], d[:n], g[:n], p[:n], lastS[:n], lastY[:n], b[:n]
	var sy, ss, yy, sbs, yhy lanes
	for i := range s {
		k, bi := lane(i, n), b[i]
		si := mul(alpha, d[i]) - mul(ofLastS, lastS[i])
		yi := mul(scale, g[i]-p[i]) - mul(ofLastY, lastY[i])
		s[i], y[i] = si, yi
		s2, y2 := mul(si, si), mul(yi, yi)
		sy[k] += mul(si, yi)
		ss[k] += s2
		yy[k] += y2
		sbs[k] += mul(s2, bi)
		yhy[k] += y2 / bi
	}
	return sy.fold(), ss.fold(), yy.fold(), sbs.fold(), yhy.fold()
}

func rescaleGo(r, b, s, y []float64, keep, add, remove, weight, shift float64) {
	b, s, y = b[:len(r)], s[:len(r)], y[:len(r)]
	for i := range r {
		bs := b[i] * s[i]
		if next := mul(keep, b[i]) + mul(add*y[i], y[i]) - mul(remove*bs, bs); next > 0 && next <= math.MaxFloat64 {
			b[i] = next
		}
		r[i] /= mul(weight, b[i]) + shift
	}
}

func dotsGo(out, rows []float64, stride int, v []float64) {
	n := len(v)
	for k := range out {
		var l0, l1, l2, l3 float64
		row := rows[k*stride:][:n]
		for i := 0; i < n-3; i += 4 {
			l0 += mul(row[i], v[i])
			l1 += mul(row[i+1], v[i+1])
			l2 += mul(row[i+2], v[i+2])
			l3 += mul(row[i+3], v[i+3])
		}
		for i := n &^ 3; i < n; i++ {
			l0 += mul(row[i], v[i])
		}
		out[k] = (l0 + l2) + (l1 + l3)
	}
}

func combineGo(r, rows []float64, stride int, c []float64) {
	row := func(k int) []float64 { return rows[k*stride:][:len(r)] }
	k := 0
	for ; k+4 <= len(c); k += 4 {
		c0, c1, c2, c3 := c[k], c[k+1], c[k+2], c[k+3]
		r0, r1, r2, r3 := row(k), row(k+1), row(k+2), row(k+3)
		for i := range r {
			r[i] = r[i] + mul(c0, r0[i]) + mul(c1, r1[i]) + mul(c2, r2[i]) + mul(c3, r3[i])
		}
	}
	for ; k < len(c); k++ {
		stepGo(r, r, row(k), c[k])
	}
}
