// Package peers enters Okazaki's liblbfgs and L-BFGS-B 3.0 in the contest. It needs
// cgo and those libraries (liblbfgs-dev and liblbfgsb-dev on Debian).
package peers

/*
#cgo LDFLAGS: -llbfgs
#include <lbfgs.h>

extern double evaluate(void *handle, double *x, double *grad, int n, double step);
*/
import "C"

import (
	"runtime/cgo"
	"unsafe"

	"github.com/nlcg/nlcg/benchmarks/internal/contest"
	"github.com/nlcg/nlcg/cg"
)

//export evaluate
func evaluate(handle unsafe.Pointer, x, grad *C.double, n C.int, _ C.double) C.double {
	f := (*cgo.Handle)(handle).Value().(func(grad, x []float64) float64)
	return C.double(f(unsafe.Slice((*float64)(grad), n), unsafe.Slice((*float64)(x), n)))
}

// liblbfgs keeps 10 pairs. Given L1 weights, which must be equal, it runs OWL-QN.
var liblbfgs = contest.Solver{Name: "liblbfgs", Run: func(p cg.Problem, x0 []float64, iterations int) {
	var parameters C.lbfgs_parameter_t
	C.lbfgs_parameter_init(&parameters)
	parameters.m, parameters.epsilon, parameters.max_iterations = 10, 0, C.int(iterations)
	if p.L1 != nil {
		parameters.orthantwise_c, parameters.linesearch = C.double(p.L1[0]), C.LBFGS_LINESEARCH_BACKTRACKING
	}
	x := C.lbfgs_malloc(C.int(len(x0)))
	defer C.lbfgs_free(x)
	copy(unsafe.Slice((*float64)(x), len(x0)), x0)
	handle := cgo.NewHandle(p.FuncGrad)
	defer handle.Delete()
	C.lbfgs(C.int(len(x0)), x, nil, C.lbfgs_evaluate_t(C.evaluate), nil, unsafe.Pointer(&handle), &parameters)
}}
