package tabular

import (
	"context"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/kleenex/peg/internal/gtdpl"
)

// Bounds holds what one stream may use.
type Bounds struct {
	Speculation int // waiting rules that are examined to rule out an alternative
	Depth       int // levels of nesting
	Buffer      int // bytes
}

// Machine transforms one stream. After an error it must not be used.
//
// It reveals a column only when it can go no further without it, however much
// input has arrived. So nothing that it does depends on how the input is cut.
type Machine struct {
	*Plan
	Bounds
	Stage int // its place in a pipeline, from 1; 0 without one

	window
	ctx   context.Context
	stack []symbol
	depth int
	table table
	out   output

	tried    []gtdpl.ID // the rules asked for at the newest column, for an error's sake
	overfull bool
	steps    uint32
}

// block is how much input is taken in at once, and how much output is gathered.
const block = 64 << 10

// NewMachine returns a machine that hands decided output to emit. The funcs are those that the plan names.
func NewMachine(ctx context.Context, p *Plan, b Bounds, funcs []config.Func, emit func([]byte) error) *Machine {
	return &Machine{
		Plan: p, Bounds: b, ctx: ctx,
		stack: []symbol{symbolOf(gtdpl.EndID, false), symbolOf(p.Start, false)},
		out:   output{emit: emit, funcs: funcs, registers: make([]*rope, p.Registers)},
	}
}

// Feed takes input, and emits all the output that it decides. With none, it emits what needs no input.
func (m *Machine) Feed(p []byte) error {
	for {
		n := min(len(p), block)
		m.add(p[:n])
		if err := m.runAndFlush(); err != nil || n == len(p) {
			return err
		}
		p = p[n:]
	}
}

// End marks the end of the input.
func (m *Machine) End() error {
	m.ended = true
	return m.runAndFlush()
}

// Columns returns the width of the table: the input that is revealed and not yet expanded.
func (m *Machine) Columns() int { return int(m.seen - m.pos) }

// Offset returns how much input has been revealed.
func (m *Machine) Offset() int64 { return min(m.seen, m.end()) }

// Computed returns how many table entries have been computed so far.
func (m *Machine) Computed() int64 { return m.table.computed }

func (m *Machine) runAndFlush() error {
	err := m.run()
	if flushErr := m.out.flush(); flushErr != nil {
		return flushErr
	}
	return err
}

func (m *Machine) classAt(column int64) int {
	if column == m.seen {
		return m.Blind
	}
	if i := column - m.base; i < int64(len(m.data)) {
		return int(m.Classes.Of[m.data[i]])
	}
	return m.AtEnd
}

func (m *Machine) run() error {
	for len(m.stack) > 0 {
		stuck := m.pos == m.seen && !m.eager[m.stack[len(m.stack)-1].rule()]
		if !stuck {
			var err error
			stuck, err = m.step()
			if err != nil {
				return err
			}
		}
		m.steps++
		if m.steps%1024 == 0 {
			if err := m.ctx.Err(); err != nil {
				return err
			}
		}
		if err := m.checkLimits(); err != nil {
			return err
		}
		// Past the newest column, nothing that has been revealed can fail the parse any more.
		if stuck || m.pos == m.seen {
			if err := m.commit(); err != nil {
				return err
			}
		}
		if !stuck {
			continue
		}
		if !m.canReveal() {
			return m.ctx.Err()
		}
		m.tried = m.tried[:0]
		if m.pos < m.seen {
			m.seen++
			m.catchUp()
		} else {
			m.sprint()
		}
	}
	return m.commit()
}

// sprint reveals a column when the table is empty, and goes on through the
// input for as long as each byte decides a move with no action.
func (m *Machine) sprint() {
	var (
		data, i      = m.data, int(m.pos - m.base)
		classOf      = &m.Classes.Of
		stack, depth = m.stack, m.depth
		text, tried  = m.out.text, m.tried
		revealed     = true
		// Steps are bounded so that the caller checks the limits and the context.
		fuel = 4096
	)
	for ; i < len(data) && m.moveOf != nil && fuel > 0 && depth <= m.Depth; fuel-- {
		top := stack[len(stack)-1]
		if !revealed && m.eager[top.rule()] {
			break
		}
		revealed = true
		row := m.moveOf[int(top.rule())*m.Width:]
		index := row[classOf[data[i]]]
		mv := &m.moves[index]
		if index == 0 || len(mv.actions) > 0 {
			break
		}
		stack, depth = stack[:len(stack)-1], depth-top.level()+mv.levels
		stack = append(stack, mv.push...)
		if !mv.reads {
			tried = append(tried, top.rule())
			continue
		}
		from := i
		i, revealed, tried = i+1, false, tried[:0]
		if !mv.loops || depth > m.Depth {
			if mv.echo {
				text = append(text, data[from])
			}
			continue
		}
		for i < len(data) && row[classOf[data[i]]] == index {
			i++
		}
		if mv.echo {
			text = append(text, data[from:i]...)
		}
	}
	m.stack, m.depth, m.out.text, m.tried = stack, depth, text, tried
	m.pos = m.base + int64(i)
	m.seen = m.pos
	if revealed {
		m.seen++
	}
}

