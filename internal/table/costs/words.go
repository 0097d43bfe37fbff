package costs

import (
	"regexp"
	"strings"
	"unicode"
)

// The measures that a table may hold several of.
const (
	Iterations  = "iterations"
	Evaluations = "evaluations"
	Gradients   = "gradients"
	Seconds     = "seconds"
)

// key returns the letters and digits of a heading, in lower case.
func key(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsNumber(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// A vocabulary matches whole keys.
type vocabulary struct{ *regexp.Regexp }

func words(pattern string) vocabulary { return vocabulary{regexp.MustCompile("^(" + pattern + ")$")} }

func (v vocabulary) has(text string) bool { return v.MatchString(key(text)) }

const countOf = `(n|no|num|number)?(of)?`

var measureWords = []struct {
	measure string
	vocabulary
}{
	{Iterations, words(`noi|ni|` + countOf + `(it|its|itr|iters?|iterations?)`)},
	{Evaluations, words(`nof|nf|nfe|nfev|nfg|fe|` + countOf + `((f|fn|fun|func|function)?(evals?|evaluations?)|(f|function)(calls|count))`)},
	{Gradients, words(`nog|ng|nge|ngev|njev|ge|` + countOf + `((g|grad|gradient)(evals?|evaluations?|calls|count)|gradients)`)},
	{Seconds, words(`(cpu|cput|tcpu|(cpu|run|wall|elapsed)?time|elapsed)(in)?(s|secs?|seconds|ms)?|secs?|seconds`)},
}

// measureOf returns the measure that a heading names, or "".
func measureOf(heading string) string {
	for _, m := range measureWords {
		if m.has(heading) {
			return m.measure
		}
	}
	return ""
}

var (
	problemWords = words(`(test)?(prob|problems?|func|functions?|cases?|instances?|examples?)(names?|no|number|id)?|names?|row|id|no|nr|sno|sn|num|number|index`)
	sizeWords    = words(`(problem)?(dims?|dimen|dimensions?|size)n?|ndim|` + countOf + `(vars?|variables)`)
	startWords   = words(`x0|x₀|(start|starting|init|initial)(points?|guess|values?|vector)?(x0|x₀)?`)
	solverWords  = words(`(solvers?|methods?|algorithms?|algo?|rules?)(name)?`)
	statusWords  = words(`status|solved|converged|success|outcome`)
	successWords = words(`true|yes|y|ok|c|solved|converged|success|successful|optimal|firstorder`)
	failureWords = words(`|false|no|n|d|f|fail.*|diverge.*|un.*|not.*|.*limit.*|.*max.*|time.*|error.*|stall.*|exception|nan`)
	// asideWords head numbers that are no costs.
	asideWords = words(`fx|fxk|fmin|minf|fval|fvalue|fopt|fstar|f0|(final|optimal|function|objective)(f|value)|objective|` +
		`gnorm|normg|gradnorm|gradientnorm|residual|error|tol|tolerance|exit(flag|code)?|flag|ratio|speedup|rank|` +
		`best|winner|min|max|minimum|maximum|total|sum|mean|average|median|notes?|comments?|remarks?|ref|reference|source`)
	summaryWords = words(`(grand|sub|geo|geom|geometric)?(totals?|sums?|mean|average|avg|median|overall)` +
		`(of)?(all|iterations|evaluations|time|noi|nof|cpu|solved|failures)?|` + countOf + `(problems)?(solved|wins|failures)|` +
		`successrate|percent(age)?(solved|ofsuccess)?|Σ|σ`)
	// proseWords begin or end a subheading or a footnote.
	proseWords = words(`(notes?|source|group|table|part).*|.*(problems|functions|scale)|small|medium|large`)
)
