package kleenexprocessor

import (
	"context"
	"errors"
	"maps"
	"sync"

	"go.opentelemetry.io/collector/pipeline"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"go.uber.org/zap"

	"github.com/kxrun/kx/kleenex/reload"
)

const metricPrefix = "otelcol_processor_kleenex_"

// telemetry reports to the Collector's own metrics and log. It never quotes a value.
type telemetry struct {
	logger *zap.Logger
	meter  metric.Meter
	own    metric.MeasurementOption // tells this processor's measurements from those of others

	rejected, dropped, failedReloads metric.Int64Counter

	// A redactor has only totals to give, so matches are observed.
	matches   metric.Int64ObservableCounter
	version   metric.Int64ObservableGauge
	observing metric.Registration

	counting sync.Mutex
	labels   map[string]int64
}

func newTelemetry(set processor.Settings, signal pipeline.Signal) (*telemetry, error) {
	t := &telemetry{
		logger: set.Logger,
		labels: map[string]int64{},
		meter:  set.MeterProvider.Meter("github.com/kxrun/kx/integrations/otel"),
		own:    metric.WithAttributes(attribute.Stringer("processor", set.ID), attribute.Stringer("otel.signal", signal)),
	}
	var errs []error
	counter := func(name, unit, description string) metric.Int64Counter {
		c, err := t.meter.Int64Counter(metricPrefix+name, metric.WithUnit(unit), metric.WithDescription(description))
		errs = append(errs, err)
		return c
	}
	t.rejected = counter("rejected_values", "{value}", "Values that the program rejected, or that met a limit.")
	t.dropped = counter("dropped_records", "{record}", "Log records and spans that were dropped for a rejected value.")
	t.failedReloads = counter("failed_reloads", "{reload}", "Changes of the program's file that could not be loaded.")
	var err error
	t.matches, err = t.meter.Int64ObservableCounter(metricPrefix+"matches", metric.WithUnit("{match}"),
		metric.WithDescription("Matches of each rule of the redaction, or each label of the program."))
	errs = append(errs, err)
	t.version, err = t.meter.Int64ObservableGauge(metricPrefix+"program_info",
		metric.WithDescription("Always 1, with the version of the live program as an attribute."))
	return t, errors.Join(append(errs, err)...)
}

func with(key, value string) metric.MeasurementOption {
	return metric.WithAttributes(attribute.String(key, value))
}

func (t *telemetry) watch(s source) (err error) {
	t.logger.Info("Program loaded", zap.String("version", s.Status().Version))
	counts := t.labelCounts
	if r, ok := s.(*redaction); ok {
		counts = r.Counts
		for _, warning := range r.warnings {
			t.logger.Warn(warning)
		}
	}
	t.observing, err = t.meter.RegisterCallback(func(_ context.Context, o metric.Observer) error {
		o.ObserveInt64(t.version, 1, t.own, with("version", s.Status().Version))
		for rule, n := range counts() {
			o.ObserveInt64(t.matches, n, t.own, with("rule", rule))
		}
		return nil
	}, t.version, t.matches)
	return err
}

func (t *telemetry) labelCounts() map[string]int64 {
	t.counting.Lock()
	defer t.counting.Unlock()
	return maps.Clone(t.labels)
}

func (t *telemetry) stop() error {
	if t.observing == nil {
		return nil
	}
	return t.observing.Unregister()
}

func (t *telemetry) reloaded(s reload.Status) {
	if s.Err == nil {
		t.logger.Info("Program reloaded", zap.String("version", s.Version))
		return
	}
	t.failedReloads.Add(context.Background(), 1, t.own)
	t.logger.Error("Program not reloaded; the last good one stays", zap.String("version", s.Version), zap.Error(s.Err))
}

func (t *telemetry) record(ctx context.Context, b *batch, dropped int) {
	t.counting.Lock()
	for label, n := range b.matches {
		t.labels[label] += n
	}
	t.counting.Unlock()
	for reason, n := range b.rejected {
		t.rejected.Add(ctx, n, t.own, with("reason", reason))
	}
	if dropped > 0 {
		t.dropped.Add(ctx, int64(dropped), t.own)
	}
}
