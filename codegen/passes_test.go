package codegen

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

func explore(t *testing.T, src string, off config.Pass) (*sst.Graph, config.Tuning) {
	c := config.New(func(c *config.Config) { c.Tuning.Off = off })
	tree, err := syntax.Parse(src, c)
	require.NoError(t, err)
	stages, err := fst.Build(t.Context(), tree, c)
	require.NoError(t, err)
	g := sst.NewGraph(sst.NewMachine(stages[0], c.Tuning), c.Limits.Cache)
	_, err = g.Explore(t.Context(), 1000)
	require.NoError(t, err)
	return g, c.Tuning
}

func lower(t *testing.T, src string, off config.Pass) *Program {
	p := Lower(explore(t, src, off))
	require.True(t, p.Complete)
	return p
}

// Each case names what a pass leaves in the listing, and what is not there without it.
func TestEachPassLeavesItsTrace(t *testing.T) {
	for name, c := range map[string]struct {
		pass       config.Pass
		src, trace string
	}{
		"echo before the choice is made":    {config.Hoist, `main := /a*/ /x/ | /a*/ /y/ "!"`, "state 0: echo [a]"},
		"a span instead of a buffer":        {config.Symbolic, `main := r@/[a-z]*/ ~/,/ "=" !r`, `out += "="; out += in[s1:p+0]`},
		"a mark at a fixed distance":        {config.Constants, `main := (~/abc/ | /./)*`, "out += in[p-2:p+1]"},
		"a skip":                            {config.Scans, `main := ~/[^,]*,/`, "skip [^,]"},
		"a byte map":                        {config.Scans, `main := (~/a/ "b" | /[b-z]/)*`, "map [a-z]"},
		"a scan over several states":        {config.Scans, `main := /[0-9]*[02468]/ | ~/[0-9]*[13579]/`, "skip [0-9] but the last"},
		"a scan that looks ahead":           {config.Scans, `main := (~/size/ | /./)*`, "echo [^s] unless +2 is [z]"},
		"a scan for motifs":                 {config.Scans, `main := (~/gattacag|ctgtaatc/ | /./)*`, "up to one of 2 motifs"},
		"a table":                           {config.Tables, `main := (~/[a-z]+@/ | /./)*`, "tabled"},
		"a deferred echo":                   {config.Defer, `main := (~/[a-z]+@/ | /./)*`, "deferred"},
		"a skim":                            {config.Skims, `main := (~/[a-z]+[0-9]@/ | /./)*`, "skims to"},
		"a straight run":                    {config.Runs, `main := /[0-9]{2}/ ~/-/ "." /x/`, `run [[0-9] [0-9] [\-] [x]]`},
		"a run through a pair":              {config.Runs, `main := /x(0[1-9]|1[0-2])y/`, `run [[x] . . [y]] out += in[p+0:p+4]`},
		"a scan that passes dots":           {config.Scans, `main := /[a-z]+(\.[a-z]+)*,/`, "echo [a-z] and [.][a-z]"},
		"a run after a scan":                {config.Runs, `main := /[^,]*, [a-z]*/`, "run [[,] [ ]]"},
		"a count":                           {config.Counts, `main := /[a-z]{1,9},/`, "counts up to 8 of [a-z] before [,]"},
		"a fork":                            {config.Forks, `main := /Z|[+-][0-9]/ ";"`, "fork [[Z]]"},
		"a mask that outlasts another scan": {config.Masks, `main := (~/<[0-9]*>/ | /./)*`, "skip [0-9] masked"},
		"a mask that outlasts blanks":       {config.Masks, `main := (/[^,\t]*,/ ~/[ \t]*/ /:/)*`, "skip [\\t ] masked"},
		"a constant that is an echo":        {config.Scans, `main := (~/'|%27/ "'" | /[a-z]/)*`, "echo [a-z]"},
		"a shared mask":                     {config.Masks, `main := /[^,]*,/ ~/[^,]*,/`, "masked"},
	} {
		t.Run(name, func(t *testing.T) {
			require.Contains(t, lower(t, c.src, 0).String(), c.trace)
			require.NotContains(t, lower(t, c.src, c.pass).String(), c.trace)
		})
	}
}

