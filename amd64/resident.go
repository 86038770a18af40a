package amd64

import (
	"slices"

	"github.com/twitchyliquid64/golang-asm/obj/x86"
)

// residents keeps the first constant vectors that the code uses in registers, from the gate on.
// The likeliest path is emitted first, and a short one is bound by its loads.
type residents struct {
	free []operand // registers
	kept []resident
}

type resident struct{ memory, register operand }

// spareVectors returns the vectors that only a skim has another use for.
func spareVectors() []operand {
	return []operand{ymm(4), ymm(8), ymm(9), ymm(10), ymm(11), ymm(12), ymm(13), ymm(14), ymm(15)}
}

// vectorOf returns the register or the memory that holds a vector of the given bytes.
func (a *assembler) vectorOf(bytes []byte) operand {
	memory := a.constant(bytes)
	if i := slices.IndexFunc(a.kept, func(r resident) bool { return r.memory == memory }); i >= 0 {
		return a.kept[i].register
	}
	if len(a.free) == 0 {
		return memory
	}
	register := a.free[0]
	a.kept, a.free = append(a.kept, resident{memory, register}), a.free[1:]
	return register
}

func (a *assembler) loadResidents() {
	for _, r := range a.kept {
		a.op(x86.AVMOVDQU, r.memory, r.register)
	}
}
