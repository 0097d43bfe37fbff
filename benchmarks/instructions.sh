#!/usr/bin/env bash
# Prints the arm64 instructions that each kernel executes for an element: NEON, then its
# plain twin. It traces BenchmarkKernels under qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
GOARCH=arm64 go test -c -o "$scratch/neon" ./internal/vec
GOARCH=arm64 go test -c -o "$scratch/twin" -tags purego ./internal/vec

count() {
	local ranges
	ranges=$(go tool nm -size "$1" | awk '$3 ~ /[Tt]/ && $4 ~ /internal\/vec\./ && $4 !~ /newOperands|scaled|init/ {printf "%s0x%s+%d", s, $1, $2; s = ","}')
	QEMU_SINGLESTEP=1 QEMU_ONE_INSN_PER_TB=1 qemu-aarch64 -d exec,nochain -dfilter "$ranges" -D "$scratch/trace" \
		"$1" -test.run none -test.bench "Kernels/$2\$" -test.benchtime 1x >/dev/null
	wc -l <"$scratch/trace"
}
each() { awk "BEGIN {printf \"%.1f\", ($(count "$scratch/$1" "$2") - $3) / 4096}"; }

neon_setup=$(count "$scratch/neon" None) twin_setup=$(count "$scratch/twin" None)
for kernel in Step Products Turn Pair Rescale Dots Combine Project Confine Reduce Secant Bend Penalty; do
	echo "$kernel $(each neon $kernel "$neon_setup") $(each twin $kernel "$twin_setup")"
done
