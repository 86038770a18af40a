package std_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/std"
)

var converters sync.Map

func convert(name, input string) (string, error) {
	p, ok := converters.Load(name)
	if !ok {
		p = kleenex.MustCompile(fmt.Sprintf(`import "std/%s" start: %[1]s`, name))
		converters.Store(name, p)
	}
	var out strings.Builder
	err := p.(*kleenex.Program).Transform(strings.NewReader(input), &out)
	return out.String(), err
}

// converts holds a converter to pairs of input and output. In the output, ' stands for ", and the last newline is left out.
func converts(t *testing.T, name string, cases map[string]string) {
	t.Helper()
	for input, want := range cases {
		got, err := convert(name, input)
		assert.NoError(t, err, "%q", input)
		assert.Equal(t, strings.ReplaceAll(want, "'", `"`), strings.TrimSuffix(got, "\n"), "%q", input)
	}
}

// refuses holds a converter to pairs of input and a regex for the error.
func refuses(t *testing.T, name string, cases map[string]string) {
	t.Helper()
	for input, want := range cases {
		_, err := convert(name, input)
		if assert.ErrorAs(t, err, new(*kleenex.RejectError), "%q", input) {
			assert.Regexp(t, want, err.Error(), "%q", input)
		}
	}
}

func TestCSV(t *testing.T) {
	const ab = `{'a':'1','b':'2'}`
	converts(t, "csv2json", map[string]string{
		"":                                "",
		"a,b":                             "",
		"a,b\r1,2\r":                      ab,
		"a;b\r\n\r\n1;2\r\n \t":           ab,
		"a\tb\n1\t2":                      ab,
		"\ufeffsep=;\r\na;b\r\n1;2\r\n":   ab,
		"\"sep=,\",\na,b\n1,2\n":          ab,
		"sep=|\na|b\n1|2\n":               ab,
		"SEP=;\na;b\n1;2\n":               ab,
		"a|\"b\"\n1|2\n":                  ab,
		"in|out,b\n1|2,3\n":               `{'in|out':'1|2','b':'3'}`,
		"a,b\n1,\"x\ry\"\n":               `{'a':'1','b':'x\ry'}`,
		"sep=\t\na\tb\n1\t2\n":            ab,
		"a, \"b\"\n \"1\" ,  \"2\"  \n":   ab,
		"sep=;\na,x;b\n1,5;2\n":           `{'a,x':'1,5','b':'2'}`,
		"a;b\n1,5;x\ty\n":                 `{'a':'1,5','b':'x\ty'}`,
		"a,b\n1, 5\" bolt \n":             `{'a':'1','b':' 5\' bolt '}`,
		"a\tb\n\t2\n":                     `{'a':'','b':'2'}`,
		"a,,,a,a\n1,2,3,4,5\n":            `{'a':'1','2':'2','3':'3','a_2':'4','a_3':'5'}`,
		"a,3\n1\n1,2,3\n":                 "{'a':'1'}\n{'a':'1','3':'2','3_2':'3'}",
		"mail\nx\ny;z\n":                  "{'mail':'x'}\n{'mail':'y;z'}",
		"a,b\n" + strings.Repeat(",", 14): `{'a':'','b':'','3':'','4':'','5':'','6':'','7':'','8':'','9':'','10':'','11':'','12':'','13':'','14':'','15':''}`,
	})
	refuses(t, "csv2json", map[string]string{
		"a,b\n\n1,\"open\n2,3\n":   `^3:3: .*quote is never closed`,
		"a,b\r\n1,2\r\n\"x\"y,2\n": `^3:4: .*follows a closing quote`,
		"a;b,c\n":                  `^1:4: .*mixes commas, semicolons`,
		"Stock, in all\ta\n":       `^1:14: .*sep=`,
		"Stock list\n\na,b\n1,2\n": `^3:2: .*above the header`,
		"# From\n# To\na,b\n1,2\n": `^3:2: .*comment above the header`,
		"a,b\r1,2\r3,\"x\r":        `^3:3: .*never closed`,
		"sep=:\na:b\n":             `^1:5: .*sep= must`,
		"a,b\n1,2\n1,caf\xe9 x\n":  `^3:7: .*_utf8`,
	})
}

func TestCSVReadsWhatEncodingCSVWrites(t *testing.T) {
	cell := rapid.StringOfN(rapid.RuneFrom([]rune("ab ,;\t\"\\\n\x01é😀")), 0, 4, -1)
	testkit.Check(t, 300, func(t *rapid.T) {
		width := rapid.IntRange(2, 30).Draw(t, "width")
		header, want := make([]string, width), map[string]string{}
		row := rapid.SliceOfN(cell, width, width).Draw(t, "row")
		row[0] = "x" + row[0] // or the row could be a blank line
		for i := range header {
			header[i] = fmt.Sprint("é\\", i)
			want[header[i]] = row[i]
		}
		var file bytes.Buffer
		w := csv.NewWriter(&file)
		w.Comma = rapid.SampledFrom([]rune(",;\t")).Draw(t, "separator")
		require.NoError(t, w.WriteAll([][]string{header, row}))
		out, err := convert("csv2json", file.String())
		require.NoError(t, err)
		var got map[string]string
		require.NoError(t, json.Unmarshal([]byte(out), &got))
		require.Equal(t, want, got)
	})
}

