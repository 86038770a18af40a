// Package tabular runs a GTDPL program by progressive tabular parsing.
//
// A Machine expands the parse tree leftmost first, and never undoes an expansion.
// Where a byte does not decide a choice, it consults a prefix table and reveals
// more input, one column at a time, until the table does. The columns behind the
// expansion are dropped.
package tabular

import (
	"encoding/binary"
	"strconv"

	"github.com/kxrun/kx/kleenex/peg/internal/gtdpl"
)

// symbol is a rule that waits on the stack. Its low bit says that it counts as a level of nesting.
type symbol int32

func symbolOf(id gtdpl.ID, nests bool) symbol {
	if nests {
		return symbol(id)<<1 | 1
	}
	return symbol(id) << 1
}

func (s symbol) rule() gtdpl.ID { return gtdpl.ID(s >> 1) }
func (s symbol) level() int     { return int(s & 1) }

// move is the run of expansions that one byte decides for the rule on top of the stack.
type move struct {
	push    []symbol // replaces the rule
	actions []gtdpl.ID
	levels  int
	reads   bool // the move ends by reading the byte
	echo    bool
	loops   bool // the move only reads and leaves the same rule on top
}

// longestMove bounds a move, as a grammar can expand exponentially without reading.
const longestMove = 64

// Plan is a program with what can be decided ahead of time. Machines share it.
type Plan struct {
	*gtdpl.First
	eager  []bool  // for each rule, whether it acts or ends before it needs a byte
	moves  []move  // the first is a placeholder
	moveOf []int32 // for each rule and class, a move or 0
}

// NewPlan prepares moves for as many rules as fit in about maxBytes. The others expand step by step.
func NewPlan(first *gtdpl.First, maxBytes int) *Plan {
	p := &Plan{First: first, eager: make([]bool, len(first.Rules)), moves: make([]move, 1)}
	for id, r := range p.Rules {
		// A rule that must fail waits for a byte too, so that the rejection has a place.
		blind := p.Of(gtdpl.ID(id), p.Blind)
		p.eager[id] = blind == gtdpl.Skips
		if r.Kind == gtdpl.Cond && blind != gtdpl.Skips && blind != gtdpl.Fails {
			switch p.branch(r, p.Blind) {
			case then:
				p.eager[id] = p.eager[r.X]
			case otherwise:
				p.eager[id] = p.eager[r.Z]
			}
		}
	}
	if cells := len(p.Rules) * p.Width; cells <= maxBytes/8 {
		p.moveOf = make([]int32, cells)
		p.planMoves(maxBytes - 4*cells)
	}
	return p
}

// way is the decision at X[Y,Z].
type way uint8

const (
	undecided way = iota
	then          // expand X and Y: bit 0 of the parse code
	otherwise     // expand Z: bit 1
)

// branch decides a choice from one byte, without looking at the stack.
func (p *Plan) branch(r gtdpl.Rule, class int) way {
	switch x := p.Of(r.X, class); {
	case x == gtdpl.Fails:
		return otherwise
	case r.Y != gtdpl.FailID && (x.Matches() || p.Of(r.Z, class) == gtdpl.Fails):
		return then
	}
	return undecided
}

// expand pushes the chosen side of a choice. Empty is left out, so that a call in tail position takes no room.
func expand(stack []symbol, r gtdpl.Rule, w way) []symbol {
	next := r.Z
	if w == then {
		next = r.X
		if r.Y != gtdpl.EmptyID {
			stack = append(stack, symbolOf(r.Y, r.Nests))
		}
	}
	if next != gtdpl.EmptyID {
		stack = append(stack, symbolOf(next, false))
	}
	return stack
}

// planMoves visits the rules that moves leave on the stack, and the sides of the choices that no move decides.
func (p *Plan) planMoves(room int) {
	const moveBytes = 64
	queued := make([]bool, len(p.Rules))
	var queue []gtdpl.ID
	visit := func(id gtdpl.ID) {
		if !queued[id] {
			queued[id], queue = true, append(queue, id)
		}
	}
	visit(p.Start)
	var key []byte
	for ; len(queue) > 0 && room > 0; queue = queue[1:] {
		id := queue[0]
		known := map[string]int32{}
		for class := range p.Width {
			if p.Of(id, class) == gtdpl.Fails {
				continue
			}
			m, ok := p.planMove(id, class)
			if !ok {
				if r := p.Rules[id]; class != p.Blind {
					visit(r.X)
					visit(r.Y)
					visit(r.Z)
				}
				continue
			}
			key = m.appendKey(key[:0])
			index, seen := known[string(key)]
			if !seen {
				index = int32(len(p.moves))
				known[string(key)], p.moves = index, append(p.moves, m)
				room -= moveBytes + len(key)
				for _, s := range m.push {
					visit(s.rule())
				}
			}
			p.moveOf[int(id)*p.Width+class] = index
		}
	}
}

// planMove expands a rule until it has read the byte, or has ended, or needs more than the byte.
func (p *Plan) planMove(start gtdpl.ID, class int) (m move, ok bool) {
	stack := []symbol{symbolOf(start, false)}
	for steps := 0; steps < longestMove && len(stack) > 0 && !m.reads; steps++ {
		id, rest := stack[len(stack)-1].rule(), stack[:len(stack)-1]
		r, outcome := p.Rules[id], p.Of(id, class)
		if outcome == gtdpl.Fails || class == p.Blind && !p.eager[id] {
			break
		}
		if r.Kind == gtdpl.Cond && (outcome != gtdpl.Skips || p.Loud[id]) {
			w := p.branch(r, class)
			if w == undecided {
				break
			}
			rest = expand(rest, r, w)
		} else if r.Kind >= gtdpl.Text {
			m.actions = append(m.actions, id)
		}
		stack, ok = rest, true
		m.reads, m.echo = r.Kind == gtdpl.Byte, r.Echo
	}
	m.push = stack
	for _, s := range stack {
		m.levels += s.level()
	}
	m.loops = m.reads && len(m.actions) == 0 && len(stack) == 1 && stack[0].rule() == start && !p.eager[start]
	return m, ok
}

func (m *move) appendKey(key []byte) []byte {
	key = strconv.AppendBool(strconv.AppendBool(key, m.reads), m.echo)
	key = append(key, byte(len(m.actions)))
	for _, id := range m.actions {
		key = binary.LittleEndian.AppendUint32(key, uint32(id))
	}
	for _, s := range m.push {
		key = binary.LittleEndian.AppendUint32(key, uint32(s))
	}
	return key
}
