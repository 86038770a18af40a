package main

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/teststream"
	"github.com/stretchr/testify/require"

	kxbeam "github.com/kxrun/kx/integrations/beam"
)

// bundles can be a plain variable, as Prism's worker is in this process.
var bundles atomic.Int64

// countBundlesFn is fused with the transform before it, and so has the same bundles.
type countBundlesFn struct{}

func init() { beam.RegisterType(reflect.TypeFor[countBundlesFn]()) }

func (*countBundlesFn) ProcessElement(string) {}

func (*countBundlesFn) FinishBundle() { bundles.Add(1) }

// Prism puts all the elements that are ready in one bundle, so a test stream hands them over in portions.
func TestSeveralBundlesGiveTheSameLinesAsKxrun(t *testing.T) {
	const portions, each = 5, 40
	stream := teststream.NewConfig()
	var log strings.Builder
	for portion := range portions {
		records := []string{"not a request"}
		for i := range each {
			records = append(records, request(portion, i))
		}
		require.NoError(t, stream.AddElementList(int64(portion), records))
		log.WriteString(strings.Join(records, "\n") + "\n")
	}
	require.NoError(t, stream.AdvanceWatermarkToInfinity())
	dir := t.TempDir()
	program, err := kxbeam.Load(write(t, dir, "p.kex", maskClient))
	require.NoError(t, err)
	program.Lines = true
	want := kxrun(t, "--lines", "--on-reject=skip", filepath.Join(dir, "p.kex"), write(t, dir, "a.log", log.String()))

	p, s := beam.NewPipelineWithRoot()
	outputs, rejected := kxbeam.Transform(s, program, teststream.Create(s, stream))
	beam.ParDo0(s, &countBundlesFn{}, outputs)
	passert.EqualsList(s, outputs, strings.Split(strings.TrimSuffix(want, "\n"), "\n"))
	passert.Count(s, rejected, "rejected", portions)
	bundles.Store(0)
	result, err := prism.Execute(t.Context(), p)
	require.NoError(t, err)
	require.GreaterOrEqual(t, bundles.Load(), int64(portions))
	require.Equal(t, map[string]int64{
		"records": portions * (each + 1), "rejected": portions, "bytes": int64(log.Len() - portions*(each+1)), "matches.client": portions * each,
	}, counters(result))
}

const maskClient = `import "std/net"  main := #client(~net.ipv4) "[ip]" /[^\n]*\n/`

func request(client, n int) string {
	return fmt.Sprintf(`192.0.2.%d - - [10/Oct/2020:13:55:36 +0000] "GET /%d HTTP/1.1" 200 %d "-" "curl"`, client, n, n*7)
}