func TestAccessLogs(t *testing.T) {
	const request, fields = ` [t] "r" 200 5`, `'time':'t','request':'r','status':200,'bytes':5`
	converts(t, "clf2json", map[string]string{
		"h - -" + request + "\r":                              `{'host':'h','user':null,` + fields + `}`,
		"h id a b" + request:                                  `{'host':'h','user':'a b',` + fields + `}`,
		"example.com 192.0.2.1 - -" + request:                 `{'vhost':'example.com','host':'192.0.2.1','user':null,` + fields + `}`,
		"_:80 ::1 - a b" + request:                            `{'vhost':'_:80','host':'::1','user':'a b',` + fields + `}`,
		"h id -" + request:                                    `{'host':'h','user':null,` + fields + `}`,
		"192.0.2.1, 192.0.2.2 - -" + request:                  `{'host':'192.0.2.1, 192.0.2.2','user':null,` + fields + `}`,
		"h - -" + request + " 1234":                           `{'host':'h','user':null,` + fields + `,'extra':['1234']}`,
		"h - -" + request + ` "-" "a" "-" u="1, 2" é ` + "\n": `{'host':'h','user':null,` + fields + `,'referer':null,'agent':'a','extra':[null,'u=\'1, 2\'','é']}`,
		`h - - [t] "r" 009 -`:                                 `{'host':'h','user':null,'time':'t','request':'r','status':9,'bytes':null}`,
	})
	refuses(t, "clf2json", map[string]string{
		"h - -" + request + "\n#Software: Some Server 10.0\n": `^2:\d+: .*no \[time\]`,
		"h - -" + request + ` "-" "cut sh` + "\n":             `^1:\d+: .*cut short`,
		"h - -" + request + ` "-" "cut sh`:                    `^1:\d+: .*cut short`,
		"h - - [t] \"r\" 200\n":                               `^1:18: .*cut short`,
		"h - - [01/M\n":                                       `^1:12: .*cut short`,
		`h - - [t] "a"b" 200 5`:                               `^1:14: .*closing quote`,
		"two words\n":                                         `no \[time\]`,
		"{}\n":                                                `no \[time\]`,
		`h - - [t] "r" OK 5`:                                  `status of three digits`,
	})
}

func TestINI(t *testing.T) {
	converts(t, "ini2json", map[string]string{
		"":                                   `{}`,
		"[a] ; c\rx: 1\r[b]# c\r":            `{'a':{'x':'1'},'b':{}}`,
		"x\ny # c\n\tz\n":                    `{'x':null,'y':null,'z':null}`,
		"x = 1\n  y = 2\n  z\n":              `{'x':'1','y':'2','z':null}`,
		"x = one\n  two\n\n; c\n\tk=v\ny=\n": `{'x':'one\ntwo\nk=v','y':''}`,
		"x =\n  k=v\n  [b]\n":                `{'x':'k=v','b':{}}`,
		"\tx = one\n\t\thttps://two\n\ty\n":  `{'x':'one\nhttps://two','y':null}`,
		"x = a \\\n  k=v \\\nb\\\nc\n":       `{'x':'a k=v bc'}`,
		"x = C:\\d\\\n  y = C:\\\n\nz=\\":    `{'x':'C:\\d\\','y':'C:\\','z':'\\'}`,
		"x = \"a;b\" ; c\ny = a ; b\n":       `{'x':'a;b','y':'a ; b'}`,
		"a=0\n[a]\nx=1\nx=2\n[a]\nx=3\n":     `{'a':'0','a_2':{'x':'1','x_2':'2'},'a_3':{'x':'3'}}`,
		"!includedir /etc/my.d/\n":           `{'!includedir':'/etc/my.d/'}`,
	})
	refuses(t, "ini2json", map[string]string{
		"[a]\r\nx=1\r\n\r\n; c\r\n[b\r\n": `^5:1: .*\[name\]`,
		"x=1\r  two words\r\rno value\r":  `^4:1: .*no = or :`,
		"\n= 1\n":                         `^2:1: .*no key`,
		"\n\na=caf\xe9\n":                 `^3:7: `,
	})
}

