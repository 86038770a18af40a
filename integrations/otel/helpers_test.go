package kleenexprocessor_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processortest"
	"go.uber.org/goleak"

	kleenexprocessor "github.com/kxrun/kx/integrations/otel"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreCurrent()) }

// tree is a configuration or a set of attributes, as YAML would give it.
type tree = map[string]any

var factory = kleenexprocessor.NewFactory()

func nopSettings(f processor.Factory) processor.Settings {
	return processortest.NewNopSettings(f.Type())
}

func configure(tb testing.TB, f processor.Factory, config tree) component.Config {
	tb.Helper()
	c := f.CreateDefaultConfig()
	require.NoError(tb, confmap.NewFromStringMap(config).Unmarshal(c))
	return c
}

func start(tb testing.TB, c component.Component) {
	tb.Helper()
	require.NoError(tb, c.Start(tb.Context(), componenttest.NewNopHost()))
	tb.Cleanup(func() { require.NoError(tb, c.Shutdown(context.Background())) })
}

func startLogs(tb testing.TB, f processor.Factory, set processor.Settings, config tree, next consumer.Logs) processor.Logs {
	tb.Helper()
	p, err := f.CreateLogs(tb.Context(), set, configure(tb, f, config), next)
	require.NoError(tb, err)
	start(tb, p)
	return p
}

// logsOf returns a record for each body.
func logsOf(t *testing.T, bodies ...any) plog.Logs {
	logs := plog.NewLogs()
	records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
	for _, body := range bodies {
		require.NoError(t, records.AppendEmpty().Body().FromRaw(body))
	}
	return logs
}

func bodiesIn(sink *consumertest.LogsSink) (bodies []any) {
	for _, logs := range sink.AllLogs() {
		for _, record := range logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().All() {
			bodies = append(bodies, record.Body().AsRaw())
		}
	}
	return bodies
}

// process returns the bodies that come out of the processor.
func process(t *testing.T, config tree, bodies ...any) []any {
	t.Helper()
	sink := new(consumertest.LogsSink)
	require.NoError(t, startLogs(t, factory, nopSettings(factory), config, sink).ConsumeLogs(t.Context(), logsOf(t, bodies...)))
	return bodiesIn(sink)
}

func asJSON(t *testing.T, logs plog.Logs) string {
	text, err := new(plog.JSONMarshaler).MarshalLogs(logs)
	require.NoError(t, err)
	return string(text)
}
