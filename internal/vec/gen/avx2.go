package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func writeAVX2(kernels []*kernel, rowKernels []rowKernel) {
	build.ConstraintExpr("amd64,!purego arm64,!purego") // the declarations serve both
	for _, k := range kernels {
		begin(k.name, k.signature())
		bases := map[string]reg.Register{}
		for _, name := range k.vectors {
			bases[name] = base(name)
		}
		totals := sweep(k, length(k.vectors[0]), bases, func(name string) operand.Op { return address(build.Param(name)) })
		for _, name := range k.results {
			build.VMOVSD(totals[name], address(build.Return(name)))
		}
		finish()
	}
	for _, r := range rowKernels {
		begin(r.name, r.signature)
		eachGroup(r)
		finish()
	}
	build.Generate()
}

var labels int

func begin(name, signature string) {
	labels = 0
	build.TEXT(name+"Asm", build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

func base(slice string) reg.Register   { return build.Load(build.Param(slice).Base(), build.GP64()) }
func length(slice string) reg.Register { return build.Load(build.Param(slice).Len(), build.GP64()) }

func address(c gotypes.Component) operand.Mem {
	resolved, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

// while repeats body as long as a < b.
func while(a, b operand.Op, body func()) {
	labels++
	top, test := fmt.Sprint("loop", labels), fmt.Sprint("test", labels)
	build.JMP(operand.LabelRef(test))
	build.Label(top)
	body()
	build.Label(test)
	build.CMPQ(a, b)
	build.JLT(operand.LabelRef(top))
}

func eachGroup(r rowKernel) {
	row, byRow, first, limit := base("rows"), base(r.byRow), build.GP64(), build.GP64()
	stride := build.Load(build.Param("stride"), build.GP64())
	entry := func(name string) operand.Op {
		return operand.Mem{Base: byRow, Index: first, Scale: 8, Disp: 8 * rowOf(name)}
	}
	build.XORQ(first, first)
	for _, size := range groupSizes {
		build.LEAQ(operand.Mem{Base: length(r.byRow), Disp: 1 - size}, limit)
		while(first, limit, func() {
			k, bases, last := r.group(size), map[string]reg.Register{r.vector: base(r.vector), "0": row}, row
			for i := 1; i < size; i++ {
				next := build.GP64()
				build.LEAQ(operand.Mem{Base: last, Index: stride, Scale: 8}, next)
				bases[fmt.Sprint(i)], last = next, next
			}
			totals := sweep(k, length(r.vector), bases, entry)
			for _, name := range k.results {
				build.VMOVSD(totals[name], entry(name))
			}
			build.LEAQ(operand.Mem{Base: last, Index: stride, Scale: 8}, row)
			build.ADDQ(operand.U8(size), first)
		})
	}
}

// An instruction takes its operands in the assembler's order: b, a, result.
type instruction = func(...operand.Op)

// gatherers holds each total's instruction, for all lanes and for one.
var gatherers = map[opcode][2]instruction{sum: {build.VADDPD, build.VADDSD}, maximum: {build.VMAXPD, build.VMAXSD}}

// An avx2Loop is a kernel with a register for each node. A gathering node's holds its total.
type avx2Loop struct {
	*kernel
	registers []reg.VecVirtual
	bases     map[string]reg.Register
	index     reg.Register
}

// sweep emits k over n elements, four at a time and then singly, and returns its totals.
func sweep(k *kernel, n reg.Register, bases map[string]reg.Register, scalarAt func(name string) operand.Op) map[string]reg.Register {
	l := avx2Loop{k, make([]reg.VecVirtual, len(k.nodes)), bases, build.GP64()}
	for i, node := range k.nodes {
		switch v := build.YMM(); {
		case node.op == scalar:
			build.VBROADCASTSD(scalarAt(node.name), v)
			l.registers[i] = v
		case node.op == constant && node.bits != 0:
			word := build.GP64()
			build.MOVQ(operand.U64(node.bits), word)
			build.VMOVQ(word, v.AsX())
			build.VBROADCASTSD(v.AsX(), v)
			l.registers[i] = v
		case node.op == constant || node.op >= sum:
			build.VXORPD(v, v, v)
			l.registers[i] = v
		}
	}
	fours := build.GP64()
	build.XORQ(l.index, l.index)
	build.MOVQ(n, fours)
	build.ANDQ(operand.I8(-4), fours)
	while(l.index, fours, func() {
		l.body(false)
		build.ADDQ(operand.U8(4), l.index)
	})
	while(l.index, n, func() {
		l.body(true)
		build.INCQ(l.index)
	})

	totals := map[string]reg.Register{}
	for i, node := range k.nodes {
		if node.op >= sum { // the lanes are folded as (0 + 2) + (1 + 3)
			half, odd := build.XMM(), build.XMM()
			build.VEXTRACTF128(operand.U8(1), l.registers[i], half)
			gatherers[node.op][0](half, l.registers[i].AsX(), half)
			build.VUNPCKHPD(half, half, odd)
			gatherers[node.op][1](odd, half, half)
			totals[node.name] = half
		}
	}
	return totals
}

func compare(predicate uint8) instruction {
	return func(ops ...operand.Op) { build.VCMPPD(operand.U8(predicate), ops[0], ops[1], ops[2]) }
}

var avx2Binary = map[opcode]instruction{
	add: build.VADDPD, sub: build.VSUBPD, mul: build.VMULPD, div: build.VDIVPD, and: build.VANDPD, or: build.VORPD,
	less: compare(0x11), lessOrEqual: compare(0x12), equal: compare(0),
	without: func(ops ...operand.Op) { build.VANDNPD(ops[1], ops[0], ops[2]) },
}

// body emits one step of the loop. The tail uses only the lowest lane.
func (l *avx2Loop) body(tail bool) {
	view, move := func(v value) reg.Register { return l.registers[v] }, instruction(build.VMOVUPD)
	if tail {
		view, move = func(v value) reg.Register { return l.registers[v].AsX() }, build.VMOVSD
	}
	for i, n := range l.nodes {
		if !n.isInvariant() && n.op < sum {
			l.registers[i] = build.YMM()
		}
		element := operand.Mem{Base: l.bases[n.name], Index: l.index, Scale: 8}
		switch result, in := view(value(i)), n.operands; {
		case n.isInvariant():
		case n.op == load:
			move(element, result)
		case n.op == store:
			move(view(in[0]), element)
		case n.op == choose:
			build.VBLENDVPD(view(in[0]), view(in[1]), view(in[2]), result)
		case n.op < sum:
			avx2Binary[n.op](view(in[1]), view(in[0]), result)
		case !tail:
			gatherers[n.op][0](result, view(in[0]), result)
		default: // works aside, because writing half a register would clear the other half
			lowest := build.YMM()
			gatherers[n.op][1](result, view(in[0]), lowest.AsX())
			build.VBLENDPD(operand.U8(1), lowest, l.registers[i], l.registers[i])
		}
	}
}
