package main

import "strings"

// A kernel is the body of a loop over vectors, as a list of operations that each
// back end turns into instructions.
type kernel struct {
	name             string
	vectors, scalars []string // the parameters
	results          []string // a total for each
	nodes            []node
}

type opcode int

const (
	load     opcode = iota // from the vector called name
	store                  // a, to that vector
	scalar                 // the parameter called name, or the weight of a row, in every lane
	constant               // bits, in every lane
	add
	sub
	mul
	div
	less        // a mask of the lanes where a < b
	lessOrEqual // the comparisons are false for NaN
	equal
	and
	or
	without // a with the lanes of mask b cleared
	choose  // b where mask a is set, else c
	sum     // gathers a into the result called name
	maximum // the same, ignoring NaN
)

// A value is the position of the node that computes it.
type value int

type node struct {
	op       opcode
	operands []value
	name     string
	bits     uint64
}

func (n node) isInvariant() bool { return n.op == scalar || n.op == constant }

func newKernel(name, vectors, scalars string) *kernel {
	return &kernel{name: name, vectors: strings.Fields(vectors), scalars: strings.Fields(scalars)}
}

func (k *kernel) emit(n node) value {
	k.nodes = append(k.nodes, n)
	return value(len(k.nodes) - 1)
}

func (k *kernel) do(op opcode, operands ...value) value {
	return k.emit(node{op: op, operands: operands})
}

func (k *kernel) load(vector string) value   { return k.emit(node{op: load, name: vector}) }
func (k *kernel) scalar(name string) value   { return k.emit(node{op: scalar, name: name}) }
func (k *kernel) constant(bits uint64) value { return k.emit(node{op: constant, bits: bits}) }
func (k *kernel) store(vector string, v value) {
	k.emit(node{op: store, operands: []value{v}, name: vector})
}
func (k *kernel) add(a, b value) value { return k.do(add, a, b) }
func (k *kernel) sub(a, b value) value { return k.do(sub, a, b) }
func (k *kernel) mul(a, b value) value { return k.do(mul, a, b) }

// gather brings v into a new result, by sum or maximum.
func (k *kernel) gather(op opcode, result string, v value) {
	k.results = append(k.results, result)
	k.emit(node{op: op, operands: []value{v}, name: result})
}

func (k *kernel) signature() string {
	text := "func(" + strings.Join(k.vectors, ", ") + " []float64"
	if len(k.scalars) > 0 {
		text += ", " + strings.Join(k.scalars, ", ") + " float64"
	}
	if text += ")"; len(k.results) > 0 {
		text += " (" + strings.Join(k.results, ", ") + " float64)"
	}
	return text
}

// A rowKernel works through the rows of a matrix in groups, so that its other
// vector is loaded once for a group. Its body names rows, and their weights or
// results, "0", "1" and so on.
type rowKernel struct {
	name, signature string
	vector, byRow   string // the parameters with an entry for each column, and for each row
	offsets         map[string]int
	body            func(k *kernel, rows []string)
}

var groupSizes = []int{4, 2, 1}

func (r rowKernel) group(size int) *kernel {
	k := new(kernel)
	r.body(k, []string{"0", "1", "2", "3"}[:size])
	return k
}

func rowOf(name string) int { return int(name[0] - '0') }
