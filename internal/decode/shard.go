package decode

import (
	"slices"

	"imscheck/internal/capture"
	"imscheck/internal/decode/tcp"
	"imscheck/internal/esp"
)

// shard decodes some of the links. Only one goroutine uses it at a time.
type shard struct {
	options       Options
	queue         []*capture.Datagram // its share of the batch
	links         map[pair]*link
	ordered       []*link // so that timers are checked in a fixed order
	waiting       []*link // that hold ESP
	esp           *esp.Table
	inner         capture.Peeler
	tunnelled     []capture.Datagram // waiting to be decoded
	tcpBudget     int
	forgetsSAs    bool
	out           Output
	store         *Store  // has the messages in out; nil until there is one
	newlyUnpaired []*link // whose unpaired messages may be in it
	// These are used again, to spare an allocation for each packet.
	segment          tcp.Segment[Wire]
	marks            [1]mark
	spare            [][]byte
	spareStores      spareStores
	spareConnections []*connection

	gaps     [gapKinds]int
	limits   map[string]int
	unopened []*esp.Unopened
}

func (s *shard) datagram(d *capture.Datagram) {
	s.route(d)
	s.drainTunnels()
}

func (s *shard) route(d *capture.Datagram) {
	key := pairOf(d.Src, d.Dst)
	l := s.links[key]
	if l == nil {
		l = &link{shard: s, key: key}
	}
	l.last, l.settled = max(l.last, d.Time), false
	l.datagram(d)
	// Most TCP is of no interest and leaves no state behind.
	if !l.listed && l.hasState() {
		l.listed = true
		s.links[key], s.ordered = l, append(s.ordered, l)
	}
}

// tunnel queues what was inside tunnel-mode ESP. It is not decoded at once,
// since it may be ESP again and the outer plaintext is in the same workspace.
func (s *shard) tunnel(at capture.Stamp, packet []byte) { s.peeler().Inner(at, packet) }

// peeler returns the Peeler whose datagrams join the queue.
func (s *shard) peeler() *capture.Peeler {
	if s.inner.Emit == nil {
		s.inner.Media = func(p *capture.RTP) { s.out.RTP = append(s.out.RTP, *p) }
		s.inner.Emit = func(d *capture.Datagram) {
			kept := *d
			kept.Payload = slices.Clone(d.Payload)
			s.tunnelled = append(s.tunnelled, kept)
		}
	}
	return &s.inner
}

// peel returns the datagrams in a packet, for a caller that decodes them itself.
func (s *shard) peel(at capture.Stamp, packet []byte) []capture.Datagram {
	waiting := len(s.tunnelled)
	s.tunnel(at, packet)
	inner := slices.Clone(s.tunnelled[waiting:])
	s.tunnelled = s.tunnelled[:waiting]
	return inner
}

// drainTunnels ends because each level is shorter than the one around it.
func (s *shard) drainTunnels() {
	for i := 0; i < len(s.tunnelled); i++ {
		d := s.tunnelled[i]
		s.route(&d)
	}
	s.tunnelled = s.tunnelled[:0]
}

func (s *shard) gap(g *Gap) {
	g.Count = max(g.Count, 1)
	s.gaps[g.Kind] += g.Count
	if g.Kind == OverLimit {
		if s.limits == nil {
			s.limits = map[string]int{}
		}
		s.limits[g.Detail]++
	}
	s.out.Gaps = append(s.out.Gaps, g)
}

func (s *shard) retry(now capture.Time, final bool) {
	for i := 0; i < len(s.waiting); i++ { // an opened tunnel may add to the list
		s.waiting[i].esp.Retry(now, final)
		s.drainTunnels()
	}
	s.waiting = slices.DeleteFunc(s.waiting, func(l *link) bool {
		l.waiting = l.esp.Waiting()
		return !l.waiting
	})
}

func (s *shard) checkTimers(now capture.Time, final bool) {
	if s.inner.Expire(now); final {
		s.inner.Flush()
	}
	s.drainTunnels()
	for _, l := range s.ordered {
		l.checkTimers(now, final)
	}
	s.drainTunnels()    // HEP may have been behind a hole
	s.retry(now, final) // a 401 may have been behind a hole
	s.ordered = slices.DeleteFunc(s.ordered, func(l *link) bool {
		idle := !l.waiting && now.Sub(l.last) > l.life()
		if idle {
			l.checkTimers(now, true)
			delete(s.links, l.key)
		}
		return idle
	})
	s.unopened = slices.DeleteFunc(s.unopened, func(u *esp.Unopened) bool { return u.Packets == 0 })
}

// A spare buffer holds a message of a few segments.
const (
	spareSize = 4096
	spares    = 16
)

// takeBuffer may be called only while there are spares. Each comes back, so their memory is bounded.
func (s *shard) takeBuffer() []byte {
	b := s.spare[len(s.spare)-1]
	if s.spare = s.spare[:len(s.spare)-1]; b == nil {
		b = make([]byte, 0, spareSize)
	}
	return b
}

func (s *shard) returnBuffer(b []byte) {
	if b != nil {
		s.spare = append(s.spare, b[:0])
	}
}

// newConnection takes the memory of one that is over if it can, since a UE's comes back to life at each refresh.
func (s *shard) newConnection() *connection {
	last := len(s.spareConnections) - 1
	if last < 0 {
		return new(connection)
	}
	c := s.spareConnections[last]
	s.spareConnections = s.spareConnections[:last]
	return c
}

// returnConnection is for one that its link no longer lists.
func (s *shard) returnConnection(c *connection) {
	const most = 1024
	if len(s.spareConnections) < most {
		*c = connection{}
		s.spareConnections = append(s.spareConnections, c)
	}
}
