package decode

import (
	"bytes"
	"encoding/binary"
	"errors"
	"net/netip"
	"slices"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/esp"
	"imscheck/internal/protocols/diameter"
	"imscheck/internal/protocols/inet"
	"imscheck/internal/protocols/sip"
)

// link is the traffic between two addresses.
type link struct {
	shard           *shard
	key             pair
	last            capture.Time
	listed, waiting bool
	deregistered    bool
	// settled is set once a check of its timers has left nothing for a later one to do.
	settled bool

	esp          *esp.Link
	unpaired     []unpaired // the latest REGISTER and 401 messages
	connections  map[ports]*connection
	ordered      []*connection
	idle         []idleConnection
	associations map[ports][]byte // unfinished SCTP messages
	carriesXCAP  bool
	webGaps      []*Gap // in HTTP, while none of it has been XCAP
	latestRun    *Gap   // so that a run of cut or unreadable frames makes one gap
}

func (l *link) datagram(d *capture.Datagram) {
	switch {
	case d.Damage != capture.Whole:
		l.damage(d)
	case d.Exported:
		l.exported(d)
	case d.Protocol == inet.ESP:
		l.secured().Receive(d)
	default:
		l.transport(d, d.Protocol, d.Payload, envelope{})
	}
}

func (l *link) secured() *esp.Link {
	if l.esp == nil {
		l.esp = l.shard.esp.NewLink(l)
	}
	return l.esp
}

// envelope is the ESP packet that something came in. It is zero for what was sent in clear.
type envelope struct {
	protection *esp.Protection
	sequence   uint32
}

func wireOf(d *capture.Datagram, protocol inet.Protocol, src, dst uint16, in envelope) Wire {
	return Wire{Stamp: d.Stamp, Src: netip.AddrPortFrom(d.Src, src), Dst: netip.AddrPortFrom(d.Dst, dst),
		Carrier: d.Carrier, Transport: protocol, Exported: d.Origin != capture.Packets, Origin: d.Origin, ESP: in.protection, Sequence: in.sequence}
}

func (l *link) transport(d *capture.Datagram, protocol inet.Protocol, b []byte, in envelope) {
	if len(b) < 8 {
		return
	}
	wire := wireOf(d, protocol, binary.BigEndian.Uint16(b), binary.BigEndian.Uint16(b[2:]), in)
	switch protocol {
	case inet.UDP:
		l.udp(&wire, b[8:])
	case inet.TCP:
		l.segment(&wire, b)
	case inet.SCTP:
		l.sctp(&wire, b)
	}
}

func (l *link) udp(wire *Wire, b []byte) {
	if capture.IsIKE(wire.Src.Port(), wire.Dst.Port(), b) {
		l.secured().NoteIKE()
	} else {
		l.sip(wire, b)
	}
}

func (l *link) exported(d *capture.Datagram) {
	wire := wireOf(d, d.Protocol, d.SrcPort, d.DstPort, envelope{})
	switch {
	case d.Protocol == inet.ESP:
		l.unreadable(&wire, espInText)
	case d.Protocol == inet.TCP && d.Origin != capture.Sngrep: // sngrep has framed its messages
		l.exportedTCP(&wire, d.Payload)
	default:
		l.whole(&wire, d.Payload)
	}
}

// whole takes in a message that its transport has framed.
func (l *link) whole(wire *Wire, b []byte) {
	if diameter.Length(b) > 0 {
		l.diameter(wire, b)
	} else {
		l.sip(wire, b)
	}
}

func (l *link) sip(wire *Wire, b []byte) {
	m, err := l.shard.parse(wire, b)
	if errors.Is(err, sip.ErrTooManyHeaders) {
		l.overLimit(wire, "header count", false)
		return
	}
	if err != nil {
		if why := unreadableAs(wire, b); why != "" {
			l.unreadable(wire, why)
		}
		return
	}
	if m.Exported && !l.usable(m) {
		return
	}
	l.shard.out.SIP = append(l.shard.out.SIP, m)
	if m.Method == sip.REGISTER {
		l.watchRegistration(m)
	}
}

func (l *link) overLimit(wire *Wire, limit string, web bool) {
	l.shard.gap(&Gap{Kind: OverLimit, Src: wire.Src.Addr(), Dst: wire.Dst.Addr(), After: wire.Stamp, Before: wire.Stamp, Detail: limit, Web: web})
}

var damageKinds = [...]GapKind{capture.Cut: CutFrame, capture.LaterFragmentsMissing: LaterFragments, capture.FirstFragmentMissing: FirstFragment}

