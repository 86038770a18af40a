receivers:
  otlp:
    protocols:
      grpc:
        endpoint: 127.0.0.1:4317
      http:
        endpoint: 127.0.0.1:4318

processors:
  kleenex:
    file: example/mask.kex

exporters:
  debug:
    verbosity: detailed

service:
  pipelines:
    logs:
      receivers: [otlp]
      processors: [kleenex]
      exporters: [debug]
    traces:
      receivers: [otlp]
      processors: [kleenex]
      exporters: [debug]
