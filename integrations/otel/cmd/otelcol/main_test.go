package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/otelcol"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/plog/plogotlp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
)

const patience = 30 * time.Second

// overlay moves the example's configuration to free ports, another program and an exporter that the test can read.
const overlay = `
receivers:
  otlp: {protocols: {grpc: {endpoint: "%s"}, http: {endpoint: "127.0.0.1:0"}}}
processors:
  kleenex: {file: '%s'}
exporters:
  otlp_http: {endpoint: "%s", compression: none, sending_queue: {enabled: false}}
service:
  pipelines:
    logs: {exporters: [otlp_http]}
  telemetry:
    logs: {level: fatal}
    metrics:
      readers: [{pull: {exporter: {prometheus: {host: 127.0.0.1, port: %d}}}}]
`

func freeAddress(t *testing.T) *net.TCPAddr {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer l.Close()
	return l.Addr().(*net.TCPAddr)
}

func save(t *testing.T, path, text string) {
	require.NoError(t, os.WriteFile(path+".new", []byte(text), 0o644))
	require.NoError(t, os.Rename(path+".new", path))
}

func version(n int) string { return fmt.Sprintf(`main := (#word(~/secret/) "v%d" | /./)*`, n) }

// sink is where the Collector exports to. It keeps what each record said, by the record's time.
type sink struct {
	sync.Mutex
	records map[int64][]string
	latest  string
}

func (s *sink) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	request := plogotlp.NewExportRequest()
	if err != nil || request.UnmarshalProto(body) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	s.Lock()
	defer s.Unlock()
	for _, resource := range request.Logs().ResourceLogs().All() {
		for _, record := range resource.ScopeLogs().At(0).LogRecords().All() {
			id := int64(record.Timestamp())
			s.latest = fmt.Sprint(resource.Resource().Attributes().AsRaw(), record.Body().Str(), record.Attributes().AsRaw())
			s.records[id] = append(s.records[id], s.latest)
		}
	}
}

func (s *sink) shows(text string) func() bool {
	return func() bool {
		s.Lock()
		defer s.Unlock()
		return s.latest == text
	}
}

func underVersion(n int) string {
	return strings.ReplaceAll("map[host:secret]a secret, a secretmap[user:map[names:[secret]]]", "secret", fmt.Sprint("v", n))
}

func newRequest(ids *atomic.Int64) plogotlp.ExportRequest {
	logs := plog.NewLogs()
	resource := logs.ResourceLogs().AppendEmpty()
	resource.Resource().Attributes().PutStr("host", "secret")
	records := resource.ScopeLogs().AppendEmpty().LogRecords()
	for range 50 {
		record := records.AppendEmpty()
		record.SetTimestamp(pcommon.Timestamp(ids.Add(1)))
		record.Body().SetStr("a secret, a secret")
		record.Attributes().PutEmptyMap("user").PutEmptySlice("names").AppendEmpty().SetStr("secret")
	}
	return plogotlp.NewExportRequestFromLogs(logs)
}

// start runs the Collector until the test ends. It returns a client, and a way to read the Collector's own metrics.
func start(t *testing.T, program string, s *sink) (plogotlp.GRPCClient, func() string) {
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	receiver, metrics, config := freeAddress(t), freeAddress(t), filepath.Join(t.TempDir(), "overlay.yaml")
	save(t, config, fmt.Sprintf(overlay, receiver, program, server.URL, metrics.Port))
	set := settings()
	set.ConfigProviderSettings.ResolverSettings.URIs = []string{"file:../../example/config.yaml", "file:" + config}
	collector, err := otelcol.NewCollector(set)
	require.NoError(t, err)
	var running sync.WaitGroup
	running.Go(func() { assert.NoError(t, collector.Run(context.Background())) })
	t.Cleanup(func() {
		collector.Shutdown()
		running.Wait()
	})
	require.Eventually(t, func() bool { return collector.GetState() == otelcol.StateRunning }, patience, time.Millisecond)

	conn, err := grpc.NewClient(receiver.String(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return plogotlp.NewGRPCClient(conn), func() string {
		resp, err := http.Get("http://" + metrics.String() + "/metrics")
		if err != nil {
			return err.Error()
		}
		defer resp.Body.Close()
		text, _ := io.ReadAll(resp.Body)
		return string(text)
	}
}

func TestEditsUnderLoad(t *testing.T) {
	const last = 5
	program, s := filepath.Join(t.TempDir(), "mask.kex"), &sink{records: map[int64][]string{}}
	save(t, program, version(0))
	client, metrics := start(t, program, s)

	var sent atomic.Int64
	var done atomic.Bool
	var senders sync.WaitGroup
	stop := func() {
		done.Store(true)
		senders.Wait()
	}
	defer stop()
	for range 3 {
		senders.Go(func() {
			for !done.Load() {
				if _, err := client.Export(t.Context(), newRequest(&sent)); !assert.NoError(t, err) {
					return
				}
			}
		})
	}
	var allowed []string
	for n := range last + 1 {
		if n == last {
			save(t, program, "main := broken")
			require.Eventually(t, func() bool { return strings.Contains(metrics(), "kleenex_failed_reloads") }, patience, 10*time.Millisecond)
		}
		save(t, program, version(n))
		allowed = append(allowed, underVersion(n))
		require.Eventually(t, s.shows(underVersion(n)), patience, time.Millisecond)
	}
	stop()

	require.Len(t, s.records, int(sent.Load()))
	for id, arrivals := range s.records {
		require.Len(t, arrivals, 1, "record %d", id)
		require.Contains(t, allowed, arrivals[0])
	}
	require.Regexp(t, `otelcol_processor_kleenex_matches\w*{.*rule="word"`, metrics())
	require.Regexp(t, `otelcol_processor_kleenex_program_info{.*version="[0-9a-f]{64}"} 1`, metrics())
	t.Logf("%d records", sent.Load())
}

func TestValidate(t *testing.T) {
	t.Chdir("../..")
	validate := func(args ...string) error {
		command := otelcol.NewCommand(settings())
		command.SetArgs(append([]string{"validate", "--config", "example/config.yaml"}, args...))
		command.SetErr(io.Discard)
		return command.Execute()
	}
	require.NoError(t, validate())
	bad := filepath.Join(t.TempDir(), "bad.kex")
	save(t, bad, "// a comment\nmain := nothing\n")
	config := filepath.Join(t.TempDir(), "bad.yaml")
	save(t, config, "processors: {kleenex: {file: '"+bad+"'}}")
	require.ErrorContains(t, validate("--config", config), "bad.kex:2:9")
}

func TestBuilderManifestHasTheVersionsThatAreTested(t *testing.T) {
	manifest, err := os.ReadFile("../../builder-config.yaml")
	require.NoError(t, err)
	tested, err := os.ReadFile("../../go.mod")
	require.NoError(t, err)
	modules := regexp.MustCompile(`go\.opentelemetry\.io/\S+ v\S+`).FindAllString(string(manifest), -1)
	require.NotEmpty(t, modules)
	for _, module := range modules {
		require.Contains(t, string(tested), module)
	}
}
