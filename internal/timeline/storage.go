package timeline

import (
	"slices"
	"sync"

	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
)

// storage is the memory of one timeline. The next takes it over, which spares the collector and finds it in the processor's cache.
type storage struct {
	sightings []sighting
	// events and memos have an element for each sighting.
	events   []Event
	memos    []sip.Memo
	unpacked []unpackedMessage
}

type unpackedMessage struct {
	onWire decode.SIP
	parsed sip.Message
}

var storages = sync.Pool{New: func() any { return new(storage) }}

// take returns the messages of a UE, each with a memo, and makes room for their events.
// Those that were not packed are copied, since another UE may hold them too and be judged at the same time.
func (room *storage) take(h *held) []sighting {
	room.unpacked = slices.Grow(room.unpacked, h.count)
	room.sightings = append(room.sightings, h.unpack(h.count, room)...)
	for i := h.count - len(h.unpacked); i < h.count; i++ {
		room.sightings[i].SIP = room.copyOf(room.sightings[i].SIP)
	}
	room.events = slices.Grow(room.events, h.count)[:h.count]
	room.memos = slices.Grow(room.memos, h.count)[:h.count]
	for i, s := range room.sightings {
		s.UseMemo(&room.memos[i])
	}
	return room.sightings
}

func (room *storage) copyOf(m *decode.SIP) *decode.SIP {
	own := room.newMessage()
	own.Wire, *own.Message = m.Wire, *m.Message
	return own
}

func (room *storage) newMessage() *decode.SIP {
	var m *unpackedMessage
	if n := len(room.unpacked); n < cap(room.unpacked) {
		room.unpacked = room.unpacked[:n+1]
		m = &room.unpacked[n]
	} else {
		m = new(unpackedMessage)
	}
	m.onWire.Message = &m.parsed
	return &m.onWire
}

// Release gives the memory of the events and their messages to the next timeline. This one must not be used after.
func (t *Timeline) Release() {
	room := t.storage
	room.sightings, room.events, room.memos, room.unpacked = emptied(room.sightings), emptied(room.events), emptied(room.memos), emptied(room.unpacked)
	storages.Put(room)
}

func emptied[T any](list []T) []T {
	clear(list)
	return list[:0]
}
