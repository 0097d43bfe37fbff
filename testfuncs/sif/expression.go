package sif

import "strings"

// A parser reads one Fortran expression, by recursive descent.
type parser struct {
	*scope
	card  *card
	rest  string
	depth int
}

func (s *scope) parse(c *card, text string) operand {
	p := parser{scope: s, card: c, rest: strings.ToUpper(strings.ReplaceAll(text, " ", ""))}
	v := p.logic(0)
	if p.rest != "" {
		p.expected("an operator")
	}
	s.checkSize(c)
	return v
}

func (p *parser) expected(what string) {
	if p.rest == "" {
		p.card.failf("the expression ends where it needs %s", what)
	}
	p.card.failf("the expression needs %s at %.20q", what, p.rest)
}

func (p *parser) take(token string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, token)
	return found
}

// nested parses a part of an expression one level deeper.
func (p *parser) nested(part func() operand) operand {
	if p.depth++; p.depth > maxNesting {
		p.card.failf("the expression is nested over the limit of %d deep", maxNesting)
	}
	defer func() { p.depth-- }()
	return part()
}

type operator struct {
	token    string
	function *function
}

func (p *parser) takeOperator(operators []operator) *function {
	for _, o := range operators {
		if p.take(o.token) {
			return o.function
		}
	}
	return nil
}

// connectives are in rising order of precedence.
var connectives = [][]operator{{{".EQV.", equal}, {".NEQV.", unequal}}, {{".OR.", greatest}}, {{".AND.", least}}}

var relations = []operator{
	{".LT.", less}, {".LE.", lessOrEqual}, {".GT.", greater}, {".GE.", greaterOrEqual}, {".EQ.", equal}, {".NE.", unequal},
	{"<=", lessOrEqual}, {"<", less}, {">=", greaterOrEqual}, {">", greater}, {"==", equal}, {"/=", unequal},
}

func (p *parser) logic(level int) operand {
	if level == len(connectives) {
		return p.relation()
	}
	v := p.logic(level + 1)
	for f := p.takeOperator(connectives[level]); f != nil; f = p.takeOperator(connectives[level]) {
		v.id = p.call(f, p.logical(p.card, v), p.logical(p.card, p.logic(level+1)))
	}
	return v
}

func (p *parser) relation() operand {
	if p.take(".NOT.") {
		v := p.logical(p.card, p.nested(p.relation))
		return operand{p.call(not, v, v), logicalKind}
	}
	v := p.sum()
	if f := p.takeOperator(relations); f != nil {
		return operand{p.call(f, p.arithmetic(p.card, v), p.arithmetic(p.card, p.sum())), logicalKind}
	}
	return v
}

func (p *parser) sum() operand {
	for v := p.product(); ; {
		switch {
		case p.take("+"):
			v = p.combine(opAdd, v, p.product())
		case p.take("-"):
			v = p.combine(opSub, v, p.product())
		default:
			return v
		}
	}
}

func (p *parser) product() operand {
	for v := p.power(); ; {
		switch {
		case p.take("*"):
			v = p.combine(opMul, v, p.power())
		case !strings.HasPrefix(p.rest, "/=") && p.take("/"):
			v = p.combine(opDiv, v, p.power())
		default:
			return v
		}
	}
}

// power reads a factor with any sign, which binds less tightly than **.
func (p *parser) power() operand {
	if p.take("+") {
		return p.nested(p.power)
	}
	if p.take("-") {
		return p.combine(opMul, p.nested(p.power), operand{p.constant(-1), integerKind})
	}
	v := p.primary()
	if p.take("**") {
		return p.combine(opPow, v, p.nested(p.power))
	}
	return v
}

// combine applies an arithmetic operator. Two integers give an integer, rounded towards zero.
func (p *parser) combine(op opcode, a, b operand) operand {
	v := operand{p.binary(op, p.arithmetic(p.card, a), p.arithmetic(p.card, b)), realKind}
	if a.kind == integerKind && b.kind == integerKind {
		if v.kind = integerKind; op == opDiv || op == opPow {
			v.id = p.call(truncate, v.id, v.id)
		}
	}
	return v
}

func (p *parser) whole() operand { return p.logic(0) }

func (p *parser) primary() operand {
	switch {
	case p.take("("):
		v := p.nested(p.whole)
		if !p.take(")") {
			p.expected(`")"`)
		}
		return v
	case p.take(".TRUE."):
		return operand{p.constant(1), logicalKind}
	case p.take(".FALSE."):
		return operand{p.constant(0), logicalKind}
	case p.rest != "" && isLetter(p.rest[0]):
		name := p.takeWhile(func(b byte) bool { return isLetter(b) || isDigit(b) || b == '_' })
		if p.take("(") {
			return p.intrinsic(name)
		}
		return p.lookUp(p.card, name)
	}
	return p.number()
}

func (p *parser) takeWhile(belongs func(byte) bool) (taken string) {
	n := 0
	for n < len(p.rest) && belongs(p.rest[n]) {
		n++
	}
	taken, p.rest = p.rest[:n], p.rest[n:]
	return taken
}

func (p *parser) number() operand {
	whole, kind := p.rest, integerKind
	p.takeWhile(isDigit)
	// In 1.EQ.N the point belongs to the operator, which has two letters or more.
	if atOperator := len(p.rest) > 2 && isLetter(p.rest[1]) && isLetter(p.rest[2]); !atOperator && p.take(".") {
		p.takeWhile(isDigit)
		kind = realKind
	}
	if p.take("E") || p.take("D") {
		_ = p.take("+") || p.take("-")
		p.takeWhile(isDigit)
		kind = realKind
	}
	v, ok := fortranNumber(whole[:len(whole)-len(p.rest)])
	if !ok {
		p.rest = whole
		p.expected("a number, a name or a bracket")
	}
	return operand{p.constant(v), kind}
}

// intrinsic reads the arguments of a call, after its opening bracket.
func (p *parser) intrinsic(name string) operand {
	in, known := intrinsics[name]
	if !known {
		p.card.failf("%s is no intrinsic function; arrays and external Fortran routines are not supported", name)
	}
	var arguments []nodeID
	v := operand{kind: integerKind}
	for more := true; more; more = p.take(",") {
		argument := p.nested(p.whole)
		if arguments = append(arguments, p.arithmetic(p.card, argument)); argument.kind == realKind {
			v.kind = realKind
		}
	}
	if !p.take(")") {
		p.expected(`")"`)
	}
	if n := len(arguments); n != in.arguments && (in.arguments != twoOrMore || n < 2) {
		p.card.failf("%s cannot take %d arguments", name, n)
	}
	if v.id = arguments[0]; in.arguments == 1 {
		v.id = p.call(in.function, v.id, v.id)
	}
	for _, next := range arguments[1:] {
		v.id = p.call(in.function, v.id, next)
	}
	if in.result != likeArguments {
		v.kind = in.result
	}
	return v
}
