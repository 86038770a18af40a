package fst

import (
	"encoding/binary"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/sst/chartrie"
	"github.com/kxrun/kx/sst/syntax"
)

// class is the minimal deterministic automaton for the UTF-8 of a set of characters.
type class struct {
	nodes  [][]classEdge // node 0 is the end of a character, the last its start; edges lead to earlier nodes
	first  byteset.Set   // the bytes that a character can start with
	states int64         // that it expands to
}

// classEdge is one of a node's edges, which are in the order of their least bytes.
type classEdge struct {
	set byteset.Set
	to  int32
}

// classID gives equal classes one number, so that factoring can tell them alike.
func (j *job) classID(n *syntax.Node) int32 {
	if id, ok := j.classByPointer[n.Class]; ok {
		return id
	}
	if j.classByPointer == nil {
		j.classByPointer, j.classByRanges = map[*syntax.Class]int32{}, graph.Numbering{}
	}
	var key []byte
	for _, r := range n.Class.Ranges {
		key = graph.AppendKey(key, r.Lo, r.Hi)
	}
	id := j.classByRanges.Of(key)
	if int(id) == len(j.classes) {
		c := newClass(n.Class.Ranges)
		j.classes = append(j.classes, c)
		j.spend(int(c.states)*effortPerState/2, n.Pos)
	}
	j.classByPointer[n.Class] = id
	return id
}

func newClass(ranges []syntax.Range) *class {
	c := &class{nodes: [][]classEdge{nil}}
	start := c.edgesOf(slices.Concat(chartrie.ByLength(ranges)...), graph.Numbering{"": 0})
	c.nodes = append(c.nodes, start)
	for _, edge := range start {
		c.first = c.first.Or(edge.set)
	}
	for _, edges := range c.nodes {
		c.states += int64(max(2*len(edges)-1, 0))
	}
	return c
}

// edgesOf returns the edges for a trie, and adds the nodes that they lead to unless those are known.
func (c *class) edgesOf(trie chartrie.Trie, known graph.Numbering) (edges []classEdge) {
	for _, branch := range trie {
		var key []byte
		rest := c.edgesOf(branch.Rest, known)
		for _, edge := range rest {
			key = binary.LittleEndian.AppendUint64(graph.AppendKey(key, edge.to), edge.set[0x80/64])
		}
		to := known.Of(key)
		if int(to) == len(c.nodes) {
			c.nodes = append(c.nodes, rest)
		}
		edges = append(edges, classEdge{branch.Set, to})
	}
	return edges
}

// expandClass returns the first of the states that do, a byte at a time, what a readClass state does.
func (b *builder) expandClass(s State, origin int32) ID {
	nodes := b.classes[s.Arg].nodes
	if len(nodes[len(nodes)-1]) == 0 {
		return b.add(State{Kind: dead}, origin)
	}
	entries := append(make([]ID, 0, 8), s.Next)
	ways := make([]ID, 0, 8)
	for _, edges := range nodes[1:] {
		ways = ways[:0]
		for _, edge := range edges {
			ways = append(ways, b.add(State{Kind: Read, Echo: s.Echo, Next: entries[edge.to], Arg: b.setID(edge.set)}, origin))
		}
		entries = append(entries, b.either(ways, origin))
	}
	return entries[len(entries)-1]
}

// expandClasses comes after factoring, which could not see through the choices within a class.
func (b *builder) expandClasses() {
	if !b.hasClasses || b.err != nil {
		return
	}
	entries, more := b.entries(), int64(1)
	for id, s := range b.states {
		if s.Kind == readClass && entries[id] > 0 {
			more += b.classes[s.Arg].states - 1
		}
	}
	room := int(min(max(more, 0), int64(b.room)))
	b.states, b.origins = slices.Grow(b.states, room), slices.Grow(b.origins, room)
	for id := range entries {
		if s := b.states[id]; s.Kind == readClass && entries[id] > 0 && b.err == nil {
			first := b.expandClass(s, b.origins[id])
			// The first state is the newest, and nothing leads to it yet: move it into place.
			b.states[id] = b.states[first]
			b.states, b.origins = b.states[:first], b.origins[:first]
		}
	}
}
