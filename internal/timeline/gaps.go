package timeline

import (
	"slices"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
)

// Sent reports whether the gap is in what the UE sent, and not in what it received.
func (u *UE) Sent(g *decode.Gap) bool { return g.Src == u.Addr || u.sendsSIPFrom(g.Src) }

// owns is false for a gap in the SAs of another UE on the same address, as any is for a UE that registered without SAs.
func (u *UE) owns(g *decode.Gap) bool {
	if !u.sharesHost() {
		return true
	}
	if g.Identity != "" {
		return u.hasName(nameKey(g.Identity))
	}
	isInSAs := g.Kind == decode.UnopenedESP || g.Kind == decode.MissingESP || g.Kind == decode.UnansweredSYN
	hasNoSAs := u.registered && !u.secured && !u.SawESP
	return !isInSAs || !hasNoSAs
}

// ownerOfConnection returns the UE that has the port of a gap's TCP connection, or nil.
func (h *host) ownerOfConnection(g *decode.Gap) *UE {
	src, dst := g.SrcPort, g.DstPort
	if g.SYN != nil {
		src, dst = g.SYN.Src.Port(), g.SYN.Dst.Port()
	}
	if h.index == nil || g.Src == g.Dst {
		return nil
	}
	port := dst
	if g.Src == h.addr {
		port = src
	}
	// Several may have the port: the lines of a gateway, phones that announce the same one, or any that listen on that of SIP.
	u := h.withPort(int(port))
	isShared := func(other *UE) bool { return other != u && other.hasPort(port) }
	if u == nil || port == sip.DefaultPort {
		return nil
	}
	// A crowd is behind a NAT or in a load generator, where each connection has a port of its own.
	if len(h.ues) <= crowd && slices.ContainsFunc(h.ues, isShared) {
		return nil
	}
	return u
}

// crowd is how many UEs on one address are too many to ask each whether a gap is its own.
const crowd = 64

// addGap goes by the index in a crowd. That has only the latest UE of each name, which is enough where each is a subscriber.
func (h *host) addGap(g *decode.Gap) {
	if u := h.ownerOfConnection(g); u != nil {
		u.addGap(g)
		return
	}
	if g.Identity != "" && len(h.ues) > crowd {
		if u := h.withName(nameKey(g.Identity)); u != nil {
			u.addGap(g)
		}
		return
	}
	for _, u := range h.ues {
		u.addGap(g)
	}
}

func (u *UE) sharesHost() bool {
	return slices.ContainsFunc(u.hosts, func(h *host) bool { return len(h.ues) > 1 })
}

// hasGap is for placing messages. What a gap means for a verdict is for package witness to say.
func (t *Timeline) hasGap(from, to capture.Time) bool {
	return slices.ContainsFunc(t.Gaps, func(g *decode.Gap) bool { return g.MayHideSIP(from, to) })
}

// hidesRegistration reports whether the UE has used the SAs of the last challenge, unread, for an answer and a further REGISTER.
func (t *Timeline) hidesRegistration(g register) bool {
	const answerAndRefresh = 2
	before := g.Reg.Previous
	return g.CSeq > before.CSeq+answerAndRefresh && slices.ContainsFunc(t.Gaps, func(gap *decode.Gap) bool {
		unread := gap.Kind == decode.UnopenedESP || gap.Kind == decode.Unreadable
		return unread && t.UE.Sent(gap) && gap.MayHideSIP(before.Time, g.Time)
	})
}
