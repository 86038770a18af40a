package kleenexprocessor_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"

	kleenexprocessor "github.com/kxrun/kx/integrations/otel"
)

// mask rejects "!".
const mask = `main := (#word(~/secret/) "***" | ~/4111/ "[card]" | /pin=/ ~/\d+/ "#" | ~/token=\S+/ | /[^!]/)*`

func write(t *testing.T, path, text string) string {
	require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

func TestLifecycle(t *testing.T) {
	require.Equal(t, "kleenex", factory.Type().String())
	require.NoError(t, componenttest.CheckConfigStruct(factory.CreateDefaultConfig()))
	config := configure(t, factory, tree{"file": write(t, filepath.Join(t.TempDir(), "f.kex"), mask)})
	create := func() []component.Component {
		logs, err := factory.CreateLogs(t.Context(), nopSettings(factory), config, consumertest.NewNop())
		require.NoError(t, err)
		traces, err := factory.CreateTraces(t.Context(), nopSettings(factory), config, consumertest.NewNop())
		require.NoError(t, err)
		require.True(t, logs.Capabilities().MutatesData && traces.Capabilities().MutatesData)
		return []component.Component{logs, traces}
	}
	for _, c := range create() {
		require.NoError(t, c.Shutdown(t.Context()), "without a start")
	}
	for _, c := range create() {
		start(t, c)
		require.NoError(t, c.Shutdown(t.Context()), "and once more at the end of the test")
	}
}

func TestBadConfiguration(t *testing.T) {
	dir := t.TempDir()
	for want, config := range map[string]tree{
		"exactly one of program, file, std and redact must be set, not 0": {},
		"must be set, not 2":   {"program": mask, "std": "std/strip-ansi"},
		"program:2:3":          {"program": "main :=\n  nothing"},
		"bad.kex:2:9":          {"file": write(t, filepath.Join(dir, "bad.kex"), "\nmain := nothing")},
		"example failed":       {"program": mask + "\n// IN: secret\n// OUT: secret\n"},
		"missing.kex":          {"file": filepath.Join(dir, "missing.kex")},
		`"std/strip-ansi"?`:    {"std": "std/strip-ansy"},
		`fields has "bodies"`:  {"program": mask, "fields": []any{"bodies"}},
		"fields is empty":      {"program": mask, "fields": []any{}},
		`on_error is "ignore"`: {"program": mask, "on_error": "ignore"},
		"lines cannot go with": {"redact": nil, "lines": true},
		"cannot be negative":   {"program": mask, "max_output": -1},
	} {
		require.ErrorContains(t, configure(t, factory, config).(*kleenexprocessor.Config).Validate(), want)
	}
}

func TestWaysToGiveAProgram(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "lib.kex"), mask)
	file := write(t, filepath.Join(dir, "f.kex"), `import "lib.kex" start: lib`)
	require.Equal(t, []any{"a ***"}, process(t, tree{"file": file}, "a secret"))
	require.Equal(t, []any{"red"}, process(t, tree{"std": "std/strip-ansi"}, "\x1b[31mred\x1b[0m"))
	require.Equal(t, []any{"<a>\n<b>"}, process(t, tree{"program": `main := "<" /\w+/ ">" /\n/`, "lines": true}, "a\nb"))
}

func TestValuesOfEveryType(t *testing.T) {
	require.Equal(t,
		[]any{"***", []byte("***"), "[card]", int64(7), 1.5, true, nil, "", tree{"a": []any{tree{"b": "a ***"}, "***"}}},
		process(t, tree{"program": mask},
			"secret", []byte("secret"), 4111, 7, 1.5, true, nil, "", tree{"a": []any{tree{"b": "a secret"}, "secret"}}))
}

func TestProgramJudgesAValueByItsKey(t *testing.T) {
	body := tree{"pin": 1234, "user.pin": []any{"12 34"}, "token": "token", "count": 1234, "secret": "a secret", "a!": "b"}
	require.Equal(t,
		[]any{tree{"pin": "[masked]", "user.pin": []any{"[masked]"}, "token": "[masked]", "count": int64(1234), "secret": "a ***", "a!": "b"}},
		process(t, tree{"program": mask}, body))
	require.Equal(t, []any{tree{"pin": "1234"}}, process(t, tree{"program": mask, "judge_by_key": false}, tree{"pin": "1234"}))
	for program, want := range map[string]string{
		`main := "<" /.*/ ">"`: "<12>", `main := ~/\d+/ "n" | /.*/`: "n", `main := $upper(/.*/)`: "12",
	} {
		require.Equal(t, []any{tree{"pin": want}}, process(t, tree{"program": program}, tree{"pin": "12"}), program)
	}
}

