package core

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestUniqueAndMembers(t *testing.T) {
	for _, c := range []struct {
		f        Func
		in, want string // with ; for a newline
	}{
		{Unique, "", ""},
		{Unique, "a;b", "a;b;"},
		{Unique, "a;a;;a_2;a;", "a;a_3;3;a_2;a_4;"},
		{Unique, ";1;1;", "1_2;1;1_3;"},
		{Unique, "2;;", "2;2_2;"},
		{Members, "", ""},
		{Members, ";", ""},
		{Members, `a;b;;1;"x";`, `"a":1,"b":"x"`},
		{Members, "a;b;;1", `"a":1`},
		{Members, "a;3;;1;2;3;4;", `"a":1,"3":2,"3_2":3,"4":4`},
		{Members, "a;b;c;;;2;3", `"b":2,"c":3`},
		{Members, "a;b", ""},
		{Members, ";7;8;", `"1":7,"2":8`},
	} {
		got, err := c.f([]byte(">"), []byte(strings.ReplaceAll(c.in, ";", "\n")))
		require.NoError(t, err)
		assert.Equal(t, ">"+c.want, strings.ReplaceAll(string(got), "\n", ";"), c.in)
	}
}
