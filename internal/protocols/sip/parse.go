package sip

import (
	"bytes"
	"errors"
	"strconv"
	"strings"

	"imscheck/internal/support/limits"
)

// Errors of Parse.
var (
	ErrNotSIP         = errors.New("not SIP")
	ErrTooManyHeaders = errors.New("over the limit on header lines")
)

// Starts reports whether b begins like a message with a known method. It needs
// no more than the first dozen bytes, so it also serves for a cut frame.
func Starts(b []byte) bool {
	if len(b) >= 9 && string(b[:8]) == "SIP/2.0 " {
		return b[8] >= '1' && b[8] <= '6'
	}
	method, rest, _ := bytes.Cut(b[:min(len(b), 16)], []byte(" "))
	if len(rest) < 3 || !Method(method).IsKnown() {
		return false
	}
	scheme := string([]byte{rest[0] | 0x20, rest[1] | 0x20, rest[2] | 0x20})
	return scheme == "sip" || scheme == "tel" || scheme == "urn"
}

// IsStartLine reports whether a whole line is a request line or status line, even a faulty one.
func IsStartLine(line []byte) bool {
	for len(line) > 0 && (line[len(line)-1] == '\r' || isSpace(line[len(line)-1])) {
		line = line[:len(line)-1]
	}
	if len(line) >= 11 && bytes.EqualFold(line[:4], []byte("SIP/")) {
		return line[7] == ' '
	}
	version := line[bytes.LastIndexByte(line, ' ')+1:]
	return len(version) == 7 && bytes.EqualFold(version[:4], []byte("SIP/")) && bytes.Count(line, []byte(" ")) >= 2 &&
		isToken(line[:bytes.IndexByte(line, ' ')])
}

// Parse reads one message. Everything after the empty line is its body.
func Parse(data []byte) (*Message, error) {
	text, found := Find(data)
	if !found {
		return nil, ErrNotSIP
	}
	m := new(Message)
	if err := m.ParseText(string(text)); err != nil {
		return nil, err
	}
	return m, nil
}

// Find returns the data from its start line on, if it has one after any empty lines.
func Find(data []byte) ([]byte, bool) {
	data = bytes.TrimLeft(data, "\r\n")
	line, _, whole := bytes.Cut(data, []byte("\n"))
	return data, whole && IsStartLine(line)
}

// ParseText parses what Find returned into a message that is zero.
func (m *Message) ParseText(text string) error {
	m.Raw = text
	line, next := m.line(0)
	if !m.startLine(line) {
		return ErrNotSIP
	}
	m.first = m.room[:0]
	var last *field // nil after a line of a header that is not kept
	for count := 0; ; count++ {
		start := next
		if start == len(m.Raw) {
			m.fault("no empty line ends the headers", line)
			break
		}
		if line, next = m.line(start); line == "" {
			break
		}
		if count == limits.Headers {
			return ErrTooManyHeaders
		}
		end := uint32(start + len(trimRight(line)))
		if isSpace(line[0]) {
			if last != nil {
				last.folded, last.end = true, end
			}
			continue
		}
		last = nil
		if h, value := m.header(line); h != other {
			last = m.add(field{name: h, start: end - uint32(len(trim(value))), end: end})
		}
	}
	m.Body = m.Raw[next:]
	m.index()
	return nil
}

// header reads a line that continues no other.
func (m *Message) header(line string) (h Header, value string) {
	if h = usualName(line); h != other {
		return h, line[len(h.String())+1:]
	}
	name, value, found := cutByte(line, ':')
	name = trimRight(name)
	h, _ = Lookup(name)
	if isMisnamed := h == other && !isToken(name); !found || isMisnamed {
		m.fault("a line is no header", line)
		return other, ""
	}
	return h, value
}

// add returns where it has put the line, which holds until the next call.
func (m *Message) add(f field) *field {
	if m.Has(f.name) {
		m.further, m.repeated = append(m.further, f), m.repeated|1<<f.name
		return &m.further[len(m.further)-1]
	}
	m.first = append(m.first, f)
	m.places[f.name] = uint8(len(m.first))
	return &m.first[len(m.first)-1]
}

// line returns the line at an offset, without its ending, and the offset of the next.
func (m *Message) line(start int) (string, int) {
	rest := m.Raw[start:]
	switch end := strings.IndexByte(rest, '\n'); {
	case end < 0:
		return strings.TrimSuffix(rest, "\r"), len(m.Raw)
	case end > 0 && rest[end-1] == '\r':
		return rest[:end-1], start + end + 1
	default:
		m.fault("a line ends in LF without CR", rest[:end])
		return rest[:end], start + end + 1
	}
}

func (m *Message) fault(why, line string) {
	if m.Fault == nil {
		m.Fault = &Fault{why, line}
	}
}

func (m *Message) startLine(line string) bool {
	first, rest, _ := cutByte(line, ' ')
	if len(first) > 4 && strings.EqualFold(first[:4], "SIP/") {
		code, reason, _ := cutByte(rest, ' ')
		m.Version, m.Reason = first, reason
		m.Status, _ = strconv.Atoi(code)
		return m.Status >= 100 && m.Status <= 699
	}
	rest = trimRight(rest)
	last := strings.LastIndexByte(rest, ' ')
	if last < 0 {
		return false
	}
	m.Method, m.URI, m.Version = methodNamed(first), trim(rest[:last]), rest[last+1:]
	if string(m.Method) != first {
		m.fault("the method is not in upper case", line)
	}
	if strings.Count(line, " ") != 2 {
		m.fault("the request line has stray spaces", line)
	}
	return true
}

func (m *Message) index() {
	m.CallID = m.Get(CallID)
	parameter := func(h Header, name string) string {
		first := m.First(h)
		value, _ := find(first[min(itemEnd(first, 0, ';')+1, len(first)):], ';', name)
		return value
	}
	m.FromTag, m.ToTag, m.Branch = parameter(From, "tag"), parameter(To, "tag"), parameter(Via, "branch")
	cseq := m.Get(CSeq)
	if at := indexSpace(cseq); at > 0 {
		if n, ok := Number(cseq[:at]); ok {
			m.CSeq, m.CSeqMethod = n, trim(cseq[at:])
		}
	}
	if !m.IsRequest() {
		m.Method = methodNamed(m.CSeqMethod)
	}
	// A datagram may be padded past Content-Length (RFC 3261 18.3).
	if n, ok := m.Number(ContentLength); ok && uint64(n) < uint64(len(m.Body)) && strings.Trim(m.Body[n:], "\r\n\x00") == "" {
		m.Body = m.Body[:n]
	}
}
