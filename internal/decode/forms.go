package decode

import (
	"bytes"
	"strings"

	"imscheck/internal/capture"
	"imscheck/internal/decode/tcp"
	"imscheck/internal/protocols/inet"
	"imscheck/internal/protocols/sip"
)

// This file has what differs for messages that were not captured as packets.

// usable prepares such a message, and reports whether enough of it is left to judge.
func (l *link) usable(m *SIP) bool {
	if !m.Origin.ShowsTransport() {
		// Which rows apply depends on the transport, and Via is the only word on it.
		m.Transport = inet.TCP
		if strings.HasSuffix(strings.ToUpper(m.TopVia().Protocol), "UDP") {
			m.Transport = inet.UDP
		}
	}
	if m.Origin.IsText() && hasBinaryBody(m.Message) {
		l.unreadable(&m.Wire, bodyInText)
		return false
	}
	return true
}

// What an Unreadable gap in a text trace says of itself.
const (
	bodyInText = "SIP with a binary body, which text does not keep (save a pcap)"
	espInText  = "most likely ESP, which text does not keep (save a pcap)"
)

func hasBinaryBody(m *sip.Message) bool {
	if coding := m.Token(sip.ContentEncoding); coding != "" && coding != "identity" {
		return true
	}
	types := m.Token(sip.ContentType)
	if strings.HasPrefix(types, "multipart/") {
		types = strings.ToLower(m.Body)
	}
	return strings.Contains(types, "application/vnd.3gpp.sms") || strings.Contains(types, "application/vnd.3gpp2.sms")
}

// startAfresh takes the place of sequence numbers, which these forms lack. A
// start line in the middle of a message shows that it is being sent again, or
// that its end was left out.
func (f *framer) startAfresh(at capture.Stamp, data []byte) {
	line, _, _ := bytes.Cut(data, []byte("\n"))
	if len(f.buffer) == 0 || f.lost || !sip.IsStartLine(line) || !sip.Starts(data) {
		return
	}
	isItsBody := f.head > 0 && len(f.buffer)+len(data) == f.head+f.length // message/sipfrag
	switch {
	case isItsBody:
	case bytes.HasPrefix(data, f.buffer):
		f.connection.link.shard.tcpBudget += f.held()
		f.discard()
	case f.length >= 0: // without a Content-Length, the start line is what ends the message
		f.Hole(tcp.Hole{After: f.marks[0].wire.Stamp, Before: at})
	}
}

// reopens reports whether an exported segment is the first of a new connection
// on the ports of c. An export has no SYN, and counts each connection's bytes from 1.
func (c *connection) reopens(wire *Wire, header *tcp.Header) bool {
	if wire.Origin != capture.ExportedSegment {
		return false
	}
	return header.Seq == 1 && header.Ack == 1 && c.halves[0].framer.started && c.halves[1].framer.started
}

// passKeepAlives steps over the line endings between two messages, which an export leaves out.
func (h *half) passKeepAlives(header *tcp.Header, data []byte) {
	const shortestMessage = 128
	if len(h.framer.buffer) == 0 && startsMessage(data) {
		h.stream.SkipTo(header.Seq, shortestMessage)
	}
}
