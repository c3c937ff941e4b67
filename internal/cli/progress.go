package cli

import (
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress shows how much of the captures has been read, once that has taken a moment. It is nil away from a terminal.
type progress struct {
	read           atomic.Int64
	stopping, done chan struct{}
}

// startProgress shows a spinner for a total of -1.
func startProgress(total int64) *progress {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	p := &progress{stopping: make(chan struct{}), done: make(chan struct{})}
	go p.draw(total)
	return p
}

func (p *progress) draw(total int64) {
	defer close(p.done)
	var bar *progressbar.ProgressBar
	for wait := 500 * time.Millisecond; ; wait = 100 * time.Millisecond {
		select {
		case <-p.stopping:
			if bar != nil {
				_ = bar.Finish() // a bar that cannot be drawn is no reason to stop
			}
			return
		case <-time.After(wait):
		}
		if bar == nil {
			bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription("reading"),
				progressbar.OptionClearOnFinish(), progressbar.OptionSetSpinnerChangeInterval(0))
		}
		_ = bar.Set64(p.read.Load())
	}
}

func (p *progress) stop() {
	if p != nil {
		close(p.stopping)
		<-p.done
	}
}

func (p *progress) count(r io.Reader) io.Reader {
	if p == nil {
		return r
	}
	return counter{r, &p.read}
}

type counter struct {
	io.Reader
	total *atomic.Int64
}

func (c counter) Read(b []byte) (int, error) {
	n, err := c.Reader.Read(b)
	c.total.Add(int64(n))
	return n, err
}
