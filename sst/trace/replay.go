package trace

import (
	"fmt"
	"maps"
	"slices"

	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

// player does the actions of one way, and builds its tree of parts.
type player struct {
	*run
	room      *budget
	pos       int
	out       []byte // the stage's output, and after it that of each open capture
	captures  int
	registers map[string]string

	open   []frame // the first holds the stage's parts
	inUse  map[*syntax.Rule]bool
	site   *site // of the last marker
	failed *Part // the first $fail on the way
	err    error
}

// frame is a part that has not ended.
type frame struct {
	*Part
	rule *syntax.Rule // the one that is called, or else the one that holds the part
	from int          // in out
}

// replay plays the way to a leaf of the last frontier.
func (r *run) replay(leaf int, room *budget, untilFail bool) (*player, error) {
	p := &player{
		run: r, room: room, registers: map[string]string{},
		open: []frame{{Part: &Part{}}}, inUse: map[*syntax.Rule]bool{r.rule: true},
	}
	maps.Copy(p.registers, r.presets)
	p.begin(r.entry, r.rule)
	from, way := r.Start, r.wayTo(leaf)
	for offset, id := range way {
		for _, action := range r.actionsBetween(from, id) {
			p.do(r.States[action])
			if p.err != nil || untilFail && p.failed != nil {
				return p, p.err
			}
		}
		if offset == len(way)-1 {
			break
		}
		if r.States[id].Echo {
			p.out = append(p.out, r.input[offset])
		}
		from, p.pos = r.States[id].Next, offset+1
	}
	return p, nil
}

func (p *player) top() *frame { return &p.open[len(p.open)-1] }

func (p *player) do(action fst.State) {
	if action.Kind == fst.Text { // what t<k> writes for a corrected byte
		text := p.Texts[action.Arg]
		p.out = append(p.out, p.Pool[text.From:text.To]...)
		return
	}
	s := p.sites[action.Arg]
	p.site = s
	// Further bytes of one regex, and its further matches in a row, go to the same part.
	if top := p.top(); top.Kind == Term && top.Place == s.part.Place && top.rule == s.rule && top.Muted == s.part.Muted {
		p.write(s)
		return
	}
	for p.top().Kind == Term || p.top().rule != s.rule {
		p.end()
	}
	switch {
	case s.closes:
		p.close()
	case s.part.Kind == Rule:
		for p.inUse[s.node.Rule] { // only a tail call can come back, and it ends the earlier use
			p.end()
		}
		p.inUse[s.node.Rule] = true
		p.begin(s.part, s.node.Rule)
	default:
		p.begin(s.part, s.rule)
		p.write(s)
	}
}

func (p *player) write(s *site) {
	size := len(p.out)
	switch {
	case s.part.Muted:
	case s.node.Op == syntax.Text:
		p.out = append(p.out, s.node.Text...)
	case s.node.Op == syntax.Write:
		p.out = append(p.out, p.registers[s.node.Text]...)
	}
	p.charge(len(p.out) - size)
}

func (p *player) charge(bytes int) {
	if p.err == nil {
		p.err = p.room.spend(bytes, p.pos)
	}
}

func (p *Part) captures() bool { return p.Kind == Register || p.Kind == Function }

func (p *player) begin(part Part, rule *syntax.Rule) {
	part.Start, part.WroteAt = p.pos, len(p.out)
	if p.captures > 0 || part.Kind == Register {
		part.WroteAt = -1
	}
	if part.captures() {
		p.captures++
	}
	p.top().Parts = append(p.top().Parts, &part)
	p.open = append(p.open, frame{&part, rule, len(p.out)})
	p.charge(bytesPerPart)
}

// end ends the innermost open part.
func (p *player) end() {
	f := p.top()
	f.End, f.Wrote = p.pos, p.out[f.from:len(p.out):len(p.out)]
	if p.captures > 0 { // that end of out will be written over
		f.Wrote = slices.Clone(f.Wrote)
		p.charge(len(f.Wrote))
	}
	if f.captures() {
		p.captures--
		p.out = p.out[:f.from]
	}
	if f.Kind == Rule {
		delete(p.inUse, f.rule)
	}
	p.open = p.open[:len(p.open)-1]
}

// close ends a part that has a marker at its end, and does what it stands for.
func (p *player) close() {
	part := p.top().Part
	p.end()
	switch {
	case part.Muted:
	case part.Kind == Register:
		p.registers[part.Name] = string(part.Wrote)
	case part.Kind == Function && funcs.IsFail(part.Name, p.config):
		part.WroteAt = -1
		if p.failed == nil {
			p.failed = part
		}
	case part.Kind == Function:
		p.call(part)
	}
}

func (p *player) call(part *Part) {
	f, _ := funcs.Lookup(part.Name, p.config)
	result, err := f(nil, part.Wrote)
	if err != nil {
		p.err = fmt.Errorf("$%s: %w", part.Name, err)
	}
	part.Wrote, p.out = result, append(p.out, result...)
	p.charge(2 * len(result))
}

// finish ends the parts that are open, and returns the stage's parts and output.
func (p *player) finish() ([]*Part, []byte) {
	for len(p.open) > 1 {
		if p.top().captures() {
			p.top().WroteAt = -1
		}
		p.end()
	}
	return p.top().Parts, p.out
}

// openRules returns the rules that are open, without their parts.
func (p *player) openRules() []*Part {
	var rules []*Part
	for _, f := range p.open {
		if f.Kind == Rule {
			rules = append(rules, &Part{Kind: Rule, Name: f.Name, Place: f.Place, Start: f.Start, End: p.pos})
		}
	}
	return rules
}
