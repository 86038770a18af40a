package kleenex_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

const bracketDigits = `main := "[" /[0-9]*/ "]" /\n/`

func TestLines(t *testing.T) {
	long := strings.Repeat("7", 300000)
	for name, c := range map[string]struct {
		src         string
		fate        kleenex.OnReject
		input, want string
		rejected    int64
	}{
		"empty":              {bracketDigits, kleenex.FailLine, "", "", 0},
		"line ends restored": {bracketDigits, kleenex.FailLine, "1\r\n\n2\n3", "[1]\r\n[]\n[2]\n[3]", 0},
		"several lines out":  {`main := /a/ "\n\r\n" /\n/`, kleenex.FailLine, "a\r\na\n", "a\r\n\r\n\r\na\n\r\n\n", 0},
		"no line out":        {`main := /a/ ~/\n/`, kleenex.FailLine, "a\r\na", "aa", 0},
		"skip":               {bracketDigits, kleenex.SkipLine, "1\n2x\r\n3\nx", "[1]\n[3]\n", 2},
		"pass":               {bracketDigits, kleenex.PassLine, "1\n2x\r\n3\nx", "[1]\n2x\r\n[3]\nx", 2},
		"registers are new":  {`main := !r r@/[a-z]*/ /\n/`, kleenex.FailLine, "a\nb\n", "\n\n", 0},
		"pipeline":           {`start: main >> b  b := (~/1/ "one" | /./)* ` + bracketDigits, kleenex.SkipLine, "1\nx\n21\n", "[one]\n[2one]\n", 1},
		"long lines":         {bracketDigits, kleenex.SkipLine, "1\n" + long + "x\n" + long + "\r\n", "[1]\n[" + long + "]\r\n", 1},
	} {
		t.Run(name, func(t *testing.T) {
			for _, size := range []int{1, 3, 1 << 20} {
				var stats kleenex.Stats
				p := kleenex.Compile(c.src, kleenex.WithLines(c.fate), kleenex.WithStats(&stats))
				out, err := transformInPieces(p, []byte(c.input), size)
				require.NoError(t, err)
				require.Equal(t, c.want, string(out))
				require.Equal(t, c.rejected, stats.RejectedLines.Load())
				require.EqualValues(t, len(out), stats.OutputBytes.Load())
			}
		})
	}
}

func TestAFailedLineWritesNothingAndNamesItsPlace(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, s setup) {
		out, err := s.compile(bracketDigits, kleenex.WithLines(kleenex.FailLine)).Append(nil, []byte("1\r\n22\n33x\n4\n"))
		require.Equal(t, "[1]\r\n[22]\n", string(out))
		require.EqualError(t, err, `3:3: input rejected at byte 8: found "x", expected a digit or "\n"`)
	})
}

func TestALineIsWrittenAsSoonAsItEnds(t *testing.T) {
	var out strings.Builder
	w := kleenex.Compile(bracketDigits, kleenex.WithLines(kleenex.FailLine)).NewWriter(&out)
	_, err := w.Write([]byte("1\n2"))
	require.NoError(t, err)
	require.Equal(t, "[1]\n", out.String())
}