// step makes one move or one expansion, unless it is stuck until another column is revealed.
func (m *Machine) step() (stuck bool, err error) {
	top, class := m.stack[len(m.stack)-1], m.classAt(m.pos)
	id := top.rule()
	m.try(id, m.pos)
	if m.moveOf != nil {
		if index := m.moveOf[int(id)*m.Width+class]; index != 0 {
			mv := &m.moves[index]
			m.pop()
			m.stack, m.depth = append(m.stack, mv.push...), m.depth+mv.levels
			for _, action := range mv.actions {
				m.out.hold(action)
			}
			if mv.reads {
				m.read(mv.echo)
			}
			return false, nil
		}
	}
	switch r, outcome := m.Rules[id], m.Of(id, class); {
	case outcome == gtdpl.Fails:
		return false, m.reject(id)
	case r.Kind == gtdpl.Cond && (outcome != gtdpl.Skips || m.Loud[id]):
		w := m.decide(r, class)
		if w == undecided {
			return true, nil
		}
		if w == then && r.Y == gtdpl.FailID {
			return false, m.reject(id)
		}
		m.pop()
		m.stack = expand(m.stack, r, w)
		if w == then && r.Nests {
			m.depth++
		}
		return false, nil
	case r.Kind == gtdpl.Byte:
		m.read(r.Echo)
	case r.Kind >= gtdpl.Text:
		m.out.hold(id)
	}
	m.pop()
	return false, nil
}

func (m *Machine) pop() {
	m.depth -= m.stack[len(m.stack)-1].level()
	m.stack = m.stack[:len(m.stack)-1]
}

func (m *Machine) read(echo bool) {
	if echo {
		m.out.holdInput(int(m.pos - m.base))
	}
	m.pos++
}

// decide resolves the choice on top of the stack.
func (m *Machine) decide(r gtdpl.Rule, class int) way {
	if w := m.branch(r, class); w != undecided {
		return w
	}
	m.catchUp()
	// At the newest column the table knows no more of X than its first byte told.
	if m.pos < m.seen-1 {
		if result := m.lookUp(r.X, m.pos); result != pending {
			return wayAfter(result)
		}
	}
	if m.alternativeFails(r.Z) {
		return then
	}
	if result := m.lookUp(r.X, m.pos); result != pending {
		return wayAfter(result)
	}
	return undecided
}

func wayAfter(result int64) way {
	if result == failed {
		return otherwise
	}
	return then
}

// alternativeFails is the speculation: it reports whether z, followed by the
// rules that wait on the stack, is known to fail. Then only X can lead to a match.
func (m *Machine) alternativeFails(z gtdpl.ID) bool {
	at := m.lookUp(z, m.pos)
	for n := 1; at >= 0 && n <= m.Speculation && n < len(m.stack); n++ {
		at = m.lookUp(m.stack[len(m.stack)-1-n].rule(), at)
	}
	return at == failed
}

func (m *Machine) checkLimits() error {
	if m.depth > m.Depth {
		return m.limit(fault.MaxNesting, m.Depth)
	}
	held := m.seen - m.pos + 4*int64(len(m.stack)+len(m.tried)) + m.out.size()
	if m.table.seen > m.pos {
		held += entryBytes * int64(len(m.table.entries))
	}
	if m.overfull || held > int64(m.Buffer) {
		return m.limit(fault.MaxBuffer, m.Buffer)
	}
	return nil
}

func (m *Machine) limit(which fault.Limit, value int) error {
	return &fault.LimitError{Limit: which, Max: int64(value), Offset: m.Offset()}
}