func (l *link) damage(d *capture.Datagram) {
	if l.mayBeSignalling(d) {
		l.extend(Gap{Kind: damageKinds[d.Damage], Src: d.Src, Dst: d.Dst, After: d.Stamp, Before: d.Stamp})
	}
}

// mayBeSignalling keeps cut media and web browsing from casting doubt on a UE.
func (l *link) mayBeSignalling(d *capture.Datagram) bool {
	const enough = 16 // bytes to know a start line by
	b := d.Payload
	switch {
	case d.Exported:
		return sip.Starts(b)
	case d.Protocol == inet.UDP && len(b) >= 8+enough:
		return sip.Starts(bytes.TrimLeft(b[8:], "\r\n"))
	case d.Protocol == inet.TCP && len(b) >= 20:
		return l.carriesXCAP || l.cutSegmentMatters(d)
	}
	return d.Protocol != inet.SCTP
}

// Opened implements esp.Receiver.
func (l *link) Opened(d *capture.Datagram, protocol inet.Protocol, payload []byte, p *esp.Protection) {
	s := l.shard
	if s.options.KeepPlaintext {
		s.out.Plaintexts = append(s.out.Plaintexts, Plaintext{d.Stamp, d.Src, d.Dst, protocol, slices.Clone(payload), p})
	}
	in := envelope{p, binary.BigEndian.Uint32(d.Payload[4:])}
	switch {
	case protocol != inet.IPv4 && protocol != inet.IPv6:
		l.transport(d, protocol, payload, in)
	case p.IsIMS():
		l.tunnelMode(d, payload, in)
	default:
		s.tunnel(d.Stamp, payload)
	}
}

// tunnelMode takes a packet of SAs that were agreed behind NAT (TS 33.203 annex M). It
// keeps the outer addresses, since those are the ones that the UE's messages in clear have.
func (l *link) tunnelMode(outer *capture.Datagram, packet []byte, in envelope) {
	for _, d := range l.shard.peel(outer.Stamp, packet) {
		d.Src, d.Dst, d.Carrier = outer.Src, outer.Dst, outer.Carrier
		if d.Damage == capture.Whole {
			l.transport(&d, d.Protocol, d.Payload, in)
		} else {
			l.damage(&d)
		}
	}
}

// Unopened implements esp.Receiver.
func (l *link) Unopened(u *esp.Unopened) {
	s := l.shard
	s.unopened = append(s.unopened, u)
	s.gap(&Gap{Kind: UnopenedESP, Src: u.Src, Dst: u.Dst, After: u.First, Before: u.First, Unopened: u, Identity: u.Identity()})
	if !l.waiting {
		l.waiting, s.waiting = true, append(s.waiting, l)
	}
}

// Lost implements esp.Receiver.
func (l *link) Lost(loss esp.Loss) {
	l.shard.gap(&Gap{Kind: MissingESP, Src: loss.Src, Dst: loss.Dst, After: loss.After, Before: loss.Before, Count: loss.Packets, Identity: loss.Identity})
}

// Bound implements esp.Receiver.
func (l *link) Bound(sa esp.SA) {
	if l.shard.options.KeepSAs {
		l.shard.out.SAs = append(l.shard.out.SAs, sa)
	}
}

func (l *link) checkTimers(now capture.Time, final bool) {
	if l.settled {
		return
	}
	if l.esp != nil {
		if l.esp.CheckTimers(now, final); l.shard.forgetsSAs {
			l.esp.ForgetReplaced(now)
		}
	}
	l.ordered = slices.DeleteFunc(l.ordered, func(c *connection) bool {
		quiet := now.Sub(c.last) > connectionLife && !c.awaitsBytes()
		over, current := final || quiet, l.connections[c.key] == c
		if quiet && current && !final {
			c.checkTimers(now, false) // its holes come first
			l.keepIdle(c)
		}
		if c.checkTimers(now, over); over && current {
			delete(l.connections, c.key)
		}
		if over {
			l.shard.returnConnection(c)
		}
		return over
	})
	if now.Sub(l.last) > connectionLife {
		l.unpaired, l.associations = nil, nil
		if l.settled = len(l.ordered) == 0 && !l.waiting; l.settled {
			l.connections, l.ordered = nil, nil // empty, they would still take memory
		}
	}
}

func (l *link) hasState() bool {
	return l.esp != nil || l.connections != nil || l.unpaired != nil || l.associations != nil
}

// life is how long the link is kept without a packet.
func (l *link) life() time.Duration {
	lasting := l.esp != nil || len(l.idle) > 0
	if lasting && !l.deregistered {
		return securedLife
	}
	return linkLife
}
