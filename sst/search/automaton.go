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
	classOf *[256]uint8
	width   int32
	starts  int32
	limit   int
	table   atomic.Pointer[Table]

	mutex   sync.Mutex
	rules   rules
	rows    map[string]Entry
	size    int
	threads []thread
	key     []byte
}

// thread is a transducer state, with a tag that says whose way it is on.
type thread uint64

func newThread(tag int32, state fst.ID) thread { return thread(tag)<<32 | thread(state) }

func (t thread) tag() int32 { return int32(t >> 32) }

func (t thread) state() fst.ID { return fst.ID(uint32(t)) }

// rules says how sets of threads follow each other. Its methods append to dst.
type rules interface {
	start(dst []thread, key int32) []thread
	step(dst, from []thread, b byte) []thread
	// describe fills in a new state, and reports whether a walk should stop at it.
	describe(s *State) bool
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

// Table holds the entries of the start states, and then a row for each state: an entry for each class of bytes.
// A table that is full is replaced and left as it is, so a walk can go on in it until it meets an unbuilt entry.
type Table struct {
	Entries []Entry
	states  []*State
	epoch   int // tables of one epoch number their rows alike
}

func newAutomaton(n *Network, starts, limit int, r rules) *Automaton {
	width := len(n.Classes.Sets)
	// The starts take whole rows, and no state may have row 0 or 1.
	a := &Automaton{classOf: &n.Classes.Of, width: int32(width), starts: int32(starts/width + 2), limit: limit, rules: r}
	a.flush(0)
	return a
}

func (a *Automaton) flush(epoch int) {
	const firstRows = 16
	a.rows, a.size = map[string]Entry{}, 0
	a.table.Store(a.newTable(a.starts+firstRows, epoch))
}

func (a *Automaton) newTable(rows int32, epoch int) *Table {
	return &Table{make([]Entry, rows*a.width), make([]*State, rows), epoch}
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

// State returns the state of a walk that is not dead.
func (w *Walk) State() *State { return w.Table.states[max(w.At, -w.At)/w.automaton.width] }

// Forwards reads text from a place on, until the walk dies or should stop, or the text ends. It returns the new place.
func (w *Walk) Forwards(text []byte, at int) int {
	entries, classOf, row := w.Table.Entries, w.automaton.classOf, max(w.At, -w.At)
	for uint(at) < uint(len(text)) {
		next := atomic.LoadInt32(&entries[int(row)+int(classOf[text[at]])])
		if next <= 0 {
			w.leave(row, next, text[at])
			if w.At < 0 {
				return at + 1
			}
			entries, next = w.Table.Entries, w.At
		}
		row, at = next, at+1
	}
	w.At = row
	return at
}

// Back reads one byte. Most steps backwards are to states that must be looked at, so there is no loop for them.
func (w *Walk) Back(b byte) {
	row := max(w.At, -w.At)
	w.At = atomic.LoadInt32(&w.Table.Entries[int(row)+int(w.automaton.classOf[b])])
	if w.At == Unbuilt {
		w.leave(row, Unbuilt, b)
	}
}

func (w *Walk) leave(row, next Entry, b byte) {
	w.At = next
	if a := w.automaton; next == Unbuilt {
		from := w.Table.states[row/a.width]
		w.build(row+int32(a.classOf[b]), func(dst []thread) []thread { return a.rules.step(dst, from.threads, b) })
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
	if w.Table.epoch == epoch || index < a.starts*a.width {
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
	t, row := a.table.Load(), a.starts+int32(len(a.rows))
	if int(row) == len(t.states) {
		larger := a.newTable(row+row/2, t.epoch)
		copy(larger.Entries, t.Entries)
		copy(larger.states, t.states)
		t = larger
		a.table.Store(t)
	}
	s, entry := &State{threads: slices.Clone(threads)}, row*a.width
	if a.rules.describe(s) {
		entry = -entry
	}
	const overhead = 160
	t.states[row], a.rows[string(a.key)] = s, entry
	a.size += overhead + 2*len(a.key) + 5*int(a.width)
	return entry
}
