package fst

import (
	"encoding/binary"
	"slices"
	"unicode"

	"github.com/kxrun/kx/internal/byteset"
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
		j.classByPointer, j.classByRanges = map[*syntax.Class]int32{}, map[string]int32{}
	}
	var key []byte
	for _, r := range n.Class.Ranges {
		key = appendKey(key, r.Lo, r.Hi)
	}
	id, ok := j.classByRanges[string(key)]
	if !ok {
		c := newClass(n.Class.Ranges)
		id = int32(len(j.classes))
		j.classes, j.classByRanges[string(key)] = append(j.classes, c), id
		j.spend(int(c.states)*effortPerState/2, n.Pos)
	}
	j.classByPointer[n.Class] = id
	return id
}

func appendKey(key []byte, values ...int32) []byte {
	for _, v := range values {
		key = binary.LittleEndian.AppendUint32(key, uint32(v))
	}
	return key
}

type classBuilder struct {
	class
	known map[string]int32
	full  [4]int32 // the node that takes any n continuation bytes
}

func newClass(ranges []syntax.Range) *class {
	c := &classBuilder{class: class{nodes: [][]classEdge{nil}}, known: map[string]int32{}}
	var start []classEdge
	for rest, form := range []struct {
		lo, hi rune
		lead   byte
	}{{0, 0x7f, 0}, {0x80, 0x7ff, 0xc0}, {0x800, 0xffff, 0xe0}, {0x10000, unicode.MaxRune, 0xf0}} {
		var within []syntax.Range
		for _, r := range ranges {
			if r.Hi >= form.lo && r.Lo <= form.hi {
				within = append(within, syntax.Range{Lo: max(r.Lo, form.lo), Hi: min(r.Hi, form.hi)})
			}
		}
		start = c.appendEdges(start, within, 0, form.hi, form.lead, rest)
	}
	c.nodes = append(c.nodes, start)
	for _, edge := range start {
		c.first = c.first.Or(edge.set)
	}
	for _, edges := range c.nodes {
		c.states += int64(max(2*len(edges)-1, 0))
	}
	return &c.class
}

// appendEdges adds the edges for one byte of the characters from lo to hi. That
// byte is mark plus their leading bits, and rest continuation bytes follow it.
func (c *classBuilder) appendEdges(edges []classEdge, ranges []syntax.Range, lo, hi rune, mark byte, rest int) []classEdge {
	shift := 6 * rest
	for from := lo; len(ranges) > 0 && max(from, ranges[0].Lo) <= hi; {
		from = max(from, ranges[0].Lo>>shift<<shift)
		to := from + 1<<shift - 1
		target := c.node(ranges, from, to, rest)
		i := slices.IndexFunc(edges, func(e classEdge) bool { return e.to == target })
		if i < 0 {
			i, edges = len(edges), append(edges, classEdge{to: target})
		}
		edges[i].set.Add(mark | byte((from-lo)>>shift))
		for from = to + 1; len(ranges) > 0 && ranges[0].Hi < from; {
			ranges = ranges[1:]
		}
	}
	return edges
}

// node returns the node that reads the last rest bytes of the members from lo to hi; the first range holds one.
func (c *classBuilder) node(ranges []syntax.Range, lo, hi rune, rest int) int32 {
	full := ranges[0].Lo <= lo && hi <= ranges[0].Hi
	if rest == 0 || full && c.full[rest] != 0 {
		return c.full[rest]
	}
	edges := c.appendEdges(nil, ranges, lo, hi, 0x80, rest-1)
	var key []byte
	for _, edge := range edges {
		key = binary.LittleEndian.AppendUint64(appendKey(key, edge.to), edge.set[0x80/64])
	}
	id, ok := c.known[string(key)]
	if !ok {
		id = int32(len(c.nodes))
		c.nodes, c.known[string(key)] = append(c.nodes, edges), id
	}
	if full {
		c.full[rest] = id
	}
	return id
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
	for id, entries := range b.entries() {
		if s := b.states[id]; s.Kind == readClass && entries > 0 && b.err == nil {
			first := b.expandClass(s, b.origins[id])
			// The first state is the newest, and nothing leads to it yet: move it into place.
			b.states[id] = b.states[first]
			b.states, b.origins = b.states[:first], b.origins[:first]
		}
	}
}
