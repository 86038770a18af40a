// Package kleenexprocessor is a processor for the OpenTelemetry Collector that runs a Kleenex program, or the built-in
// redaction, on the text in logs and traces. README.md has its configuration.
package kleenexprocessor

import (
	"context"
	"slices"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pipeline"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processorhelper"
)

// NewFactory returns the factory of the processor "kleenex".
func NewFactory() processor.Factory {
	return processor.NewFactory(component.MustNewType("kleenex"), defaultConfig,
		processor.WithLogs(createLogs, component.StabilityLevelAlpha),
		processor.WithTraces(createTraces, component.StabilityLevelAlpha))
}

func defaultConfig() component.Config {
	return &Config{
		Redact: configoptional.Default(RedactConfig{}),
		Fields: slices.Clone(allFields), JudgeByKey: true, OnError: MaskValue, Mask: "[masked]",
	}
}

func createLogs(ctx context.Context, set processor.Settings, cfg component.Config, next consumer.Logs) (processor.Logs, error) {
	p, err := newProcessor(set, cfg.(*Config), pipeline.SignalLogs)
	if err != nil {
		return nil, err
	}
	return processorhelper.NewLogs(ctx, set, cfg, next, p.processLogs, p.lifecycle()...)
}

func createTraces(ctx context.Context, set processor.Settings, cfg component.Config, next consumer.Traces) (processor.Traces, error) {
	p, err := newProcessor(set, cfg.(*Config), pipeline.SignalTraces)
	if err != nil {
		return nil, err
	}
	return processorhelper.NewTraces(ctx, set, cfg, next, p.processTraces, p.lifecycle()...)
}
