package timeline

import (
	"net/netip"
	"slices"

	"imscheck/internal/protocols/sip"
)

// This file keeps a UE one where the capture has both sides of a NAT, and so each packet under two addresses.

// translation is an end of the UE as one side of the NAT has it, with its port on the side that the UE is known by.
type translation struct {
	seen netip.AddrPort
	port uint16
}

// translatedSender returns the UE that has just sent this very request from another address, or nil.
// It looks only at a port that is new, since the first request there settles it for the rest.
func (d *Directory) translatedSender(s sighting) *UE {
	if !s.IsRequest() || !oneHop(s.SIP) {
		return nil
	}
	if h := d.hosts[s.Src.Addr()]; h != nil && h.isSettled(s) {
		return nil
	}
	var inside *UE
	if addr, ok := sip.HostAddr(s.TopVia().Host); ok && d.hosts[addr] != nil {
		inside = d.hosts[addr].withLeg(s.leg())
	}
	for _, u := range [...]*UE{inside, d.byName[s.ownName()]} {
		if original, found := u.originalOf(s); found {
			d.addTranslation(u, translation{s.Src, original.Src.Port()})
			return u
		}
	}
	if s.Method == sip.REGISTER {
		return nil
	}
	// In the middle of a call the UE may have shown neither its inner address nor its name.
	for original := range d.sentLike(s) {
		if s.isCopyOf(original.sighting) && s.sharesHeader(original.sighting, sip.Via) {
			d.addTranslation(original.sender, translation{s.Src, original.Src.Port()})
			return original.sender
		}
	}
	return nil
}

func (s sighting) isCopyOf(old sighting) bool {
	return s.Branch != "" && s.repeats(old) && s.FromTag == old.FromTag
}

// isSettled reports whether the source of a request is known: as a UE's own end, or as a translated one.
func (h *host) isSettled(s sighting) bool {
	u := h.withPort(int(s.Src.Port()))
	if u == nil {
		return false
	}
	return u.Addr == h.addr || u.translationOf(s.Src) != nil
}

// originalOf returns one of the UE's latest requests of which s is a copy from another address. The UE may be nil.
func (u *UE) originalOf(s sighting) (sighting, bool) {
	const latest = 16
	if u == nil || u.Addr == s.Src.Addr() {
		return sighting{}, false
	}
	for _, old := range u.held.latest(latest) {
		if s.isCopyOf(old) {
			return old, true
		}
	}
	return sighting{}, false
}

func (d *Directory) addTranslation(u *UE, t translation) {
	addr := t.seen.Addr()
	if !u.sendsSIPFrom(addr) && len(u.hosts) < addressesPerUE {
		d.settle(u, addr)
	}
	u.translations = remember(u.translations, t, portsPerUE)
}

func (u *UE) translationOf(end netip.AddrPort) *translation {
	if i := slices.IndexFunc(u.translations, func(t translation) bool { return t.seen == end }); i >= 0 {
		return &u.translations[i]
	}
	return nil
}

// untranslated returns a message as it was on the side of the NAT that the UE is known by, so that the rules see one address.
func (u *UE) untranslated(s sighting) sighting {
	own, _ := s.ends()
	if own.Addr() == u.Addr || u.HadAddress(own.Addr()) {
		return s
	}
	port := own.Port()
	if t := u.translationOf(own); t != nil {
		port = t.port
	}
	m := *s.SIP
	if s.fromUE {
		m.Src = netip.AddrPortFrom(u.Addr, port)
	} else {
		m.Dst = netip.AddrPortFrom(u.Addr, port)
	}
	return sighting{&m, s.fromUE}
}
