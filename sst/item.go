// Package sst determinises a transducer into a streaming string transducer whose states are path trees.
// It is a part of the compiler, not an API for users.
//
// Note [Symbolic output]
//
// Take `/a/ "x" /b/ | ~/a/ "y" /c/` on "a". One way would write "ax" and the other "y", and only the next byte tells
// which. The state is the tree `in[m0:p] "x" | "y"`, and all that the stream keeps is the mark m0, before the a.
//
// Output that is not yet decided is not copied anywhere. Each edge of a path tree holds a short list of items:
// constants, spans of the input, register actions. That list is part of the state, so at run time a state needs
// only its marks (where its spans start and end) and its buffers (where lists that grew too long were spilled).
// Marks and buffers are numbered by the tree alone, which lets a stream change engine at any byte.
package sst

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst/fst"
)

// Pos is a position in the input: mark number Pos if below Cursor, else so many bytes past the cursor.
// A state's marks ascend strictly and lie before the cursor, so positions compare as their Pos values do.
type Pos = core.Pos

// Cursor is the position of the next byte to read.
const Cursor = core.Cursor

// ItemKind says what an item stands for.
type ItemKind int32

// The kinds of item: first text, then actions, then the structure of a Tree.
const (
	Const  ItemKind = iota // Pool[A:B]
	Span                   // the input from Pos A to Pos B
	Buffer                 // the text in buffer A

	Push   // open a capture
	Pop    // close it into register A
	Write  // write register A; B is 1 if nothing reads that value again
	Call   // close a capture and write what function A makes of it
	Note   // note the place Pos A; see Note [Labels] in package core
	Report // report label A
	tape   // the items recorded in buffer A, which open B more captures than they close

	fork     // the edge so far has children, up to the matching join
	join     // the last child has ended
	leaf     // the edge so far ends at transducer state A
	register // the items that follow are the value of register A
	capture  // the items that follow are the text of the next open capture
)

// Item is a piece of pending output.
type Item struct {
	Kind ItemKind
	A, B int32
}

func (i Item) isText() bool { return i.Kind <= Buffer }

func (i Item) inBuffer() bool { return i.Kind == Buffer || i.Kind == tape }

// extend appends an item, or lengthens the last one where the two are adjacent.
func extend(items []Item, item Item) []Item {
	if n := len(items) - 1; n >= 0 && item.Kind <= Span && items[n].Kind == item.Kind && items[n].B == item.A {
		items[n].B = item.B
		return items
	}
	return append(items, item)
}

// Tree is a path tree whose stem has been written, with the values of the registers and open captures.
type Tree struct {
	items   []Item // the edges in preorder, then registers and captures
	edges   int    // how many of the items are the edges'
	Marks   int
	Buffers int // buffers from this number on are empty
}

// CopyTo makes dst an equal tree, in dst's own memory.
func (t *Tree) CopyTo(dst *Tree) {
	items := append(dst.items[:0], t.items...)
	*dst = *t
	dst.items = items
}

// Equal reports whether two trees are the same state.
func (t *Tree) Equal(other *Tree) bool { return slices.Equal(t.items, other.items) }

// Size returns the bytes of memory that the tree takes.
func (t *Tree) Size() int { return 12 * len(t.items) }

// Reach returns, for each mark, the furthest position that a span from it extends to, or 0 if none starts there.
// A note reaches the cursor, as its offset is counted back from there. Reach reuses the memory of scratch.
func (t *Tree) Reach(scratch []Pos) []Pos {
	reach := slices.Grow(scratch[:0], t.Marks)[:t.Marks]
	clear(reach)
	for _, item := range t.items {
		if item.Kind == Span {
			reach[item.A] = max(reach[item.A], item.B)
		} else if item.Kind == Note && item.A < Cursor {
			reach[item.A] = Cursor
		}
	}
	return reach
}

// HoldsNote reports whether a tree may refer to the place of an earlier byte, for a label or a $fail.
func (m *Machine) HoldsNote(t *Tree) bool {
	notes := len(m.Labels) > 0 || slices.Contains(m.Funcs, "fail")
	return notes && slices.ContainsFunc(t.items, func(i Item) bool { return i.Kind == tape || i.Kind == Note && i.A < Cursor })
}

// Leaves returns the transducer states that the paths have reached, the preferred one first.
func (t *Tree) Leaves() []fst.ID {
	var states []fst.ID
	for _, item := range t.items[:t.edges] {
		if item.Kind == leaf {
			states = append(states, fst.ID(item.A))
		}
	}
	return states
}

// Registers returns the registers whose values the tree keeps, because they may be read again.
func (t *Tree) Registers() []int32 {
	var kept []int32
	for _, item := range t.items[t.edges:] {
		if item.Kind == register {
			kept = append(kept, item.A)
		}
	}
	return kept
}

// Expects returns the bytes that can come next, and whether the input can end.
func (m *Machine) Expects(t *Tree) (next byteset.Set, end bool) {
	for _, id := range t.Leaves() {
		if state := m.States[id]; state.Kind == fst.Read {
			next = next.Or(m.Sets[state.Arg])
		} else {
			end = true
		}
	}
	return next, end
}

// hash returns a hash of the whole tree, and one of its leaves alone.
func (t *Tree) hash() (whole, leaves uint64) {
	const odd = 0x9e3779b97f4a7c15
	for _, item := range t.items {
		word := uint64(uint32(item.A))<<32 | uint64(uint32(item.B))
		whole = (whole ^ whole>>29 ^ word + uint64(item.Kind) + 1) * odd
		if item.Kind == leaf {
			leaves = (leaves ^ leaves>>29 + uint64(item.A) + 1) * odd
		}
	}
	return whole, leaves
}
