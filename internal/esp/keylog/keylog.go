// Package keylog finds keys in logs, tables and lists of subscribers. There is no
// standard SA log, so it takes every candidate and leaves it to the ICV to say
// which is right. It never quotes a line, since HSS logs hold long-term secrets.
package keylog

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"strings"

	"imscheck/internal/esp"
	"imscheck/internal/esp/aka"
	"imscheck/internal/support/limits"
	"imscheck/internal/support/textfile"
)

// Load adds what r holds to ring. The error is only ever that of r.
//
// JSON and YAML are read by their structure first. Every file is then read line by
// line, which finds the keys in the text of a log's messages and in comments too.
func Load(r io.Reader, ring *esp.Keyring) (Summary, error) {
	var s Summary
	c := &collector{ring: ring, summary: &s, placed: map[aka.Block]bool{}, usable: map[aka.Block]bool{}}
	source := &errorKeeper{r: r}
	text, isJSON := readDocument(textfile.NewReader(unpack(source, &s)), c)
	readLines(text, c)
	c.finish()
	if isJSON && len(c.placed) > 0 {
		s.LongLines = 0 // its structure gave what they hold
	}
	return s, source.err
}

// errorKeeper ends the input at an error and keeps it, so that no reader takes it for a fault of the format.
type errorKeeper struct {
	r     io.Reader
	err   error
	ended bool
}

func (k *errorKeeper) Read(b []byte) (n int, err error) {
	if k.ended {
		return 0, io.EOF
	}
	if n, err = k.r.Read(b); err == nil {
		return n, nil
	}
	if k.ended = true; !errors.Is(err, io.EOF) {
		k.err = err
	}
	return n, io.EOF
}

// lineReaders offers each line to the reader of each form, the strictest first.
type lineReaders struct {
	*collector
	states stateScanner
	tables tableScanner
	sql    sqlScanner
	lists  listJoiner
	labels labelScanner
}

func readLines(text io.Reader, c *collector) {
	l := &lineReaders{collector: c, states: stateScanner{ring: c.ring, summary: c.summary}, tables: tableScanner{collector: c}, labels: labelScanner{collector: c}}
	l.sql.tables = &l.tables
	for in, more := bufio.NewReader(text), true; more; {
		var line []byte
		line, more = readLine(in)
		if c.summary.line++; len(line) > limits.KeyLine {
			c.summary.LongLines++
		} else {
			l.chunk(string(line))
		}
	}
	l.states.flush()
	l.labels.finish()
	c.shareOperatorKey(cmp.Or(l.labels.lastOPc, l.labels.lastOP))
}

// readLine returns a line with its ending, valid until the next call, and whether more follows. Of one over the limit it keeps no more than shows that.
func readLine(in *bufio.Reader) (line []byte, more bool) {
	line, err := in.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		line = bytes.Clone(line)
	}
	for errors.Is(err, bufio.ErrBufferFull) {
		var rest []byte
		if rest, err = in.ReadSlice('\n'); len(line) <= limits.KeyLine {
			line = append(line, rest...)
		}
	}
	return line, err == nil
}

func (l *lineReaders) chunk(text string) {
	// Escaped bytes are read before unwrapping takes them for JSON's, and again for those that were inside it.
	text = respellEscapes(unwrap(respellEscapes(text)))
	for part := range strings.SplitSeq(text, "\n") {
		for line := range strings.SplitSeq(part, "\r") {
			if line != "" {
				l.line(line)
			}
		}
	}
}

func (l *lineReaders) line(line string) {
	l.summary.lines++
	l.summary.binary = l.summary.binary || strings.IndexByte(line, 0) >= 0
	if readRow(line, l.ring, l.summary) || l.states.line(line) {
		return
	}
	rest, isRow := "", l.sql.line(line)
	if inSQL := l.sql.inStatement && l.sql.depth > 0; !isRow && !inSQL {
		rest, isRow = l.tables.line(line)
	}
	if isRow {
		l.labels.waiting, line = nil, rest // the labels of the header are spent
	}
	if line = l.lists.line(line); line != "" {
		l.labels.line(respell(line))
	}
}
