// Package web frames and parses HTTP/1.1. It takes an unlawful message as it
// is, because the point is to judge it.
package web

import (
	"bytes"
	"errors"
	"net/textproto"
	"strconv"
	"strings"

	"imscheck/internal/protocols/coding"
	"imscheck/internal/support/limits"
)

// Message is a request or a response.
type Message struct {
	Head    string // as sent, with its empty line
	Method  string
	Target  string
	Version string
	Status  int // 0 for a request
	Reason  string
	Header  textproto.MIMEHeader
	// Entity is the body without its transfer coding; Body is without its content coding too.
	Entity, Body string
	// BodyErr says why Body could not be had.
	BodyErr error
}

// Errors of Cut and of BodyErr.
var (
	ErrTooManyHeaders = errors.New("over the limit on header lines")
	ErrBodyTooLarge   = coding.ErrTooLarge
	ErrUnknownCoding  = coding.ErrUnknown
	ErrFraming        = errors.New("not framed by a lawful Content-Length or chunks")
)

var methods = []string{"GET ", "PUT ", "DELETE ", "POST ", "HEAD ", "OPTIONS ", "PATCH "}

// Starts reports whether b begins like an HTTP message.
func Starts(b []byte) bool {
	head := string(b[:min(len(b), 16)])
	for _, m := range methods {
		if target, ok := strings.CutPrefix(head, m); ok {
			return strings.HasPrefix(target, "/") || strings.HasPrefix(target, "http")
		}
	}
	return len(head) > 9 && strings.HasPrefix(head, "HTTP/1.") && head[8] == ' '
}

// IsStartLine reports whether a whole line is a request line or status line, even a faulty one.
func IsStartLine(line []byte) bool {
	line = bytes.TrimRight(line, " \t\r")
	if Starts(line) {
		return true
	}
	return bytes.HasPrefix(line[bytes.LastIndexByte(line, ' ')+1:], []byte("HTTP/1.")) && bytes.Count(line, []byte(" ")) >= 2
}

// ParseHead reads the start line and headers.
func ParseHead(head string) (*Message, error) {
	m := &Message{Head: head, Header: textproto.MIMEHeader{}}
	lines := strings.Split(strings.TrimRight(head, "\r\n"), "\n")
	if len(lines) > limits.Headers+1 {
		return nil, ErrTooManyHeaders
	}
	first, rest, _ := strings.Cut(strings.TrimSpace(lines[0]), " ")
	if strings.HasPrefix(first, "HTTP/") {
		code, reason, _ := strings.Cut(rest, " ")
		m.Version, m.Reason = first, reason
		if m.Status, _ = strconv.Atoi(code); m.Status <= 0 {
			m.Status = StatusBadGateway // a response that is unreadable was not a success
		}
	} else {
		last := strings.LastIndexByte(rest, ' ')
		m.Method, m.Target, m.Version = first, rest[:max(last, 0)], rest[last+1:]
	}
	var name string
	for _, line := range lines[1:] {
		folded := strings.HasPrefix(line, " ") || strings.HasPrefix(line, "\t")
		if values := m.Header[name]; len(values) > 0 && folded {
			values[len(values)-1] += " " + strings.TrimSpace(line)
		} else if key, value, found := strings.Cut(line, ":"); found {
			name = textproto.CanonicalMIMEHeaderKey(strings.TrimSpace(key))
			m.Header[name] = append(m.Header[name], strings.TrimSpace(value))
		}
	}
	return m, nil
}

// Label is the method of a request, or the status and reason of a response.
func (m *Message) Label() string {
	if m.Status == 0 {
		return m.Method
	}
	return strings.TrimSpace(strconv.Itoa(m.Status) + " " + m.Reason)
}

func (m *Message) transferCodings() string { return strings.Join(m.Header["Transfer-Encoding"], ",") }

// SetEntity stores the body, which is out of its chunks, and undoes its other codings.
func (m *Message) SetEntity(entity []byte) {
	if m.Entity, m.BodyErr = coding.Undo(m.transferCodings(), string(entity)); m.BodyErr != nil {
		m.Entity = string(entity)
		return
	}
	m.Body, m.BodyErr = coding.Undo(strings.Join(m.Header["Content-Encoding"], ","), m.Entity)
}
