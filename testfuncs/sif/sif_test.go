package sif

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/testfuncs"
	"gonum.org/v1/gonum/floats"
)

// twins pairs a file with the same function in testfuncs.
var twins = [][2]string{{"VALLEYS", "ext-rosenbrock"}, {"LADDER", "tridia"}, {"GROWTH", "raydan1"}}

func loadTwins(t testing.TB, names [2]string, n int) (file, native testfuncs.Case) {
	file, err := ReadFile("testdata/"+names[0]+".SIF", map[string]float64{"N": float64(n)})
	if err != nil {
		t.Fatal(err)
	}
	f, _ := testfuncs.Lookup(names[1])
	native.X0, _ = f.Start(n)
	if native.Problem, err = f.Problem(n); err != nil {
		t.Fatal(err)
	}
	return file, native
}

func source(t testing.TB, name string) string {
	text, err := os.ReadFile("testdata/" + name + ".SIF")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// evaluated returns the gradient with f after it.
func evaluated(p cg.Problem, x []float64) []float64 {
	grad := make([]float64, len(x))
	f := p.FuncGrad(grad, x)
	return append(grad, f)
}

func TestFilesAgreeWithNativeFunctions(t *testing.T) {
	for _, names := range twins {
		file, native := loadTwins(t, names, 1000) // several batches, the last one short
		if file.Name != names[0] || !slices.Equal(file.X0, native.X0) || file.Problem.Lower != nil || file.Problem.Upper != nil {
			t.Errorf("%s: the name, the start or the bounds are wrong", names[0])
		}
		x, grad := file.X0, make([]float64, 1000)
		for i := range x {
			x[i] += math.Sin(float64(i))
		}
		if allocations := testing.AllocsPerRun(3, func() { file.Problem.FuncGrad(grad, x) }); allocations > 0 {
			t.Errorf("%s: %v allocations", names[0], allocations)
		}
		var running sync.WaitGroup
		for range 4 {
			running.Add(1)
			go func() {
				defer running.Done()
				if !floats.EqualApprox(evaluated(file.Problem, x), evaluated(native.Problem, x), 1e-11) {
					t.Errorf("%s differs from %s", names[0], names[1])
				}
			}()
		}
		running.Wait()
	}
}

func TestMedley(t *testing.T) {
	c, err := ReadFile("testdata/MEDLEY.SIF", nil)
	if err != nil {
		t.Fatal(err)
	}
	inf := math.Inf(1)
	if got := slices.Concat(c.X0, c.Problem.Lower, c.Problem.Upper); !slices.Equal(got,
		[]float64{0.3, -0.4, 0, 0, -1, -inf, 0.75, 0, inf, 0, 0.75, inf}) {
		t.Errorf("the start and the bounds are %v", got)
	}
	for _, x := range [][]float64{{0.9, -0.2, 0.4, 0.1}, {0.2, -0.7, 1.1, 0.6}} {
		a, b, z, hinge := x[0], x[1], x[2], math.Pow(x[0]-2*x[3], 3)
		if hinge < 0 {
			hinge /= 3
		}
		line := a - 1.5*b
		want := line - 0.5 + 2*z + hinge - 0.25 + math.Sin(1.5*(2*line-2*z+hinge/2-0.5))/4 + 2*a*a - a*z
		if f := evaluated(c.Problem, x)[4]; math.Abs(f-want) > 1e-14 {
			t.Errorf("f(%v) = %v, want %v", x, f, want)
		}
		if err := cg.CheckGradient(cg.Problem{FuncGrad: c.Problem.FuncGrad}, x); err != nil {
			t.Error(err)
		}
	}
}

// inFreeFormat is a problem of one variable whose f is the given expression in V.
func inFreeFormat(expression string) string {
	return "NAME\nFREE FORMAT\nVARIABLES;_X\nGROUPS;N G X 1\nGROUP TYPE;GV T V\nGROUP USES;T G T\nENDATA\n" +
		"GROUPS\nFREE FORMAT\nINDIVIDUALS;T T;F__" + expression + ";G__0\nENDATA\n"
}

func TestFortranRules(t *testing.T) {
	for expression, want := range map[string]float64{
		"7/2": 3, "-7/2": -3, "7/2.": 3.5, "1/2*V": 0, "V*1/2": 1.25, "2**(-1)": 0, "2.**-1": 0.5, "-V**2": -6.25,
		"2**3**2": 512, "V-1-1": 0.5, "V/5/2": 0.25, "V*-2": -5, "1.D1+.5e-1": 10.05, "V**(-2)": 0.16, "(-V)**3": -15.625,
		"INT(V)/4": 0, "NINT(V)": 3, "MOD(-7,4)": -3, "MAX(1,3,2)/2": 1, "DMIN1(V,4.)/2": 1.25, "SIGN(V,-1.)": -2.5,
		"FLOAT(7)/2": 3.5, "4**V": 32, "ABS(-3)/2": 1, "DIM(1.,V)": 0,
	} {
		c, err := read(strings.NewReader(inFreeFormat(expression)), nil)
		if err != nil {
			t.Errorf("%s: %v", expression, err)
		} else if got := evaluated(c.Problem, []float64{2.5})[1]; math.Abs(got-want) > 1e-14 {
			t.Errorf("%s = %v, want %v", expression, got, want)
		}
	}
	for condition, want := range map[string]float64{
		"1.LT.2": 1, "1.EQ.1.E0.AND.2.GE.3": 0, ".TRUE..OR..TRUE..AND..FALSE.": 1, ".NOT.1.GT.2.EQV..FALSE.": 0, "1/=2": 1,
	} {
		s := scope{graph: newGraph()}
		if v, _ := s.valueOf(s.parse(&card{}, condition).id); v != want {
			t.Errorf("%s = %v", condition, v)
		}
	}
}

func TestHowAFileWasSavedChangesNothing(t *testing.T) {
	plain, _ := ReadFile("testdata/MEDLEY.SIF", nil)
	path := filepath.Join(t.TempDir(), "medley.sif")
	text := "\uFEFF" + strings.ReplaceAll(source(t, "MEDLEY"), "\n", strings.Repeat(" ", 70)+"\r\n")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	c, err := ReadFile(path, nil)
	if err != nil || c.Name != "medley" || !slices.Equal(evaluated(c.Problem, c.X0), evaluated(plain.Problem, plain.X0)) {
		t.Errorf("%+v, %v", c, err)
	}
}

func TestParameters(t *testing.T) {
	if found, err := Parameters("testdata/VALLEYS.SIF"); err != nil || fmt.Sprint(found) != "map[N:10 SCALE:0.01]" {
		t.Errorf("%v, %v", found, err)
	}
	c, err := ReadFile("testdata/VALLEYS.SIF", map[string]float64{"N": 2, "SCALE": 0.5})
	if err != nil || evaluated(c.Problem, []float64{0, 1})[2] != 3 {
		t.Errorf("%+v, %v", c, err)
	}
	for want, given := range map[string]map[string]float64{
		`unknown parameter "M"; the file's $-PARAMETER lines set ["N" "SCALE"]`: {"M": 1},
		"VALLEYS.SIF:3: N is an integer":                                        {"N": 2.5},
		"VALLEYS.SIF:3: N comes to 1e+12":                                       {"N": 1e12},
		"VALLEYS.SIF:4: SCALE comes to NaN":                                     {"SCALE": math.NaN()},
		"VALLEYS.SIF:8: the problem would pass the limit":                       {"N": 5e8},
		"VALLEYS.SIF:8: the loops would run over":                               {"N": 2e9},
	} {
		if _, err := ReadFile("testdata/VALLEYS.SIF", given); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v; want %q", err, want)
		}
	}
}

