package timeline

import (
	"slices"
	"sync"

	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/compact"
)

// storage is the memory of one timeline. The next takes it over, which spares the collector and finds it in the processor's cache.
type storage struct {
	texts     compact.Room
	sightings []sighting
	// events and memos have an element for each sighting.
	events        []Event
	memos         []sip.Memo
	messages      stock[storedMessage]
	registrations stock[Registration]
	dialogs       stock[Dialog]
}

type storedMessage struct {
	onWire decode.SIP
	parsed sip.Message
}

var storages = sync.Pool{New: func() any { return new(storage) }}

// take returns the messages of a UE, each with a memo, and makes room for their events.
// Those that were not packed are copied, since another UE may hold them too and be judged at the same time.
func (room *storage) take(h *held) []sighting {
	const codedWire = 96 // bytes, at the most
	room.texts.Reserve(h.size + codedWire*h.count)
	for _, part := range h.packed {
		room.sightings = append(room.sightings, compact.UnpackInto(&room.texts, part, room.codeSightings)...)
	}
	for _, s := range h.unpacked {
		room.sightings = append(room.sightings, sighting{room.copyOf(s.SIP), s.fromUE})
	}
	room.events = slices.Grow(room.events, h.count)[:h.count]
	room.memos = slices.Grow(room.memos, h.count)[:h.count]
	for i, s := range room.sightings {
		s.UseMemo(&room.memos[i])
	}
	return room.sightings
}

// copyOf puts the text in the storage too, so that the messages of a small capture have the same life as those of a large one.
func (room *storage) copyOf(m *decode.SIP) *decode.SIP {
	own, source := room.newMessage(), m.Source()
	source.Raw = room.texts.Lend(source.Raw)
	own.Wire, own.Message = m.Wire, source.Restore(own.Message)
	return own
}

func (room *storage) newMessage() *decode.SIP {
	m := room.messages.next()
	m.onWire.Message = &m.parsed
	return &m.onWire
}

// Detach makes a text outlast Release, whether or not it is a part of a message.
func (t *Timeline) Detach(text *string) { t.storage.texts.Detach(text) }

// KeepTexts makes every part of every message outlast Release. It is dearer than Detach.
func (t *Timeline) KeepTexts() { t.storage.texts = compact.Room{} }

// Release gives the memory of the events, of their messages and of the texts of those to the next timeline. None may be used after.
func (t *Timeline) Release() {
	room := t.storage
	room.texts.Clear()
	room.sightings, room.events, room.memos = emptied(room.sightings), emptied(room.events), room.memos[:0]
	room.messages, room.registrations, room.dialogs = emptied(room.messages), emptied(room.registrations), emptied(room.dialogs)
	storages.Put(room)
}

func emptied[List ~[]T, T any](list List) List {
	clear(list)
	return list[:0]
}

// stock hands out values from one array.
type stock[T any] []T

// next returns a zero value. When the array is used up it starts a larger one, and the earlier values stay where they are.
func (s *stock[T]) next() *T {
	if len(*s) == cap(*s) {
		*s = make(stock[T], 0, 2*cap(*s)+1)
	}
	*s = (*s)[:len(*s)+1]
	return &(*s)[len(*s)-1]
}

func (s *stock[T]) copyOf(value *T) *T {
	own := s.next()
	*own = *value
	return own
}