func TestPassesThatSaveStates(t *testing.T) {
	for name, c := range map[string]struct {
		pass          config.Pass
		src           string
		with, without int
	}{
		"minimise": {config.Minimise, `main := /ab*c|xb*c/`, 3, 4},
		"coverage": {config.Coverage, `main := /a*/ | ~/a{3}/`, 1, 4},
	} {
		t.Run(name, func(t *testing.T) {
			require.Len(t, lower(t, c.src, 0).States, c.with)
			require.Len(t, lower(t, c.src, c.pass).States, c.without)
		})
	}
}

func TestOptionalRegistersDoNotMultiplyStates(t *testing.T) {
	var set, write string
	for _, r := range "abcdefghijkl" {
		set, write = set+fmt.Sprintf(`%c@/[a-z]*/ ~/,/ `, r), write+fmt.Sprintf(`!%c /[0-9]/ `, r)
	}
	p := lower(t, "main := "+set+"("+write+`/\n/)*`, 0)
	require.Less(t, len(p.States), 300, "each register may be empty, which could make 4,096 variants of a state")
	require.NotContains(t, p.String(), "record on")
}

func TestARunStopsAtARealChoice(t *testing.T) {
	p := lower(t, `main := /abc(Z|[+-][0-9][0-9])/`, 0)
	require.EqualValues(t, 3, p.States[0].Run.Length)
}

func TestARunAroundACycleEndsWhereItBegan(t *testing.T) {
	// With one comma, eight groups write exactly one vector, which is better than ten groups.
	for separator, length := range map[string]int32{",": 24, ", ": 30} {
		p := lower(t, `main := (/[0-9]{3}/ "`+separator+`")* /\n/`, 0)
		i := slices.IndexFunc(p.States, func(s *State) bool { return s.Run.leadsTo(s) })
		require.GreaterOrEqual(t, i, 0)
		require.Equal(t, length, p.States[i].Run.Length)
	}
}

func TestARunPassesEdgesThatEndItAsAnyOtherByteDoes(t *testing.T) {
	p := lower(t, `main := (/(?<!\w|\d\.)\d{1,3}/ ("," /\d{3}/)+ /\b/ | /./)*`, 0)
	assert.True(t, slices.ContainsFunc(p.States, func(s *State) bool { return s.Run != nil && s.Run.To == s }))
}

func TestTheLastReadOfARegisterIsAMove(t *testing.T) {
	listing := lower(t, `main := r@((/a/ "x")*) ~/;/ !r !r`, 0).String()
	require.Contains(t, listing, "out += b0; out += take b0")
}

func TestAPairIsAnIntervalOnlyWithoutGaps(t *testing.T) {
	months, ok := lower(t, `main := /x(0[1-9]|1[0-2])/`, 0).States[0].Run.Pairs[0].Interval()
	require.True(t, ok)
	require.Equal(t, []uint16{'0'<<8 | '1', '1'<<8 | '2'}, []uint16{months.Least, months.Most})

	_, ok = lower(t, `main := /x(0[1-8]|1[0-9])/`, 0).States[0].Run.Pairs[0].Interval()
	require.False(t, ok, "09 lies between 08 and 10")
}

func TestARunWritesPastABufferThatItEmpties(t *testing.T) {
	listing := lower(t, `main := r@((/a/ "x")*) ~/;bc/ [r += "2"] ~/d/ !r`, config.Symbolic).String()
	require.Contains(t, listing, `run [[b] [c] [d]] out += take b0; out += "2"`)
	require.Contains(t, listing, `[c] b0 += "2"`)
}
