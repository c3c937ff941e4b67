package esp

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/protocols/inet"
	"imscheck/internal/support/limits"
)

const (
	// A packet that can be read without keys waits this long for keys to verify it.
	readableWait = 5 * time.Second
	reorderWait  = 20 * time.Second
	heldOverhead = 160
	// An SPI is looked for in this many agreements: the old SAs, the new ones and a failed try.
	liveAgreements = 3
)

// Table is what the links of one goroutine share.
type Table struct {
	ring *Keyring
	work workspace
	searches
	budget int // bytes of ESP that may still be held
	sas    int // that its links have had
}

// NewTable returns a Table that may hold budget bytes of ESP for keys that come later.
func NewTable(ring *Keyring, budget int) *Table { return &Table{ring: ring, budget: budget} }

// Receiver is told what becomes of the packets of a link.
type Receiver interface {
	// Opened gets a packet with its plaintext, which is valid during the call.
	Opened(d *capture.Datagram, protocol inet.Protocol, payload []byte, p *Protection)
	Unopened(*Unopened)
	Lost(Loss)
	// Bound tells of an SA whose transform has been found.
	Bound(SA)
}

// SA is a security association as it was found to be.
type SA struct {
	capture.Stamp
	Src, Dst netip.Addr
	SPI      uint32
	Transform
}

// Link is the ESP between two addresses.
type Link struct {
	table      *Table
	to         Receiver
	ordered    []*sa
	sas        map[saKey]*sa // nil while there are few
	recent     []*Agreement  // newest first
	agreements int
	waiting    []*Unopened
	overflow   *Unopened
	held       int
	sawIKE     bool
}

type saKey struct {
	dst netip.Addr
	spi uint32
}

type sa struct {
	saKey
	src        netip.Addr
	named      []*Agreement // that announce this SPI, newest first
	seq        sequence
	opener     *opener
	protection *Protection
	stale      bool // announced again since it was bound
	unopened   *Unopened
	tried      attempt
	cause      Cause
	searchCut  bool
}

// NewLink returns a link that reports to the receiver.
func (t *Table) NewLink(to Receiver) *Link { return &Link{table: t, to: to} }

// fewSAs is up to how many a link does without a map, which would take more memory than the SAs of one UE.
const fewSAs = 16

// find returns nil for an SA that the link does not have.
func (l *Link) find(key saKey) *sa {
	if l.sas != nil {
		return l.sas[key]
	}
	for _, s := range slices.Backward(l.ordered) { // the newest are those in use
		if s.saKey == key {
			return s
		}
	}
	return nil
}

// sa finds or adds an SA. It is nil over the limit.
func (l *Link) sa(src, dst netip.Addr, spi uint32) *sa {
	s := l.find(saKey{dst, spi})
	if s != nil || len(l.ordered) >= limits.SAsPerLink {
		return s
	}
	s = &sa{saKey: saKey{dst, spi}, src: src}
	l.table.sas++
	switch l.ordered = append(l.ordered, s); {
	case l.sas != nil:
		l.sas[s.saKey] = s
	case len(l.ordered) > fewSAs:
		l.sas = map[saKey]*sa{}
		for _, each := range l.ordered {
			l.sas[each.saKey] = each
		}
	}
	return s
}

func newestFirst(list []*Agreement, a *Agreement) []*Agreement {
	return append([]*Agreement{a}, list[:min(len(list), liveAgreements-1)]...)
}

// Agree tells the link of a security agreement. It ignores a repeat.
func (l *Link) Agree(a *Agreement) {
	if slices.ContainsFunc(l.recent, func(old *Agreement) bool {
		return old.Challenge == a.Challenge && slices.Equal(old.NetworkSPIs, a.NetworkSPIs)
	}) {
		return
	}
	l.agreements++
	l.recent = newestFirst(l.recent, a)
	alone := []*Agreement{a} // shared, since most SAs are announced once
	name := func(src, dst netip.Addr, spis []uint32) {
		for _, spi := range spis {
			s := l.sa(src, dst, spi)
			if s == nil {
				continue
			}
			if s.stale = true; len(s.named) == 0 {
				s.named = alone
			} else {
				s.named = newestFirst(s.named, a)
			}
			if u := s.unopened; u != nil && u.First.Time < a.Time {
				s.unopened = nil // what follows is under other keys
			}
			if !s.seq.started {
				s.seq = sequence{started: true, since: a.Stamp, at: a.Stamp}
			} else if s.seq.at.Time <= a.Time {
				s.seq.renewed = true
			}
		}
	}
	name(a.UE, a.Network, a.NetworkSPIs)
	name(a.Network, a.UE, a.UESPIs)
}

