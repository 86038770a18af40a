package sst

import (
	"fmt"
	"strings"

	"github.com/kxrun/kx/internal/core"
)

func position(p Pos) string {
	if p >= Cursor {
		return fmt.Sprintf("p+%d", p-Cursor)
	}
	return fmt.Sprintf("m%d", p)
}

// DescribeOp writes an operation as listings show it.
func (m *Machine) DescribeOp(op core.Op) string {
	switch core.Definitions[op.Kind].Operands {
	case core.Constant:
		return core.Describe(op, m.describe(Item{Const, op.A, op.B}))
	case core.InputSpan:
		return core.Describe(op, m.describe(Item{Span, op.A, op.B}))
	}
	return core.Describe(op, "")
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
		return fmt.Sprintf("in[%s:%s]", position(item.A), position(item.B))
	case Buffer:
		return fmt.Sprint("b", item.A)
	case Push:
		return "{"
	case Pop:
		return "}@" + m.Registers[item.A]
	case Write:
		return "!" + m.Registers[item.A]
	case Call:
		return "}$" + m.Funcs[item.A]
	case Note:
		return "note:" + position(item.A)
	case Report:
		return "report:" + m.Labels[item.A]
	case tape:
		return fmt.Sprint("tape:b", item.A)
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
