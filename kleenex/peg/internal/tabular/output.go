package tabular

import (
	"fmt"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/kleenex/peg/internal/gtdpl"
)

// effect is an action or, if that is EmptyID, the input data[from:to] to echo.
type effect struct {
	action   gtdpl.ID
	from, to int
}

const effectBytes = 24

// capture is output on its way to a register: head, then text.
type capture struct {
	head *rope
	text []byte
}

// output performs the effects of the expansion.
//
// When the newest column makes every alternative fail, the expansion still walks
// into the last one before it finds out, and that one may echo what the first
// would have hidden. So effects are held until the parse has survived the column.
type output struct {
	held      []effect
	capture             // the innermost; with none open, the output itself
	outer     []capture // those around it
	registers []*rope
	stored    int64 // bytes in registers, heads and outer
	funcs     []config.Func
	emit      func([]byte) error
	err       error // of emit
}

func (o *output) hold(action gtdpl.ID) { o.held = append(o.held, effect{action: action}) }

func (o *output) holdInput(i int) {
	if n := len(o.held) - 1; n >= 0 && o.held[n].action == gtdpl.EmptyID && o.held[n].to == i {
		o.held[n].to++
		return
	}
	o.held = append(o.held, effect{from: i, to: i + 1})
}

func (o *output) size() int64 {
	const captureBytes = 32
	n := o.stored + effectBytes*int64(len(o.held)) + captureBytes*int64(len(o.outer))
	if len(o.outer) > 0 {
		n += int64(len(o.text))
	}
	return n
}

// flush emits the decided output, which lies beneath any open captures.
func (o *output) flush() error {
	text := &o.text
	if len(o.outer) > 0 {
		text = &o.outer[0].text
	}
	if len(*text) > 0 && o.err == nil {
		o.err = o.emit(*text)
	}
	*text = (*text)[:0]
	return o.err
}

func (o *output) flushIfFull() error {
	if len(o.outer) == 0 && len(o.text) >= block {
		return o.flush()
	}
	return nil
}

// commit performs the held effects.
func (m *Machine) commit() error {
	o := &m.out
	held := o.held
	o.held = held[:0]
	for _, e := range held {
		if e.action == gtdpl.EmptyID {
			o.text = append(o.text, m.data[e.from:e.to]...)
		} else if err := m.perform(m.Rules[e.action]); err != nil {
			return err
		}
		if o.size() > int64(m.Buffer) {
			return m.limit(fault.MaxBuffer, m.Buffer)
		}
		if err := o.flushIfFull(); err != nil {
			return err
		}
	}
	return nil
}

func (m *Machine) perform(r gtdpl.Rule) error {
	o := &m.out
	switch r.Kind {
	case gtdpl.Text:
		o.text = append(o.text, m.Texts[r.Arg]...)
	case gtdpl.Push:
		o.open()
	case gtdpl.Pop:
		o.store(r.Arg, o.close())
	case gtdpl.Write:
		return o.write(o.registers[r.Arg])
	case gtdpl.Call:
		argument := o.close().bytes()
		text, err := o.funcs[r.Arg](nil, argument)
		if err != nil {
			return fmt.Errorf("function %s at byte %d: %w", m.Funcs[r.Arg], m.pos, err)
		}
		o.text = append(o.text, text...)
	}
	return nil
}

func (o *output) open() {
	var spare []byte
	if n := len(o.outer); n < cap(o.outer) {
		spare = o.outer[:n+1][n].text[:0]
	}
	if len(o.outer) > 0 {
		o.stored += int64(len(o.text))
	}
	o.outer, o.capture = append(o.outer, o.capture), capture{text: spare}
}

func (o *output) close() *rope {
	value, n := join(o.head, leaf(o.text)), len(o.outer)-1
	o.stored -= o.head.len()
	// A small buffer stays behind the end of outer, for the next capture to use.
	if cap(o.text) > shortRope {
		o.text = nil
	}
	o.capture, o.outer[n] = o.outer[n], capture{text: o.text}
	o.outer = o.outer[:n]
	if n > 0 {
		o.stored -= int64(len(o.text))
	}
	return value
}

func (o *output) store(register int32, value *rope) {
	o.stored += value.len() - o.registers[register].len()
	o.registers[register] = value
}

func (o *output) write(value *rope) error {
	if len(o.outer) > 0 && value.len() > shortRope {
		o.stored += int64(len(o.text)) + value.len()
		o.head, o.text = join(join(o.head, leaf(o.text)), value), o.text[:0]
		return nil
	}
	for piece := range value.pieces() {
		o.text = append(o.text, piece...)
		if err := o.flushIfFull(); err != nil {
			return err
		}
	}
	return nil
}
