package search

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

func network(t *testing.T, src string) *Network {
	c := config.New[func(*config.Config)]()
	tree, err := syntax.Parse(src, c)
	require.NoError(t, err)
	stages, err := fst.Build(t.Context(), tree, c)
	require.NoError(t, err)
	return NewNetwork(stages[0], byteset.Partition(stages[0].Sets))
}

func planFor(t *testing.T, regex string, model *Model) *Plan {
	return NewPlan(network(t, `main := (~/`+regex+`/ "X" | /./)*`), model, config.AVX2, 1<<20)
}

func lookedFor(p *Plan) string {
	var cuts []string
	for i := range p.Cuts {
		cuts = append(cuts, p.Cuts[i].String())
	}
	slices.Sort(cuts)
	return strings.Join(slices.Compact(cuts), " ")
}

func TestOnlyALoopThatCopiesAnyByteIsASearch(t *testing.T) {
	require.NotNil(t, network(t, `main := "<" (~/cat/ | /./)* ">"`))
	for _, src := range []string{`main := (~/cat/ | /[a-z]/)*`, `main := (/cat/ | ~/./)*`, `main := (~/a*/ "x" | /./)*`, `main := /cat/`} {
		require.Nil(t, network(t, src), src)
	}
}

func TestCutsAreTheRarestPartsThatEveryMatchHas(t *testing.T) {
	for regex, want := range map[string]string{
		`checksum`:                          `/checksum/`,
		`[a-z]+(@@|%%)[0-9]+`:               `/@@[0-9]|%%[0-9]/`,
		`o[0-9]+QXQXQ|ZJZJZJ[0-9]+a`:        `/QXQXQ/ /ZJZJZJ[0-9]/`,
		`(?iu)[\w.-]{0,50}?vendor[ =]\w{9}`: `/(?i)vendor[ =]/`,
	} {
		require.Equal(t, want, lookedFor(planFor(t, regex, TextModel())), regex)
	}
}

func TestCutsFollowTheModel(t *testing.T) {
	const regex = `QZJX[a-z]*the`
	require.Contains(t, lookedFor(planFor(t, regex, TextModel())), "QZJX")
	require.Equal(t, "/the/", lookedFor(planFor(t, regex, ModelOf([]byte(strings.Repeat("QZJXa ", 500))))))
}

func TestALeadBoundsWhereAMatchCanStart(t *testing.T) {
	lead := planFor(t, `[a-zé]{0,8}QZJX`, TextModel()).Batches[1].Lead
	for text, want := range map[string]int{"ab cd": 3, "abcdefghij": 2, "ééééééééé": 2, "ab ": 3} {
		require.Equal(t, want, lead.Start([]byte(text), 0), text)
	}
}

func TestThePrefilterSuitsTheNumberOfCues(t *testing.T) {
	words := func(count int, format string) string {
		var all []string
		for i := range count {
			all = append(all, fmt.Sprintf(format, 'a'+i%26, 'a'+i/26%26, i))
		}
		return strings.Join(all, "|")
	}
	for regex, want := range map[string]string{
		words(3, "%c%c%d"): "a shuffle", words(100, "%c%c%d"): "a table of pairs", words(3000, "%c%c%013d"): "a hash",
	} {
		require.Contains(t, planFor(t, regex, TextModel()).Prefilter.String(), want)
	}
}
