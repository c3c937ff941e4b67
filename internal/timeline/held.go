package timeline

import (
	"slices"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/compact"
)

// held is the SIP of a UE that waits to be judged, in the order that it came.
type held struct {
	packed   []compact.Packed
	unpacked []*heldMessage // these follow the packed ones, and are lent by a page
	count    int
	size     int          // of their texts
	since    capture.Time // of the first
	// serial counts the messages of the capture up to the first unpacked one.
	serial int
	// leftAt is the count at the UE's latest REGISTER if that asks to de-register, or else 0.
	leftAt int
	// registerAt is the count at the REGISTER that waits for a final response, or else 0.
	registerAt   int
	registerTime capture.Time
}

// heldMessage is a sighting that is not parsed.
type heldMessage struct {
	wire   decode.Wire
	source sip.Source
	fromUE bool
}

// parse returns the sighting in memory of its own.
func (m *heldMessage) parse() sighting {
	var own decode.Store
	return m.copyTo(&own)
}

// copyTo returns the sighting in memory that the store lends.
func (m *heldMessage) copyTo(store *decode.Store) sighting {
	lent := *m
	lent.source.Raw = store.Texts.Copy(m.source.Raw)
	return lent.parseInto(store)
}

// parseInto leaves the text where it is.
func (m *heldMessage) parseInto(store *decode.Store) sighting {
	s := sighting{store.New(&m.wire), m.fromUE}
	s.Message = m.source.Restore(s.Message)
	return s
}

func (d *Directory) hold(u *UE, s sighting) {
	h := &u.held
	if d.given++; len(h.unpacked) == 0 {
		h.serial, d.waiting = d.given, append(d.waiting, waiter{u, d.given})
		h.unpacked = make([]*heldMessage, 0, 4)
	}
	if h.count == 0 {
		h.since = s.Time
	}
	h.unpacked, h.count, h.size = append(h.unpacked, d.lend(s)), h.count+1, h.size+len(s.Raw)
	if s.fromUE && s.IsRequest() && s.Method == sip.REGISTER {
		if h.leftAt = 0; asksToLeave(s.Message) {
			h.leftAt = h.count
		}
	}
}

// Pack compresses the messages that wait to be judged, which changes nothing but their size. UEs may be packed in parallel.
func (u *UE) Pack() {
	h := &u.held
	packed := compact.Pack(&u.directory.backlogs, &h.unpacked, func(c *compact.Coder, all *[]*heldMessage) {
		for _, m := range *all {
			codeHeld(c, m)
		}
	})
	h.packed, h.unpacked = append(h.packed, packed), nil
}

// unpack appends the messages of one of the packed parts to a list, in memory that the store lends.
func unpack(list []sighting, part compact.Packed, store *decode.Store) []sighting {
	compact.Unpack(&store.Texts, part, &list, func(c *compact.Coder, list *[]sighting) {
		for c.HasMore() {
			var m heldMessage
			codeHeld(c, &m)
			*list = append(*list, m.parseInto(store))
		}
	})
	return list
}

func codeHeld(c *compact.Coder, m *heldMessage) {
	codeWire(c, &m.wire)
	codeSource(c, &m.source)
	c.Bool(&m.fromUE)
}

// latest returns copies of the last n messages, or of all if there are fewer.
func (h *held) latest(n int) []sighting {
	var messages []sighting
	for _, m := range h.unpacked[max(len(h.unpacked)-n, 0):] {
		messages = append(messages, m.parse())
	}
	parts, count := [][]sighting{messages}, len(messages)
	for i := len(h.packed) - 1; i >= 0 && count < n; i-- {
		part := unpack(nil, h.packed[i], new(decode.Store))
		parts, count = append(parts, part), count+len(part)
	}
	slices.Reverse(parts)
	return slices.Concat(parts...)[max(count-n, 0):]
}

func (h *held) all() []sighting { return h.latest(h.count) }

// openRegister returns the REGISTER that waits for a final response, if a node could be passing it on at this time. Else it is nil.
func (h *held) openRegister(at capture.Time) *decode.SIP {
	if h.registerAt == 0 || at.Sub(h.registerTime).Abs() > relayTime {
		return nil
	}
	return h.latest(h.count - h.registerAt + 1)[0].SIP
}

// Held is the number of messages that wait to be judged.
func (u *UE) Held() int { return u.held.count + len(u.exchanges) }

// HeldSince returns the time of the first SIP message that waits to be judged, and whether there is one.
func (u *UE) HeldSince() (capture.Time, bool) { return u.held.since, u.held.count > 0 }

// HasLeft reports whether the latest REGISTER among the last few messages asks to de-register.
func (u *UE) HasLeft() bool {
	const few = 8
	return u.held.leftAt > 0 && u.held.count-u.held.leftAt < few
}
