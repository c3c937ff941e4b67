package decode

import (
	"bytes"

	"imscheck/internal/capture"
	"imscheck/internal/decode/tcp"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/lazy"
)

// ports names a connection on a link: the port of the lower endpoint, then the other.
type ports struct{ a, b uint16 }

// connectionOverhead is charged to the TCP budget, so that a flood of SYNs cannot use up memory.
const connectionOverhead = 1024

// connection is both directions of TCP.
type connection struct {
	link    *link
	key     ports
	last    capture.Time
	halves  [2]half
	ignored bool // it carries something else
	isSIP   bool
	http    pairing

	// syn is the first SYN inside ESP, until something answers it.
	syn   *Wire
	syns  int
	reset capture.Stamp // the RST that refused it
}

type half struct {
	stream tcp.Stream[Wire]
	framer framer
}

func connectionKey(wire *Wire) (key ports, side int) {
	if wire.Src.Compare(wire.Dst) > 0 {
		return ports{wire.Dst.Port(), wire.Src.Port()}, 1
	}
	return ports{wire.Src.Port(), wire.Dst.Port()}, 0
}

func (l *link) connect(key ports) *connection {
	c := l.shard.newConnection()
	c.link, c.key = l, key
	for side := range c.halves {
		h := &c.halves[side]
		h.framer.connection = c
		h.stream = *tcp.NewStream[Wire](&h.framer, &l.shard.tcpBudget)
	}
	if l.connections == nil {
		l.connections = map[ports]*connection{}
	}
	l.shard.tcpBudget -= connectionOverhead
	l.connections[key], l.ordered = c, append(l.ordered, c)
	return c
}

func (l *link) segment(wire *Wire, b []byte) {
	header, data, ok := tcp.Parse(b)
	if !ok {
		return
	}
	key, side := connectionKey(wire)
	c := l.connections[key]
	if c == nil {
		c = l.resume(key)
	}
	numbered := header.SYN || len(data) > 0
	if c != nil && numbered && c.isOver(side, wire, &header) {
		c.last = 0 // the next check of the timers closes it
		delete(l.connections, key)
		c = nil
	}
	if c == nil {
		if l.noteTLS(wire, data) || !l.worthFollowing(wire, &header, data) {
			return
		}
		c = l.connect(key)
	}
	c.last = max(c.last, wire.Time)
	if c.ignored {
		return
	}
	c.watchSYN(wire, &header)
	own, peer := &c.halves[side], &c.halves[1-side]
	if wire.Origin == capture.ExportedSegment {
		own.passKeepAlives(&header, data)
	}
	own.framer.note(wire)
	peer.framer.noteReverse(wire)
	if header.SYN {
		own.stream.Open(header.Seq, wire.Stamp)
		header.Seq++
	}
	if header.ACK {
		peer.stream.Acked(header.Ack, wire.Stamp)
	}
	if !header.RST {
		seg := &l.shard.segment
		*seg = tcp.Segment[Wire]{Stamp: wire.Stamp, Seq: header.Seq, Data: data, FIN: header.FIN, Origin: *wire}
		own.stream.Add(seg)
	}
}

// isOver reports whether a segment is of a new connection on the same ports.
func (c *connection) isOver(side int, wire *Wire, header *tcp.Header) bool {
	return !c.halves[side].stream.Belongs(header) || c.reopens(wire, header)
}

// worthFollowing spares bulk traffic any state. When memory is short, only a
// segment that starts a message opens a connection.
func (l *link) worthFollowing(wire *Wire, header *tcp.Header, data []byte) bool {
	spare := l.shard.tcpBudget - reservedBudget
	switch {
	case startsMessage(bytes.TrimLeft(data, "\r\n")):
		if l.shard.tcpBudget < 0 {
			l.overLimit(wire, "pending TCP bytes", false)
		}
		return l.shard.tcpBudget >= 0
	case header.SYN:
		return spare > 0
	}
	mayBeSignalling := wire.ESP != nil || isText(data)
	return spare > 0 && len(data) > 0 && mayBeSignalling
}

