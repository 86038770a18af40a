package reload

import (
	"context"
	"log/slog"
	"sync"
)

// owner holds what the filters of one New, Watch or WatchDir share: options, a lifetime and a queue of reports.
type owner struct {
	options
	ctx     context.Context // done once closed
	cancel  context.CancelFunc
	stopped chan struct{} // closed when the watcher has ended; nil without one

	mu         sync.Mutex
	begun      bool // the first load is over; its error is returned, not reported
	queue      []Status
	delivering bool
}

func newOwner(opts []Option) *owner {
	o := &owner{options: options{quiet: quietTime, quietIfShorter: quietTimeIfShorter, notify: (*notifier).run}}
	for _, opt := range opts {
		if opt != nil {
			opt(&o.options)
		}
	}
	if o.pollInterval <= 0 {
		o.pollInterval = defaultPollInterval
	}
	o.ctx, o.cancel = context.WithCancel(context.Background())
	return o
}

func (o *owner) begin() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.begun = true
}

// announce makes a change and queues its report, unless the owner is closed.
func (o *owner) announce(s Status, change func()) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.ctx.Err() != nil {
		return false
	}
	change()
	if o.begun {
		o.queue = append(o.queue, s)
	}
	return true
}

// deliver reports what is queued, unless another call is doing so. No lock is held meanwhile,
// so that a callback can call Update, Reload or Close.
func (o *owner) deliver() {
	o.mu.Lock()
	defer o.mu.Unlock()
	for !o.delivering && len(o.queue) > 0 {
		s := o.queue[0]
		o.queue = o.queue[1:]
		o.reportUnlocked(s)
	}
}

func (o *owner) reportUnlocked(s Status) {
	o.delivering = true
	o.mu.Unlock()
	defer func() {
		o.mu.Lock()
		o.delivering = false
	}()
	if o.logger != nil {
		name, version := slog.String("name", s.Name), slog.String("version", s.Version)
		if s.Err != nil {
			o.logger.Error("filter not reloaded", name, version, slog.Any("error", s.Err))
		} else {
			o.logger.Info("filter reloaded", name, version)
		}
	}
	if o.callback != nil {
		o.callback(s)
	}
}

func (o *owner) close() {
	o.mu.Lock()
	o.cancel()
	o.queue = nil
	// The caller may be a callback on the watcher's goroutine, which cannot wait for itself.
	wait := o.stopped != nil && !o.delivering
	o.mu.Unlock()
	if wait {
		<-o.stopped
	}
}
