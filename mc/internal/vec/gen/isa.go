package main

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowBytes is the size of one value from each of the eight lanes.
const rowBytes = 64

type (
	op     = operand.Op
	vector = reg.VecVirtual
)

// isa writes vector code as expressions, so that one description of a kernel
// serves both instruction sets. AVX2 covers the eight lanes in two passes.
type isa struct {
	name   string
	bytes  int // register size
	copies int // of a kernel's body in its loop
}

// abreast sets the copies for AVX-512 and for AVX2, which has half the registers. A long chain of
// dependent instructions leaves the processor idle unless others lie between them.
func (v isa) abreast(wide, narrow int) isa {
	if v.copies = narrow; v.isWide() {
		v.copies = wide
	}
	return v
}

func (v isa) isWide() bool { return v.bytes == rowBytes }

// pause lets the next of the bodies that are being interleaved emit an instruction.
var pause = func() {}

// interleave runs emit for each copy, and switches between them at each new register.
func interleave(copies int, emit func(i int)) {
	var turns []func() (struct{}, bool)
	for i := range copies {
		next, _ := iter.Pull(func(yield func(struct{}) bool) {
			var mine func()
			mine = func() { yield(struct{}{}); pause = mine }
			pause = mine
			emit(i)
		})
		turns = append(turns, next)
	}
	for len(turns) > 0 {
		if _, more := turns[0](); more {
			turns = append(turns, turns[0])
		}
		turns = turns[1:]
	}
	pause = func() {}
}

// unbroken emits instructions that no other copy may come between.
func unbroken(emit func()) {
	resume := pause
	pause = func() {}
	emit()
	pause = resume
}

var (
	avx2   = isa{name: "AVX2", bytes: 32}
	avx512 = isa{name: "AVX512", bytes: 64}
)

func (v isa) register() vector {
	pause()
	if v.isWide() {
		return build.ZMM()
	}
	return build.YMM()
}

var constants = map[uint64]operand.Mem{}

// bits returns a memory operand that holds b in every lane.
func bits(b uint64) op {
	if _, ok := constants[b]; !ok {
		constants[b] = build.GLOBL(fmt.Sprintf("c%016x", b), attr.RODATA|attr.NOPTR)
		for offset := 0; offset < rowBytes; offset += 8 {
			build.DATA(offset, operand.U64(b))
		}
	}
	return constants[b]
}

func float(f float64) op { return bits(math.Float64bits(f)) }

func (v isa) load(from op) vector {
	r := v.register()
	build.VMOVUPD(from, r)
	return r
}

func (v isa) broadcast(param string) vector {
	r := v.register()
	build.VBROADCASTSD(build.Load(build.Param(param), build.XMM()), r)
	return r
}

// binary returns a ∘ b in a new register. Only b may be in memory.
func (v isa) binary(instruction func(...op), a vector, b op) vector {
	r := v.register()
	instruction(b, a, r)
	return r
}

func (v isa) add(a vector, b op) vector    { return v.binary(build.VADDPD, a, b) }
func (v isa) sub(a vector, b op) vector    { return v.binary(build.VSUBPD, a, b) }
func (v isa) mul(a vector, b op) vector    { return v.binary(build.VMULPD, a, b) }
func (v isa) div(a vector, b op) vector    { return v.binary(build.VDIVPD, a, b) }
func (v isa) and(a vector, b op) vector    { return v.binary(build.VANDPD, a, b) }
func (v isa) or(a vector, b op) vector     { return v.binary(build.VORPD, a, b) }
func (v isa) xor(a vector, b op) vector    { return v.binary(build.VXORPD, a, b) }
func (v isa) addInt(a vector, b op) vector { return v.binary(build.VPADDQ, a, b) }

// mulInt keeps the low 64 bits. AVX2 builds them from products of halves.
func (v isa) mulInt(a vector, b uint64) vector {
	if v.isWide() {
		return v.binary(build.VPMULLQ, a, bits(b))
	}
	halves := func(a vector, b uint64) vector { return v.binary(build.VPMULUDQ, a, bits(b)) }
	return v.addInt(halves(a, b), v.shiftLeft(v.addInt(halves(v.shiftRight(a, 32), b), halves(a, b>>32)), 32))
}

func (v isa) shiftLeft(a vector, n uint8) vector {
	r := v.register()
	build.VPSLLQ(operand.U8(n), a, r)
	return r
}

func (v isa) shiftRight(a vector, n uint8) vector {
	r := v.register()
	build.VPSRLQ(operand.U8(n), a, r)
	return r
}

func (v isa) sqrt(a vector) vector {
	r := v.register()
	build.VSQRTPD(a, r)
	return r
}

// rotate rotates a left, in place.
func (v isa) rotate(a vector, n uint8) vector {
	if v.isWide() {
		build.VPROLQ(operand.U8(n), a, a)
	} else {
		build.VORPD(v.shiftLeft(a, n), v.shiftRight(a, 64-n), a)
	}
	return a
}

// choose returns b in the lanes where the top bit of flag is set, and a in the others.
func (v isa) choose(flag, a, b vector) vector {
	r := v.register()
	if v.isWide() {
		mask := build.K()
		build.VPMOVQ2M(flag, mask)
		build.VBLENDMPD(b, a, mask, r)
	} else {
		build.VBLENDVPD(flag, b, a, r)
	}
	return r
}

// alongside returns a function from a place in the slice that a kernel walks to the
// same place in another slice.
func alongside(param string) func(operand.Mem) operand.Mem {
	gap := build.Load(build.Param(param).Base(), build.GP64())
	build.SUBQ(build.Load(build.ParamIndex(1).Base(), build.GP64()), gap)
	return func(m operand.Mem) operand.Mem { return m.Idx(gap, 1) }
}

// A body emits the work on the rows at data, updating the four state vectors.
type body func(state [4]vector, data operand.Mem)

// kernel emits a function whose first parameter points to four rows of state, unless it
// is named unused, and whose second is a slice that it walks a given number of rows at a time.
// A remainder shorter than that is left alone.
func (v isa) kernel(name, signature string, rows int, prepare func() body) {
	build.TEXT(name+v.name, attr.NOSPLIT, signature)
	build.Pragma("noescape")
	saved := operand.Mem{Base: build.Load(build.ParamIndex(0), build.GP64())}
	step, rowsOfState := prepare(), 4
	if strings.HasPrefix(signature, "func(unused") {
		rowsOfState = 0
	}
	for offset := 0; offset < rowBytes; offset += v.bytes {
		data := build.Load(build.ParamIndex(1).Base(), build.GP64())
		left := build.Load(build.ParamIndex(1).Len(), build.GP64())
		var state [4]vector
		for i := range rowsOfState {
			state[i] = v.load(saved.Offset(i*rowBytes + offset))
		}
		for _, copies := range slices.Compact([]int{max(v.copies, 1), 1}) {
			loop, test := fmt.Sprint("loop", offset, "x", copies), fmt.Sprint("test", offset, "x", copies)
			build.JMP(operand.LabelRef(test))
			build.Label(loop)
			interleave(copies, func(i int) { step(state, operand.Mem{Base: data, Disp: offset + i*rows*rowBytes}) })
			build.ADDQ(operand.U32(copies*rows*rowBytes), data)
			build.SUBQ(operand.U8(copies*rows*8), left)
			build.Label(test)
			build.CMPQ(left, operand.U8(copies*rows*8))
			build.JGE(operand.LabelRef(loop))
		}
		for i := range rowsOfState {
			build.VMOVUPD(state[i], saved.Offset(i*rowBytes+offset))
		}
	}
	build.VZEROUPPER()
	build.RET()
}
