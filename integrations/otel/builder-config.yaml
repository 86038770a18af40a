# A manifest for the OpenTelemetry Collector Builder. Run it from this folder, and add the components that you need.
dist:
  name: otelcol
  description: OpenTelemetry Collector with Kleenex
  output_path: ./_build

receivers:
  - gomod: go.opentelemetry.io/collector/receiver/otlpreceiver v0.165.0

processors:
  - gomod: github.com/kxrun/kx/integrations/otel v0.0.0
    name: kleenexprocessor

exporters:
  - gomod: go.opentelemetry.io/collector/exporter/debugexporter v0.165.0
  - gomod: go.opentelemetry.io/collector/exporter/otlphttpexporter v0.165.0

providers:
  - gomod: go.opentelemetry.io/collector/confmap/provider/envprovider v1.71.0
  - gomod: go.opentelemetry.io/collector/confmap/provider/fileprovider v1.71.0

# These paths start from output_path.
replaces:
  - github.com/kxrun/kx/integrations/otel => ../
  - github.com/kxrun/kx => ../../../
