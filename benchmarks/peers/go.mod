module github.com/nlcg/nlcg/benchmarks/peers

go 1.24.0

require github.com/nlcg/nlcg v0.0.0

require (
	golang.org/x/sys v0.41.0 // indirect
	golang.org/x/text v0.34.0 // indirect
	golang.org/x/tools v0.41.0 // indirect
	gonum.org/v1/gonum v0.17.0 // indirect
)

replace github.com/nlcg/nlcg => ../..
