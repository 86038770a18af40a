package kxbeam

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
)

// compiled is a Program on a worker. Beam makes a DoFn for each thread, and all of them share it.
type compiled struct {
	program  *kleenex.Program
	redactor *redact.Redactor // nil for a program from source

	counting sync.Mutex
	taken    map[string]int64 // the redactor's totals as they were last published
}

// worker holds this process's programs by their JSON.
var worker = struct {
	sync.Mutex
	programs map[string]*compiled
}{programs: map[string]*compiled{}}

// onWorker compiles p, once. A failure is not kept, so that a retry can read the known values again.
func (p Program) onWorker(ctx context.Context) (*compiled, error) {
	key, err := json.Marshal(p)
	if err != nil {
		return nil, err
	}
	worker.Lock()
	defer worker.Unlock()
	if c := worker.programs[string(key)]; c != nil {
		return c, nil
	}
	c, err := p.compile(ctx)
	if err != nil {
		return nil, fmt.Errorf("kxbeam: %w", err)
	}
	worker.programs[string(key)] = c
	return c, nil
}

func (p Program) compile(ctx context.Context) (*compiled, error) {
	opts := []kleenex.Option{kleenex.WithLimits(p.Limits), kleenex.WithImports(inMemory(p.Imports))}
	if p.Lines {
		opts = append(opts, kleenex.WithLines(kleenex.FailLine))
	}
	if p.Redaction == nil {
		program := kleenex.CompileContext(ctx, string(p.Source), append(opts, kleenex.WithName(p.Name))...)
		return &compiled{program: program}, program.Err()
	}
	redactor, err := p.Redaction.compile(ctx, opts)
	if err != nil {
		return nil, err
	}
	return &compiled{program: redactor.Program(), redactor: redactor}, nil
}

// takeFinds adds to counts what the redactor has found since the last call, in any bundle on this worker.
func (c *compiled) takeFinds(counts map[string]int64) {
	if c.redactor == nil {
		return
	}
	c.counting.Lock()
	defer c.counting.Unlock()
	totals := c.redactor.Counts()
	for rule, n := range totals {
		counts[rule] += n - c.taken[rule]
	}
	c.taken = totals
}
