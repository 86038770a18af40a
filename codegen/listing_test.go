package codegen

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/testkit"
)

var update = flag.Bool("update", false, "write the listings in testdata")

// Each file in testdata shows a small program before and after one pass.
func TestBeforeAndAfterEachPass(t *testing.T) {
	sources := map[string]string{
		"minimise":       `main := /ab*c|xb*c/`,
		"constant marks": `main := (~/abc/ | /./)*`,
		"merge edges":    `main := /(a|b)c*|dc*/`,
		"skims":          `main := (~/[a-z]+[0-9]@/ | /./)*`,
		"tables":         `main := (~/[a-z]+@/ | /./)*`,
		"deferred echo":  `main := (~/[a-z]+@/ | /./)*`,
		"scans":          `main := ~/[^,]*,/ (~/a/ "b" | /[b-z]/)*`,
		"runs":           `main := /[0-9]{2}/ ~/-/ "." /x/`,
		"counts":         `main := /[a-z]{1,5},/`,
		"forks":          `main := /Z|[+-][0-9]/ "!" /;/`,
		"traces":         `main := (~/[a-z]*=/ /[0-9]*[;\n]/)*`,
		"masks":          `main := /[^,]*,/ ~/[^,]*,/`,
	}
	for i, pass := range passes {
		if strings.HasPrefix(pass.name, "analyse") {
			continue
		}
		t.Run(pass.name, func(t *testing.T) {
			require.Contains(t, sources, pass.name)
			l := readGraph(explore(t, sources[pass.name], 0))
			if pass.name == "traces" {
				l.sample = sampleOf(l.Graph, "id=7;size=1024\nid=31;size=5\nid=650;size=27\n")
			}
			for _, earlier := range passes[:i] {
				// A skim would table the states of a small search before the pass that is meant to.
				if earlier.name != "skims" {
					earlier.run(l)
				}
			}
			before := l.String()
			pass.run(l)
			require.NotEqual(t, before, l.String())

			got := fmt.Sprintf("%s\n\nbefore\n%s\nafter\n%v", sources[pass.name], before, l)
			file := filepath.Join("testdata", strings.ReplaceAll(pass.name, " ", "-")+".txt")
			if *update {
				require.NoError(t, os.WriteFile(file, []byte(got), 0o644))
			}
			want, err := os.ReadFile(file)
			require.NoError(t, err)
			require.Equal(t, strings.ReplaceAll(string(want), "\r", ""), got)
		})
	}
}

func TestEachPassLeavesAValidProgramAndTakesNothingBack(t *testing.T) {
	for _, w := range workload.All {
		t.Run(w.Name, func(t *testing.T) {
			l, input := readGraph(explore(t, testkit.Read(t, "programs", w.Name+".kex"), 0)), w.Input(2000)
			l.sample = sampleOf(l.Graph, string(input[:len(input)/2]))
			want, traits := follow(t, l.Program, input), map[*State][]string{}
			for _, pass := range passes {
				pass.run(l)
				require.Equal(t, want, follow(t, l.Program, input), pass.name)
				for _, s := range l.States {
					require.False(t, s.Tabled && s.Scan != nil || !s.Tabled && (s.Deferred || s.Skim != nil), pass.name)
					require.Subset(t, strings.Fields(s.Traits()), traits[s], pass.name)
					traits[s] = strings.Fields(s.Traits())
				}
			}
		})
	}
}

// follow returns what the edges of a program write for an input.
func follow(t *testing.T, p *Program, input []byte) string {
	const buffers = 64
	s := &core.Stage{
		Spec: new(core.Spec), Budget: &core.Budget{Limit: 1 << 30}, Out: make([]byte, 0, 1<<16),
		Window: core.Window{In: append(input[:len(input):len(input)], make([]byte, core.Slack)...)},
	}
	slots := map[int32]int{}
	index := func(p Place) int {
		if p.InSlot() {
			return slots[p.Slot]
		}
		return s.Cursor + int(p.Offset)
	}
	state := p.States[0]
	for ; s.Cursor < len(input); s.Cursor++ {
		if state.edgeOn(input[s.Cursor:]) < 0 {
			state = state.Original
		}
		e := state.Edges[state.edgeOn(input[s.Cursor:])]
		for _, op := range e.Ops {
			switch core.Definitions[op.Kind].Operands {
			case core.Constant:
				s.Spec.Pool, op.B = append([]byte(op.Text), make([]byte, core.ShortCopy)...), int32(len(op.Text))
			case core.InputSpan:
				s.Marks, op.B = []int{index(op.From), index(op.To)}, 1
			}
			require.True(t, s.Apply(&core.Update{Ops: []core.Op{op.Op}, Buffers: buffers}, 0))
		}
		for _, store := range e.Stores {
			slots[store.Slot] = index(store.Place)
		}
		state = e.To
	}
	if state.Deferred {
		s.Write(input[index(EchoStart):index(state.Front())])
	}
	return string(s.Out)
}
