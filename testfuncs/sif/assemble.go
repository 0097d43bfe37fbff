package sif

import (
	"math"
	"slices"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/testfuncs"
)

// assemble lays the model out for evaluation.
func (m *model) assemble() testfuncs.Case {
	n := len(m.variables.items)
	if n == 0 {
		failAt(m.end, "the problem has no variables")
	}
	o := &objective{n: n, extended: n, quadratic: m.quadratic}
	for i, e := range o.quadratic {
		if e.row == e.column { // the others stand for both of a symmetric pair
			o.quadratic[i].value /= 2
		}
	}
	m.placeGroups(o, m.forms(m.placeElements(o)))
	o.idle.Store(o.newScratch())

	c := testfuncs.Case{Problem: cg.Problem{FuncGrad: o.evaluate}, X0: make([]float64, n)}
	lower, upper := make([]float64, n), make([]float64, n)
	for j, v := range m.variables.items {
		c.X0[j] = orDefault(v.start, m.defaults.start)
		lower[j], upper[j] = bound(v.lower, m.defaults.lower), bound(v.upper, m.defaults.upper)
		if !math.IsInf(lower[j], -1) || !math.IsInf(upper[j], 1) {
			c.Problem.Lower, c.Problem.Upper = lower, upper
		}
	}
	return c
}

func bound(v, fallback float64) float64 {
	if v = orDefault(v, fallback); math.Abs(v) >= infiniteBound {
		return math.Copysign(math.Inf(1), v)
	}
	return v
}

// checkUse reports a use that lacks its function or a parameter's value.
func (s *typeSet) checkUse(u use) {
	if u.of.program == nil {
		failAt(u.of.line, "%s type %q has no function; external Fortran routines are not supported", s.kind, u.of.name)
	}
	if k := slices.IndexFunc(u.values(), math.IsNaN); k >= 0 {
		failAt(u.line, "this %s gives no value to parameter %s", s.kind, u.of.parameters[k])
	}
}

// appendRow adds an entry to each column.
func appendRow[T any](columns [][]T, row []T) {
	for k, v := range row {
		columns[k] = append(columns[k], v)
	}
}

// placeElements gathers the elements that groups use into runs, and returns the
// place of each in the extended vector.
func (m *model) placeElements(o *objective) (place []int32) {
	place = make([]int32, len(m.elements.items))
	used, byType := make([]bool, len(place)), map[*functionType][]int{}
	for _, e := range m.weighted {
		used[e.column] = true
	}
	for e, u := range m.elements.items {
		if used[e] {
			byType[u.of] = append(byType[u.of], e)
		}
	}
	for _, t := range m.elementTypes.types.items {
		if byType[t] == nil {
			continue
		}
		run := elementRun{
			program: t.program, count: len(byType[t]), first: o.extended, slope: o.slopes,
			arguments: make([][]int32, len(t.variables)), parameters: make([][]float64, len(t.parameters)),
		}
		for i, e := range byType[t] {
			u := m.elements.items[e]
			m.elementTypes.checkUse(u)
			if k := slices.Index(u.arguments(), -1); k >= 0 {
				failAt(u.line, "element %q gives no problem variable to %s", m.elements.nameOf(e), t.variables[k])
			}
			appendRow(run.arguments, u.arguments())
			appendRow(run.parameters, u.values())
			place[e] = int32(run.first + i)
		}
		o.extended, o.slopes = o.extended+run.count, o.slopes+run.count*len(t.variables)
		o.elements, o.registers = append(o.elements, run), max(o.registers, t.program.registers)
	}
	return place
}

// forms returns each group's linear form in the extended vector.
func (m *model) forms(place []int32) [][]term {
	forms := make([][]term, len(m.groups.items))
	for _, e := range m.linear {
		forms[e.row] = append(forms[e.row], term{e.column, e.value / m.variables.items[e.column].scale})
	}
	total := len(m.linear)
	for _, e := range m.combinations {
		total += len(forms[e.column])
		usage{coefficients: float64(total)}.check(&card{line: m.groups.items[e.row].line})
		for _, t := range forms[e.column] {
			forms[e.row] = append(forms[e.row], term{t.index, e.value * t.weight})
		}
		forms[e.row] = merged(forms[e.row])
	}
	for _, e := range m.weighted {
		forms[e.row] = append(forms[e.row], term{place[e.column], e.value})
	}
	return forms
}

// merged adds up the terms that share an index.
func merged(terms []term) []term {
	slices.SortStableFunc(terms, func(a, b term) int { return int(a.index - b.index) })
	kept := terms[:0]
	for _, t := range terms {
		if last := len(kept) - 1; last >= 0 && kept[last].index == t.index {
			kept[last].weight += t.weight
		} else {
			kept = append(kept, t)
		}
	}
	return kept
}

func (m *model) placeGroups(o *objective, forms [][]term) {
	type shape struct {
		of    *functionType
		width int
	}
	runs := map[shape]int{}
	for i, g := range m.groups.items {
		if fallback := m.groupTypes.fallback; g.of == nil && fallback != nil {
			m.groupTypes.setType(&g.use, fallback, g.line)
		}
		r := row{orDefault(g.constant, m.defaultConstant), 1 / g.scale}
		if g.of == nil {
			o.offset -= r.weight * r.constant
			for _, t := range forms[i] {
				o.trivial = append(o.trivial, term{t.index, r.weight * t.weight})
			}
			continue
		}
		m.groupTypes.checkUse(g.use)
		key := shape{g.of, len(forms[i])}
		if _, known := runs[key]; !known {
			p := g.of.program
			runs[key], o.registers = len(o.groups), max(o.registers, p.registers)
			o.groups = append(o.groups, groupRun{
				program: p, square: p.isSquare(), width: key.width, parameters: make([][]float64, len(g.of.parameters)),
			})
		}
		run := &o.groups[runs[key]]
		run.rows, run.terms = append(run.rows, r), append(run.terms, forms[i]...)
		appendRow(run.parameters, g.values())
	}
	o.trivial = merged(o.trivial)
}
