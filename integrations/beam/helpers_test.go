package kxbeam

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) {
	beam.Init()
	m.Run()
}

// mask rejects "!".
const mask = `main := (#word(~/secret/) "***" | /[^!]/)*`

func write(t *testing.T, dir, name, text string) string {
	path := filepath.Join(dir, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

// run runs a pipeline on Prism, and returns its counters.
func run(t *testing.T, p *beam.Pipeline) map[string]int64 {
	t.Helper()
	result, err := prism.Execute(t.Context(), p)
	require.NoError(t, err)
	counts := map[string]int64{}
	for _, c := range result.Metrics().AllMetrics().Counters() {
		if c.Namespace() == Namespace && c.Result() > 0 {
			counts[c.Name()] += c.Result()
		}
	}
	return counts
}

// shards returns the text of every file in dir, hidden ones too, in order.
func shards(t *testing.T, dir string) (texts []string) {
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	for _, entry := range entries {
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		require.NoError(t, err)
		texts = append(texts, string(text))
	}
	return texts
}
