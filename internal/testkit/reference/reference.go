// Package reference says what a program means, for tests to hold the compiler
// and the engines to. It is a plain backtracking matcher on the syntax tree, and
// shares no code with the stages after the parser.
package reference

import (
	"bytes"
	"maps"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/sst/syntax"
)

// Unknown is the Offset of a rejection that depends on look-around: a matcher
// that backtracks cannot tell whether some other input would have satisfied that.
const Unknown = -1

// Result is what a program makes of an input.
type Result struct {
	Output   []byte // nil if Rejected
	Rejected bool
	Offset   int64 // in the rejecting stage's input, of the first byte that no match can continue with, or Unknown

	// Stage is the rejecting stage of a pipeline, from 1; 0 without a pipeline. Here each stage
	// ends before the next begins. In a stream, a later stage may reject its partial input sooner.
	Stage int

	Message string  // of the $fail that rejected the input
	Matches []Match // by stage, and then in the order that they close; nil if Rejected
}

// Match is where a label has matched. It has the fields of kleenex.Match.
type Match struct {
	Label        string
	Stage        int
	Start, End   int64
	Line, Column int64
}

// Run parses a program and runs it. Each stage starts with the preset registers.
// The error is the parser's, a function's, or a *fault.LimitError if the output
// or a register outgrows c.Limits.Buffer.
func Run(src string, input []byte, c *config.Config, presets map[string]string) (Result, error) {
	p, err := syntax.Parse(src, c)
	if err != nil {
		return Result{}, err
	}
	return New(p, c).Run(input, presets)
}

// Matcher runs one program on any number of inputs, one at a time.
type Matcher struct {
	program *syntax.Program
	config  *config.Config
	points  map[point]*point
	states  map[stateKey]*state
}

// New returns a Matcher for a program from syntax.Parse or syntax.ParseRegex.
func New(p *syntax.Program, c *config.Config) *Matcher {
	return &Matcher{program: p, config: c, points: map[point]*point{}, states: map[stateKey]*state{}}
}

// Run is like the function Run.
func (m *Matcher) Run(input []byte, presets map[string]string) (Result, error) {
	var matches []Match
	for i, rule := range m.program.Stages {
		stage := 0
		if len(m.program.Stages) > 1 {
			stage = i + 1
		}
		path, offset := m.match(m.state(m.at(point{node: rule.Body}), ""), input)
		if path == nil {
			return Result{Rejected: true, Offset: int64(offset), Stage: stage}, nil
		}
		result, err := m.perform(path, input, presets, stage)
		if err != nil || result.Rejected {
			return result, err
		}
		input, matches = result.Output, append(matches, result.Matches...)
	}
	return Result{Output: input, Matches: matches}, nil
}

// attempt is a state on the current way, and how many of its moves have been tried.
type attempt struct {
	state      *state
	pos, tried int
}

// match returns the winning way, or nil and the offset of the rejection.
//
// It enters a state once at each position. A second time it has either come back
// without reading, which is no way, or come to where it has already failed.
func (m *Matcher) match(start *state, input []byte) ([]attempt, int) {
	type visit struct{ state, pos int32 }
	visited := map[visit]bool{{start.id, 0}: true}
	arrivals := make([][]*state, len(input)+1)
	arrivals[0] = []*state{start}
	around := newSurroundings(input)

	for path := []attempt{{state: start}}; len(path) > 0; {
		top := &path[len(path)-1]
		if top.state.point == nil && top.pos == len(input) {
			return path, 0
		}
		moves := m.moves(top.state)
		if top.tried == len(moves) {
			path = path[:len(path)-1]
			continue
		}
		move, pos := &moves[top.tried], top.pos
		top.tried++
		switch move.action {
		case read, echo:
			if pos == len(input) || !move.set.Has(input[pos]) {
				continue
			}
			pos++
			arrivals[pos] = append(arrivals[pos], move.to)
		case test:
			if !around.holds(top.state.point.node, pos) {
				continue
			}
		}
		if v := (visit{move.to.id, int32(pos)}); !visited[v] {
			visited[v] = true
			path = append(path, attempt{state: move.to, pos: pos})
		}
	}
	if around.asked {
		return nil, Unknown
	}
	return nil, m.furthest(arrivals)
}

// furthest returns the last position that was reached in a state from which some input leads to a match.
func (m *Matcher) furthest(arrivals [][]*state) int {
	hopeless := map[*state]bool{}
	for pos := len(arrivals) - 1; pos > 0; pos-- {
		unsure := false
		for stack := arrivals[pos]; len(stack) > 0; {
			s := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if s.point == nil {
				return pos
			}
			if hopeless[s] {
				continue
			}
			hopeless[s] = true
			for _, move := range m.moves(s) {
				if move.action == test {
					unsure = true
				} else if move.action != read && move.action != echo || !move.set.Empty() {
					stack = append(stack, move.to)
				}
			}
		}
		if unsure {
			return Unknown
		}
	}
	return 0
}

// perform does the actions of the winning way.
func (m *Matcher) perform(path []attempt, input []byte, presets map[string]string, stage int) (Result, error) {
	registers := map[string]string{}
	maps.Copy(registers, presets)
	out := []byte{}
	var opened, starts []int
	var matches []Match
	for _, a := range path[:len(path)-1] {
		switch move := a.state.moves[a.tried-1]; move.action {
		case echo:
			out = append(out, input[a.pos])
		case write:
			out = append(out, move.text...)
		case recall:
			out = append(out, registers[move.text]...)
		case open:
			opened = append(opened, len(out))
		case enterLabel:
			starts = append(starts, a.pos)
		case leaveLabel:
			before := input[:starts[len(starts)-1]]
			starts = starts[:len(starts)-1]
			line, column := bytes.Count(before, []byte("\n"))+1, len(before)-bytes.LastIndexByte(before, '\n')
			matches = append(matches, Match{move.text, stage, int64(len(before)), int64(a.pos), int64(line), int64(column)})
		case enterFail:
			starts, opened = append(starts, a.pos), append(opened, len(out))
		case leaveFail:
			fail, _ := funcs.Lookup("fail", m.config)
			_, message := fail(nil, out[opened[len(opened)-1]:])
			return Result{Rejected: true, Offset: int64(starts[len(starts)-1]), Stage: stage, Message: message.Error()}, nil //nolint:nilerr // that error is the result
		case store, call:
			start := opened[len(opened)-1]
			captured := string(out[start:])
			out, opened = out[:start], opened[:len(opened)-1]
			if move.action == store {
				registers[move.text] = captured
				break
			}
			f, _ := funcs.Lookup(move.text, m.config)
			result, err := f(nil, []byte(captured))
			if err != nil {
				return Result{}, err
			}
			out = append(out, result...)
		}
		if len(out) > m.config.Limits.Buffer {
			return Result{}, &fault.LimitError{Limit: fault.MaxBuffer, Max: int64(m.config.Limits.Buffer)}
		}
	}
	return Result{Output: out, Matches: matches}, nil
}
