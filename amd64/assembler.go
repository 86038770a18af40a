package amd64

import (
	"encoding/binary"
	"fmt"
	"sync"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"
	"github.com/twitchyliquid64/golang-asm/objabi"
)

// operand is a register, an immediate or a place in memory.
type operand struct {
	kind              obj.AddrType
	reg, index, scale int16
	offset            int64
}

func register(r int16) operand { return operand{kind: obj.TYPE_REG, reg: r} }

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
type assembler struct {
	first, last *obj.Prog
	spare       []obj.Prog
	slabs       []*slab
	count       int
	data        []byte
	constants   map[string]int
	addresses   []address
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

func (a *assembler) op(as obj.As, operands ...operand) {
	p := a.here()
	p.As = as
	if n := len(operands); n > 0 {
		operands[n-1].fill(&p.To)
		if n > 1 {
			operands[0].fill(&p.From)
		}
		if n > 2 {
			p.RestArgs = make([]obj.Addr, 1)
			operands[1].fill(&p.RestArgs[0])
		}
	}
}

func (a *assembler) jump(as obj.As, to label) {
	p := a.here()
	p.As, p.To.Type = as, obj.TYPE_BRANCH
	p.To.SetTarget(to)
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
		offset = a.reserve((len(bytes)+vectorSize-1)&^(vectorSize-1), vectorSize)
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
	setUpTables()
	symbol := &obj.LSym{Func: &obj.FuncInfo{Text: a.first}}
	x86.Linkamd64.Assemble(newLink(), symbol, a.newLabel)
	for _, address := range a.addresses {
		binary.LittleEndian.PutUint32(a.data[address.at:], uint32(address.label.Pc))
	}
	return symbol.P, nil
}
