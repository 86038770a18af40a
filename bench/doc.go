// Package bench holds the benchmarks behind docs/performance.md, and nothing else.
package bench
