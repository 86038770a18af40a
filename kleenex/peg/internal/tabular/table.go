package tabular

import "github.com/kxrun/kx/kleenex/peg/internal/gtdpl"

// A result is the offset where a match ends, or one of these.
const (
	failed  int64 = -1
	pending int64 = -2
)

// entry is one cell of the prefix table: the rule X[Y,Z] at a column.
type entry struct {
	column int64
	at     int64 // where goal runs; once resolved, the result
	rule   gtdpl.ID
	goal   gtdpl.ID // X at first, then Y or Z
	first  int32    // the entries that wait for this one are a list, from first through next; 0 ends it
	next   int32
	phase  phase
}

type phase uint8

const (
	inCondition phase = iota
	inBranch
	resolved
)

// entryBytes is an entry with its share of the slots and the work set.
const entryBytes = 64

// table is a sparse prefix table. It holds only the entries that the expansion
// has asked for, directly or not, and that their first byte does not settle.
//
// An unresolved entry is in exactly one place: the work set, the starved list,
// or the list of the entry that it waits for. It is worked on a bounded number
// of times, which makes parsing linear.
type table struct {
	entries  []entry // the first is a placeholder
	slots    []int32 // an open-addressed index of entries; its length is a power of two
	work     []int32
	starved  []int32 // entries that wait for the next column
	seen     int64   // the columns that the entries have taken in
	kept     int     // entries after the last sweep
	from     int64   // no entry lies before this column
	computed int64
}

const fewestSlots = 64

// catchUp takes in newly revealed columns, and drops those behind the expansion.
func (m *Machine) catchUp() {
	t := &m.table
	switch {
	case t.seen == m.seen:
		return
	case t.seen <= m.pos:
		t.entries, t.starved = append(t.entries[:0], entry{}), t.starved[:0]
		t.kept, t.from = 0, m.pos
		t.index()
	case m.pos > t.from && len(t.entries) > 2*t.kept+fewestSlots:
		t.sweep(m.pos)
	default:
		t.work, t.starved = t.starved, t.work
	}
	t.seen = m.seen
	m.fix()
}

// sweep drops the columns before from. That breaks the lists, so every unresolved entry asks again for what it needs.
func (t *table) sweep(from int64) {
	kept := t.entries[:1]
	t.starved = t.starved[:0]
	for _, e := range t.entries[1:] {
		if e.column < from {
			continue
		}
		if e.phase != resolved {
			t.work = append(t.work, int32(len(kept)))
		}
		e.first = 0
		kept = append(kept, e)
	}
	t.entries, t.kept, t.from = kept, len(kept), from
	t.index()
}

func (t *table) index() {
	n := fewestSlots
	for n < 3*len(t.entries) {
		n *= 2
	}
	t.slots = append(t.slots[:0], make([]int32, n)...)
	for i := 1; i < len(t.entries); i++ {
		*t.slot(t.entries[i].rule, t.entries[i].column) = int32(i)
	}
}

// slot finds the slot that holds an entry, or the free one where it belongs.
func (t *table) slot(id gtdpl.ID, column int64) *int32 {
	const golden = 0x9e3779b97f4a7c15
	hash := (uint64(column)*golden + uint64(id)) * golden >> 32
	for ; ; hash++ {
		slot := &t.slots[hash&uint64(len(t.slots)-1)]
		if e := &t.entries[*slot]; *slot == 0 || e.column == column && e.rule == id {
			return slot
		}
	}
}

// demand returns a rule's result at a column. With pending it returns the entry
// that will hold the result, or 0 if the column has not been revealed.
func (m *Machine) demand(id gtdpl.ID, column int64) (int64, int32) {
	class := m.classAt(column)
	switch m.Of(id, class) {
	case gtdpl.Fails:
		return failed, 0
	case gtdpl.Skips:
		return column, 0
	case gtdpl.Reads:
		return column + 1, 0
	}
	if column == m.seen {
		return pending, 0
	}
	// Alternatives that the byte rules out need no entries.
	for m.Of(m.Rules[id].X, class) == gtdpl.Fails {
		id = m.Rules[id].Z
	}
	t := &m.table
	slot := t.slot(id, column)
	if e := &t.entries[*slot]; e.phase == resolved {
		return e.at, 0
	} else if *slot != 0 {
		return pending, *slot
	}
	index := int32(len(t.entries))
	t.entries = append(t.entries, entry{column: column, at: column, rule: id, goal: m.Rules[id].X})
	t.work, *slot = append(t.work, index), index
	t.computed++
	if 2*len(t.entries) > len(t.slots) {
		t.index()
	}
	return pending, index
}

// fix empties the work set, which brings the table to its least fixed point.
// It stops short at the buffer limit; the caller's next check then ends the stream.
func (m *Machine) fix() {
	t := &m.table
	for len(t.work) > 0 {
		if len(t.entries) > m.Buffer/entryBytes {
			t.work, m.overfull = t.work[:0], true
			return
		}
		index := t.work[len(t.work)-1]
		t.work = t.work[:len(t.work)-1]
		if t.entries[index].column >= m.pos {
			m.advance(index)
		}
	}
}

// advance takes an entry as far as the table allows.
func (m *Machine) advance(index int32) {
	t := &m.table
	for {
		e := &t.entries[index]
		if e.column < e.at {
			m.try(e.goal, e.at)
		}
		result, needed := m.demand(e.goal, e.at)
		e = &t.entries[index] // demand may have moved the entries
		switch {
		case result == pending && needed == 0:
			t.starved = append(t.starved, index)
			return
		case result == pending:
			e.next, t.entries[needed].first = t.entries[needed].first, index
			return
		case e.phase == inBranch:
			e.phase, e.at = resolved, result
			for waiter := e.first; waiter != 0; waiter = t.entries[waiter].next {
				t.work = append(t.work, waiter)
			}
			return
		case result == failed:
			e.phase, e.goal = inBranch, m.Rules[e.rule].Z
		default:
			e.phase, e.goal, e.at = inBranch, m.Rules[e.rule].Y, result
		}
	}
}

// lookUp returns what the prefix table holds for a rule at a column, and computes it if nobody has asked before.
func (m *Machine) lookUp(id gtdpl.ID, column int64) int64 {
	m.try(id, column)
	result, index := m.demand(id, column)
	if index == 0 {
		return result
	}
	m.fix()
	if e := &m.table.entries[index]; e.phase == resolved {
		return e.at
	}
	return pending
}
