package timeline

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
)

// unowned is the traffic that no UE has. It is kept for a while, since an address may yet prove to be a UE's.
type unowned struct {
	strays map[netip.Addr]*stray
	kept   int // messages, over all addresses

	conversations []Conversation
	unopened      []*decode.Gap
}

// stray is what was seen of one address.
type stray struct {
	messages []*decode.SIP
	dropped  int // for want of room
	gaps     []*decode.Gap
	last     capture.Time
}

const (
	maxStrays        = 1 << 17
	strayLife        = 10 * time.Minute
	messagesPerStray = 256
	gapsPerStray     = 64
	// Past maxKept messages in all, each address keeps only its latest few.
	maxKept, latestFew = 1 << 15, 8
	maxConversations   = 64
)

// Conversation is the SIP between two hosts of which neither is known to be a UE.
type Conversation struct {
	Hosts    [2]netip.Addr
	Messages int
	// Caller is the first of the two to send a request that no proxy had passed on. It may be invalid.
	Caller netip.Addr
}

// Conversations returns the busiest first. They are counted only while the capture has shown no UE.
func (o *unowned) Conversations() []Conversation {
	return slices.SortedStableFunc(slices.Values(o.conversations), func(a, b Conversation) int { return cmp.Compare(b.Messages, a.Messages) })
}

// UnopenedBetween returns the first pairs of addresses, of no UE, whose ESP has not opened.
func (o *unowned) UnopenedBetween() [][2]netip.Addr {
	var pairs [][2]netip.Addr
	for _, g := range o.unopened {
		if pair := inFixedOrder(g.Src, g.Dst); g.Unopened.Packets > 0 && !slices.Contains(pairs, pair) {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

func inFixedOrder(a, b netip.Addr) [2]netip.Addr {
	if b.Less(a) {
		return [2]netip.Addr{b, a}
	}
	return [2]netip.Addr{a, b}
}

func (o *unowned) countConversation(m *decode.SIP) {
	hosts := inFixedOrder(m.Src.Addr(), m.Dst.Addr())
	i := slices.IndexFunc(o.conversations, func(c Conversation) bool { return c.Hosts == hosts })
	if i < 0 {
		if i = len(o.conversations); i == maxConversations {
			return
		}
		o.conversations = append(o.conversations, Conversation{Hosts: hosts})
	}
	c := &o.conversations[i]
	if c.Messages++; !c.Caller.IsValid() && m.IsRequest() && m.Method != sip.OPTIONS && oneHop(m) && !passedAProxy(m) {
		c.Caller = m.Src.Addr()
	}
}

func (o *unowned) stray(addr netip.Addr, at capture.Time) *stray {
	s := o.strays[addr]
	if s == nil {
		if len(o.strays) >= maxStrays {
			return nil
		}
		s = &stray{}
		o.strays[addr] = s
	}
	s.last = max(s.last, at)
	return s
}

func (d *Directory) keepStray(m *decode.SIP) {
	if d.count == 0 {
		d.countConversation(m)
	}
	sent, received := sighting{m, true}, sighting{m, false}
	mayBeFromUE, mayBeToUE := !d.isNode(sent), !d.isNode(received) && !received.isLocal()
	if !mayBeFromUE && !mayBeToUE {
		return
	}
	m = m.Copy()
	if mayBeFromUE {
		d.keep(m.Src.Addr(), m)
	}
	if mayBeToUE {
		d.keep(m.Dst.Addr(), m)
	}
}

func (o *unowned) keep(addr netip.Addr, m *decode.SIP) {
	s := o.stray(addr, m.Time)
	if s == nil {
		return
	}
	room := messagesPerStray
	if o.kept >= maxKept {
		room = latestFew
	}
	if over := len(s.messages) + 1 - room; over > 0 {
		clear(s.messages[:over])
		s.messages, s.dropped, o.kept = s.messages[over:], s.dropped+over, o.kept-over
	}
	s.messages, o.kept = append(s.messages, m), o.kept+1
}

func (o *unowned) keepStrayGap(g *decode.Gap) {
	if g.Unopened != nil && len(o.unopened) < maxConversations {
		o.unopened = append(o.unopened, g)
	}
	for _, addr := range []netip.Addr{g.Src, g.Dst} {
		if s := o.stray(addr, g.Before.Time); s != nil {
			s.gaps = remember(s.gaps, g, gapsPerStray)
		}
	}
}

// expire forgets the addresses that have fallen quiet, bar a tunnel's lone fragments, which may be any UE's.
func (o *unowned) expire(now capture.Time) {
	for addr, s := range o.strays {
		if now.Sub(s.last) <= strayLife {
			continue
		}
		o.kept, s.messages = o.kept-len(s.messages), nil
		if !slices.ContainsFunc(s.gaps, func(g *decode.Gap) bool { return g.Kind == decode.FirstFragment }) {
			delete(o.strays, addr)
		}
	}
}

// adoptMessages gives a new UE what it sent and received before the message that showed it to be one.
func (d *Directory) adoptMessages(u *UE, first sighting) {
	kept := d.strays[u.Addr]
	if kept == nil {
		return
	}
	before := len(kept.messages)
	kept.messages = slices.DeleteFunc(kept.messages, func(m *decode.SIP) bool {
		for _, s := range [...]sighting{{m, true}, {m, false}} {
			if s.isOfSameDevice(first) {
				d.give(u, s)
				return true
			}
		}
		return false
	})
	d.kept -= before - len(kept.messages)
	if !first.isLocal() { // else they may be the network's own
		u.SetAside, kept.dropped = kept.dropped, 0
	}
}

// isOfSameDevice reports whether an earlier message has the UE of a later one at the same end.
func (s sighting) isOfSameDevice(later sighting) bool {
	own, peer := s.ends()
	laterOwn, laterPeer := later.ends()
	switch {
	case own.Addr() != laterOwn.Addr():
		return false
	case own == laterOwn:
		return true
	case s.isLocal():
		return false
	case s.CallID == later.CallID:
		return true
	}
	// Between unprotected ports over UDP a UE keeps to one, so another is another phone's.
	keepsItsPort := s.Transport == udp && later.Transport == udp && s.ESP == nil && later.ESP == nil && peer == laterPeer
	return !keepsItsPort
}

func (d *Directory) adoptGaps(u *UE, addr netip.Addr) {
	if s := d.strays[addr]; s != nil {
		for _, g := range s.gaps {
			u.addGap(g)
		}
		s.gaps = nil
	}
}
