package amd64

import (
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"
	"github.com/twitchyliquid64/golang-asm/objabi"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
)

// operand is a register, an immediate or a place in memory.
type operand struct {
	kind              obj.AddrType
	reg, index, scale int16
	offset            int64
}

func register(r int16) operand { return operand{kind: obj.TYPE_REG, reg: r} }

func ymm(n int) operand { return register(x86.REG_Y0 + int16(n)) }

func xmm(n int) operand { return register(x86.REG_X0 + int16(n)) }

// zmm and kmask are the vectors and the masks of AVX-512.
func zmm(n int) operand { return register(x86.REG_Z0 + int16(n)) }

func kmask(n int) operand { return register(x86.REG_K0 + int16(n)) }

// vectorSize is the bytes of an AVX2 vector.
const vectorSize = 32

func imm[T int | int32 | int64 | byte](n T) operand {
	return operand{kind: obj.TYPE_CONST, offset: int64(n)}
}

// at returns the memory at an offset from a register.
func (o operand) at(offset int) operand {
	return operand{kind: obj.TYPE_MEM, reg: o.reg, offset: int64(offset)}
}

// plus adds a scaled register to an address.
func (o operand) plus(index operand, scale int16) operand {
	o.index, o.scale = index.reg, scale
	return o
}

// fill sets the fields one by one, as that needs no write barrier.
func (o operand) fill(a *obj.Addr) {
	a.Type, a.Reg, a.Index, a.Scale, a.Offset = o.kind, o.reg, o.index, o.scale, o.offset
}

// label is a place in the code. It can be jumped to before it is bound.
type label = *obj.Prog

// assembler collects instructions, in Go's order of operands, and the data that they refer to.
// Its first error waits for assemble.
type assembler struct {
	set    config.InstructionSet
	vector bool // the set is AVX2 or more
	wide   bool // it is AVX-512
	// padsJumps keeps jumps off the 32-byte boundaries at which Intel's Skylake family decodes them anew each time.
	// That takes several more rounds of assembling.
	padsJumps bool
	err       error

	first, last *obj.Prog
	spare       []obj.Prog
	slabs       []*slab
	count       int
	data        []byte
	constants   map[string]int
	addresses   []address
	members     map[byteset.Set]membership
	memberTable int      // the last table in members
	pending     []func() // code for the unlikely paths, emitted when a likely path ends
	symbols     []symbol

	entered int // the state that an exit has yet to set, or isSet
	residents
}

// isSet says that the register holds the current state.
const isSet = -1

// newAssembler returns an assembler that refuses instructions beyond the given set.
func newAssembler(set config.InstructionSet) assembler {
	return assembler{
		set: set, vector: set >= config.AVX2, wide: set >= config.AVX512,
		entered: isSet, constants: map[string]int{}, members: map[byteset.Set]membership{},
	}
}

// address is a place in the data that will hold a label's offset.
type address struct {
	at    int
	label label
}

// slab is memory for instructions, which would be the most that compiling allocates. Pooled ones are zero.
type slab [128]obj.Prog

var slabs = sync.Pool{New: func() any { return new(slab) }}

// release ends the life of all labels.
func (a *assembler) release() {
	for _, s := range a.slabs {
		*s = slab{}
		slabs.Put(s)
	}
}

func (a *assembler) newLabel() label {
	if len(a.spare) == 0 {
		next := slabs.Get().(*slab)
		a.spare, a.slabs = next[:], append(a.slabs, next)
	}
	p := &a.spare[0]
	a.spare, p.As = a.spare[1:], obj.ANOP
	return p
}

func (a *assembler) bind(l label) label {
	if a.first == nil {
		a.first = l
	} else {
		a.last.Link = l
	}
	a.last = l
	a.count++
	return l
}

func (a *assembler) here() label { return a.bind(a.newLabel()) }

func (a *assembler) fail(format string, args ...any) {
	if a.err == nil {
		a.err = fmt.Errorf(format, args...)
	}
}

// instruction is the one way to emit an instruction, so that none escapes the check of its feature.
func (a *assembler) instruction(as obj.As) *obj.Prog {
	switch needed := requirements()[as&obj.AMask]; {
	case needed == 0:
		a.fail("%v is not in the list of features", as)
	case needed > a.set:
		a.fail("%v needs %v, but the code is for %v", as, needed, a.set)
	}
	p := a.here()
	p.As = as
	return p
}

