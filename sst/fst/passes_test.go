package fst

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/syntax"
)

// describe lists the states that can be reached, each as its number, what it does, and where it leads.
func (b *builder) describe() string {
	var parts []string
	order := []ID{b.start}
	for i := 0; i < len(order); i++ {
		s := b.states[order[i]]
		text := map[Kind]string{Accept: "end", Choice: "or", skip: "skip", dead: "dead", readClass: "char", assertion: "look"}[s.Kind]
		switch s.Kind {
		case Read:
			text = b.sets[s.Arg].String()
		case Text:
			text = fmt.Sprintf("%q", b.strings[s.Arg])
		}
		s.successors(func(to ID) {
			if !slices.Contains(order, to) {
				order = append(order, to)
			}
			text += fmt.Sprint(">", slices.Index(order, to))
		})
		parts = append(parts, fmt.Sprint(i, ":", text))
	}
	return strings.Join(parts, " ")
}

// Each case runs on its program the passes of the cases before it, and then its own.
func TestBeforeAndAfterEachPass(t *testing.T) {
	cases := []struct {
		pass                func(*builder)
		term, before, after string
	}{
		{
			(*builder).approximate, `/a/<1>`, `0:skip>1 1:skip>2 2:[a]>3 3:skip>4 4:end`,
			`0:skip>1 1:skip>2 2:or>3>4 3:[a]>5 4:skip>6 5:skip>7 6:or>8>9 7:end 8:[a]>10 9:or>11>12 10:skip>13 11:"a">5 12:.>3 13:or>7>14 14:.>5`,
		},
		{(*builder).trim, `/a/ | /b[^\x00-\xff]/`, `0:skip>1 1:or>2>3 2:[a]>4 3:[b]>5 4:end 5:[]>4`, `0:[a]>1 1:end`},
		{(*builder).factor, `/ab/ | /c/ | /ad/`, `0:or>1>2 1:[a]>3 2:or>4>5 3:[b]>6 4:[c]>6 5:[a]>7 6:end 7:[d]>6`, `0:or>1>2 1:[a]>3 2:[c]>4 3:[bd]>4 4:end`},
		{(*builder).expandClasses, `/(?u)[aé]/`, `0:char>1 1:end`, `0:or>1>2 1:[a]>3 2:[\xc3]>4 3:end 4:[\xa9]>3`},
		{(*builder).resolveAsserts, `/a(?=b)[bc]/`, `0:[a]>1 1:look>2 2:[bc]>3 3:end`, `0:[a]>1 1:[b]>2 2:end`},
	}
	for i, c := range cases {
		settings := config.New[func(*config.Config)]()
		program, err := syntax.Parse("main := "+c.term, settings)
		require.NoError(t, err)
		j := &job{ctx: t.Context(), config: settings, program: program, room: 1000, effort: leastEffort}
		j.measure()
		b := j.newBuilder(0, 0)
		b.expandAll(&syntax.Node{Op: syntax.Ref, Rule: program.Stages[0]}, scope{})
		for _, earlier := range cases[:i] {
			earlier.pass(b)
		}
		assert.Equal(t, c.before, b.describe(), c.term)
		c.pass(b)
		require.NoError(t, j.err)
		assert.Equal(t, c.after, b.describe(), c.term)
	}
}