const reservedBudget = 4 << 20

func isText(b []byte) bool {
	for _, c := range b[:min(len(b), 32)] {
		isControl := c < ' ' && c != '\r' && c != '\n' && c != '\t'
		if c >= 0x7f || isControl {
			return false
		}
	}
	return true
}

func (c *connection) watchSYN(wire *Wire, header *tcp.Header) {
	switch {
	case header.SYN && !header.ACK && wire.ESP != nil:
		if c.syns++; c.syns == 1 {
			first := *wire
			c.syn = &first
		}
	case !header.RST:
		c.syn = nil
	case c.syn != nil && c.reset.Frame == 0 && wire.Src == c.syn.Dst:
		c.reset = wire.Stamp
	}
}

func (l *link) exportedTCP(wire *Wire, data []byte) {
	key, side := connectionKey(wire)
	c := l.connections[key]
	if c == nil {
		if !l.worthFollowing(wire, &tcp.Header{}, data) {
			return
		}
		c = l.connect(key)
	}
	c.last = max(c.last, wire.Time)
	c.halves[side].framer.note(wire)
	c.halves[side].framer.startAfresh(wire.Stamp, data)
	c.halves[side].framer.Data(&tcp.Segment[Wire]{Stamp: wire.Stamp, Data: data, Origin: *wire})
}

func (l *link) cutSegmentMatters(d *capture.Datagram) bool {
	header, data, ok := tcp.Parse(d.Payload)
	if !ok {
		return false
	}
	wire := wireOf(d, d.Protocol, header.SrcPort, header.DstPort, envelope{})
	key, _ := connectionKey(&wire)
	c := l.connections[key]
	followed := c != nil && c.matters()
	return followed || startsMessage(data) || key.a == sip.DefaultPort || key.b == sip.DefaultPort
}

// matters reports whether the connection is known to carry SIP or XCAP.
func (c *connection) matters() bool { return c.isSIP || c.http.wanted }

var xcapServer = lazy.Regexp(`(?i)[a-z0-9-]*xcap[a-z0-9-]*(\.[a-z0-9-]+)*\.[a-z]+`)

// noteTLS reports a ClientHello. Its server name is in clear, and tells whether it is for XCAP.
func (l *link) noteTLS(wire *Wire, b []byte) bool {
	if len(b) < 6 || b[0] != 22 || b[1] != 3 || b[2] > 4 || b[5] != 1 {
		return false
	}
	l.shard.gap(&Gap{Kind: TLS, Src: wire.Src.Addr(), Dst: wire.Dst.Addr(), After: wire.Stamp, Before: wire.Stamp,
		Detail: string(xcapServer().Find(b)), Web: true})
	return true
}

// awaitsBytes reports whether a message is under way, however long the pause.
func (c *connection) awaitsBytes() bool {
	buffered := len(c.halves[0].framer.buffer) + len(c.halves[1].framer.buffer)
	return c.last != 0 && c.isSIP && buffered > 0
}

func (c *connection) checkTimers(now capture.Time, final bool) {
	for side := range c.halves {
		c.halves[side].stream.CheckTimers(now, final)
	}
	c.http.checkTimers(c, now, final)
	if c.syn != nil && c.waitedForSYN(now, final) {
		c.link.shard.gap(&Gap{Kind: UnansweredSYN, Src: c.syn.Src.Addr(), Dst: c.syn.Dst.Addr(), After: c.syn.Stamp,
			Before: c.syn.Stamp, Count: c.syns, SYN: c.syn, Reset: c.reset})
		c.syn = nil
	}
	if final {
		c.link.shard.tcpBudget += connectionOverhead
	}
}

func (c *connection) waitedForSYN(now capture.Time, final bool) bool {
	return final || now.Sub(c.syn.Time) > tcp.Patience
}
