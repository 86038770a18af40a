package explain

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/kxrun/kx/sst"
	"github.com/kxrun/kx/sst/fst"
)

// Machine names a machine that can be drawn.
type Machine string

// The machines. The oracle and the action machine have the transducer's states, and composed they are the transducer.
const (
	Transducer Machine = "transducer" // input to output, with ordered choices
	Oracle     Machine = "oracle"     // input to the bits that say which way each choice goes
	Action     Machine = "action"     // those bits to output, deterministically
	SST        Machine = "sst"        // the oracle made deterministic, with the actions fused in
)

const epsilon = "ε"

// WriteDot writes a machine as a Graphviz graph, with a cluster for each stage.
func (p *Program) WriteDot(w io.Writer, m Machine) error {
	d := &drawing{Writer: bufio.NewWriter(w)}
	fmt.Fprintf(d, "digraph %s {\n  rankdir=LR;\n  node [shape=circle];\n", m)
	for i, s := range p.Stages {
		d.stage = i + 1
		fmt.Fprintf(d, "  subgraph cluster_%d {\n    label=%s;\n", d.stage, quote(s.Name()))
		d.node(startNode, "shape=point")
		if m == SST {
			s.drawSST(d)
		} else {
			s.drawTransducer(d, m)
		}
		fmt.Fprintln(d, "  }")
	}
	fmt.Fprintln(d, "}")
	return d.Flush()
}

// The nodes that are not states.
const (
	startNode = "start"
	endNode   = "end"
	moreNode  = "more"
)

type drawing struct {
	*bufio.Writer
	stage int
}

func (d *drawing) node(name, attributes string) {
	fmt.Fprintf(d, "    s%d_%s [%s];\n", d.stage, name, attributes)
}

func (d *drawing) edge(from, to, label string) {
	fmt.Fprintf(d, "    s%d_%s -> s%[1]d_%[3]s [label=%s];\n", d.stage, from, to, quote(label))
}

// quote escapes what Graphviz would interpret in a label, where it also expands entities.
func quote(label string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "&", "&amp;").Replace(label) + `"`
}

func name[T ~int32](id T) string { return strconv.Itoa(int(id)) }

func (s *Stage) drawTransducer(d *drawing, m Machine) {
	t := s.graph.Transducer
	d.edge(startNode, name(t.Start), "")
	for i, state := range t.States {
		id := fst.ID(i)
		attributes := fmt.Sprintf("label=%d, tooltip=%s", id, quote(s.placeName(id)))
		if state.Kind == fst.Accept {
			d.node(name(id), attributes+", shape=doublecircle")
			continue
		}
		d.node(name(id), attributes)
		d.edge(name(id), name(state.Next), m.label(t, state, "0"))
		if state.Kind == fst.Choice {
			d.edge(name(id), name(state.Alt()), m.label(t, state, "1"))
		}
	}
}

// label gives "input / output" for a way out of a state; bit is that way's, at a choice.
//
// An edge that echoes one of several bytes stands for a choice among them. The oracle passes the byte itself on,
// in place of the bits for that choice.
func (m Machine) label(t *fst.Transducer, state fst.State, bit string) string {
	in, code, out := epsilon, epsilon, epsilon
	switch state.Kind {
	case fst.Read:
		set := t.Sets[state.Arg]
		in = set.String()
		if state.Echo && set.Len() == 1 {
			out = in
		} else if state.Echo {
			in, code, out = "x∈"+in, "x", "x"
		}
	case fst.Choice:
		in, code = epsilon+bit, bit
	case fst.Text:
		out = strconv.Quote(t.Pool[t.Texts[state.Arg].From:t.Texts[state.Arg].To])
	case fst.Push:
		out = "push"
	case fst.Pop:
		out = "pop " + t.Registers[state.Arg]
	case fst.Call:
		out = "call " + t.Funcs[state.Arg]
	case fst.Note:
		out = "note"
	case fst.Write:
		out = "write " + t.Registers[state.Arg]
	}
	switch m {
	case Oracle:
		out = code
	case Action:
		in = code
	}
	return in + " / " + out
}

func (s *Stage) drawSST(d *drawing) {
	g := s.graph
	d.node(endNode, `label="", shape=doublecircle`)
	if !s.lowered.Complete {
		d.node(moreNode, `label="built on demand", shape=plaintext`)
	}
	d.edge(startNode, name(g.Begin.To.ID), strings.TrimPrefix(s.updateText(g.Begin), "\n"))
	for _, state := range g.States() {
		from := name(state.ID)
		d.node(from, "shape=box, style=rounded, label="+quote(from+": "+g.Describe(&state.Tree)))
		for _, st := range s.steps[state.ID] {
			d.edge(from, name(st.To.ID), st.on.String()+s.updateText(st.Transition))
		}
		if end := g.End(state); end != sst.Reject {
			d.edge(from, endNode, "end"+s.updateText(end))
		}
		for class := range state.Row {
			if state.Row[class].Load() == nil {
				d.edge(from, moreNode, "")
				break
			}
		}
	}
}

// updateText gives each operation and each move of a mark after a newline.
func (s *Stage) updateText(t *sst.Transition) string {
	var text strings.Builder
	for _, op := range t.Ops {
		text.WriteString("\n" + s.graph.DescribeOp(op))
	}
	for i, place := range t.Marks {
		if place >= sst.Cursor {
			fmt.Fprintf(&text, "\nm%d = p+%d", i, place-sst.Cursor)
		} else if int(place) != i {
			fmt.Fprintf(&text, "\nm%d = m%d", i, place)
		}
	}
	return text.String()
}
