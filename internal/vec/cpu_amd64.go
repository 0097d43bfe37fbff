//go:build !purego

package vec

import "golang.org/x/sys/cpu"

var useAsm = cpu.X86.HasAVX2
