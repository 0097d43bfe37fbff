package sif

import "strings"

// A kind is a Fortran type. All three are held as float64, with 1 for true.
type kind int

const (
	realKind kind = iota
	integerKind
	logicalKind
)

// An operand is the value of an expression.
type operand struct {
	id   nodeID
	kind kind
}

// A scope gives names their current values, as nodes of a graph.
type scope struct {
	*graph
	values  map[string]operand
	kinds   map[string]kind
	globals map[string]float64
}

func (s *scope) lookUp(c *card, name string) operand {
	if v, ok := s.values[name]; ok {
		return v
	}
	kind, declared := s.kinds[name]
	if !declared {
		c.failf("unknown name %q; it is no variable, parameter or temporary", name)
	}
	if v, ok := s.globals[name]; ok {
		return operand{s.constant(v), kind}
	}
	return operand{s.undefined(c.line, name), kind}
}

// assign sets a name, if condition is nil or holds, and returns it in upper case.
func (s *scope) assign(c *card, name string, v operand, condition *nodeID) string {
	name = strings.ToUpper(c.need(name, "temporary"))
	old := s.lookUp(c, name)
	if (old.kind == logicalKind) != (v.kind == logicalKind) {
		c.failf("%s and its value must both be logical, or neither", name)
	}
	if old.kind == integerKind && v.kind == realKind {
		v.id = s.call(truncate, v.id, v.id)
	}
	if condition != nil {
		if s.nodes[old.id].op == opUndefined { // a later line usually covers the other case
			old.id = s.constant(0)
		}
		v.id = s.choose(*condition, v.id, old.id)
	}
	s.values[name] = operand{v.id, old.kind}
	return name
}

// arithmetic returns the node of an operand that must be a number.
func (s *scope) arithmetic(c *card, v operand) nodeID {
	if v.kind == logicalKind {
		c.failf("a logical value stands where a number is needed")
	}
	return v.id
}

func (s *scope) logical(c *card, v operand) nodeID {
	if v.kind != logicalKind {
		c.failf("a number stands where a logical value is needed")
	}
	return v.id
}

func (s *scope) checkSize(c *card) {
	if len(s.nodes) > maxOperations {
		c.failf("the function is over the limit of %d operations", maxOperations)
	}
}
