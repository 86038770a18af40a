package sst

import (
	"fmt"
	"strings"
)

// Destination names the output or a buffer.
func Destination(dst int32) string {
	if dst == Out {
		return "out"
	}
	return fmt.Sprintf("b%d", dst)
}

func place(p Pos) string {
	if p >= Cursor {
		return fmt.Sprintf("p+%d", p-Cursor)
	}
	return fmt.Sprintf("m%d", p)
}

func (op Op) String() string {
	dst := Destination(op.Dst)
	switch op.Kind {
	case PutConst:
		return fmt.Sprintf("%s += pool[%d:%d]", dst, op.A, op.B)
	case PutSpan:
		return fmt.Sprintf("%s += in[%s:%s]", dst, place(op.A), place(op.B))
	case Copy:
		return fmt.Sprintf("%s += b%d", dst, op.A)
	case Move:
		return fmt.Sprintf("%s += take b%d", dst, op.A)
	case Clear:
		return "clear " + dst
	case Swap:
		return fmt.Sprintf("swap %s b%d", dst, op.A)
	case Apply:
		return fmt.Sprintf("%s = f%d(%[1]s)", dst, op.A)
	case Record:
		return "record on " + dst
	}
	return fmt.Sprintf("play b%d", op.A)
}

// Describe writes a tree as nested choices. A leaf is the number of its transducer state.
func (m *Machine) Describe(t *Tree) string {
	var words []string
	for i, item := range t.items {
		if i > 0 && i < t.edges && item.Kind != join && (t.items[i-1].Kind == leaf || t.items[i-1].Kind == join) {
			words = append(words, "|")
		}
		words = append(words, m.describe(item))
	}
	return strings.Join(words, " ")
}

func (m *Machine) describe(item Item) string {
	switch item.Kind {
	case Const:
		return fmt.Sprintf("%q", m.Pool[item.A:item.B])
	case Span:
		return fmt.Sprintf("in[%s:%s]", place(item.A), place(item.B))
	case Buffer:
		return Destination(item.A)
	case Push:
		return "{"
	case Pop:
		return "}@" + m.Registers[item.A]
	case Write:
		return "!" + m.Registers[item.A]
	case Call:
		return "}$" + m.Funcs[item.A]
	case tape:
		return "tape:" + Destination(item.A)
	case fork:
		return "("
	case join:
		return ")"
	case register:
		return "; " + m.Registers[item.A] + " ="
	case capture:
		return "; {"
	}
	return fmt.Sprintf("#%d", item.A)
}
