package native

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

var (
	scalar = Target{Widest: 8, Emits: func(kind core.OpKind) bool { return kind != core.Record }}
	vector = Target{Widest: 32, Lane: 16, Emits: scalar.Emits}
)

func planFor(t *testing.T, src string, target Target) *Plan {
	c := config.New(func(c *config.Config) { c.Tuning.Off = config.Masks | config.Skims | config.Forks })
	tree, err := syntax.Parse(src, c)
	require.NoError(t, err)
	stages, err := fst.Build(t.Context(), tree, c)
	require.NoError(t, err)
	g := sst.NewGraph(sst.NewMachine(stages[0], c.Tuning), c.Limits.Cache)
	_, err = g.Explore(t.Context(), 100)
	require.NoError(t, err)
	return New(codegen.Lower(g, c.Tuning), target)
}

func outline(p *Plan) string {
	var names []string
	for _, step := range p.Steps {
		names = append(names, strings.TrimPrefix(fmt.Sprintf("%T", step), "native."))
	}
	return strings.Join(names, " ")
}

func stepsOf[S Step](p *Plan) (steps []S) {
	for _, step := range p.Steps {
		if s, ok := step.(S); ok {
			steps = append(steps, s)
		}
	}
	return steps
}

func TestTheLikelyEdgeFallsThrough(t *testing.T) {
	const src = `main := (/a/ | ~/b/)*`
	require.Equal(t, "Name Bind Enter ReadByte Branch Append Advance Jump Name Bind SetState Branch Bind Advance Jump", outline(planFor(t, src, scalar)))
	require.Contains(t, outline(planFor(t, src, vector)), "Enter Scan LoadByte Branch")
}

func TestManyEdgesTakeAJumpTable(t *testing.T) {
	p := planFor(t, `main := (~/a/ "11" | ~/b/ "22" | ~/c/ "33" | ~/d/ "44" | ~/e/ "55" | ~/f/ "66" | ~/g/ "77")*`, scalar)
	require.Len(t, stepsOf[Switch](p), 1)
	require.Len(t, p.Addresses, 6)
}

func TestRoomIsCheckedOnlyWhereOutputOutgrowsInput(t *testing.T) {
	require.Empty(t, stepsOf[CheckRoom](planFor(t, `main := ~/a/ "x"`, scalar)))
	require.Equal(t, []CheckRoom{{Dst: core.Out, Size: codegen.Size{Fixed: 2}}}, stepsOf[CheckRoom](planFor(t, `main := ~/a/ "xy"`, scalar)))
}

func TestATemplateIsOneShuffleOrThreeCopies(t *testing.T) {
	const src = `main := ~/"/ /../ "-" /../`
	require.Equal(t,
		[]Piece{{Size: 5, From: 1, Text: []byte("\x00\x00-\x00\x00"), Picks: []byte{0, 1, NoPick, 2, 3}, SecondFrom: 1}},
		stepsOf[Append](planFor(t, src, vector))[0].Parts[0].Pieces)
	require.Len(t, stepsOf[Append](planFor(t, src, scalar))[0].Parts[0].Pieces, 3)
}
