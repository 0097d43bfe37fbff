package sif

import "math"

type opcode uint8

const (
	opConstant opcode = iota
	opInput
	opUndefined // a temporary that has no value yet
	opAdd
	opSub
	opMul
	opDiv
	opPow
	opScale // a·constant
	opShift // a + constant
	opCall
	opChoose // b if a holds, else c
	opCopy
)

type nodeID int32

// A node is an operation on earlier nodes. An input's a is its position, and an
// undefined name's a is its line.
type node struct {
	op       opcode
	a, b, c  nodeID
	constant float64
	function *function
	name     string
}

// A graph holds each distinct operation of a function once, with constants folded.
type graph struct {
	nodes []node
	known map[node]nodeID
}

func newGraph() *graph { return &graph{known: map[node]nodeID{}} }

func (g *graph) add(n node) nodeID {
	id, ok := g.known[n]
	if !ok {
		id = nodeID(len(g.nodes))
		g.known[n], g.nodes = id, append(g.nodes, n)
	}
	return id
}

func (g *graph) constant(v float64) nodeID { return g.add(node{op: opConstant, constant: v}) }
func (g *graph) input(position int) nodeID { return g.add(node{op: opInput, a: nodeID(position)}) }

func (g *graph) undefined(line int, name string) nodeID {
	return g.add(node{op: opUndefined, a: nodeID(line), name: name})
}

func (g *graph) valueOf(id nodeID) (v float64, constant bool) {
	return g.nodes[id].constant, g.nodes[id].op == opConstant
}

// fold adds a node of two operands, or its value if both are constant.
func (g *graph) fold(n node) nodeID {
	a, constantA := g.valueOf(n.a)
	b, constantB := g.valueOf(n.b)
	if !constantA || !constantB {
		return g.add(n)
	}
	var result [1]float64
	n.apply(result[:], []float64{a}, []float64{b}, nil)
	return g.constant(result[0])
}

// call applies f to a and b; for a function of one argument, pass it twice.
func (g *graph) call(f *function, a, b nodeID) nodeID {
	return g.fold(node{op: opCall, a: a, b: b, function: f})
}

func (g *graph) choose(condition, yes, no nodeID) nodeID {
	switch v, constant := g.valueOf(condition); {
	case !constant:
		return g.add(node{op: opChoose, a: condition, b: yes, c: no})
	case v != 0:
		return yes
	}
	return no
}

// binary applies an arithmetic operator, in a cheaper form where an operand is constant.
func (g *graph) binary(op opcode, a, b nodeID) nodeID {
	_, constantA := g.valueOf(a)
	k, constantB := g.valueOf(b)
	withConstant := func(op opcode, k float64) nodeID { return g.add(node{op: op, a: a, b: a, constant: k}) }
	switch {
	case constantA && !constantB && (op == opAdd || op == opMul):
		return g.binary(op, b, a)
	case !constantA && a == b && op == opAdd:
		return withConstant(opScale, 2)
	case constantA || !constantB:
	case k == 0 && (op == opAdd || op == opSub), k == 1 && op != opAdd && op != opSub:
		return a
	case op == opAdd:
		return withConstant(opShift, k)
	case op == opSub:
		return withConstant(opShift, -k)
	case op == opMul:
		return withConstant(opScale, k)
	case op == opPow && k == 0.5:
		return g.call(squareRoot, a, a)
	case op == opPow && k == math.Trunc(k) && math.Abs(k) <= mostMultiplied:
		return g.wholePower(a, int(k))
	}
	return g.fold(node{op: op, a: a, b: b})
}

// mostMultiplied is the largest power formed by multiplying. Beyond it, that
// saves little time and loses digits.
const mostMultiplied = 32

func (g *graph) wholePower(a nodeID, k int) nodeID {
	switch {
	case k < 0:
		return g.binary(opDiv, g.constant(1), g.wholePower(a, -k))
	case k == 0:
		return g.constant(1)
	case k%2 == 1:
		return g.binary(opMul, a, g.wholePower(a, k-1))
	}
	root := g.wholePower(a, k/2)
	return g.binary(opMul, root, root)
}
