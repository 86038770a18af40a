package amd64

import (
	"encoding/binary"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
)

// A row has an entry for each byte class, after a header that holds the state's index. An entry is either
//
//	next row (4 bytes), offset in the frame (2), distance behind the cursor (2)
//
// for a quiet edge, which stores that place there, or else
//
//	0 (4 bytes), offset of the edge's code (4), which is 0 for the exit.
const (
	entrySize  = 8
	headerSize = 8
	// noStore is a field of the frame that the running code has no use for.
	noStore = frameEntry
)

type table struct {
	entry   label // nil if no state is tabled
	columns int   // where each byte's offset in a row is
}

func (c *compiler) layOutTable() {
	classes := c.program.Graph.Classes
	for _, s := range c.program.States {
		if !s.Tabled || !fits(s) {
			continue
		}
		if c.table.entry == nil {
			c.table = table{c.newLabel(), c.reserve(2*len(classes.Of), 64)}
			for b, class := range classes.Of {
				binary.LittleEndian.PutUint16(c.data[c.table.columns+2*b:], headerSize+entrySize*uint16(class))
			}
		}
		c.states[s.Index].row = c.reserve(headerSize+entrySize*len(classes.Sets), entrySize)
	}
}

// tableLoop emits the loop that steps all tabled states, without a branch that depends on the input but for
// the edges that are not quiet.
func (c *compiler) tableLoop() {
	if c.table.entry == nil {
		return
	}
	column, next, place := ax, cx, dx
	c.name(Table)
	top, notQuiet := c.here(), c.newLabel()
	c.op(x86.AMOVBLZX, in.at(0), column)
	c.op(x86.AMOVWLZX, data.at(c.table.columns).plus(column, 2), column)
	c.op(x86.AADDQ, data, column)
	c.op(x86.AMOVL, column.at(0).plus(state, 1), next)
	c.op(x86.ATESTL, next, next)
	c.jump(x86.AJEQ, notQuiet)
	c.op(x86.AMOVWQSX, column.at(6).plus(state, 1), place)
	c.op(x86.AMOVWLZX, column.at(4).plus(state, 1), column)
	c.op(x86.AADDQ, in, place)
	c.op(x86.AMOVQ, place, frame.at(0).plus(column, 1))
	c.op(x86.AMOVL, next, state)
	c.op(x86.AADDQ, imm(1), in)
	c.bind(c.table.entry)
	c.op(x86.ACMPQ, in, inEnd)
	c.jump(x86.AJCS, top)
	c.op(x86.AMOVL, data.at(0).plus(state, 1), state)
	c.jump(obj.AJMP, c.exit)

	c.bind(notQuiet)
	c.op(x86.AMOVL, column.at(4).plus(state, 1), ax)
	c.op(x86.AMOVL, data.at(0).plus(state, 1), state)
	c.jumpToOffset(ax)
}

func (c *compiler) fillRow(s *codegen.State) {
	classes, row := c.program.Graph.Classes, c.states[s.Index].row
	if c.symbols[len(c.symbols)-1].state != Table {
		c.name(Table)
	}
	entryAt := func(class int) int { return row + headerSize + entrySize*class }
	binary.LittleEndian.PutUint32(c.data[row:], uint32(s.Index))
	for _, e := range s.Edges {
		if !takes(&e.Action) {
			continue
		}
		var code label
		var entry [entrySize]byte
		if e.Quiet() && e.To.Tabled {
			target, offset := noStore, int32(0)
			for _, store := range e.Stores {
				target, offset = int(slot(store.Slot).offset), store.Place.Offset
			}
			binary.LittleEndian.PutUint32(entry[:], uint32(c.states[e.To.Index].row))
			binary.LittleEndian.PutUint16(entry[4:], uint16(target))
			binary.LittleEndian.PutUint16(entry[6:], uint16(offset))
		} else {
			code = c.actionCode(&e.Action)
		}
		for class := range classes.In(e.On) {
			copy(c.data[entryAt(class):], entry[:])
			if code != nil {
				c.addresses = append(c.addresses, address{entryAt(class) + 4, code})
			} else if skim := e.To.Skim; skim != nil && skim.Homeward.Has(classes.Sets[class].Min()) {
				clear(c.data[entryAt(class):][:entrySize])
				c.addresses = append(c.addresses, address{entryAt(class) + 4, c.actionCode(&e.Action)})
			}
		}
	}
	c.flush()
}
