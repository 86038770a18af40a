package fst_test

import (
	"context"
	"maps"
	"slices"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

func build(t require.TestingT, src string, c *config.Config) []*fst.Transducer {
	p, err := syntax.Parse(src, c)
	require.NoError(t, err, src)
	stages, err := fst.Build(context.Background(), p, c)
	require.NoError(t, err, src)
	return stages
}

func defaults() *config.Config { return config.New[func(*config.Config)]() }

// step is the end of a path.
type step struct {
	state  fst.ID
	before *step
}

// closure returns the best path to each state that reads or accepts, the best first.
func closure(t *fst.Transducer, paths []*step) []*step {
	var leaves []*step
	seen := map[fst.ID]bool{}
	var visit func(p *step)
	visit = func(p *step) {
		if seen[p.state] {
			return
		}
		seen[p.state] = true
		switch s := t.States[p.state]; s.Kind {
		case fst.Read, fst.Accept:
			leaves = append(leaves, p)
		case fst.Choice:
			visit(&step{s.Next, p})
			visit(&step{s.Alt(), p})
		default:
			visit(&step{s.Next, p})
		}
	}
	for _, p := range paths {
		visit(p)
	}
	return leaves
}

// winner returns the winning path, or nil and the offset of the rejection.
func winner(t *fst.Transducer, input []byte) (*step, int) {
	leaves := closure(t, []*step{{state: t.Start}})
	for i, b := range input {
		var moved []*step
		for _, p := range leaves {
			if s := t.States[p.state]; s.Kind == fst.Read && t.Sets[s.Arg].Has(b) {
				moved = append(moved, &step{s.Next, p})
			}
		}
		leaves = closure(t, moved)
		if len(leaves) == 0 {
			return nil, i
		}
	}
	for _, p := range leaves {
		if t.States[p.state].Kind == fst.Accept {
			return p, 0
		}
	}
	return nil, len(input)
}

// run returns the output and -1, or the offset at which a stage rejects its input.
func run(stages []*fst.Transducer, input []byte, presets map[string]string) (string, int) {
	for _, t := range stages {
		end, offset := winner(t, input)
		if end == nil {
			return "", offset
		}
		var path []fst.State
		for p := end; p != nil; p = p.before {
			path = append(path, t.States[p.state])
		}
		registers := map[string]string{}
		maps.Copy(registers, presets)
		var out []byte
		var marks []int
		for _, s := range slices.Backward(path) {
			switch s.Kind {
			case fst.Read:
				if s.Echo {
					out = append(out, input[0])
				}
				input = input[1:]
			case fst.Text:
				out = append(out, t.Pool[t.Texts[s.Arg].From:t.Texts[s.Arg].To]...)
			case fst.Write:
				out = append(out, registers[t.Registers[s.Arg]]...)
			case fst.Push:
				marks = append(marks, len(out))
			case fst.Pop, fst.Call:
				mark := marks[len(marks)-1]
				captured := string(out[mark:])
				out, marks = out[:mark], marks[:len(marks)-1]
				if s.Kind == fst.Pop {
					registers[t.Registers[s.Arg]] = captured
				} else {
					f, _ := funcs.Lookup(t.Funcs[s.Arg], nil)
					out, _ = f(out, []byte(captured))
				}
			}
		}
		input = out
	}
	return string(input), -1
}
