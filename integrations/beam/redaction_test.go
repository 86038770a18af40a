package kxbeam

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex/redact"
)

func TestSecretsAreReadOnTheWorker(t *testing.T) {
	const record = "fake-known-one, fake-known-two and ann@example.com"
	options := redact.Options{Mask: redact.MaskHMAC}
	local, err := redact.New(options, redact.Secrets{Values: []string{"fake-known-one", "fake-known-two"}, Key: []byte("a fake key for this test")})
	require.NoError(t, err)
	want, err := local.Program().Append(nil, []byte(record))
	require.NoError(t, err)
	require.NotContains(t, string(want), "fake")

	dir := t.TempDir()
	redaction := &Redaction{
		Options: options, ValuesFiles: []string{filepath.Join(dir, "values")}, ValuesEnv: []string{"KXBEAM_TEST_VALUE"},
		KeyFile: filepath.Join(dir, "key"),
	}
	build := func() *beam.Pipeline {
		p, s := beam.NewPipelineWithRoot()
		outputs, _ := Transform(s, Program{Redaction: redaction}, beam.Create(s, record))
		passert.Equals(s, outputs, string(want))
		return p
	}
	_, err = prism.Execute(t.Context(), build())
	require.ErrorContains(t, err, "is not set on the worker")

	// The secrets do not exist until the pipeline has been built, so it cannot hold them.
	p := build()
	write(t, dir, "values", "fake-known-one\n")
	write(t, dir, "key", "a fake key for this test\n")
	t.Setenv("KXBEAM_TEST_VALUE", "fake-known-two")
	counts := run(t, p)
	require.Len(t, local.Counts(), 2)
	for rule, n := range local.Counts() {
		require.Equal(t, n, counts["matches."+rule], rule)
	}

	f := &recordFn{Program: Program{Redaction: redaction}}
	require.NoError(t, f.Setup(t.Context()))
	serialised, err := json.Marshal(f)
	require.NoError(t, err)
	require.NotContains(t, string(serialised), "fake")
}

func TestRedactionRefusesWhatLooksLikeUTF16(t *testing.T) {
	input := write(t, t.TempDir(), "a.log", "p\x00w\x00d\x00=\x00x\x00")
	p, s := beam.NewPipelineWithRoot()
	rejected := TransformFiles(s, Program{Redaction: &Redaction{}}, Files{Glob: input, Output: filepath.Join(t.TempDir(), "part")})
	passert.Equals(s, rejected, Rejected{File: input, Error: unreadableError{zeroBytes}.Error()})
	run(t, p)
}