func TestFaultsGiveTheirLineAndCause(t *testing.T) {
	text := source(t, "MEDLEY")
	for _, c := range []struct{ old, new, want string }{
		{" N  LINE", " E  LINE", "general constraint"},
		{" R  THIRD", " F  THIRD", "external Fortran"},
		{"SIN( K", "MINE( K", "external Fortran"},
		{"0.3", "0.x", `"0.x" is not a number`},
		{"3.7", "", "number is missing"},
		{" FX FIRST     C", " FX FIRST     Q", `unknown variable "Q"`},
		{" FX FIRST", " QQ FIRST", `code "QQ"`},
		{" FX FIRST ", " FX\tFIRST", "tab"},
		{"QUADOBJ", "QUADOBJECT", "no section"},
		{"QUADOBJ", " RA P         Q         1.0", `unknown real parameter "Q"`},
		{"QUADOBJ", " DO I         J                        K", "still open"},
		{"QUADOBJ", " OD I", "no loop"},
		{"'SCALE'   2.0", "'INTEGER'", "integer variables"},
		{"'SCALE'   2.0", "'SCALE'   0.0", "scale is zero"},
		{" T  E         HINGE", " T  E         HING", "unknown element type"},
		{"U .GT. 0.0", "U + 1.0", "logical"},
		{"U .GT. 0.0", "S .GT. 0.0", "before it has a value"},
		{"1.0 / 3", "1.0 / Q", `unknown name "Q"`},
		{"1.0 / 3", "( 1.0 / 3", `needs ")"`},
		{"1.0 / 3", "1.0 3 /", "ends where it needs"},
		{"1.0 / 3", strings.Repeat("(", 300), "nested over the limit"},
		{"1.0 / 3", strings.Repeat("1+", 3000), "line is over the limit"},
	} {
		before, _, _ := strings.Cut(text, c.old)
		line := fmt.Sprint(1+strings.Count(before, "\n"), ": ")
		_, err := read(strings.NewReader(strings.Replace(text, c.old, c.new, 1)), nil)
		if err == nil || !strings.HasPrefix(err.Error(), line) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.20q: %v; want %s%s", c.new, err, line, c.want)
		}
	}
	for want, text := range map[string]string{
		"begin with NAME":     "",
		"before ENDATA":       text[:len(text)-7],
		"has no function":     text[:strings.Index(text, "ELEMENTS ")],
		"may follow ENDATA":   text + "      SUBROUTINE MINE\n",
		"loops would run":     "NAME\nFREE FORMAT\nIE 1_1;IE N_99999;DO I 1_N;DO J 1_N;ND",
		"no problem variable": strings.Replace(text, " V  E         V2", "*", 1),
	} {
		if _, err := read(strings.NewReader(text), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v; want %q", err, want)
		}
	}
}

