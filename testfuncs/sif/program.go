package sif

import (
	"math"
	"slices"
)

// batch is how many elements or groups each instruction handles at once: enough
// to hide the cost of choosing it, and few enough to stay in the nearest cache.
const batch = 256

// A program computes a function and its gradient for a batch of arguments.
// Its registers are the inputs, then the outputs, and then working space.
type program struct {
	inputs, registers int
	code              []instruction
}

// An instruction is a node whose operands and result are registers.
type instruction struct {
	node
	result nodeID
}

// compile keeps the nodes on which the outputs depend.
func (g *graph) compile(inputs int, outputs []nodeID) *program {
	const unassigned = -1
	p := &program{inputs: inputs, registers: inputs + len(outputs)}
	needed, register := g.neededBy(outputs), slices.Repeat([]nodeID{unassigned}, len(g.nodes))
	for k, id := range slices.Backward(outputs) {
		register[id] = nodeID(inputs + k)
	}
	for id, n := range g.nodes {
		switch {
		case !needed[id]:
		case n.op == opUndefined:
			failAt(int(n.a), "%s is used before it has a value", n.name)
		case n.op == opInput:
			register[id] = n.a
		default:
			if register[id] == unassigned {
				register[id] = nodeID(p.registers)
				p.registers++
			}
			n.a, n.b, n.c = max(register[n.a], 0), max(register[n.b], 0), max(register[n.c], 0)
			p.code = append(p.code, instruction{n, register[id]})
		}
	}
	for k, id := range outputs {
		if output := nodeID(inputs + k); register[id] != output {
			p.code = append(p.code, instruction{node{op: opCopy, a: register[id]}, output})
		}
	}
	return p
}

func (g *graph) neededBy(outputs []nodeID) []bool {
	needed := make([]bool, len(g.nodes))
	for _, id := range outputs {
		needed[id] = true
	}
	for id, n := range slices.Backward(g.nodes) {
		if needed[id] && n.op > opUndefined {
			needed[n.a], needed[n.b] = true, true
			needed[n.c] = needed[n.c] || n.op == opChoose
		}
	}
	return needed
}

// isSquare reports whether the program gives a² and 2a from its one input.
func (p *program) isSquare() bool {
	square, double := instruction{node{op: opMul}, 1}, instruction{node{op: opScale, constant: 2}, 2}
	return p.inputs == 1 && len(p.code) == 2 && slices.Contains(p.code, square) && slices.Contains(p.code, double)
}

// run works on the first n entries of each register.
func (p *program) run(registers [][]float64, n int) {
	for i := range p.code {
		in := &p.code[i]
		in.apply(registers[in.result][:n], registers[in.a], registers[in.b], registers[in.c])
	}
}

// apply carries out n's operation on every entry.
func (n *node) apply(out, a, b, c []float64) {
	a, b = a[:len(out)], b[:len(out)]
	switch k := n.constant; n.op {
	case opConstant:
		for i := range out {
			out[i] = k
		}
	case opCopy:
		copy(out, a)
	case opAdd:
		for i := range out {
			out[i] = a[i] + b[i]
		}
	case opSub:
		for i := range out {
			out[i] = a[i] - b[i]
		}
	case opMul:
		for i := range out {
			out[i] = a[i] * b[i]
		}
	case opDiv:
		for i := range out {
			out[i] = a[i] / b[i]
		}
	case opPow:
		for i := range out {
			out[i] = math.Pow(a[i], b[i])
		}
	case opScale:
		for i := range out {
			out[i] = a[i] * k
		}
	case opShift:
		for i := range out {
			out[i] = a[i] + k
		}
	case opChoose:
		for i := range out {
			if a[i] != 0 {
				out[i] = b[i]
			} else {
				out[i] = c[i]
			}
		}
	case opCall:
		n.function.apply(out, a, b)
	}
}

func (f *function) apply(out, a, b []float64) {
	if f.unary != nil {
		for i := range out {
			out[i] = f.unary(a[i])
		}
		return
	}
	for i := range out {
		out[i] = f.binary(a[i], b[i])
	}
}
