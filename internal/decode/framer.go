package decode

import (
	"bytes"

	"imscheck/internal/decode/tcp"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/protocols/web"
	"imscheck/internal/support/limits"
)

// framer cuts one direction of a connection into messages.
type framer struct {
	connection *connection
	wire       Wire // the addresses of this direction
	buffer     []byte
	storage    []byte // the spare buffer that it began in, if any
	marks      []mark
	// lost is set from a hole until the next start line.
	lost    bool
	started bool
	// unreadable says what the bytes are, from a message that is not SIP until the next start line.
	unreadable string

	// The message under way: how far its end of headers was looked for, and where it was found.
	scanned, head int
	length        int // of the body of a SIP message; -1 if it has a body but no Content-Length
	http          *web.Message
	body          *web.BodyReader
	afterHole     bool
}

// mark says which segment brought the bytes up to end.
type mark struct {
	end  int
	wire Wire
}

const (
	markOverhead = 160
	longestStart = 8192 // bytes of a start line
)

func startsMessage(b []byte) bool { return sip.Starts(b) || web.Starts(b) || binaryLength(b) > 0 }

func (f *framer) note(wire *Wire) {
	if !f.wire.Src.IsValid() {
		f.wire = *wire
	}
}

func (f *framer) noteReverse(wire *Wire) {
	if !f.wire.Src.IsValid() {
		f.wire.Src, f.wire.Dst = wire.Dst, wire.Src
	}
}

// Starts implements tcp.Sink.
func (f *framer) Starts(b []byte) bool {
	return isKeepAlive(b) || startsMessage(bytes.TrimLeft(b, "\r\n"))
}

// isKeepAlive knows the ping and the pong of RFC 5626 4.4.1, which stand between messages.
func isKeepAlive(b []byte) bool { return string(b) == "\r\n\r\n" || string(b) == "\r\n" }

// Earlier implements tcp.Sink.
func (f *framer) Earlier() tcp.Sink[Wire] { return &framer{connection: f.connection, wire: f.wire} }

func (f *framer) held() int { return len(f.buffer) + len(f.marks)*markOverhead }

// Data implements tcp.Sink.
func (f *framer) Data(seg *tcp.Segment[Wire]) {
	c, before := f.connection, f.held()
	if c.ignored {
		return
	}
	if f.watchUnreadable(seg) {
		return
	}
	if f.isOtherProtocol(seg) {
		c.link.noteTLS(&seg.Origin, seg.Data)
		c.ignored = true
		return
	}
	f.started = true
	borrowed := len(f.buffer) == 0 // most segments hold whole messages and need no copy
	if borrowed {
		f.buffer = seg.Data
	} else {
		f.buffer = append(f.buffer, seg.Data...)
	}
	f.cutUpTo(mark{len(f.buffer), seg.Origin})
	outOfMemory := c.link.shard.tcpBudget < 0 && len(f.buffer) > longestStart
	if limit := f.limit(); len(f.buffer) > limit || outOfMemory {
		if c.matters() {
			c.link.overLimit(&seg.Origin, f.limitName(limit), !c.isSIP)
		}
		f.discard()
	}
	switch shard := c.link.shard; {
	case len(f.buffer) == 0:
		shard.returnBuffer(f.storage)
		f.buffer, f.storage = nil, nil
	case borrowed && c.isSIP && len(f.buffer) > spareSize/4 && len(shard.spare) > 0:
		f.storage = shard.takeBuffer()
		f.buffer = append(f.storage, f.buffer...)
	case borrowed:
		f.buffer = bytes.Clone(f.buffer)
	}
	c.link.shard.tcpBudget -= f.held() - before
}

// cutUpTo takes in the mark of a segment. Most connections never have part of a message left over, and so need no marks of their own.
func (f *framer) cutUpTo(latest mark) {
	borrowed := f.marks == nil
	if borrowed {
		f.marks = f.connection.link.shard.marks[:0]
	}
	f.marks = append(f.marks, latest)
	if f.cutAll(false); borrowed {
		f.marks = append([]mark(nil), f.marks...)
	}
}

// isOtherProtocol reports whether a connection in clear starts with bytes of nothing that is decoded.
func (f *framer) isOtherProtocol(seg *tcp.Segment[Wire]) bool {
	c := f.connection
	if f.started || f.lost || c.isSIP || c.http.seen || seg.Origin.ESP != nil {
		return false
	}
	return !isText(seg.Data) && !startsMessage(seg.Data)
}

// watchUnreadable reports, and takes, a segment that holds no text where a SIP message should start.
func (f *framer) watchUnreadable(seg *tcp.Segment[Wire]) bool {
	if len(f.buffer) > 0 || f.lost {
		return false
	}
	wire := &seg.Origin
	forSIP := f.connection.isSIP || wire.ESP != nil || wire.Src.Port() == sip.DefaultPort || wire.Dst.Port() == sip.DefaultPort
	switch {
	case !forSIP, isKeepAlive(seg.Data):
		return false
	case f.Starts(seg.Data):
		f.unreadable = ""
	case f.unreadable == "" && !isText(seg.Data[:min(len(seg.Data), 4)]):
		f.unreadable = unreadableAs(wire, seg.Data)
	}
	if f.unreadable != "" {
		f.connection.link.unreadable(wire, f.unreadable)
	}
	return f.unreadable != ""
}

func (f *framer) limit() int {
	if f.http != nil {
		return limits.HTTPMessage
	}
	return limits.SIPMessage
}

func (f *framer) limitName(limit int) string {
	if len(f.buffer) > limit {
		return "message size"
	}
	return "pending TCP bytes"
}

func (f *framer) discard() {
	f.consume(len(f.buffer))
	f.connection.link.shard.returnBuffer(f.storage)
	f.buffer, f.storage, f.lost, f.afterHole = nil, nil, true, true
}