// FuzzRead checks that any text gives a problem that can be evaluated, or an error.
func FuzzRead(f *testing.F) {
	for _, name := range []string{"MEDLEY", "VALLEYS", "GROWTH"} {
		f.Add(source(f, name))
	}
	f.Add(inFreeFormat("MAX(V,2)**(-V)"))
	f.Fuzz(func(t *testing.T, text string) {
		if longNumber.MatchString(text) {
			t.Skip("a long loop is slow, but no fault")
		}
		if c, err := read(strings.NewReader(text), nil); err == nil {
			evaluated(c.Problem, c.X0)
		} else if !isDigit(err.Error()[0]) {
			t.Errorf("the error has no line: %v", err)
		}
	})
}

var longNumber = regexp.MustCompile(`(?m)I[EAMS] .*([0-9][0-9 ]{3}[0-9]|[0-9.] *[-+deDE][-+ ]*[0-9])`)

func BenchmarkEvaluation(b *testing.B) {
	for _, names := range twins {
		file, native := loadTwins(b, names, 10_000)
		for k, c := range []testfuncs.Case{file, native} {
			b.Run(names[k], func(b *testing.B) {
				for grad := slices.Clone(c.X0); b.Loop(); {
					c.Problem.FuncGrad(grad, c.X0)
				}
			})
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	for _, n := range []int{1e4, 1e5, 1e6} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				loadTwins(b, twins[0], n)
			}
		})
	}
}
