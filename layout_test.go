package nlcg

import (
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/nlcg/nlcg"

func goList(t *testing.T, args ...string) []string {
	out, err := exec.Command("go", append([]string{"list"}, args...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func TestSolverLinksOnlyGonumAndSys(t *testing.T) {
	linked := func(packages ...string) []string {
		return goList(t, append([]string{"-deps", "-f", "{{with .Module}}{{.Path}}{{end}}"}, packages...)...)
	}
	check := func(allowed []string, packages ...string) {
		for _, from := range linked(packages...) {
			if from != module && from != "golang.org/x/sys" && !slices.Contains(allowed, from) {
				t.Errorf("%v link %s", packages, from)
			}
		}
	}
	check([]string{"gonum.org/v1/gonum"}, "./cg", "./spectral", "./hybrid", "./linesearch", "./testfuncs")
	check(linked("gonum.org/v1/gonum/optimize"), "./gonumopt")
}

func TestOnlyChartImportsPlot(t *testing.T) {
	for _, line := range goList(t, "-f", "{{.ImportPath}} {{.Imports}}", "./...") {
		if name, imports, _ := strings.Cut(line, " "); strings.Contains(imports, "gonum.org/v1/plot") != (name == module+"/perfprofile/chart") {
			t.Errorf("%s imports %s", name, imports)
		}
	}
}

// rows gives the row of each package or folder, as docs/architecture.md does.
var rows = map[string]int{
	"internal/scalar": 0, "internal/suggest": 0, "internal/validate": 0, "internal/vec": 0, "internal/checkpoint": 0,
	"linesearch": 1, "internal/blocks": 1, "internal/table": 1,
	"internal/space": 2, "internal/objective": 2, "internal/quasinewton": 2, "internal/verdict": 2, "perfprofile": 2,
	"cg": 3, "perfprofile/chart": 3,
	"spectral": 4, "hybrid": 4, "testfuncs": 4, "gonumopt": 4, "mpi": 4,
	"bench": 5, "testfuncs/sif": 5,
	"internal/collection": 6,
	"cmd":                 7, "examples": 7, "benchmarks": 7,
}

// placeOf returns the entry of rows to which a package belongs.
func placeOf(t *testing.T, pkg string) string {
	for place := strings.TrimPrefix(pkg, module+"/"); place != "."; place = path.Dir(place) {
		if _, ok := rows[place]; ok {
			return place
		}
	}
	t.Fatalf("%s has no row", pkg)
	return ""
}

func TestPackagesImportOnlyFromLowerRows(t *testing.T) {
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		words := strings.Fields(line)
		for _, imported := range words[1:] {
			if !strings.HasPrefix(imported, module) {
				continue
			}
			from, to := placeOf(t, words[0]), placeOf(t, imported)
			if from != to && rows[to] >= rows[from] || from == "cg" && (to == "internal/vec" || to == "internal/blocks") {
				t.Errorf("%s imports %s", words[0], imported)
			}
		}
	}
}