func TestFields(t *testing.T) {
	// Each text says which field it belongs to.
	const logsJSON = `{"resourceLogs":[{"resource":{ATTR(resource)},"scopeLogs":[{"scope":{ATTR(resource)},"logRecords":[
		{"body":{"stringValue":"secret body"},"eventName":"secret events",ATTR(attributes)}]}]}]}`
	const tracesJSON = `{"resourceSpans":[{"resource":{ATTR(resource)},"scopeSpans":[{"scope":{ATTR(resource)},"spans":[
		{"name":"secret span_name","status":{"message":"secret span_status"},ATTR(attributes),"links":[{ATTR(attributes)}],
		"events":[{"name":"secret events",ATTR(events)}]}]}]}]}`
	expand := func(text string) []byte {
		return regexp.MustCompile(`ATTR\((\w+)\)`).ReplaceAll([]byte(text), []byte(`"attributes":[{"key":"k","value":{"stringValue":"secret $1"}}]`))
	}
	run := func(config tree) string {
		logs, err := new(plog.JSONUnmarshaler).UnmarshalLogs(expand(logsJSON))
		require.NoError(t, err)
		require.NoError(t, startLogs(t, factory, nopSettings(factory), config, consumertest.NewNop()).ConsumeLogs(t.Context(), logs))
		traces, err := new(ptrace.JSONUnmarshaler).UnmarshalTraces(expand(tracesJSON))
		require.NoError(t, err)
		p, err := factory.CreateTraces(t.Context(), nopSettings(factory), configure(t, factory, config), consumertest.NewNop())
		require.NoError(t, err)
		start(t, p)
		require.NoError(t, p.ConsumeTraces(t.Context(), traces))
		text, err := new(ptrace.JSONMarshaler).MarshalTraces(traces)
		require.NoError(t, err)
		return asJSON(t, logs) + string(text)
	}
	for field, places := range map[string]int{"body": 1, "attributes": 3, "resource": 4, "span_name": 1, "span_status": 1, "events": 3} {
		got := run(tree{"program": mask, "fields": []any{field}})
		require.Equal(t, places, strings.Count(got, "*** "+field), field)
		require.Equal(t, places, strings.Count(got, "***"), field)
	}
	require.NotContains(t, run(tree{"program": mask}), "secret")
}

func TestFailsClosed(t *testing.T) {
	bodies := []any{"fine", "half ! secret", tree{"a": "fine", "b": []byte("!")}, strings.Repeat("long", 10)}
	require.Equal(t, []any{"fine", "?", tree{"a": "fine", "b": []byte("?")}, "?"},
		process(t, tree{"program": mask, "max_output": 20, "mask": "?"}, bodies...))
	require.Equal(t, []any{"fine"}, process(t, tree{"program": mask, "max_output": 20, "on_error": "drop"}, bodies...))
	require.Equal(t, []any{"[masked]"}, process(t, tree{"program": `main := ~/\xc3/ /.*/`}, "é"), "the output is not UTF-8")
}

func TestDropsSpansAndWholeResources(t *testing.T) {
	traces := ptrace.NewTraces()
	for _, host := range []string{"rejected!", "fine"} {
		resource := traces.ResourceSpans().AppendEmpty()
		resource.Resource().Attributes().PutStr("host", host)
		spans := resource.ScopeSpans().AppendEmpty().Spans()
		spans.AppendEmpty().Events().AppendEmpty().SetName("rejected!")
		spans.AppendEmpty().SetName("on " + host[:4])
	}
	sink := new(consumertest.TracesSink)
	p, err := factory.CreateTraces(t.Context(), nopSettings(factory), configure(t, factory, tree{"program": mask, "on_error": "drop"}), sink)
	require.NoError(t, err)
	start(t, p)
	require.NoError(t, p.ConsumeTraces(t.Context(), traces))
	require.Equal(t, 1, sink.SpanCount())
	require.Equal(t, "on fine", sink.AllTraces()[0].ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).Name())
}

// metered starts a processor, and returns a way to read one of its metrics by the values of an attribute.
func metered(t *testing.T, config tree, sink *consumertest.LogsSink) (consume func(...any), read func(name string, by attribute.Key) map[string]int64) {
	telemetry := componenttest.NewTelemetry()
	t.Cleanup(func() { require.NoError(t, telemetry.Shutdown(context.Background())) })
	set := nopSettings(factory)
	set.TelemetrySettings = telemetry.NewTelemetrySettings()
	p := startLogs(t, factory, set, config, sink)
	consume = func(bodies ...any) { require.NoError(t, p.ConsumeLogs(t.Context(), logsOf(t, bodies...))) }
	return consume, func(name string, by attribute.Key) map[string]int64 {
		m, _ := telemetry.GetMetric("otelcol_processor_kleenex_" + name)
		sum, _ := m.Data.(metricdata.Sum[int64])
		gauge, _ := m.Data.(metricdata.Gauge[int64])
		values := map[string]int64{}
		for _, point := range append(sum.DataPoints, gauge.DataPoints...) {
			label, _ := point.Attributes.Value(by)
			values[label.AsString()] = point.Value
		}
		return values
	}
}

func TestTelemetry(t *testing.T) {
	sink := new(consumertest.LogsSink)
	consume, read := metered(t, tree{"program": mask, "on_error": "drop", "max_output": 20}, sink)
	consume("secret secret", tree{"a": "secret", "pin": 1})
	consume("!", strings.Repeat("long", 10))
	require.Len(t, sink.AllLogs(), 1, "a request that has lost all its records goes no further")
	require.Equal(t, map[string]int64{"word": 3, "key": 1}, read("matches", "rule"))
	require.Equal(t, map[string]int64{"rejected": 1, "max-output": 1}, read("rejected_values", "reason"))
	require.Equal(t, map[string]int64{"logs": 2}, read("dropped_records", "otel.signal"))
}

func TestBadReloadKeepsTheLastGoodProgram(t *testing.T) {
	const next = `main := (~/secret/ "next" | /./)*`
	sink, file := new(consumertest.LogsSink), write(t, filepath.Join(t.TempDir(), "f.kex"), mask)
	consume, read := metered(t, tree{"file": file}, sink)
	isLive := func(src string) bool {
		return read("program_info", "version")[fmt.Sprintf("%x", sha256.Sum256([]byte(src)))] == 1
	}

	write(t, file, "main := broken")
	require.Eventually(t, func() bool { return len(read("failed_reloads", "processor")) > 0 }, time.Minute, time.Millisecond)
	require.True(t, isLive(mask))
	consume("secret")
	write(t, file, next)
	require.Eventually(t, func() bool { return isLive(next) }, time.Minute, time.Millisecond)
	require.False(t, isLive(mask))
	consume("secret")
	require.Equal(t, []any{"***", "next"}, bodiesIn(sink))
}
