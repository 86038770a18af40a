package sst

import (
	"cmp"
	"slices"

	"github.com/kxrun/kx/internal/core"
)

// mostFilledRegisters leaves some of the buffers that native code has for other text.
const mostFilledRegisters = 16

// value is a register that is not empty. A stepper keeps them in order of number.
type value struct {
	register int32
	text     []Item
}

func (s *Stepper) loadValues(from *Tree) {
	s.full, s.free = s.full[:0], s.free[:0]
	for range from.Buffers {
		s.full = append(s.full, true)
	}
	s.registers, s.captures = s.registers[:0], s.captures[:0]
	for rest := from.items[from.edges:]; len(rest) > 0; {
		end := 1
		for end < len(rest) && rest[end].isText() {
			end++
		}
		if rest[0].Kind == register {
			s.registers = append(s.registers, value{rest[0].A, rest[1:end]})
		} else {
			s.captures = append(s.captures, slices.Clone(rest[1:end]))
		}
		rest = rest[end:]
	}
}

// appendValues appends the open captures, and the registers that a path or a pending action can still read.
func (s *Stepper) appendValues(items []Item) []Item {
	edges := items
	needed := func(r int32) bool {
		return slices.ContainsFunc(s.paths, func(p path) bool { return s.m.live.has(p.state, r) }) ||
			slices.ContainsFunc(edges, func(i Item) bool { return i.Kind == tape || i.Kind == Write && i.A == r })
	}
	// Where states have many variants, they should not also differ in which registers are empty.
	for r := int32(0); s.width <= 0 && r < min(int32(len(s.m.Registers)), mostFilledRegisters); r++ {
		if _, found := s.findRegister(r); !found && needed(r) {
			s.setRegister(r, []Item{{Kind: Buffer, A: s.newBuffer()}})
		}
	}
	for _, v := range s.registers {
		if needed(v.register) {
			items = s.appendText(append(items, Item{Kind: register, A: v.register}), v.text)
		}
	}
	for _, text := range s.captures {
		items = s.appendText(append(items, Item{Kind: capture}), text)
	}
	return items
}

// commit carries out the stem. Registers are evaluated here, symbolically: only text that reaches the output or
// outgrows its list costs an operation.
func (s *Stepper) commit(stem []Item) {
	for _, item := range stem {
		switch item.Kind {
		case Push:
			s.captures = append(s.captures, nil)
		case Pop:
			s.setRegister(item.A, s.appendText(nil, s.closeCapture()))
		case Write:
			s.writeRegister(item.A, item.B == 1)
		case Call:
			s.call(item.A)
		case Note:
			s.emit(noteOp(item))
		case Report:
			s.emit(core.Op{Kind: core.Report, Dst: core.Out, A: item.A})
		case tape:
			s.play(item)
		default:
			s.write(item)
		}
	}
}

func noteOp(note Item) core.Op { return core.Op{Kind: core.Note, Dst: core.Out, A: note.A, B: note.A} }

func (s *Stepper) call(function int32) {
	argument := s.closeCapture()
	op := core.Op{Kind: core.Apply, Dst: s.gather(argument), A: function}
	if !slices.ContainsFunc(argument, Item.inBuffer) {
		op.B = core.FreshBuffer
	}
	s.emit(op)
	s.write(Item{Kind: Buffer, A: op.Dst})
}

func (s *Stepper) write(item Item) {
	if top := len(s.captures) - 1; top >= 0 {
		s.captures[top] = extend(s.captures[top], item)
	} else {
		s.put(core.Out, item)
	}
}

func (s *Stepper) closeCapture() []Item {
	top := len(s.captures) - 1
	text := s.captures[top]
	s.captures = s.captures[:top]
	return text
}

func (s *Stepper) findRegister(r int32) (int, bool) {
	return slices.BinarySearchFunc(s.registers, r, func(v value, r int32) int { return cmp.Compare(v.register, r) })
}

func (s *Stepper) setRegister(r int32, text []Item) {
	switch i, found := s.findRegister(r); {
	case found && len(text) == 0:
		s.registers = slices.Delete(s.registers, i, i+1)
	case found:
		s.registers[i].text = text
	case len(text) > 0:
		s.registers = slices.Insert(s.registers, i, value{r, text})
	}
}

// writeRegister writes a register's value. Its last read takes the buffers over instead of copying them.
func (s *Stepper) writeRegister(r int32, last bool) {
	i, found := s.findRegister(r)
	if !found {
		return
	}
	for _, item := range s.registers[i].text {
		switch {
		case last || item.Kind != Buffer:
			s.write(item)
		case len(s.captures) == 0:
			s.emit(core.Op{Kind: core.Copy, Dst: core.Out, A: item.A})
		default:
			duplicate := s.newBuffer()
			s.emit(core.Op{Kind: core.Copy, Dst: duplicate, A: item.A})
			s.write(Item{Kind: Buffer, A: duplicate})
		}
	}
	if last {
		s.setRegister(r, nil)
	}
}

// play carries out a tape, on a row of new buffers. See Note [Tapes] in package core.
func (s *Stepper) play(t Item) {
	row, registers, depth := int32(len(s.full)), int32(len(s.m.Registers)), int32(len(s.captures))
	output := row + registers
	s.full = append(s.full, make([]bool, registers+1+s.m.depth)...)
	for _, v := range s.registers {
		s.put(row+v.register, v.text...)
	}
	for i, text := range s.captures {
		s.put(output+1+int32(i), text...)
	}
	s.emit(core.Op{Kind: core.Play, Dst: row, A: t.A, B: depth})
	s.emptied(t.A)

	filled := func(buffer int32) []Item {
		s.full[buffer] = true
		return []Item{{Kind: Buffer, A: buffer}}
	}
	s.registers, s.captures = s.registers[:0], s.captures[:0]
	for r := range registers {
		s.registers = append(s.registers, value{r, filled(row + r)})
	}
	s.put(core.Out, filled(output)...)
	for i := range depth + t.B {
		s.captures = append(s.captures, filled(output+1+i))
	}
}
