package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/term"
)

// progress shows how much of the captures has been read, once that has taken a moment. It is nil away from a terminal.
type progress struct {
	read           atomic.Int64
	stopping, done chan struct{}
}

// startProgress takes a total of -1 for a pipe.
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
	shown := ""
	for wait := 500 * time.Millisecond; ; wait = 100 * time.Millisecond {
		select {
		case <-p.stopping:
			if shown != "" {
				fmt.Fprint(os.Stderr, "\r"+strings.Repeat(" ", len(shown))+"\r")
			}
			return
		case <-time.After(wait):
			shown = progressLine(p.read.Load(), total)
			fmt.Fprint(os.Stderr, "\r"+shown)
		}
	}
}

// progressLine never gets shorter, so each covers the one before.
func progressLine(read, total int64) string {
	const width, megabyte = 30, 1e6
	if total <= 0 {
		return fmt.Sprintf("reading: %d MB", read/megabyte)
	}
	read = min(read, total) // a file may grow while it is read
	return fmt.Sprintf("reading: [%-*s] %3d%% of %d MB", width, strings.Repeat("=", int(width*read/total)), 100*read/total, total/megabyte)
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
