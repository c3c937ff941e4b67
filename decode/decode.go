// Package decode gets the SIP and XCAP messages out of a capture. It opens ESP,
// puts TCP back in order, and finds messages by their content on any port.
//
// It repairs nothing, hides nothing and judges nothing: a message is as it was
// sent, with any fault and any secret that it holds.
package decode

import (
	"cmp"
	"context"
	"iter"
	"net/netip"
	"slices"
	"strings"
	"time"

	"imscheck/capture"
	"imscheck/esp"
	internalcapture "imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
)

// Protocol is the protocol of a message.
type Protocol string

// Of HTTP, only XCAP and GBA bootstrapping are given.
const (
	SIP  Protocol = "SIP"
	HTTP Protocol = "HTTP"
)

// Message is a request or a response.
type Message struct {
	// Frame is the frame that completes it. It counts from 1, as in Wireshark.
	Frame     int
	Time      time.Time
	Src, Dst  netip.AddrPort
	Transport capture.Protocol
	// SPI is that of the SA that carried it, or 0 if it was captured in clear.
	SPI uint32

	Protocol Protocol
	// Method is that of the request, in a response too.
	Method string
	// URI is the target of a request.
	URI string
	// Status is 0 in a request.
	Status int
	Reason string
	// Head is the start line and the headers as they were sent, with the empty line.
	Head string
	// Body is without the transfer and content codings of HTTP.
	Body string
}

// Header returns the value of each line with this header, in order and unfolded.
// Letter case does not matter, and a SIP header is found by its compact name too.
func (m Message) Header(name string) []string {
	var values []string
	_, lines, _ := strings.Cut(m.Head, "\n")
	wanted := false
	for line := range strings.Lines(lines) {
		if line[0] == ' ' || line[0] == '\t' {
			if wanted {
				last := &values[len(values)-1]
				*last = strings.TrimSpace(*last + " " + strings.TrimSpace(line))
			}
			continue
		}
		field, value, found := strings.Cut(line, ":")
		if wanted = found && strings.EqualFold(m.longName(strings.TrimSpace(field)), m.longName(name)); wanted {
			values = append(values, strings.TrimSpace(value))
		}
	}
	return values
}

func (m Message) longName(name string) string {
	if h, known := sip.Lookup(name); known && m.Protocol == SIP {
		return h.String()
	}
	return name
}

// Messages reads the files as one capture, merged by time, and yields the
// messages of every sender, retransmissions included. They are in the order of
// their frames, but for those that had to wait: for keys that come later, for a
// missing TCP segment or, as an HTTP request does, for the response.
//
// An error is the last item. If ESP stayed shut or bytes are missing, it wraps
// [capture.ErrIncomplete] and says so. The sequence uses up the readers, so it
// can be ranged over once.
func Messages(ctx context.Context, keys esp.Keys, files ...capture.File) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		for out, err := range decode.Read(ctx, internalcapture.Files(files), decode.KeySources(keys), decode.Options{}) {
			if err != nil {
				yield(Message{}, err)
				return
			}
			for _, m := range messagesOf(out) {
				if !yield(m, nil) {
					return
				}
			}
		}
	}
}

func messagesOf(out *decode.Output) []Message {
	all := make([]Message, 0, len(out.SIP)+2*len(out.Exchanges))
	for _, m := range out.SIP {
		all = append(all, fromSIP(m.Copy()))
	}
	for _, x := range out.Exchanges {
		all = append(all, fromHTTP(x.Request, x.Request.Method))
		if x.Response != nil {
			all = append(all, fromHTTP(x.Response, x.Request.Method))
		}
	}
	slices.SortStableFunc(all, func(a, b Message) int { return cmp.Compare(a.Frame, b.Frame) })
	return all
}

func fromWire(w *decode.Wire) Message {
	m := Message{Frame: w.Frame, Time: w.Time.UTC(), Src: w.Src, Dst: w.Dst, Transport: capture.Protocol(w.Transport)}
	if w.ESP != nil {
		m.SPI = w.ESP.SPI
	}
	return m
}

func fromSIP(s *decode.SIP) Message {
	m := fromWire(&s.Wire)
	m.Protocol, m.Method, m.URI, m.Status, m.Reason, m.Body = SIP, string(s.Method), s.URI, s.Status, s.Reason, s.Body
	size := 0
	for line := range strings.Lines(s.Raw) {
		if size += len(line); line == "\r\n" || line == "\n" {
			break
		}
	}
	m.Head = s.Raw[:size]
	return m
}

func fromHTTP(h *decode.HTTP, method string) Message {
	m := fromWire(&h.Wire)
	m.Protocol, m.Method, m.URI, m.Status, m.Reason, m.Head, m.Body = HTTP, method, h.Target, h.Status, h.Reason, h.Head, h.Body
	return m
}
