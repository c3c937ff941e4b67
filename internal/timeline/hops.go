package timeline

import (
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
)

// This file compares two sightings: whether they are of one message on two legs, and which is nearer to the UE.

// comesBefore reports whether a message is nearer to the UE than another sighting of it, whatever their times.
func (s sighting) comesBefore(other sighting) bool {
	switch {
	case s.Src.Addr() == other.Dst.Addr():
		return false
	case s.Dst.Addr() == other.Src.Addr() || s.hasMoreHopsLeft(other):
		return true
	}
	return s.Body != "" && s.hasOriginOf(other) && namesAnAddressOf(originLine(s.Body), s)
}

// passesOn reports whether a message carries another one hop further. A node may write its own Call-ID,
// tags and identity, and the devices that a call forks to share some of those, so no one sign is enough.
// first is whichever of the two the capture has first.
func (s sighting) passesOn(original sighting, first sending) bool {
	if s.Dst.Addr() == original.Dst.Addr() || s.hasMoreHopsLeft(original) {
		return false
	}
	if s.hasOriginOf(original) && namesAnAddressOf(originLine(s.Body), original) {
		return true
	}
	isSameParty := isName(s.ownName()) && s.ownName() == original.ownName()
	if tag := s.ownTag(); tag != "" && tag == original.ownTag() {
		return isSameParty || s.CallID == original.CallID
	}
	isSameDevice := s.sharesHeader(original, sip.PAccessNetworkInfo) || s.sharesHeader(original, sip.PPreferredIdentity)
	if !isSameParty || !isSameDevice {
		return false
	}
	return !areOfTwoDevices(s.Message, original.Message) && !s.answersAForkOf(original) && !first.wasRefused()
}

func areOfTwoDevices(a, b *sip.Message) bool {
	one, other := instanceOf(a), instanceOf(b)
	return one != "" && other != "" && one != other
}

// answersAForkOf reports whether two responses are to one request that proxies took to two places.
func (s sighting) answersAForkOf(other sighting) bool {
	if s.IsRequest() || oneHop(s.SIP) || oneHop(other.SIP) {
		return false
	}
	own, others := s.List(sip.Via), other.List(sip.Via)
	return len(own) > 0 && slices.Contains(others, own[len(own)-1])
}

// wasRefused reports whether a request has failed, so that one like it may be the UE's next try, from another address.
func (s sending) wasRefused() bool {
	return s.IsRequest() && slices.ContainsFunc(s.sender.held.latest(lastFew), func(m sighting) bool { return m.Status >= 300 && m.Branch == s.Branch })
}

func (s sighting) hasOriginOf(other sighting) bool {
	origin := originLine(s.Body)
	return origin != "" && origin == originLine(other.Body)
}

func (s sighting) hasMoreHopsLeft(original sighting) bool {
	own, _ := s.Number(sip.MaxForwards)
	before, has := original.Number(sip.MaxForwards)
	return has && own > before
}

func (s sighting) sharesHeader(other sighting, h sip.Header) bool {
	return s.Has(h) && s.Get(h) == other.Get(h)
}

// originLine returns the value of o= in an SDP body, or "".
func originLine(body string) string {
	_, rest, _ := strings.Cut(body, "\no=")
	line, _, _ := strings.Cut(rest, "\n")
	return strings.TrimSpace(line)
}

// namesAnAddressOf is false for an o= line that any phone of the model may write, as with 127.0.0.1.
func namesAnAddressOf(origin string, sender sighting) bool {
	return slices.Contains(strings.Fields(origin), sender.Src.Addr().String())
}

// answersALaterHop reports whether a response is to a request that had come further than that of another, presumed, UE.
func (s sending) answersALaterHop(other sending) bool {
	own, has := s.request()
	others, otherHas := other.request()
	return has && otherHas && other.sender.isOnlyPresumed() && others.hasMoreHopsLeft(own)
}

// request returns the one that a response answers, if its sender has just received it.
func (s sending) request() (sighting, bool) {
	for _, m := range s.sender.held.latest(lastFew) {
		if !m.fromUE && m.IsRequest() && m.Branch == s.Branch {
			return m, true
		}
	}
	return sighting{}, false
}
