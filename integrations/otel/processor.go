package kleenexprocessor

import (
	"context"
	"errors"
	"slices"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pipeline"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processorhelper"
)

// kleenexProcessor serves one pipeline.
type kleenexProcessor struct {
	config    *Config
	telemetry *telemetry
	source    source // nil until it has started

	body, attributes, resource, spanName, spanStatus, events bool
}

func newProcessor(set processor.Settings, c *Config, signal pipeline.Signal) (*kleenexProcessor, error) {
	t, err := newTelemetry(set, signal)
	has := func(f Field) bool { return slices.Contains(c.Fields, f) }
	return &kleenexProcessor{
		config: c, telemetry: t,
		body: has(FieldBody), attributes: has(FieldAttributes), resource: has(FieldResource),
		spanName: has(FieldSpanName), spanStatus: has(FieldSpanStatus), events: has(FieldEvents),
	}, err
}

func (p *kleenexProcessor) lifecycle() []processorhelper.Option {
	return []processorhelper.Option{
		processorhelper.WithCapabilities(consumer.Capabilities{MutatesData: true}),
		processorhelper.WithStart(p.start), processorhelper.WithShutdown(p.shutdown),
	}
}

func (p *kleenexProcessor) start(context.Context, component.Host) error {
	source, err := p.config.open(p.telemetry.reloaded)
	if err != nil {
		return err
	}
	p.source = source
	return p.telemetry.watch(source)
}

func (p *kleenexProcessor) shutdown(context.Context) error {
	if p.source == nil {
		return nil
	}
	return errors.Join(p.telemetry.stop(), p.source.Close())
}

func (p *kleenexProcessor) processLogs(ctx context.Context, logs plog.Logs) (plog.Logs, error) {
	b, before := newBatch(p.config, p.source), logs.LogRecordCount()
	logs.ResourceLogs().RemoveIf(func(resource plog.ResourceLogs) bool {
		if p.dropsGroup(b, resource.Resource().Attributes()) {
			return true
		}
		resource.ScopeLogs().RemoveIf(func(scope plog.ScopeLogs) bool {
			if p.dropsGroup(b, scope.Scope().Attributes()) {
				return true
			}
			scope.LogRecords().RemoveIf(func(record plog.LogRecord) bool {
				p.logRecord(b, record)
				return b.mustDrop()
			})
			return false
		})
		return false
	})
	return logs, p.finish(ctx, b, before, logs.LogRecordCount())
}

func (p *kleenexProcessor) processTraces(ctx context.Context, traces ptrace.Traces) (ptrace.Traces, error) {
	b, before := newBatch(p.config, p.source), traces.SpanCount()
	traces.ResourceSpans().RemoveIf(func(resource ptrace.ResourceSpans) bool {
		if p.dropsGroup(b, resource.Resource().Attributes()) {
			return true
		}
		resource.ScopeSpans().RemoveIf(func(scope ptrace.ScopeSpans) bool {
			if p.dropsGroup(b, scope.Scope().Attributes()) {
				return true
			}
			scope.Spans().RemoveIf(func(span ptrace.Span) bool {
				p.span(b, span)
				return b.mustDrop()
			})
			return false
		})
		return false
	})
	return traces, p.finish(ctx, b, before, traces.SpanCount())
}

// dropsGroup transforms the attributes of a resource or a scope, and reports whether its records must go.
func (p *kleenexProcessor) dropsGroup(b *batch, attributes pcommon.Map) bool {
	if p.resource {
		b.attributes(attributes)
	}
	return b.mustDrop()
}

func (p *kleenexProcessor) logRecord(b *batch, record plog.LogRecord) {
	if p.body {
		b.value("", record.Body())
	}
	if p.attributes {
		b.attributes(record.Attributes())
	}
	if p.events {
		record.SetEventName(b.text("", record.EventName()))
	}
}

func (p *kleenexProcessor) span(b *batch, span ptrace.Span) {
	if p.spanName {
		span.SetName(b.text("", span.Name()))
	}
	if p.spanStatus {
		span.Status().SetMessage(b.text("", span.Status().Message()))
	}
	if p.attributes {
		b.attributes(span.Attributes())
		for _, link := range span.Links().All() {
			b.attributes(link.Attributes())
		}
	}
	if p.events {
		for _, event := range span.Events().All() {
			event.SetName(b.text("", event.Name()))
			b.attributes(event.Attributes())
		}
	}
}

func (p *kleenexProcessor) finish(ctx context.Context, b *batch, before, after int) error {
	p.telemetry.record(ctx, b, before-after)
	if after == 0 && before > 0 {
		return processorhelper.ErrSkipProcessingData
	}
	return nil
}
