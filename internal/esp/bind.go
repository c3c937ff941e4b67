package esp

import (
	"slices"

	"imscheck/internal/capture"
)

// attempt remembers a miss, so that an SA without keys costs no search per packet.
type attempt struct {
	ring, agreements int // their versions at the time
	keys             int // how many keys were searched
	count            int
}

// A first packet may be corrupt, so a miss is only believed after this many.
const attemptsPerChange = 3

// binding is a transform that opens a packet.
type binding struct {
	opener    *opener
	agreement *Agreement
	key       *Key
	out       opening
}

// binder looks for the keys of one packet.
type binder struct {
	*Table
	packet []byte
	found  binding
	ikFits bool
	cut    bool // the search gave up
}

func (b *binder) tryOpener(o *opener) bool {
	if o == nil {
		return false
	}
	out := o.open(&b.work, b.packet, false)
	if out.authentic && o.checksICV() {
		b.ikFits = true
	}
	b.found.opener, b.found.out = o, out
	return out.payload != nil
}

func (b *binder) tryKey(k Key, suites []Suite) bool {
	for _, s := range suites {
		for _, t := range Derive(s, k.CK, k.IK) {
			if b.tryOpener(newOpener(t)) {
				b.found.key = new(k)
				return true
			}
		}
	}
	return false
}

func (b *binder) tryKeys(keys []Key, suites []Suite) bool {
	return slices.ContainsFunc(keys, func(k Key) bool { return b.tryKey(k, suites) })
}

// tryGiven tries the SAs that were stated outright. Their addresses are not
// compared, since NAT may have changed them and the ICV is better proof.
func (b *binder) tryGiven(spi uint32) bool {
	return slices.ContainsFunc(b.ring.ForSPI(spi), func(sa GivenSA) bool { return b.tryOpener(newOpener(sa.Transform)) })
}

// bind finds a transform for the packet, from the likeliest to the dearest.
func (l *Link) bind(d *capture.Datagram, s *sa, tried *attempt) (binding, Cause) {
	b := binder{Table: l.table, packet: d.Payload}
	candidates := l.candidates(s)
	var newest *Agreement
	if len(candidates) > 0 {
		newest = candidates[0]
	}
	for _, a := range candidates {
		b.found.agreement = a
		if b.tryOpener(a.opener) {
			return b.found, 0
		}
		keys := make([]Key, 0, 4)
		if a.key != nil {
			keys = append(keys, *a.key)
		}
		keys = b.ring.appendLikely(keys, a)
		if b.tryKeys(keys, a.Suites) || b.tryKeys(keys, imsSuites) {
			return b.found, 0
		}
	}
	b.found.agreement = newest
	if b.tryGiven(s.spi) || b.tryGiven(0) || b.search(tried.keys, newest) {
		return b.found, 0
	}
	s.searchCut = s.searchCut || b.cut
	switch {
	case b.ikFits:
		return binding{}, WrongCK
	case b.ring.version == 0:
		return binding{}, NoKeys
	}
	return binding{}, NoneFits
}