// op emits an instruction. A write mask of AVX-512 stands before the last operand.
func (a *assembler) op(as obj.As, operands ...operand) {
	p := a.instruction(as)
	if slices.Contains(operands, operand{}) {
		a.fail("%v has an operand that was never set", as)
	}
	if n := len(operands); n > 1 || n == 1 && (as == obj.AJMP || x86.Linkamd64.UnaryDst[as]) {
		operands[n-1].fill(&p.To)
		operands = operands[:n-1]
	}
	if len(operands) > 0 {
		operands[0].fill(&p.From)
	}
	if len(operands) > 1 {
		p.RestArgs = make([]obj.Addr, len(operands)-1)
		for i, o := range operands[1:] {
			o.fill(&p.RestArgs[i])
		}
	}
}

// opZeroing is op for an instruction with a write mask, and clears the elements that the mask leaves out.
func (a *assembler) opZeroing(as obj.As, operands ...operand) {
	a.op(as, operands...)
	if err := x86.ParseSuffix(a.last, "Z"); err != nil {
		a.fail("%v: %w", as, err)
	}
}

func (a *assembler) jump(as obj.As, to label) {
	p := a.instruction(as)
	p.To.Type = obj.TYPE_BRANCH
	p.To.SetTarget(to)
}

type symbol struct {
	label label
	state int
}

// name starts a symbol. Code that is emitted later belongs to the symbol that asked for it, so there must be one.
func (a *assembler) name(state int) { a.symbols = append(a.symbols, symbol{a.here(), state}) }

// later returns the label of code that is emitted out of the likely path's way. It must end in a jump.
func (a *assembler) later(emit func()) label {
	l := a.newLabel()
	a.laterAt(l, emit)
	return l
}

func (a *assembler) laterAt(l label, emit func()) {
	owner, entered := a.symbols[len(a.symbols)-1].state, a.entered
	a.pending = append(a.pending, func() {
		if a.symbols[len(a.symbols)-1].state != owner {
			a.name(owner)
		}
		a.bind(l)
		a.entered = entered
		emit()
	})
}

func (a *assembler) flush() {
	for i := 0; i < len(a.pending); i++ {
		a.pending[i]()
	}
	a.pending, a.entered = a.pending[:0], isSet
}

// reserve returns the offset of n new zero bytes of data.
func (a *assembler) reserve(n, alignment int) int {
	offset := (len(a.data) + alignment - 1) &^ (alignment - 1)
	a.data = append(a.data, make([]byte, offset+n-len(a.data))...)
	return offset
}

// constant returns the memory that holds the given bytes, padded to whole vectors.
func (a *assembler) constant(bytes []byte) operand {
	offset, ok := a.constants[string(bytes)]
	if !ok {
		width := vectorSize
		if len(bytes) > vectorSize {
			width = 2 * vectorSize
		}
		offset = a.reserve((len(bytes)+width-1)&^(width-1), width)
		copy(a.data[offset:], bytes)
		a.constants[string(bytes)] = offset
	}
	return data.at(offset)
}

// The library's tables are global, and must be set up once. Its own builder races on them and prints its errors.
var setUpTables = sync.OnceFunc(func() { x86.Linkamd64.Init(newLink()) })

// assemblyError leaves the library at its first complaint: after some, it would end the process.
type assemblyError string

func newLink() *obj.Link {
	return &obj.Link{Arch: &x86.Linkamd64, Headtype: objabi.Hlinux, IsAsm: true, DiagFunc: func(format string, args ...any) {
		panic(assemblyError(fmt.Sprintf(format, args...)))
	}}
}

// assemble encodes the instructions. After it, each label's Pc is its offset.
func (a *assembler) assemble() (text []byte, err error) {
	defer func() {
		if complaint := recover(); complaint != nil {
			err = fmt.Errorf("the assembler failed: %v", complaint)
		}
	}()
	if a.err != nil {
		return nil, a.err
	}
	setUpTables()
	symbol := &obj.LSym{Func: &obj.FuncInfo{Text: a.first}}
	link := newLink()
	link.IsAsm = !a.padsJumps // the library pads only what it takes for a compiler's code
	x86.Linkamd64.Assemble(link, symbol, a.newLabel)
	// The operands can turn an instruction of AVX2 into one of AVX-512, which shows in its first byte.
	const evex = 0x62
	for p := a.first; p != nil && a.set < config.AVX512; p = p.Link {
		if p.Isize > 0 && symbol.P[p.Pc] == evex {
			return nil, fmt.Errorf("%v with these operands needs %v, but the code is for %v", p.As, config.AVX512, a.set)
		}
	}
	for _, address := range a.addresses {
		binary.LittleEndian.PutUint32(a.data[address.at:], uint32(address.label.Pc))
	}
	return symbol.P, nil
}
