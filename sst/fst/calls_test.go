package fst_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kxrun/kx/sst/fst"
)

func TestOpenRulesAtTheStart(t *testing.T) {
	for src, want := range map[string]string{
		`main := /a/`: "",
		`main := a | b   a := /x/ "1"   b := c "2"   c := /yes/`: `main.a "x" ""; main.b.c "y" "yes"; `,
		// Factoring makes one read of two.
		`main := m "!"   m := a | b   a := /x/   b := /y/`:   `main.m "xy" ""; `,
		`main := m "!"   m := a | b   a := /xa/   b := /xb/`: `main.m "x" ""; `,
		// Tail calls from different rules share their states.
		`main := a | b   a := "1" c   b := "2" c   c := /x/`: `main.c "x" ""; `,
		`main := a "!"   a := "1" c | "2" c   c := /x/`:      `main.a.c "x" ""; `,
		`main := a "!"   a := /[xy]/ a | /é/`:                `main.a "xy\xc3" ""; `,
	} {
		stage := build(t, src, defaults())[0]
		var leaves []fst.ID
		for _, leaf := range closure(stage, []*step{{state: stage.Start}}) {
			leaves = append(leaves, leaf.state)
		}
		var got string
		for _, rule := range stage.OpenRules(leaves) {
			got += fmt.Sprintf("%s %q %q; ", strings.Join(rule.Path, "."), rule.Expected, rule.Literal)
		}
		assert.Equal(t, want, got, src)
	}
}
