package gosrc

import (
	"slices"
	"strconv"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/gosrc/internal/support"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst"
)

// tables holds a stage in the form that support.Tables describes.
type tables struct {
	*codegen.Program
	texts    strings.Builder
	textAt   map[string]int
	actions  []string
	numberOf map[string]int
}

func field(name string, value jen.Code) jen.Code { return jen.Id(name).Op(":").Add(value) }

// machineFields returns the fields of a stage's support.Tables, but for its code.
func machineFields(p *codegen.Program, coded []bool) []jen.Code {
	t := &tables{Program: p, textAt: map[string]int{}, numberOf: map[string]int{}}
	t.actions = []string{support.RejectAction: "0 0", support.BeginAction: t.encode(t.lower(p.States[0], p.Graph.Begin))}
	var states, presets []string
	slots := 0
	for _, s := range p.States {
		states, slots = append(states, t.state(s, coded[s.Index])), max(slots, s.Slots)
	}
	for _, r := range p.Graph.Presets {
		presets = append(presets, p.Graph.Registers[r])
	}
	fields := []jen.Code{
		field("Rule", jen.Lit(p.Graph.Name)),
		field("Classes", jen.Lit(string(p.Graph.Classes.Of[:]))),
		field("Texts", jen.Lit(t.texts.String())),
		field("Slots", jen.Lit(support.EchoSlot+1+slots)),
		field("Buffers", jen.Lit(t.buffers())),
	}
	for _, list := range []struct {
		name  string
		items []string
	}{
		{"Registers", p.Graph.Registers}, {"Presets", presets}, {"Funcs", p.Graph.Funcs}, {"Labels", p.Graph.Labels},
		{"Actions", t.actions}, {"States", states},
	} {
		if len(list.items) > 0 {
			fields = append(fields, field(list.name, jen.Index().String().CustomFunc(onLines("{", "}"), func(g *jen.Group) {
				for _, item := range list.items {
					g.Lit(item)
				}
			})))
		}
	}
	return fields
}

func (t *tables) buffers() int {
	n := max(int32(len(t.Graph.Presets)), t.Graph.Begin.Buffers)
	for _, s := range t.States {
		n = max(n, int32(s.Source.Buffers), t.Graph.End(s.Source).Buffers)
		for class := range s.Source.Row {
			n = max(n, s.Source.Row[class].Load().Buffers)
		}
	}
	return int(n)
}

func (t *tables) state(s *codegen.State, coded bool) string {
	behind, end := 0, support.RejectAction
	if s.Slots < len(s.Marks) {
		behind = -int(s.Marks[s.Slots].Offset)
	}
	if last := t.Graph.End(s.Source); last != sst.Reject {
		end = t.number(t.lower(s, last))
	}
	row := make([]int, len(t.Graph.Classes.Sets))
	for _, e := range s.Edges {
		number := t.number(&e.Action)
		for class := range t.Graph.Classes.In(e.On) {
			row[class] = number
		}
	}
	var needed []int
	var reach sst.Pos
	for mark, own := range s.Source.Reach(nil)[:s.Slots] {
		reach = max(reach, own)
		needed = append(needed, bit(int(reach) > mark))
	}
	return line(slices.Concat([]int{bit(coded), bit(s.Deferred), behind, end}, row, needed))
}

// lower returns the action of a transition that reads nothing: the first, or one at the end of the input.
func (t *tables) lower(from *codegen.State, transition *sst.Transition) *codegen.Action {
	a := &codegen.Action{To: t.States[0]}
	for _, op := range transition.Ops {
		a.Ops = append(a.Ops, t.LowerOp(from, op))
	}
	return a
}

func slotOf(p codegen.Place) int { return support.EchoSlot + int(p.Slot) }

// position returns a place as support.Tables reads it.
func position(p codegen.Place) int {
	if p.InSlot() {
		return slotOf(p)
	}
	return support.AtCursor + int(p.Offset)
}

func (t *tables) number(a *codegen.Action) int {
	text := t.encode(a)
	if t.numberOf[text] == 0 {
		t.numberOf[text], t.actions = len(t.actions), append(t.actions, text)
	}
	return t.numberOf[text]
}

func (t *tables) encode(a *codegen.Action) string {
	list := []int{a.To.Index, len(a.Stores)}
	for _, store := range a.Stores {
		list = append(list, slotOf(codegen.Place{Slot: store.Slot}), position(store.Place))
	}
	for _, op := range a.Ops {
		from, to := int(op.A), int(op.B)
		switch core.Definitions[op.Kind].Operands {
		case core.Constant:
			from = t.text(op.Text)
			to = from + len(op.Text)
		case core.InputSpan:
			from, to = position(op.From), position(op.To)
		}
		list = append(list, int(op.Kind), int(op.Entry), int(op.Dst), from, to)
	}
	return line(list)
}

// text returns where a constant starts among the texts.
func (t *tables) text(text string) int {
	start, ok := t.textAt[text]
	if !ok {
		start, t.textAt[text] = t.texts.Len(), t.texts.Len()
		t.texts.WriteString(text)
	}
	return start
}

func line(list []int) string {
	var text []byte
	for _, n := range list {
		text = strconv.AppendInt(append(text, ' '), int64(n), 10)
	}
	return string(text[1:])
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