func (f *framer) gap(kind GapKind, hole tcp.Hole) {
	c := f.connection
	if c.ignored {
		return
	}
	g := &Gap{Kind: kind, Src: f.wire.Src.Addr(), Dst: f.wire.Dst.Addr(), After: hole.After, Before: hole.Before}
	g.SrcPort, g.DstPort = f.wire.Src.Port(), f.wire.Dst.Port()
	if hole.OverLimit {
		g.Kind, g.Detail = OverLimit, "pending TCP bytes"
	}
	if c.http.seen && !c.isSIP {
		c.webGap(g)
	} else { // a hole in a stream that has shown nothing yet may hide its only message
		c.link.shard.gap(g)
	}
}

// Hole implements tcp.Sink.
func (f *framer) Hole(hole tcp.Hole) {
	f.gap(MissingTCP, hole)
	f.connection.link.shard.tcpBudget += f.held()
	f.discard()
}

// End implements tcp.Sink.
func (f *framer) End(fin bool) {
	f.connection.link.shard.tcpBudget += f.held()
	endsWithConnection := f.body != nil && f.body.UntilClose
	f.cutAll(fin || f.length < 0 || endsWithConnection)
	isMessage := f.head > 0 || startsMessage(f.buffer)
	if len(f.buffer) > 0 && isMessage {
		f.gap(UnfinishedMessage, tcp.Hole{After: f.marks[0].wire.Stamp, Before: f.marks[len(f.marks)-1].wire.Stamp})
	}
	f.discard()
}

// consume drops n bytes and returns the wire of the last frame that brought any of them.
func (f *framer) consume(n int) Wire {
	var last Wire
	done, from := 0, 0
	for i := range f.marks {
		m := &f.marks[i]
		if from < n && m.wire.Frame > last.Frame {
			last = m.wire
		}
		if from = m.end; m.end <= n {
			done = i + 1
		}
		m.end -= n
	}
	f.marks = f.marks[:copy(f.marks, f.marks[done:])]
	f.buffer = f.buffer[n:]
	f.scanned, f.head, f.length, f.http, f.body = 0, 0, 0, nil, nil
	return last
}

func (f *framer) cutAll(closed bool) {
	for len(f.buffer) > 0 && f.cutOne(closed) {
	}
}

// cutOne takes one message, or some bytes that are none. It is false if more bytes are needed.
func (f *framer) cutOne(closed bool) bool {
	if f.head > 0 {
		return f.cutBody(closed)
	}
	if blank := len(f.buffer) - len(bytes.TrimLeft(f.buffer, "\r\n")); blank > 0 {
		f.consume(blank) // keep-alives
		return true
	}
	if size := binaryLength(f.buffer); size > 0 {
		if len(f.buffer) < size {
			return false
		}
		message := f.buffer[:size]
		wire := f.consume(size)
		f.connection.link.binary(&wire, message)
		f.lost = false
		return true
	}
	if f.lost {
		return f.resync()
	}
	line, _, whole := bytes.Cut(f.buffer, []byte("\n"))
	if !whole && len(line) < longestStart {
		return false
	}
	isSIP := sip.IsStartLine(line)
	if f.lost = !isSIP && !web.IsStartLine(line); f.lost {
		return true
	}
	f.connection.isSIP = f.connection.isSIP || isSIP
	if f.head = headEnd(f.buffer, f.scanned); f.head == 0 {
		f.scanned = max(len(f.buffer)-3, 0)
		return false
	}
	if isSIP {
		f.length = bodyLength(f.buffer[:f.head])
	} else {
		f.startHTTP()
	}
	return true
}

// resync drops bytes up to the next message. A body need not end in a line
// break, so one may begin anywhere.
func (f *framer) resync() bool {
	if c := f.connection; !c.isSIP && !c.http.seen {
		if at := nextBinary(f.buffer); at > 0 {
			f.consume(at)
			return true
		}
	}
	at := nextStart(f.buffer)
	if at < 0 {
		f.consume(max(len(f.buffer)-binarySign, 0)) // keep what may be the first bytes of one
		return false
	}
	f.consume(at)
	if line, _, whole := bytes.Cut(f.buffer, []byte("\n")); whole && !sip.IsStartLine(line) && !web.IsStartLine(line) {
		f.consume(len(line))
	} else if f.lost = !whole && len(line) >= longestStart; f.lost {
		f.consume(len(line))
	}
	return true
}

func nextStart(b []byte) int {
	for i, c := range b {
		mayBeMethod := c >= 'A' && c <= 'U' && i+2 < len(b) && b[i+1] >= 'A' && b[i+1] <= 'Z'
		if !mayBeMethod {
			continue
		}
		if sip.Starts(b[i:]) || web.Starts(b[i:]) {
			return i
		}
	}
	return -1
}

// headEnd returns the length of the headers with their empty line, or 0.
func headEnd(b []byte, from int) int {
	for {
		at := bytes.IndexByte(b[from:], '\n')
		if at < 0 {
			return 0
		}
		switch from += at + 1; {
		case from < len(b) && b[from] == '\n':
			return from + 1
		case from+1 < len(b) && b[from] == '\r' && b[from+1] == '\n':
			return from + 2
		}
	}
}

func (f *framer) cutBody(closed bool) bool {
	if f.http != nil {
		return f.cutHTTP(closed)
	}
	size := f.sipSize(closed)
	if size < 0 {
		return false
	}
	message := f.buffer[:size]
	wire := f.consume(size)
	if size > limits.SIPMessage {
		f.connection.link.overLimit(&wire, "message size", false)
	} else {
		f.connection.link.sip(&wire, message)
	}
	return true
}
