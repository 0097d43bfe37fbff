//go:build !(amd64 || arm64) || purego

package vec

const useAsm = false

// Without assembly, these names only let the dispatch compile.
var (
	stepAsm     = stepGo
	productsAsm = productsGo
	turnAsm     = turnGo
	pairAsm     = pairGo
	rescaleAsm  = rescaleGo
	dotsAsm     = dotsGo
	combineAsm  = combineGo
	projectAsm  = projectGo
	confineAsm  = confineGo
	reduceAsm   = reduceGo
	secantAsm   = secantGo
	bendAsm     = bendGo
	penaltyAsm  = penaltyGo
)
