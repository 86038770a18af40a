package redact_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kxrun/kx/kleenex/redact"
)

const cleanRecord = `{"time":"2026-03-09T09:14:02.123456Z","level":"INFO","msg":"request served","method":"GET",` +
	`"path":"/orders/1042?q=a%20b","status":200,"bytes":5120,"took":0.0132,"note":"the cache was \"warm\""}` + "\n"

func TestACleanRecordAllocatesNothing(t *testing.T) {
	if racing {
		t.Skip("the race detector empties pools at random")
	}
	w, record := builtIn().NewRecordWriter(io.Discard), []byte(cleanRecord)
	assert.Zero(t, testing.AllocsPerRun(100, func() { must(w.Write(record)) }))
}

func BenchmarkNew(b *testing.B) {
	for b.Loop() {
		must(redact.New(redact.Options{}, redact.Secrets{}))
	}
}

func BenchmarkRecord(b *testing.B) {
	for name, record := range map[string]string{"clean": cleanRecord, "secret": strings.Replace(cleanRecord, "note", "token", 1)} {
		b.Run(name, func(b *testing.B) {
			w, record := builtIn().NewRecordWriter(io.Discard), []byte(record)
			b.ReportAllocs()
			for b.Loop() {
				must(w.Write(record))
			}
		})
	}
}
