package sst

import (
	"slices"

	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst/fst"
)

// node is a node of the path tree, with the edge that leads to it. Nodes are kept in preorder; the first is the stem.
// No function here recurses, as a tree can be as deep as the program is long.
type node struct {
	items                        []Item
	hoisted                      int // items at the front that have moved to the parent
	parent, first, last, sibling int32
	state                        fst.ID // of a leaf
}

func (n *node) edge() []Item { return n.items[n.hoisted:] }

func (n *node) isLeaf() bool { return n.first == 0 }

func (s *Stepper) newNode(parent int32) int32 {
	id := int32(len(s.nodes))
	s.nodes = slices.Grow(s.nodes, 1)[:id+1]
	s.nodes[id] = node{items: s.nodes[id].items[:0], parent: parent}
	if id > 0 {
		p := &s.nodes[parent]
		if p.first == 0 {
			p.first = id
		} else {
			s.nodes[p.last].sibling = id
		}
		p.last = id
	}
	return id
}

// growTree arranges the log entries that the paths lead back through as a tree in which every inner node branches.
func (s *Stepper) growTree() {
	log := s.log
	for _, p := range s.paths {
		for e := p.entry; ; e = log[e].before {
			log[e].branches++
			if log[e].branches > 1 || e == 0 {
				break
			}
		}
	}
	s.nodes = s.nodes[:0]
	log[0].node = s.newNode(0) + 1
	for _, p := range s.paths {
		s.chain = s.chain[:0]
		e := p.entry
		for ; log[e].node == 0; e = log[e].before {
			s.chain = append(s.chain, e)
		}
		n := log[e].node - 1
		for i := len(s.chain); ; {
			if log[e].branches > 1 {
				n = s.newNode(n)
			}
			i--
			if i < 0 {
				break
			}
			e = s.chain[i]
			s.nodes[n].items = extend(s.nodes[n].items, log[e].item)
			log[e].node = n + 1
		}
		s.nodes[n].state = p.state
	}
}

// hoist moves what all the children of a node start with to that node, from the leaves up.
func (s *Stepper) hoist() {
	for id := len(s.nodes) - 1; id >= 0; id-- {
		n := &s.nodes[id]
		for !n.isLeaf() {
			shared, ok := s.sharedStart(n)
			if !ok {
				break
			}
			n.items = extend(n.items, shared)
			for c := n.first; c != 0; c = s.nodes[c].sibling {
				child := &s.nodes[c]
				if first := &child.edge()[0]; first.isText() && first.B-first.A > shared.B-shared.A {
					first.A += shared.B - shared.A
				} else {
					child.hoisted++
				}
			}
		}
	}
}

func (s *Stepper) sharedStart(n *node) (shared Item, ok bool) {
	for c := n.first; c != 0; c = s.nodes[c].sibling {
		edge := s.nodes[c].edge()
		if len(edge) == 0 || edge[0].inBuffer() {
			return shared, false
		}
		switch item := edge[0]; {
		case c == n.first:
			shared = item
		case item.Kind != shared.Kind:
			return shared, false
		case item.A == shared.A:
			shared.B = min(shared.B, item.B)
		case item.Kind != Const:
			return shared, false
		default:
			pool, same := s.m.Pool, int32(0)
			for same < min(shared.B-shared.A, item.B-item.A) && pool[shared.A+same] == pool[item.A+same] {
				same++
			}
			shared.B = shared.A + same
			if same == 0 {
				return shared, false
			}
		}
	}
	return shared, true
}

// flatten writes the tree below the stem, and the live registers and captures, to s.Tree.
// An inner node with an empty edge decides nothing, and is left out.
func (s *Stepper) flatten() {
	items, open := s.Tree.items[:0], s.chain[:0]
	closeUpTo := func(parent int32) {
		for ; len(open) > 0 && open[len(open)-1] > parent; open = open[:len(open)-1] {
			items = append(items, Item{Kind: join})
		}
	}
	if stem := &s.nodes[0]; stem.isLeaf() {
		items = append(items, Item{Kind: leaf, A: int32(stem.state)})
	}
	for id := 1; id < len(s.nodes); id++ {
		n := &s.nodes[id]
		closeUpTo(n.parent)
		items = s.appendEdge(items, n.edge())
		if n.isLeaf() {
			items = append(items, Item{Kind: leaf, A: int32(n.state)})
		} else if len(n.edge()) > 0 {
			items, open = append(items, Item{Kind: fork}), append(open, int32(id))
		}
	}
	closeUpTo(0)
	s.chain = open
	s.Tree.edges = len(items)
	s.Tree.items = s.appendValues(items)
}

// renumberMarks makes a mark of each place in the tree but the new cursor.
func (s *Stepper) renumberMarks(marks int) {
	index := func(p Pos) int {
		if p >= Cursor {
			return marks + int(p-Cursor)
		}
		return int(p)
	}
	number := s.zeroNumbers(index(s.now) + 1)
	for _, item := range s.Tree.items {
		switch item.Kind {
		case Span:
			number[index(item.A)], number[index(item.B)] = 1, 1
		case Note:
			number[index(item.A)] = 1
		}
	}
	for i, used := range number[:index(s.now)] {
		if used == 0 {
			continue
		}
		number[i] = Pos(len(s.Update.Marks))
		if i < marks {
			s.Update.Marks = append(s.Update.Marks, Pos(i))
		} else {
			s.Update.Marks = append(s.Update.Marks, Cursor+Pos(i-marks))
		}
	}
	number[index(s.now)] = Cursor
	for i, item := range s.Tree.items {
		switch item.Kind {
		case Span:
			s.Tree.items[i] = Item{Span, number[index(item.A)], number[index(item.B)]}
		case Note:
			s.Tree.items[i].A = number[index(item.A)]
		}
	}
	s.Tree.Marks = len(s.Update.Marks)
}

// renumberBuffers numbers the tree's buffers in order of appearance, and empties the others.
// The registers' come first: they last longest, and so are not moved as the others come and go.
func (s *Stepper) renumberBuffers() {
	n := len(s.full)
	number, holder := s.zeroNumbers(n), s.order[:0]
	for b := range int32(n) {
		number[b], holder = b, append(holder, b)
	}
	var used int32
	for i := range s.Tree.items {
		i += s.Tree.edges
		if i >= len(s.Tree.items) {
			i -= len(s.Tree.items)
		}
		item := s.Tree.items[i]
		if !item.inBuffer() {
			continue
		}
		if from := number[item.A]; from != used {
			s.emit(core.Op{Kind: core.Swap, Dst: used, A: from})
			other := holder[used]
			holder[used], holder[from] = item.A, other
			number[item.A], number[other] = used, from
		}
		s.Tree.items[i].A = used
		used++
	}
	for b := used; b < int32(n); b++ {
		if s.full[holder[b]] {
			s.emit(core.Op{Kind: core.Clear, Dst: b})
		}
	}
	s.order = holder
	s.Tree.Buffers, s.Update.Buffers = int(used), int32(n)
}

func (s *Stepper) zeroNumbers(n int) []int32 {
	s.numbers = append(s.numbers[:0], make([]int32, n)...)
	return s.numbers
}
