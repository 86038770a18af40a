package search

import (
	"encoding/binary"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/kxrun/kx/sst/fst"
)

// Automaton is a deterministic automaton whose states are built when input first reaches them.
// All streams share it. Following a transition that is built takes no lock.
type Automaton struct {
	network *Network
	starts  int
	limit   int
	table   atomic.Pointer[Table]
	added   atomic.Int64 // counts up after a state is written, for MoveTo

	mutex   sync.Mutex
	rules   rules
	rows    map[string]Entry
	layouts map[string]layout // by the sets that a state reads
	used    struct{ entries, columns, states int }
	size    int
	threads []thread
	sets    []int32
	key     []byte
}

// layout says where in Columns a row's are, and how many different ones there are.
type layout struct{ offset, width int }

// everyClass stands, among the sets that a state reads, for all that the transducer has.
const everyClass = -1

// thread is a transducer state, with a tag that says whose way it is on.
type thread uint64

func newThread(tag int32, state fst.ID) thread { return thread(tag)<<32 | thread(state) }

func (t thread) tag() int32 { return int32(t >> 32) }

func (t thread) state() fst.ID { return fst.ID(uint32(t)) }

// rules says how sets of threads follow each other. Its methods append to dst.
type rules interface {
	start(dst []thread, key int32) []thread
	step(dst, from []thread, b byte) []thread
	// describe fills in a new state, and appends the sets that it reads.
	describe(dst []int32, s *State) []int32
}

// State is a state of an automaton.
type State struct {
	Matched []int32 // forwards: the tags whose match the last byte has made certain
	Starts  []Start // backwards: the alternatives that can start here
	Alive   bool    // some thread can read on
	threads []thread
}

// Entry is where a transition leads. Above zero it is the start of a row in the table. Below Dead it is the
// negated start of a row at which a walk stops to look.
type Entry = int32

// The entries that are no rows.
const (
	Unbuilt Entry = 0
	Dead    Entry = -1
)

// Table holds the entries of the start states, and then a row for each state.
//
// A rule set may have a hundred classes of bytes, but a state within [0-9]{16} only tells digits from the rest. So a row
// has an entry for each kind of byte that it tells apart, and all rows that read the same sets share a list that gives
// the column for each class. That keeps the rows of a long match in a few cache lines, and spares most of the building.
//
// A table that is full is replaced and left as it is, so a walk can go on in it until it meets an unbuilt entry.
type Table struct {
	// A row is the offset of its list in Columns, and then its entries. Before it stands its index in states.
	Entries []Entry
	Columns []uint8
	states  []*State
	epoch   int // tables of one epoch number their rows alike
}

func newAutomaton(n *Network, starts, limit int, r rules) *Automaton {
	a := &Automaton{network: n, starts: starts, limit: limit, rules: r}
	a.flush(0)
	return a
}

func (a *Automaton) flush(epoch int) {
	a.rows, a.layouts, a.size = map[string]Entry{}, map[string]layout{}, 0
	a.used.entries, a.used.columns, a.used.states = a.starts+1, 0, 0 // no row may be at 0 or 1
	a.table.Store(&Table{Entries: make([]Entry, a.used.entries), epoch: epoch})
}

// withRoom returns a table with room for all that is now in use.
func (a *Automaton) withRoom() *Table {
	t := a.table.Load()
	if a.used.entries > len(t.Entries) || a.used.columns > len(t.Columns) || a.used.states > len(t.states) {
		t = &Table{grown(t.Entries, a.used.entries), grown(t.Columns, a.used.columns), grown(t.states, a.used.states), t.epoch}
		a.table.Store(t)
	}
	return t
}

func grown[T any](old []T, used int) []T {
	larger := make([]T, max(len(old), 2*used+16))
	copy(larger, old)
	return larger
}

// index returns where in Entries the transition from a row is, for a class of bytes.
func (t *Table) index(row Entry, class uint8) int32 {
	return row + 1 + int32(t.Columns[t.Entries[row]+int32(class)])
}

// Walk is a place in an automaton.
type Walk struct {
	Table *Table
	At    Entry
	Built int // transitions that the walk has had to build

	automaton *Automaton
}

// Start returns a walk at one of the start states.
func (a *Automaton) Start(key int32) Walk {
	w := Walk{Table: a.table.Load(), automaton: a}
	w.At = atomic.LoadInt32(&w.Table.Entries[key])
	if w.At == Unbuilt {
		w.build(key, func(dst []thread) []thread { return a.rules.start(dst, key) })
	}
	return w
}

// Thrashes reports whether the automaton has outgrown its memory, so that what is built may soon be lost.
func (w *Walk) Thrashes() bool { return w.Table.epoch > 0 }

// MoveTo puts a walk in a row that machine code has found in its table. The race detector has not seen that load,
// and needs another to know that the row was written before it.
func (w *Walk) MoveTo(row Entry) {
	w.automaton.added.Load()
	w.At = row
}

