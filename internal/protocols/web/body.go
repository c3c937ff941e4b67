package web

import (
	"bytes"
	"strconv"
	"strings"
)

// BodyReader finds the end of one body in bytes that keep arriving (RFC 9112 6.3).
type BodyReader struct {
	length  int
	chunked bool
	// UntilClose is set for a response that only the end of the connection ends.
	UntilClose bool

	done     int // bytes of whole chunks already taken
	entity   []byte
	trailers bool
	err      error
}

// NewBodyReader looks at the headers. toHEAD is set for the response to a HEAD request.
func NewBodyReader(m *Message, toHEAD bool) *BodyReader {
	r := &BodyReader{}
	length := m.Header.Get("Content-Length")
	switch {
	case toHEAD, m.Status/100 == 1, m.Status == StatusNoContent, m.Status == StatusNotModified:
	case strings.Contains(strings.ToLower(m.transferCodings()), "chunked"):
		r.chunked = true
	case length != "":
		n, err := strconv.ParseUint(length, 10, 31)
		if r.length = int(n); err != nil {
			r.length, r.err = 0, ErrFraming
		}
	default:
		r.UntilClose = m.Status != 0
	}
	return r
}

// Read is given all the bytes after the head so far. Once they hold the whole
// body it stores that in m and returns how many it took; until then, -1.
func (r *BodyReader) Read(m *Message, b []byte, closed bool) int {
	switch {
	case r.chunked:
		if !r.readChunks(b) {
			return -1
		}
	case r.UntilClose && closed:
		r.entity, r.done = b, len(b)
	case r.UntilClose, len(b) < r.length:
		return -1
	default:
		r.entity, r.done = b[:r.length], r.length
	}
	if m.SetEntity(r.entity); r.err != nil {
		m.BodyErr = r.err
	}
	return r.done
}

func (r *BodyReader) readChunks(b []byte) bool {
	for {
		line, rest, found := bytes.Cut(b[r.done:], []byte("\n"))
		if !found {
			return false
		}
		text := bytes.TrimSpace(line)
		if !r.trailers && len(text) > 0 { // an empty line is the end of the chunk before
			digits, _, _ := bytes.Cut(text, []byte(";"))
			size, err := strconv.ParseUint(string(bytes.TrimSpace(digits)), 16, 31)
			if err != nil {
				r.err = ErrFraming
				return true
			}
			if len(rest) < int(size) {
				return false
			}
			r.entity, r.trailers = append(r.entity, rest[:size]...), size == 0
			r.done += int(size)
		}
		r.done += len(line) + 1
		if r.trailers && len(text) == 0 {
			return true
		}
	}
}
