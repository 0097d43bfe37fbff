// Package benchmarks measures this library beside other minimisers, and gives the
// figures in docs/performance.md. It exports nothing. The peers that need cgo are
// in the nested module peers.
package benchmarks