// State returns the state of a walk that is not dead.
func (w *Walk) State() *State { return w.Table.states[w.Table.Entries[max(w.At, -w.At)-1]] }

// Forwards reads text from a place on, until the walk dies or should stop, or the text ends. It returns the new place.
func (w *Walk) Forwards(text []byte, at int) int {
	t, classOf, row := w.Table, &w.automaton.network.Classes.Of, max(w.At, -w.At)
	for uint(at) < uint(len(text)) {
		next := atomic.LoadInt32(&t.Entries[t.index(row, classOf[text[at]])])
		if next <= 0 {
			w.leave(row, next, text[at])
			if w.At < 0 {
				return at + 1
			}
			t, next = w.Table, w.At
		}
		row, at = next, at+1
	}
	w.At = row
	return at
}

// Backwards is Forwards for the text before a place.
func (w *Walk) Backwards(text []byte, at, floor int) int {
	t, classOf, row := w.Table, &w.automaton.network.Classes.Of, max(w.At, -w.At)
	for ; at > floor; at-- {
		next := atomic.LoadInt32(&t.Entries[t.index(row, classOf[text[at-1]])])
		if next <= 0 {
			w.leave(row, next, text[at-1])
			if w.At < 0 {
				return at - 1
			}
			t, next = w.Table, w.At
		}
		row = next
	}
	w.At = row
	return at
}

func (w *Walk) leave(row, next Entry, b byte) {
	w.At = next
	if a := w.automaton; next == Unbuilt {
		from := w.Table.states[w.Table.Entries[row-1]]
		w.build(w.Table.index(row, a.network.Classes.Of[b]), func(dst []thread) []thread { return a.rules.step(dst, from.threads, b) })
	}
}

// build moves the walk to the newest table, over the entry at an index of its own table.
func (w *Walk) build(index int32, threads func([]thread) []thread) {
	a := w.automaton
	a.mutex.Lock()
	defer a.mutex.Unlock()
	epoch := w.Table.epoch
	if t := a.table.Load(); t.epoch == epoch && t.Entries[index] != Unbuilt {
		w.Table, w.At = t, t.Entries[index]
		return
	}
	a.threads = threads(a.threads[:0])
	slices.Sort(a.threads)
	w.At = a.intern(slices.Compact(a.threads))
	w.Table = a.table.Load()
	w.Built++
	if w.Table.epoch == epoch || int(index) < a.starts {
		atomic.StoreInt32(&w.Table.Entries[index], w.At)
	}
}

func (a *Automaton) intern(threads []thread) Entry {
	if len(threads) == 0 {
		return Dead
	}
	a.key = a.key[:0]
	for _, t := range threads {
		a.key = binary.LittleEndian.AppendUint64(a.key, uint64(t))
	}
	if entry, ok := a.rows[string(a.key)]; ok {
		return entry
	}
	if a.size > a.limit {
		a.flush(a.table.Load().epoch + 1)
	}
	s, name := &State{threads: slices.Clone(threads)}, string(a.key)
	a.sets = a.rules.describe(a.sets[:0], s)
	columns, row, number := a.layOut(), a.used.entries+1, a.used.states
	a.used.entries, a.used.states = row+1+columns.width, number+1
	t, entry := a.withRoom(), Entry(row)
	t.Entries[row-1], t.Entries[row], t.states[number] = int32(number), int32(columns.offset), s
	if s.Matched != nil || s.Starts != nil {
		entry = -entry
	}
	a.added.Add(1)
	const overhead = 180
	a.rows[name], a.size = entry, a.size+overhead+2*len(name)+8*columns.width
	return entry
}

// layOut gives two classes the same column if each of the sets has both or neither.
func (a *Automaton) layOut() layout {
	slices.Sort(a.sets)
	a.sets, a.key = slices.Compact(a.sets), a.key[:0]
	for _, set := range a.sets {
		a.key = binary.LittleEndian.AppendUint32(a.key, uint32(set))
	}
	l, ok := a.layouts[string(a.key)]
	if ok {
		return l
	}
	classes := a.network.Classes.Sets
	l.offset, a.used.columns = a.used.columns, a.used.columns+len(classes)
	columns, numbers := a.withRoom().Columns[l.offset:], map[string]int{}
	var signature []byte
	for class, members := range classes {
		signature = signature[:0]
		for i, set := range a.sets {
			if set == everyClass {
				signature = append(signature, byte(class))
			} else if a.network.Sets[set].Has(members.Min()) {
				signature = binary.AppendUvarint(signature, uint64(i))
			}
		}
		column, ok := numbers[string(signature)]
		if !ok {
			column = len(numbers)
			numbers[string(signature)] = column
		}
		columns[class] = uint8(column)
	}
	const overhead = 60
	l.width, a.size = len(numbers), a.size+overhead+len(a.key)+2*len(classes)
	a.layouts[string(a.key)] = l
	return l
}
