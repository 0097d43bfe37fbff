package main

import (
	"os/exec"
	"strings"
	"testing"
)

func TestLaTeXCompilesAndFitsItsPages(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip(err)
	}
	t.Chdir(t.TempDir())
	document := `\documentclass{article}\begin{document}` + "\n"
	for _, line := range []string{
		"list", "list functions", "run -methods DK,HZ,FR,BB,DL:t=0 -max-iterations 99 -paper", "run hard -max-n 9 -methods all -max-iterations 99 -each",
		"reproduce extended", "profile -each -",
	} {
		out, notices, status := cgbench(t, "p,PRP⁺,βₖ–é_ą,Метод 中\n[a]_{b}^%$#~\\<,1,2,3\n", line+" -format latex")
		if document += out + "\n"; status != 0 {
			t.Fatal(line, notices)
		}
	}
	writeFile(t, "all.tex", document+`\end{document}`)
	log, err := exec.Command("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex").CombinedOutput()
	if err != nil || strings.Contains(string(log), `Overfull \vbox`) {
		t.Errorf("%v\n%s", err, log)
	}
}