// NoteIKE tells the link that its two hosts speak IKEv2, which makes keys of its own.
func (l *Link) NoteIKE() { l.sawIKE = true }

// candidates returns the agreements that an SA may belong to. One that nobody
// announced is tried with the latest keys, so that a wrong SPI can be named.
func (l *Link) candidates(s *sa) []*Agreement {
	if len(s.named) > 0 {
		return s.named
	}
	return l.recent
}

// Receive takes in a whole ESP packet.
func (l *Link) Receive(d *capture.Datagram) {
	if len(d.Payload) < headerLength {
		return
	}
	spi := binary.BigEndian.Uint32(d.Payload)
	s := l.sa(d.Src, d.Dst, spi)
	if s == nil {
		if l.overflow == nil {
			l.overflow = &Unopened{Src: d.Src, Dst: d.Dst, SPI: spi, link: l, First: d.Stamp, cause: TooManySAs}
			l.to.Unopened(l.overflow)
		}
		l.overflow.Last = d.Stamp
		l.overflow.Packets++
		return
	}
	s.seq.note(binary.BigEndian.Uint32(d.Payload[4:]), d.Stamp)
	if !l.open(d, s, &s.tried) {
		l.hold(d, s)
	}
}

func (l *Link) deliver(d *capture.Datagram, s *sa, out opening) {
	if a := s.protection.agreement; a != nil && s.protection.Verified() {
		if d.Src == a.UE {
			a.fromUE++
		} else {
			a.ikProved, a.ckProved = true, a.ckProved || s.protection.Cipher != Null
		}
	}
	l.to.Opened(d, out.protocol, out.payload, s.protection)
}

func (l *Link) open(d *capture.Datagram, s *sa, tried *attempt) bool {
	work, ring := &l.table.work, l.table.ring
	if s.opener != nil && s.opener.checksICV() {
		if out := s.opener.open(work, d.Payload, true); out.payload != nil {
			l.deliver(d, s, out)
			return true
		}
	}
	if tried.agreements != l.agreements {
		*tried = attempt{agreements: l.agreements, ring: ring.version}
	} else if tried.ring != ring.version {
		tried.ring, tried.count = ring.version, 0
	}
	if tried.count < attemptsPerChange {
		found, cause := l.bind(d, s, tried)
		if found.opener != nil {
			if found.opener.checksICV() {
				*tried = attempt{}
			} else {
				tried.count = attemptsPerChange
			}
			l.adopt(d, s, found)
			l.deliver(d, s, found.out)
			return true
		}
		if s.cause = cause; len(ring.keys) > fewKeys {
			tried.keys = len(ring.keys)
		}
		tried.count++
	}
	if s.opener != nil && !s.opener.checksICV() && !s.stale {
		if out := s.opener.open(work, d.Payload, false); out.payload != nil {
			l.deliver(d, s, out)
			return true
		}
	}
	return false
}

func (l *Link) adopt(d *capture.Datagram, s *sa, found binding) {
	suite := found.opener.Suite
	if !found.opener.checksICV() {
		suite.Integrity = Unchecked
	}
	if a := found.agreement; a != nil && found.key != nil {
		a.key, a.opener = found.key, found.opener
	}
	if s.opener != found.opener {
		l.to.Bound(SA{Stamp: d.Stamp, Src: d.Src, Dst: d.Dst, SPI: s.spi, Transform: found.opener.Transform})
	}
	s.opener, s.stale = found.opener, false
	s.protection = &Protection{SPI: s.spi, Suite: suite, agreement: found.agreement, fromAKA: found.key != nil, sa: s, link: l}
	if a := found.agreement; a != nil && a.key != nil && a.opener == found.opener && len(s.named) == 1 {
		if s.protection.ik = &a.key.IK; d.Src != a.UE {
			a.provedIK = &a.key.IK
		}
		s.protection.reused = slices.ContainsFunc(l.recent, func(old *Agreement) bool {
			return old.Time < a.Time && old.Challenge.RAND != a.Challenge.RAND && old.provedIK != nil && *old.provedIK == a.key.IK
		})
	}
}

