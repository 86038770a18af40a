package kleenex_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

func ExampleReplace() {
	p := kleenex.Replace([]kleenex.Pair{
		{Pattern: `(\d{4})-(\d\d)-(\d\d)`, Template: "$3/$2/$1"},
		{Pattern: "$", Template: "USD ", Literal: true},
	})
	if err := p.Transform(strings.NewReader("$5 on 2024-03-09\n"), os.Stdout); err != nil {
		fmt.Println(err)
	}
	// Output: USD 5 on 09/03/2024
}

func ExampleQuoteRegex() {
	src := "main := (~" + kleenex.QuoteRegex("a/b?") + " " + kleenex.QuoteText("\"c\"\n") + " | /./)*"
	fmt.Println(src)
	// Output: main := (~/a\/b\?/ "\"c\"\n" | /./)*
}

func TestReplaceStreamsAsReplaceAll(t *testing.T) {
	input := strings.Repeat("ann@example.org said \"é\xff\xe2\x82\nok\" at 10.0.0.1\r\n\n  € k=v\n", 3)
	for pattern, template := range map[string]string{
		`\b(\w+)@(\w+)\.org\b`: "$2:$1",
		`"[^"]*"`:              "<$0>",
		`(?m)^(.*)$`:           "[$1]",
		`\s*`:                  "_",
		`.{3}`:                 "$0|",
		`(k)=(x)?|\B`:          "${2}${1}.",
	} {
		var out strings.Builder
		p := kleenex.Replace([]kleenex.Pair{{Pattern: pattern, Template: template}})
		require.NoError(t, p.Transform(iotest.OneByteReader(strings.NewReader(input)), &out), pattern)
		assert.Equal(t, regexp.MustCompile(pattern).ReplaceAllString(input, template), out.String(), pattern)
	}
}

func TestReplaceWithABadPattern(t *testing.T) {
	_, err := kleenex.Replace([]kleenex.Pair{{Pattern: "a("}}).Append(nil, nil)
	var bad *kleenex.CompileError
	require.ErrorAs(t, err, &bad)
	assert.Equal(t, "missing closing )", bad.Problems[0].Message)
}
