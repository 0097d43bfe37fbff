package bench

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/internal/suggest"
	"github.com/nlcg/nlcg/internal/validate"
)

// mostSwept keeps a slip in a sweep from filling memory.
const mostSwept = 1000

// sweep returns every solver with each value of a setting such as "t=0/0.1".
func sweep(solvers []Solver, setting string) (swept []Solver, _ error) {
	name, list, found := strings.Cut(setting, "=")
	values := strings.Split(list, "/")
	switch {
	case !found:
		return nil, fmt.Errorf("%q is not a setting such as t=0.5 or t=0/0.1/1", setting)
	case len(solvers)*len(values) > mostSwept:
		return nil, fmt.Errorf("the sweep has over %d solvers", mostSwept)
	}
	for _, s := range solvers {
		for _, text := range values {
			value, err := strconv.ParseFloat(text, 64)
			if err != nil {
				return nil, fmt.Errorf("%q is not a number", text)
			}
			rule, err := withParameter(s.Direction, name, value)
			if err != nil {
				return nil, err
			}
			swept = append(swept, Solver{Name: s.Name + ":" + strings.ToLower(name) + "=" + text, Direction: rule})
		}
	}
	return swept, nil
}

func withParameter(rule cg.Direction, name string, value float64) (cg.Direction, error) {
	var numeric []reflect.StructField
	if rule != nil {
		for _, field := range reflect.VisibleFields(reflect.TypeOf(rule)) {
			if field.Type.Kind() == reflect.Float64 {
				numeric = append(numeric, field)
			}
		}
	}
	if numeric == nil {
		return nil, fmt.Errorf("it has no parameter to set as %s", name)
	}
	field, err := suggest.Find("parameter", name, numeric, func(f reflect.StructField) string { return strings.ToLower(f.Name) })
	if err != nil {
		return nil, err
	}
	changed := reflect.New(reflect.TypeOf(rule)).Elem()
	changed.Set(reflect.ValueOf(rule))
	if value == 0 {
		value = math.SmallestNonzeroFloat64 // acts as zero, where zero would mean the usual value
	}
	changed.FieldByIndex(field.Index).SetFloat(value)
	rule = changed.Interface().(cg.Direction)
	return rule, validate.Part("its rule", rule)
}
