// Package sip parses SIP for a checker: it keeps the raw bytes, repairs nothing,
// carries on past a fault, and parses header values only when asked.
package sip

import (
	"iter"
	"slices"
	"strconv"
	"strings"
)

// Method is a request method in upper case.
type Method string

// The methods.
const (
	ACK       Method = "ACK"
	BYE       Method = "BYE"
	CANCEL    Method = "CANCEL"
	INFO      Method = "INFO"
	INVITE    Method = "INVITE"
	MESSAGE   Method = "MESSAGE"
	NOTIFY    Method = "NOTIFY"
	OPTIONS   Method = "OPTIONS"
	PRACK     Method = "PRACK"
	PUBLISH   Method = "PUBLISH"
	REFER     Method = "REFER"
	REGISTER  Method = "REGISTER"
	SUBSCRIBE Method = "SUBSCRIBE"
	UPDATE    Method = "UPDATE"
)

var methods = []Method{ACK, BYE, CANCEL, INFO, INVITE, MESSAGE, NOTIFY, OPTIONS, PRACK, PUBLISH, REFER, REGISTER, SUBSCRIBE, UPDATE}

// IsKnown reports whether the method is one of the constants.
func (m Method) IsKnown() bool { return slices.Contains(methods, m) }

// methodNamed never returns a part of the name. The constants are quicker to compare, too.
func methodNamed(name string) Method {
	if i := slices.Index(methods, Method(name)); i >= 0 {
		return methods[i]
	}
	return Method(strings.Clone(strings.ToUpper(name)))
}

// MethodNames returns the methods of the IANA registry, in order.
func MethodNames() []string {
	names := make([]string, len(methods))
	for i, m := range methods {
		names[i] = string(m)
	}
	return names
}

// Message is a request or a response. Its strings but Method point into Raw.
type Message struct {
	Raw     string
	Method  Method // of a response, the method in CSeq
	URI     string
	Version string
	Status  int // 0 for a request
	Reason  string
	Body    string

	// The values that tie messages together. Each is empty if missing or unreadable.
	CallID, FromTag, ToTag, Branch string
	CSeq                           uint32
	CSeqMethod                     string

	// Fault is the first departure from the grammar of lines, or nil.
	Fault *Fault

	// first has the first line of each header, and further the others, as they came.
	first, further []field
	memo           *Memo
	repeated       uint64 // a bit for each header
	// places has, for each header, 1 and the index of its line in first, or 0.
	places [headerCount]uint8
	room   [20]field // for the first lines of most messages
}

// Fault is a line that breaks RFC 3261 7.
type Fault struct{ Why, Line string }

// field is one header line, by offsets into Raw.
type field struct {
	name       Header
	folded     bool
	start, end uint32
}

// IsRequest reports whether the message is a request.
func (m *Message) IsRequest() bool { return m.Status == 0 }

// IsFinal reports whether the message is a final response.
func (m *Message) IsFinal() bool { return m.Status >= 200 }

// IsSuccess reports whether the message is a 2xx response.
func (m *Message) IsSuccess() bool { return m.Status/100 == 2 }

// Label is the method of a request, or the status and reason of a response.
func (m *Message) Label() string {
	if m.IsRequest() {
		return string(m.Method)
	}
	if m.Status == 200 && m.Reason == "OK" {
		return "200 OK"
	}
	return strings.TrimSpace(strconv.Itoa(m.Status) + " " + m.Reason)
}

func (m *Message) value(f field) string {
	if f.folded {
		return unfold(m.Raw[f.start:f.end])
	}
	return m.Raw[f.start:f.end]
}

func unfold(value string) string { return strings.Join(strings.Fields(value), " ") }

// Count returns the number of lines with this header.
func (m *Message) Count(h Header) int {
	if m.repeated&(1<<h) == 0 {
		return int(min(m.places[h], 1))
	}
	n := 0
	for range m.values(h) {
		n++
	}
	return n
}

// firstLine is for a header that is present.
func (m *Message) firstLine(h Header) field { return m.first[m.places[h]-1] }

// values yields the value of each line with this header.
func (m *Message) values(h Header) iter.Seq[string] {
	return func(yield func(string) bool) {
		if !m.Has(h) || !yield(m.value(m.firstLine(h))) {
			return
		}
		for _, f := range m.further {
			if f.name == h && !yield(m.value(f)) {
				return
			}
		}
	}
}

// HasSameLines reports whether another message has the very same lines with this header.
func (m *Message) HasSameLines(h Header, other *Message) bool {
	if m.Count(h) <= 1 && other.Count(h) <= 1 {
		return m.Get(h) == other.Get(h)
	}
	return slices.Equal(m.Lines(h), other.Lines(h))
}

// Has reports whether the header is present, even if empty.
func (m *Message) Has(h Header) bool { return m.places[h] != 0 }

// Get returns the value of the first line with this header, or "".
func (m *Message) Get(h Header) string {
	if !m.Has(h) {
		return ""
	}
	return m.value(m.firstLine(h))
}

// Lines returns the value of each line with this header.
func (m *Message) Lines(h Header) []string { return slices.Collect(m.values(h)) }

// Joined returns all values of the header as one line.
func (m *Message) Joined(h Header) string {
	if m.Count(h) <= 1 {
		return m.Get(h)
	}
	return strings.Join(m.Lines(h), ", ")
}

// List returns the comma-separated elements of the header, over all its lines.
func (m *Message) List(h Header) []string { return slices.Collect(m.Items(h)) }

// Items is List without the slice.
func (m *Message) Items(h Header) iter.Seq[string] {
	return func(yield func(string) bool) {
		for line := range m.values(h) {
			for item, rest := "", line; rest != ""; {
				if item, rest = cut(rest, ','); item != "" && !yield(item) {
					return
				}
			}
		}
	}
}

// First returns the first element of a list header.
func (m *Message) First(h Header) string {
	item, _ := cut(m.Get(h), ',')
	return item
}

// HasToken reports whether a list header has the token, whatever its case and parameters.
func (m *Message) HasToken(h Header, token string) bool {
	for item, rest := "", m.Joined(h); rest != ""; {
		item, rest = cut(rest, ',')
		if name, _ := Split(item); SameToken(name, token) {
			return true
		}
	}
	return false
}

// Token returns the value of the header in lower case, without its parameters.
func (m *Message) Token(h Header) string {
	name, _ := Split(m.Get(h))
	return strings.ToLower(squeeze(name))
}

// Addresses parses every element of a header such as Route.
func (m *Message) Addresses(h Header) []Address {
	if !m.Has(h) {
		return nil
	}
	all := make([]Address, 0, min(strings.Count(m.Get(h), ","), 8)+m.Count(h))
	for item := range m.Items(h) {
		all = append(all, Address{})
		all[len(all)-1].parse(item)
	}
	return all
}

// Number reads a header that starts with a decimal number.
func (m *Message) Number(h Header) (uint32, bool) {
	v := m.Get(h)
	for end, c := range []byte(v) {
		if isSpace(c) || c == ';' || c == '(' {
			return Number(v[:end])
		}
	}
	return Number(v)
}

// Echo returns the request that a response answers, as far as the response shows it.
func (m *Message) Echo() *Message {
	request := &Message{Raw: m.Raw, Method: m.Method, CallID: m.CallID, FromTag: m.FromTag, Branch: m.Branch,
		CSeq: m.CSeq, CSeqMethod: m.CSeqMethod}
	for _, f := range slices.Concat(m.first, m.further) {
		if f.name == Via || f.name == From || f.name == To {
			request.add(f)
		}
	}
	return request
}