func TestSQL(t *testing.T) {
	got, err := convert("json2sql", `{"\u00e6\u0022":"\u0027\u005c\uD83D\uDE00\u0001"}`)
	require.NoError(t, err)
	assert.Equal(t, "INSERT INTO items (\"æ\"\"\") VALUES ('''\\😀\x01');\n", got)
	refuses(t, "json2sql", map[string]string{
		"{\"a\":1}\n{\"a\":\n{\"b\":1}}": `^3:1: .*flatten`,
		`{"a":"\u0000"}`:                 `cannot hold`,
		`{"a":"\ud83d!"}`:                `^1:7: .*half of a surrogate`,
		`{"a":"\ude00"}`:                 `^1:7: .*half of a surrogate`,
		`[{"a":1}, ]`:                    `^1:11: .*no comma`,
		`{"a":1,}`:                       `^1:8: .*no comma`,
		`[{}]`:                           `empty object`,
	})
	got, _ = convert("json2sql", `{"a":1} {"b":2,"c":[]}`)
	assert.Equal(t, "INSERT INTO items (\"a\") VALUES (1);\n", got, "no half of a statement")
	src, _ := std.Source("json2sql")
	out, err := kleenex.Compile(src).WithRegisters(map[string]string{"table": "shop.users"}).Append(nil, []byte(`{"a":1}`))
	require.NoError(t, err)
	assert.Equal(t, "INSERT INTO shop.users (\"a\") VALUES (1);\n", string(out))
}

func TestStripANSI(t *testing.T) {
	converts(t, "strip-ansi", map[string]string{
		"\u009b31mé\u009b0m\u008d":                               "é",
		"\u009d0;“t”\aa\x1b]0;t\u009cb\u0090q\x1b\\c\x1b_t\x18d": "abcd",
		"\x1bPtmux;\x1b\x1b]52;c;YQ==\x1b\x1b\\\x1b\\a":          "a",
		"\x1bP\x1b]0;screen\a\x1b\\a\x1bkname\x1b\\":             "a",
		"\x1b]0;cut\na\a":                 "0;cut\na\a",
		"\x1b]8;;cut\x1b[1ma\x1b]0;t\a":   "8;;cuta",
		"\x1bPtmux;\x1b\x1b]0;cut\ra\x1b": "0;cut\ra\x1b",
		"°“ ✜ \xff\u0085":                 "°“ ✜ \xff\u0085",
	})
}

func TestThousands(t *testing.T) {
	cases := map[string]string{
		"1000-2000 2025-1234 count:12345 (1000) 12345/67890": "1,000-2,000 2,025-1,234 count:12,345 (1,000) 12,345/67,890",
		"May 12345, 10:00 1234, +1000, end.1234":             "May 12,345, 10:00 1,234, +1,000, end.1,234",
	}
	for _, kept := range []string{
		"2025-03-01", "2025/3/1", "2025.03.01", "2025-03", "2025-W09-1", "01-03-2025", "1/3/2025", "01.03.2025", "03/2025",
		"01/Mar/2025:13:55:36 +1000", "1-Mar-2025", "March 1st, 2025", "Sep. 1 2025", "Mon, 3 Mar 2025 13:55:36 -1000",
		"Mon Mar  3 13:55:36 UTC 2025", "2025-03-01T13:55:36.123456+1245", "2025-03-01 13:55:36,1234", "1 MAR 2025",
		"3.14159", "(.12345)", ".12345", "1/10000", "1.5e1000", "192.0.2.1:8080",
	} {
		cases[kept+" 1234"] = kept + " 1,234"
	}
	converts(t, "thousands", cases)
}

// Whatever a converter writes is JSON without a repeated key, even before a rejection.
func TestJSONIsValid(t *testing.T) {
	for name, pieces := range map[string][]string{
		"csv2json": {"a", "2", "a_2", ",", ",,,,,,,", ";", "\t", "\"", "\"\"", " ", "\n", "\r", "\\", "\x00", "é", "\xe9", "sep=,\n"},
		"ini2json": {"a", "a_2", "a=", "[a]\n", "=", ":", " ", "\t", "\n", "\n  ", "\r", "\"", "\\", ";", "[", "\x00", "é", "\xe9"},
		"clf2json": {"h - - [t] \"r\" 200 5", "\nh - a", " [t] \"", "\" 000 -", " ", " \"", "\"", "\\", "\t", "x", "\x01", "\xe9", "\n"},
	} {
		accepted := 0
		testkit.Check(t, 1500, func(t *rapid.T) {
			out, err := convert(name, strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 12).Draw(t, "pieces"), ""))
			if err != nil {
				require.ErrorAs(t, err, new(*kleenex.RejectError))
			}
			for line := range strings.Lines(out) {
				accepted++
				require.True(t, json.Valid([]byte(line)) && utf8.ValidString(line), line)
				requireDistinctKeys(t, []byte(line))
			}
		})
		assert.Greater(t, accepted, 10, name)
	}
}

func requireDistinctKeys(t require.TestingT, value json.RawMessage) {
	decoder, seen := json.NewDecoder(bytes.NewReader(value)), map[json.Token]bool{}
	if first, _ := decoder.Token(); first != json.Delim('{') {
		return
	}
	for decoder.More() {
		key, err := decoder.Token()
		require.NoError(t, err)
		require.False(t, seen[key], "%s repeats %q", value, key)
		seen[key] = true
		var inner json.RawMessage
		require.NoError(t, decoder.Decode(&inner))
		requireDistinctKeys(t, inner)
	}
}
