// Package peers enters Okazaki's liblbfgs in the contest. It needs cgo and
// the library's headers (liblbfgs-dev on Debian).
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
)

//export evaluate
func evaluate(handle unsafe.Pointer, x, grad *C.double, n C.int, _ C.double) C.double {
	f := (*cgo.Handle)(handle).Value().(contest.Objective)
	return C.double(f(unsafe.Slice((*float64)(grad), n), unsafe.Slice((*float64)(x), n)))
}

// solver is liblbfgs with 10 pairs.
var solver = contest.Solver{Name: "liblbfgs", Run: func(f contest.Objective, x0 []float64, iterations int) {
	var parameters C.lbfgs_parameter_t
	C.lbfgs_parameter_init(&parameters)
	parameters.m, parameters.epsilon, parameters.max_iterations = 10, 0, C.int(iterations)
	x := C.lbfgs_malloc(C.int(len(x0)))
	defer C.lbfgs_free(x)
	copy(unsafe.Slice((*float64)(x), len(x0)), x0)
	handle := cgo.NewHandle(f)
	defer handle.Delete()
	C.lbfgs(C.int(len(x0)), x, nil, C.lbfgs_evaluate_t(C.evaluate), nil, unsafe.Pointer(&handle), &parameters)
}}
