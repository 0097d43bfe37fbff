package sif

import (
	"maps"
	"strings"
)

// A functionReader compiles the part that defines the element or group functions.
type functionReader struct {
	set     *typeSet
	kinds   map[string]kind // of the temporaries
	globals map[string]float64
	scope   // of the globals, or of the current type

	current     *functionType
	start       int               // the line of its T card
	derivatives map[string]nodeID // by the name of the variable; "" holds the value
	transforms  map[string][]term // each internal variable, from the elemental ones
}

// readFunctions reads from the card after ELEMENTS or GROUPS to ENDATA.
func readFunctions(d *deck, set *typeSet) {
	r := functionReader{set: set, kinds: map[string]kind{}, globals: map[string]float64{}}
	r.scope = r.newScope()
	section := ""
	for c := *d.mustContinue(); c.indicator != "ENDATA"; {
		next, text := *d.mustContinue(), ""
		if len(c.code) == 1 && section != "TEMPORARIES" && strings.Contains("AIEFGH", c.code) {
			text, next = joinContinuations(d, &c, next)
		}
		switch {
		case c.indicator == "TEMPORARIES" || c.indicator == "GLOBALS" || c.indicator == "INDIVIDUALS":
			section = c.indicator
		case c.indicator != "":
			c.failf("%s does not belong among the %s functions; is ENDATA missing?", c.indicator, set.kind)
		case section == "TEMPORARIES":
			r.declare(&c)
		case section == "GLOBALS":
			r.assignGlobal(&c, text)
		case section == "INDIVIDUALS":
			r.individual(&c, text)
		default:
			c.failf("TEMPORARIES, GLOBALS or INDIVIDUALS must come first")
		}
		c = next
	}
	r.finishType()
}

// joinContinuations returns the expression that begins on c, and the card after it.
func joinContinuations(d *deck, c *card, next card) (string, card) {
	var text strings.Builder
	for text.WriteString(c.expression()); next.code == c.code+"+"; next = *d.mustContinue() {
		if text.WriteString(next.expression()); text.Len() > maxOperations {
			c.failf("the expression is over the limit of %d characters", maxOperations)
		}
	}
	return text.String(), next
}

func (r *functionReader) newScope() scope {
	return scope{graph: newGraph(), values: map[string]operand{}, kinds: r.kinds, globals: r.globals}
}

func (r *functionReader) declare(c *card) {
	name := strings.ToUpper(c.need(c.field2, "temporary"))
	switch c.code {
	case "R":
		r.kinds[name] = realKind
	case "I":
		r.kinds[name] = integerKind
	case "L":
		r.kinds[name] = logicalKind
	case "M": // an intrinsic function, which is known anyway
	case "F":
		c.failf("%s is an external Fortran routine, which is not supported", name)
	default:
		c.failf("the code %q has no meaning in the TEMPORARIES section", c.code)
	}
}

// assignment carries out an A, I or E card, and returns the name that it set.
func (r *functionReader) assignment(c *card, text string) string {
	switch c.code {
	case "A":
		return r.assign(c, c.field2, r.parse(c, text), nil)
	case "I", "E":
		condition := r.lookUp(c, strings.ToUpper(c.field2))
		if condition.kind != logicalKind {
			c.failf("%s is not logical", c.field2)
		}
		if c.code == "E" {
			condition.id = r.call(not, condition.id, condition.id)
		}
		return r.assign(c, c.field3, r.parse(c, text), &condition.id)
	}
	c.failf("the code %q has no meaning here", c.code)
	return ""
}

func (r *functionReader) assignGlobal(c *card, text string) {
	if r.current != nil {
		c.failf("GLOBALS must come before INDIVIDUALS")
	}
	name := r.assignment(c, text)
	r.compile(0, []nodeID{r.values[name].id}) // reports the use of a name with no value
	r.globals[name] = r.nodes[r.values[name].id].constant
}

func (r *functionReader) individual(c *card, text string) {
	if c.code == "T" {
		r.finishType()
		r.beginType(c)
		return
	}
	t := r.current
	if t == nil {
		c.failf("a T line must come first, to name the type")
	}
	switch c.code {
	case "R", "R+":
		r.transform(c)
	case "F":
		r.derivatives[""] = r.arithmetic(c, r.parse(c, text))
	case "G":
		names, k := t.formalVariables(), 0
		if r.set.kind == "element" {
			k = t.position(c, names, c.field2, "variable")
		}
		r.derivatives[names[k]] = r.arithmetic(c, r.parse(c, text))
	case "H": // checked, but not needed
		r.parse(c, text)
	default:
		r.assignment(c, text)
	}
}

// formalVariables returns the variables in which the type's function is written.
func (t *functionType) formalVariables() []string {
	if t.internals != nil {
		return t.internals
	}
	return t.variables
}

func (r *functionReader) beginType(c *card) {
	t := r.set.find(c, c.field2)
	if t.program != nil {
		c.failf("%s type %q is defined twice", r.set.kind, t.name)
	}
	if len(t.variables) == 0 {
		failAt(t.line, "%s type %q has no variable", r.set.kind, t.name)
	}
	r.current, r.start, r.scope = t, c.line, r.newScope()
	r.derivatives, r.transforms = map[string]nodeID{}, map[string][]term{}
	for k, name := range t.variables {
		r.values[name] = operand{r.input(k), realKind}
	}
	for k, name := range t.parameters {
		r.values[name] = operand{r.input(len(t.variables) + k), realKind}
	}
}

// transform adds the terms on an R card to an internal variable.
func (r *functionReader) transform(c *card) {
	t := r.current
	name := t.internals[t.position(c, t.internals, c.field2, "internal variable")]
	sum := r.constant(0)
	if r.transforms[name] != nil {
		sum = r.values[name].id
	}
	for _, pair := range [][2]string{{c.need(c.field3, "variable"), c.field4}, {c.field5, c.field6}} {
		if pair[0] != "" {
			k, factor := t.position(c, t.variables, pair[0], "variable"), c.number(pair[1])
			r.transforms[name] = append(r.transforms[name], term{int32(k), factor})
			sum = r.binary(opAdd, sum, r.binary(opMul, r.input(k), r.constant(factor)))
		}
	}
	r.values[name] = operand{sum, realKind}
	r.checkSize(c)
}

// finishType compiles the value, and the gradient in the elemental variables.
func (r *functionReader) finishType() {
	t := r.current
	if t == nil {
		return
	}
	value, ok := r.derivatives[""]
	if !ok || len(r.derivatives) == 1 {
		failAt(r.start, "%s type %q needs an F line, and G lines for its gradient", r.set.kind, t.name)
	}
	outputs := []nodeID{value}
	for k, name := range t.variables {
		outputs = append(outputs, r.constant(0))
		if t.internals == nil {
			r.transforms[name] = []term{{int32(k), 1}}
		}
	}
	slopes := maps.Clone(r.derivatives)
	delete(slopes, "")
	for _, name := range sortedNames(slopes) {
		for _, term := range r.transforms[name] {
			output := &outputs[1+term.index]
			*output = r.binary(opAdd, *output, r.binary(opMul, slopes[name], r.constant(term.weight)))
		}
	}
	t.program = r.compile(len(t.variables)+len(t.parameters), outputs)
}
