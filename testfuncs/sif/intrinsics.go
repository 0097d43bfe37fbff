package sif

import (
	"math"
	"strings"
)

// A function has one argument or two. Nodes compare functions by address.
type function struct {
	unary  func(a float64) float64
	binary func(a, b float64) float64
}

func unary(f func(a float64) float64) *function     { return &function{unary: f} }
func binary(f func(a, b float64) float64) *function { return &function{binary: f} }

func predicate(holds func(a, b float64) bool) *function {
	return binary(func(a, b float64) float64 {
		if holds(a, b) {
			return 1
		}
		return 0
	})
}

var (
	truncate   = unary(math.Trunc)
	not        = unary(func(a float64) float64 { return 1 - a })
	squareRoot = unary(math.Sqrt)
	least      = binary(math.Min)
	greatest   = binary(math.Max)

	less           = predicate(func(a, b float64) bool { return a < b })
	lessOrEqual    = predicate(func(a, b float64) bool { return a <= b })
	greater        = predicate(func(a, b float64) bool { return a > b })
	greaterOrEqual = predicate(func(a, b float64) bool { return a >= b })
	equal          = predicate(func(a, b float64) bool { return a == b })
	unequal        = predicate(func(a, b float64) bool { return a != b })
)

type intrinsic struct {
	function  *function
	arguments int
	result    kind
}

const (
	twoOrMore          = -1
	likeArguments kind = -1 // an integer if they all are
)

// intrinsics holds those of Fortran 77, under their generic and specific names.
var intrinsics = func() map[string]intrinsic {
	all := map[string]intrinsic{}
	add := func(names string, f *function, arguments int, result kind) {
		for _, name := range strings.Fields(names) {
			all[name] = intrinsic{f, arguments, result}
		}
	}
	for names, f := range map[string]func(float64) float64{
		"EXP DEXP": math.Exp, "LOG ALOG DLOG": math.Log, "LOG10 ALOG10 DLOG10": math.Log10,
		"SIN DSIN": math.Sin, "COS DCOS": math.Cos, "TAN DTAN": math.Tan,
		"ASIN DASIN": math.Asin, "ACOS DACOS": math.Acos, "ATAN DATAN": math.Atan,
		"SINH DSINH": math.Sinh, "COSH DCOSH": math.Cosh, "TANH DTANH": math.Tanh,
		"AINT DINT": math.Trunc, "ANINT DNINT": math.Round,
		"DBLE DFLOAT FLOAT REAL SNGL": func(a float64) float64 { return a },
	} {
		add(names, unary(f), 1, realKind)
	}
	add("SQRT DSQRT", squareRoot, 1, realKind)
	add("INT IFIX IDINT", truncate, 1, integerKind)
	add("NINT IDNINT", unary(math.Round), 1, integerKind)
	add("ABS IABS DABS", unary(math.Abs), 1, likeArguments)
	add("ATAN2 DATAN2", binary(math.Atan2), 2, realKind)
	add("DPROD", binary(func(a, b float64) float64 { return a * b }), 2, realKind)
	add("MOD AMOD DMOD", binary(math.Mod), 2, likeArguments)
	add("DIM IDIM DDIM", binary(func(a, b float64) float64 { return max(a-b, 0) }), 2, likeArguments)
	add("SIGN ISIGN DSIGN", binary(func(a, b float64) float64 { return math.Copysign(a, b+0) }), 2, likeArguments)
	add("MAX MAX0 AMAX1 DMAX1", greatest, twoOrMore, likeArguments)
	add("MIN MIN0 AMIN1 DMIN1", least, twoOrMore, likeArguments)
	return all
}()
