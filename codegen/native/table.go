package native

import (
	"encoding/binary"

	"github.com/kxrun/kx/codegen"
)

// Note [Rows]
//
// In `(~/[a-z]+@/ | /./)*`, text moves between two states at every word, and no branch could be predicted. Such states
// are stepped by one loop over rows in the data. A row has an entry for each byte class, after a header that holds the
// state's index in 4 bytes. A table of 2 bytes for each byte, the columns, gives its entry's offset in a row.
// A quiet edge, which at most stores a place near the cursor, is all in its entry, and needs no branch.

// The fields of an entry.
const (
	EntryNext     = 0 // 4 bytes: the next row, or 0 if the edge is not quiet
	EntrySlot     = 4 // 2 bytes, of a quiet edge: the offset in the frame to store at
	EntryDistance = 6 // 2 bytes, of a quiet edge: the place to store, relative to the cursor
	EntryCode     = 4 // 4 bytes, of any other: the offset of its code, which is 0 for the exit

	entrySize  = 8
	headerSize = 8
	// noStore is a field of the frame that the running code has no use for.
	noStore = FrameEntry
)

func (p *planner) layOutTable() {
	classes := p.program.Graph.Classes
	for _, s := range p.program.States {
		if !s.Tabled || !fits(s) {
			continue
		}
		if p.table.Entry == 0 {
			p.table = TableLoop{Entry: p.newLabel(), Columns: p.reserve(2*len(classes.Of), 64)}
			for b, class := range classes.Of {
				binary.LittleEndian.PutUint16(p.Data[p.table.Columns+2*b:], headerSize+entrySize*uint16(class))
			}
		}
		p.states[s.Index].row = p.reserve(headerSize+entrySize*len(classes.Sets), entrySize)
	}
}

func (p *planner) fillRow(s *codegen.State) {
	classes, row := p.program.Graph.Classes, p.states[s.Index].row
	p.named = Table
	binary.LittleEndian.PutUint32(p.Data[row:], uint32(s.Index))
	for _, e := range s.Edges {
		if !p.takes(&e.Action) {
			continue
		}
		var code Label
		for class := range classes.In(e.On) {
			at := row + headerSize + entrySize*class
			startsSkim := e.To.Skim != nil && e.To.Skim.Restart.Has(classes.Sets[class].Min())
			if e.Quiet() && e.To.Tabled && !startsSkim {
				p.putQuiet(p.Data[at:], e)
				continue
			}
			if code == 0 {
				code = p.actionCode(&e.Action)
			}
			p.Addresses = append(p.Addresses, Address{at + EntryCode, code})
		}
	}
	p.flush()
}

func (p *planner) putQuiet(entry []byte, e *codegen.Edge) {
	slot, distance := noStore, int32(0)
	for _, store := range e.Stores {
		slot, distance = FrameSlot(store.Slot), store.Place.Offset
	}
	binary.LittleEndian.PutUint32(entry[EntryNext:], uint32(p.states[e.To.Index].row))
	binary.LittleEndian.PutUint16(entry[EntrySlot:], uint16(slot))
	binary.LittleEndian.PutUint16(entry[EntryDistance:], uint16(distance))
}
