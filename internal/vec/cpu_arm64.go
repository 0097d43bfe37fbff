//go:build !purego

package vec

// Every arm64 processor has NEON.
const useAsm = true
