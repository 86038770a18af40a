package parse

import (
	"fmt"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst/chartrie"
	"github.com/kxrun/kx/sst/syntax"
)

// Decode returns the parse tree that a code stands for. The code alone gives the offsets; the input is not needed.
// A tree that takes more than Limits.Buffer is a *kleenex.LimitError.
func (p *Parser) Decode(code []byte) (*Node, error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	d := &decoder{code: code, maxBytes: p.config.Limits.Buffer}
	root := d.node(p.regex.Rules[0].Body)
	if d.next < len(code) {
		d.fail("the parse is complete, but the code goes on")
	}
	if d.err != nil {
		return nil, fault.Public(d.err)
	}
	return &root, nil
}

type decoder struct {
	code     []byte
	next     int
	offset   int // in the input
	nodes    int
	maxBytes int
	err      error
}

// nodeBytes is a Node on a 64-bit machine, with some of the spare room of the slice that holds it.
const nodeBytes = 96

func (d *decoder) fail(why string) {
	if d.err == nil {
		d.err = fmt.Errorf("bad code at bit %d: %s", d.next, why)
	}
}

// one reports whether the next bit is 1.
func (d *decoder) one() bool {
	switch {
	case d.next == len(d.code):
		d.fail("it ends before the parse is complete")
	case d.code[d.next] != '0' && d.code[d.next] != '1':
		d.fail(fmt.Sprintf("found %q, expected 0 or 1", d.code[d.next:d.next+1]))
	default:
		d.next++
		return d.code[d.next-1] == '1'
	}
	return false
}

// oneOf reads which of n alternatives was taken.
func (d *decoder) oneOf(n int) int {
	i := 0
	for i < n-1 && d.one() {
		i++
	}
	return i
}

func (d *decoder) node(n *syntax.Node) Node {
	d.nodes++
	if d.nodes > d.maxBytes/nodeBytes && d.err == nil {
		d.err = &fault.LimitError{Limit: fault.MaxBuffer, Max: int64(d.maxBytes), Offset: int64(d.offset)}
	}
	node := Node{Kind: Text, Start: d.offset}
	if d.err != nil {
		return node
	}
	switch n.Op {
	case syntax.Literal:
		d.offset += len(n.Text)
	case syntax.Bytes, syntax.Chars:
		d.class(n)
	case syntax.Mute:
		return d.node(n.Sub[0])
	case syntax.Seq:
		node.Kind, node.Children = Sequence, make([]Node, len(n.Sub))
		for i, sub := range n.Sub {
			node.Children[i] = d.node(sub)
		}
	case syntax.Alt:
		node.Kind, node.Index = Choice, d.oneOf(len(n.Sub))
		node.Children = []Node{d.node(n.Sub[node.Index])}
	case syntax.Group:
		node.Kind, node.Name, node.Index = Group, n.Text, int(n.Min)
		node.Children = []Node{d.node(n.Sub[0])}
	case syntax.Repeat:
		d.repeat(n, &node)
	}
	node.End = d.offset
	return node
}

func (d *decoder) repeat(n *syntax.Node, node *Node) {
	// The rounds of a class tell nothing that its text does not, and would take a node for each byte.
	sub := n.Sub[0]
	if sub.Op != syntax.Bytes && sub.Op != syntax.Chars {
		node.Kind = List
	}
	for i := int64(0); i != int64(n.Max) && (i < int64(n.Min) || d.one() == n.Lazy) && d.err == nil; i++ {
		if node.Kind == List {
			node.Children = append(node.Children, d.node(sub))
		} else {
			d.class(sub)
		}
	}
}

// class passes one byte, or one character: a choice among the lengths that the class has in UTF-8.
func (d *decoder) class(n *syntax.Node) {
	lengths := make([]int, 0, utf8.UTFMax)
	if n.Op == syntax.Bytes && !n.Class.Set.Empty() {
		lengths = append(lengths, 1)
	} else if n.Op == syntax.Chars {
		lengths = chartrie.AppendLengths(lengths, n.Class.Ranges)
	}
	if len(lengths) == 0 {
		d.fail("it leads to a class that matches nothing")
		return
	}
	d.offset += lengths[d.oneOf(len(lengths))]
}
