package kxbeam

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/kxrun/kx/kleenex"
)

// Namespace is that of the counters in Beam's metrics: "records", "rejected", "bytes", and "matches.LABEL" for each
// label of the program or rule of the redaction. A record is an element, a line or a whole file.
const Namespace = "kleenex"

// counter runs a program for one DoFn. It adds up a bundle's counts itself, as Beam's counters are slow to update.
type counter struct {
	shared                   *compiled
	program                  *kleenex.Program
	records, rejected, bytes int64
	matches                  map[string]int64
}

func (c *counter) setUp(ctx context.Context, p Program) error {
	shared, err := p.onWorker(ctx)
	if err != nil {
		return err
	}
	c.shared, c.program, c.matches = shared, shared.program, map[string]int64{}
	if shared.redactor == nil {
		c.program = shared.program.WithMatches(func(m kleenex.Match) { c.matches[m.Label]++ })
	}
	return nil
}

// forFile applies the rules of a redaction that depend on the file's name.
func (c *counter) forFile(name string) error {
	if c.shared.redactor == nil {
		return nil
	}
	redactor, err := c.shared.redactor.ForFile(name)
	if err == nil {
		c.program = redactor.Program()
	}
	return err
}

// append runs one record.
func (c *counter) append(dst, record []byte) ([]byte, error) {
	out, err := c.program.Append(dst, record)
	c.count(int64(len(record)), err)
	return out, err
}

func (c *counter) count(bytes int64, err error) {
	c.records++
	c.bytes += bytes
	if err != nil {
		c.rejected++
	}
}

func (c *counter) publish(ctx context.Context) {
	beam.NewCounter(Namespace, "records").Inc(ctx, c.records)
	beam.NewCounter(Namespace, "rejected").Inc(ctx, c.rejected)
	beam.NewCounter(Namespace, "bytes").Inc(ctx, c.bytes)
	c.shared.takeFinds(c.matches)
	for label, n := range c.matches {
		beam.NewCounter(Namespace, "matches."+label).Inc(ctx, n)
	}
	c.records, c.rejected, c.bytes = 0, 0, 0
	clear(c.matches)
}
