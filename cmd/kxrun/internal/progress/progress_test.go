package progress

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestOnlyLongWorkIsShown(t *testing.T) {
	var screen strings.Builder
	bar := New(&screen, -1, "app.log", 400e6)
	at := func(elapsed time.Duration, done int64) string {
		screen.Reset()
		bar.now = func() time.Time { return bar.start.Add(elapsed) }
		bar.Update(done)
		return screen.String()
	}
	assert.Empty(t, at(delay/2, 1e6))
	bar.Clear()
	assert.Empty(t, screen.String())
	assert.Equal(t, clearLine+"app.log  25% [=====               ] 50 MB/s, 6s left", at(2*time.Second, 100e6))
	assert.Empty(t, at(2*time.Second+interval/2, 101e6))
	assert.Contains(t, at(3*time.Second, 500e6), "100%", "the file has grown")
	screen.Reset()
	bar.Clear()
	assert.Equal(t, clearLine, screen.String())
}

func TestTheLineNeverWraps(t *testing.T) {
	bar := New(nil, -1, strings.Repeat("é", 50), 100)
	for width := 1; width < 200; width++ {
		bar.width = func() int { return width }
		assert.Less(t, len(bar.line(50, time.Second)), width)
	}
}
