package kleenexprocessor_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/open-telemetry/opentelemetry-collector-contrib/processor/redactionprocessor"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/processor"

	kleenexprocessor "github.com/kxrun/kx/integrations/otel"
)

// patterns are twenty that a team might block, each with a fake text that it matches.
var patterns = []struct{ regex, sample string }{
	{`[a-zA-Z0-9._%+-]+@[a-zA-Z0-9.-]+\.[a-zA-Z]{2,}`, "ann@example.com"},
	{`\b(?:\d{1,3}\.){3}\d{1,3}\b`, "192.0.2.7"},
	{`\b(?:[0-9a-f]{2}:){5}[0-9a-f]{2}\b`, "00:00:5e:00:53:01"},
	{`\b\d{3}-\d{2}-\d{4}\b`, "000-00-0000"},
	{`\b4\d{12}(?:\d{3})?\b`, "4111111111111111"},
	{`\b5[1-5]\d{14}\b`, "5555555555554444"},
	{`\b3[47]\d{13}\b`, "370000000000000"},
	{`\b[A-Z]{2}\d{2}[A-Z0-9]{11,30}\b`, "XX00FAKE00000000000000"},
	{`\+\d{1,3} \d{3} \d{3} \d{4}`, "+1 202 555 0100"},
	{`AKIA[0-9A-Z]{16}`, "AKIA" + strings.Repeat("FAKE", 4)},
	{`gh[pousr]_[A-Za-z0-9]{36}`, "ghp_" + strings.Repeat("fake", 9)},
	{`glpat-[A-Za-z0-9_-]{20}`, "glpat-" + strings.Repeat("fake", 5)},
	{`xox[abp]-[A-Za-z0-9-]{10,}`, "xoxb-fake-fake-fake"},
	{`[sr]k_live_[A-Za-z0-9]{24,}`, "sk_live_" + strings.Repeat("fake", 6)},
	{`AIza[A-Za-z0-9_-]{35}`, "AIza" + strings.Repeat("fake-", 7)},
	{`eyJ[A-Za-z0-9_-]+\.eyJ[A-Za-z0-9_-]+\.[A-Za-z0-9_-]+`, "eyJfake.eyJfake.fake"},
	{`Bearer [A-Za-z0-9._~+-]+=*`, "Bearer fake"},
	{`(?i)password[=:]\S+`, "Password=fake"},
	{`(?i)api[_-]?key[=:]\S+`, "api_key=fake"},
	{`-----BEGIN [A-Z ]*PRIVATE KEY-----`, "-----BEGIN FAKE PRIVATE KEY-----"},
}

// rival is a processor and its configuration.
type rival struct {
	name    string
	factory processor.Factory
	config  map[string]any
}

// samePatterns returns contrib's processor and ours, both set to mask the patterns. Contrib's judges no value by its key.
func samePatterns() []rival {
	var regexes []any
	var alternatives string
	for i, p := range patterns {
		regexes = append(regexes, p.regex)
		alternatives += fmt.Sprintf(`#rule%d(~/%s/) "****" | `, i, p.regex)
	}
	program := "main := (" + alternatives + "/./)*"
	return []rival{
		{"contrib", redactionprocessor.NewFactory(), map[string]any{"allow_all_keys": true, "blocked_values": regexes, "summary": "silent"}},
		{"kleenex", kleenexprocessor.NewFactory(), map[string]any{"program": program, "judge_by_key": false}},
		{"kleenex-by-key", kleenexprocessor.NewFactory(), map[string]any{"program": program}},
	}
}

// sampleLogs returns 1,000 records with a body of about 150 bytes and five attributes. One in ten holds a secret.
func sampleLogs() plog.Logs {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	logs := plog.NewLogs()
	resource := logs.ResourceLogs().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "checkout")
	records := resource.ScopeLogs().AppendEmpty().LogRecords()
	for i := range 1000 {
		detail := pick("cache miss", "retry 2 of 5", "queue depth 17", "no rows", "connection reused")
		if i%10 == 0 {
			detail = patterns[i/10%len(patterns)].sample
		}
		path := fmt.Sprintf("/api/v2/%s/%d", pick("orders", "carts", "products", "invoices"), random.IntN(1e6))
		record := records.AppendEmpty()
		record.Body().SetStr(fmt.Sprintf("2025-03-14T09:%02d:%02d.%03dZ %s [worker-%d] request for %s finished in %d ms with %d bytes, %s (upstream pool %s)",
			random.IntN(60), random.IntN(60), random.IntN(1000), pick("INFO", "WARN", "DEBUG"), random.IntN(16), path,
			random.IntN(900), random.IntN(1e5), detail, pick("primary", "replica")))
		attributes := record.Attributes()
		attributes.PutStr("http.request.method", pick("GET", "POST", "PUT"))
		attributes.PutStr("url.path", path)
		attributes.PutStr("request.id", fmt.Sprintf("req-%012x", random.Int64N(1<<48)))
		attributes.PutStr("user_agent.original", pick("curl/8.5.0", "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"))
		attributes.PutInt("http.response.status_code", 200)
	}
	return logs
}

func TestBenchmarkedProcessorsAgree(t *testing.T) {
	var want plog.Logs
	for i, r := range samePatterns() {
		logs := sampleLogs()
		require.NoError(t, startLogs(t, r.factory, nopSettings(r.factory), r.config, consumertest.NewNop()).ConsumeLogs(t.Context(), logs))
		if i == 0 {
			want = logs
		}
		require.Equal(t, asJSON(t, want), asJSON(t, logs), r.name)
		require.Equal(t, 100, strings.Count(asJSON(t, logs), "****"))
	}
}

func BenchmarkLogs(b *testing.B) {
	sample := sampleLogs()
	builtIn := rival{"kleenex-redact", kleenexprocessor.NewFactory(), map[string]any{"redact": nil}}
	for _, r := range append(samePatterns(), builtIn) {
		b.Run(r.name, func(b *testing.B) {
			p := startLogs(b, r.factory, nopSettings(r.factory), r.config, consumertest.NewNop())
			for b.Loop() {
				b.StopTimer()
				logs := plog.NewLogs()
				sample.CopyTo(logs)
				b.StartTimer()
				require.NoError(b, p.ConsumeLogs(b.Context(), logs))
			}
			b.ReportMetric(float64(b.N*sample.LogRecordCount())/b.Elapsed().Seconds(), "records/s")
		})
	}
}
