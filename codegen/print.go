package codegen

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/kxrun/kx/internal/core"
)

// String lists the states with their scans, runs and edges.
func (p *Program) String() string {
	var text strings.Builder
	for _, s := range p.States {
		fmt.Fprintf(&text, "state %d:%s\n", s.Index, s.Traits())
		if s.Run != nil {
			fmt.Fprintf(&text, "  run %v %v\n", s.Run.Bytes, &s.Run.Action)
		}
		if s.Fork != nil {
			for _, way := range s.Fork.Ways {
				way.To = s.Fork.To // a trace may have led the fork to a copy
				fmt.Fprintf(&text, "  fork %v %v\n", way.Bytes, &way.Action)
			}
		}
		for _, e := range s.Edges {
			fmt.Fprintf(&text, "  %v %v\n", e.On, &e.Action)
		}
	}
	return text.String()
}

// Traits says how the state is stepped, each trait after a space.
func (s *State) Traits() string {
	var text string
	if s.Original != nil {
		text += fmt.Sprintf(" copies %d", s.Original.Index)
	}
	if s.NextLine != nil {
		text += fmt.Sprintf(" finds the next line from +%d", *s.NextLine)
	}
	if s.Tabled {
		text += " tabled"
	}
	if s.Deferred {
		text += " deferred"
	}
	if scan := s.Scan; scan != nil {
		text += fmt.Sprintf(" %s %v", [...]string{Skip: "skip", Echo: "echo", Map: "map"}[scan.Kind], scan.Over)
		if s.Original != nil {
			text += fmt.Sprintf(" by %d", scan.Width)
		}
		if scan.Base == FromAnchor {
			text += fmt.Sprintf(" from anchor+%d", scan.Shift)
		}
		for _, test := range scan.Ahead {
			text += fmt.Sprintf(" unless +%d is %v", test.Offset, test.Set)
		}
		if scan.Motifs != nil {
			text += fmt.Sprintf(" up to one of %d motifs", len(scan.Motifs))
		}
		if scan.Detour != nil {
			text += fmt.Sprintf(" and %v%v", scan.Detour.First, scan.Detour.Second)
		}
		if scan.Last {
			text += " but the last"
		}
	}
	if s.Count != nil {
		text += fmt.Sprintf(" counts up to %d of %v before %v", s.Count.Most, s.Count.Over, s.Count.Exits)
	}
	if s.Skim != nil {
		text += fmt.Sprintf(" skims to %v", s.Skim.Cues)
	}
	if s.Anchors {
		text += " anchors"
	}
	if s.Mask != nil {
		text += " masked"
	}
	return text
}

func (a *Action) String() string {
	var text strings.Builder
	for _, op := range a.Ops {
		operands := strconv.Quote(op.Text)
		if core.Definitions[op.Kind].Operands == core.InputSpan {
			operands = fmt.Sprintf("in[%v:%v]", op.From, op.To)
		}
		fmt.Fprintf(&text, "%s; ", core.Describe(op.Op, operands))
	}
	for _, store := range a.Stores {
		fmt.Fprintf(&text, "%v = %v; ", Place{Slot: store.Slot}, store.Place)
	}
	fmt.Fprintf(&text, "-> %d", a.To.Index)
	return text.String()
}

func (p Place) String() string {
	if p.InSlot() {
		return fmt.Sprintf("s%d", p.Slot)
	}
	return fmt.Sprintf("p%+d", p.Offset)
}
