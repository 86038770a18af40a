package redact_test

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"
)

// pieces start, continue or end a find. Joined at random, they leave finds open at the end of a string.
var pieces = strings.Fields(`password token secret pin Cookie: Authorization: Bearer --password <password> </password> = : =
	: " ' ''' \ [ ] { } ( ) , ; & % %22 %5C # | > < / @ ` + "`" + ` a b1 ø 7 null :// u:p bob@example.com 192.0.2.1 4111111111111111
	-----BEGIN+PRIVATE+KEY----- ZmFrZWZha2VmYWtl ghp_fakefakefakefakefake &quot; <![CDATA[ value name -u`)

type author struct{ *rand.Rand }

func (a author) text() string {
	var text strings.Builder
	for range a.IntN(6) {
		text.WriteString(pieces[a.IntN(len(pieces))] + []string{"", "", "", "", " ", "\n"}[a.IntN(6)])
	}
	return text.String()
}

// value returns random JSON. All that is under the key "password" is "fakepw" or 90210.
func (a author) value(depth int, secret bool) any {
	switch kind := a.IntN(8); {
	case kind == 0 && depth > 0:
		list := make([]any, a.IntN(4))
		for i := range list {
			list[i] = a.value(depth-1, secret)
		}
		return list
	case kind <= 2 && depth > 0:
		return a.object(depth-1, secret)
	case kind == 3 && secret:
		return 90210
	case kind == 3:
		return []any{4111111111111111, 1.5, nil, true}[a.IntN(4)]
	case kind == 4 && depth > 0:
		return string(must(json.Marshal(a.object(depth-1, secret))))
	case secret:
		return a.text() + "fakepw" + a.text()
	}
	return a.text()
}

func (a author) object(depth int, secret bool) map[string]any {
	object := map[string]any{}
	for range a.IntN(4) {
		key := []string{"a", "msg", "z", "password"}[a.IntN(4)]
		object[key] = a.value(depth, secret || key == "password")
	}
	return object
}

// skeleton returns a document with its keys and its nesting, and with nothing for its strings and numbers.
func skeleton(v any) any {
	switch v := v.(type) {
	case map[string]any:
		for key, member := range v {
			v[key] = skeleton(member)
		}
	case []any:
		for i, element := range v {
			v[i] = skeleton(element)
		}
	case string, float64:
		return ""
	}
	return v
}

func TestJSONKeepsItsShapeAndLosesItsSecrets(t *testing.T) {
	for seed := range uint64(3000) {
		a := author{rand.New(rand.NewPCG(seed, 0))}
		var in bytes.Buffer
		encoder := json.NewEncoder(&in)
		encoder.SetEscapeHTML(a.IntN(2) == 0)
		encoder.SetIndent("", []string{"", "", " ", "\t"}[a.IntN(4)])
		require.NoError(t, encoder.Encode([]any{a.object(2, false), []any{a.value(2, false), a.value(2, false)}}[a.IntN(2)]))
		input := in.String()
		if a.IntN(2) == 0 {
			input = strings.ReplaceAll(input, "\t", "")
		}
		got := apply(builtIn().Program(), input)

		var before, after any
		require.NoError(t, json.Unmarshal([]byte(input), &before))
		require.NoError(t, json.Unmarshal([]byte(got), &after), "%s%s", input, got)
		require.Equal(t, skeleton(before), skeleton(after), "%s%s", input, got)
		require.NotRegexp(t, "fakepw|90210", got, input)
		if seed%16 == 0 {
			var out bytes.Buffer
			require.NoError(t, builtIn().Program().Transform(iotest.OneByteReader(strings.NewReader(input)), &out))
			require.Equal(t, got, out.String())
		}
	}
}