func (l *Link) hold(d *capture.Datagram, s *sa) {
	corrupt := s.opener != nil && !s.stale
	u := s.unopened
	isFirst := u == nil || u.Packets == 0
	isLaterDamage := !isFirst && corrupt && d.Time.Sub(u.Last.Time) > reorderWait
	if isFirst || isLaterDamage {
		u = &Unopened{Src: d.Src, Dst: d.Dst, SPI: s.spi, Sequence: binary.BigEndian.Uint32(d.Payload[4:]),
			First: d.Stamp, cause: s.cause, sa: s, link: l, inUDP: d.InUDP, tried: s.tried}
		l.describe(u)
		if corrupt {
			u.cause = Corrupt
		} else {
			null, _ := openNull(&l.table.work, d.Payload)
			u.readable = null != nil
		}
		s.unopened, l.waiting = u, append(l.waiting, u)
		l.to.Unopened(u)
	}
	u.Last = d.Stamp
	u.Packets++
	size := len(d.Payload) + heldOverhead
	if l.held+size > limits.HeldESP || size > l.table.budget {
		if u.readable {
			l.release(u, []capture.Datagram{*d})
		} else {
			u.Dropped++
		}
		return
	}
	kept := *d
	kept.Payload = bytes.Clone(d.Payload)
	u.held = append(u.held, kept)
	l.held += size
	l.table.budget -= size
}

func (l *Link) describe(u *Unopened) {
	if candidates := l.candidates(u.sa); len(candidates) > 0 && u.agreement == nil {
		u.agreement = candidates[0]
		u.Unannounced = len(u.sa.named) == 0 && len(u.agreement.UESPIs) > 0
	}
}

func (l *Link) takeHeld(u *Unopened) []capture.Datagram {
	held := u.held
	u.held = nil
	for i := range held {
		size := len(held[i].Payload) + heldOverhead
		l.held -= size
		l.table.budget += size
	}
	return held
}

// release reads null encryption with no key, after what was held before more.
func (l *Link) release(u *Unopened, more []capture.Datagram) {
	u.readable = false
	for _, d := range append(l.takeHeld(u), more...) {
		if o, out := openNull(&l.table.work, d.Payload); o != nil {
			u.Packets--
			if u.sa.opener != o || u.sa.stale {
				l.adopt(&d, u.sa, binding{opener: o, agreement: u.agreement})
			}
			l.deliver(&d, u.sa, out)
		}
	}
}

// retry opens what the keys and agreements that came since make possible.
func (l *Link) retry(u *Unopened) {
	if u.tried.ring == l.table.ring.version && u.tried.agreements == l.agreements {
		return
	}
	l.describe(u)
	opened := false
	for i := range u.held {
		if !opened && i == attemptsPerChange {
			break
		}
		if l.open(&u.held[i], u.sa, &u.tried) {
			opened = true
			u.Packets--
		}
	}
	u.tried.ring, u.tried.agreements = l.table.ring.version, l.agreements
	if opened {
		l.takeHeld(u)
	} else if u.cause != Corrupt {
		u.cause = max(u.cause, u.sa.cause)
	}
}

// Waiting reports whether packets are held for keys that may still come.
func (l *Link) Waiting() bool { return len(l.waiting) > 0 }

// Retry tries the held packets again. At the end of the capture, final is set.
func (l *Link) Retry(now capture.Time, final bool) {
	// A packet that opens may hold the agreement for the next, so go round until nothing changes.
	for before := -1; before != l.agreements; {
		before = l.agreements
		for _, u := range slices.Clone(l.waiting) {
			l.retry(u)
			hasWaited := final || now.Sub(u.First.Time) > readableWait
			if u.readable && hasWaited {
				l.release(u, nil)
			}
		}
	}
	l.waiting = slices.DeleteFunc(l.waiting, func(u *Unopened) bool { return len(u.held) == 0 })
}

// CheckTimers reports the holes in sequence numbers that can no longer be filled, and lets quiet SAs rest.
func (l *Link) CheckTimers(now capture.Time, final bool) {
	for _, s := range l.ordered {
		if l.table.sas > restFrom && now.Sub(s.seq.at.Time) > restAfter {
			s.opener.rest()
		}
		s.seq.holes = slices.DeleteFunc(s.seq.holes, func(h hole) bool {
			old := final || now.Sub(h.before.Time) > reorderWait
			if old {
				l.to.Lost(Loss{Src: s.src, Dst: s.dst, After: h.after, Before: h.before, Packets: int(h.last-h.first) + 1, Identity: s.identity()})
			}
			return old
		})
	}
}
