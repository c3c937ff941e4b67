// Package sdp reads a session description twice: as raw lines, for their
// presence and order, and with pion/sdp for the media model, since pion repairs
// in silence some faults that a checker must see.
package sdp

import (
	"strconv"
	"strings"
	"unicode"

	pion "github.com/pion/sdp/v3"

	"imscheck/internal/support/limits"
)

// Session is one session description.
type Session struct {
	Lines []string
	// Origin has the fields of the o= line: six, if it is lawful.
	Origin []string
	// Unread is set if there is no media model. That is this package's limit, not a fault of the sender.
	Unread bool
	Level  // the session level
	Media  []Media
}

// Level is what may stand at session level or in a media section.
type Level struct {
	Connection bool
	bandwidths []pion.Bandwidth
	attributes []pion.Attribute
}

// Media is one m= section.
type Media struct {
	Kind, Protocol string
	Port           int
	Formats        []string
	Level
	// Direction has the session level and the default taken into account.
	Direction Direction
	codecs    []Codec
}

// Direction is a direction attribute.
type Direction string

// The directions.
const (
	SendRecv Direction = "sendrecv"
	SendOnly Direction = "sendonly"
	RecvOnly Direction = "recvonly"
	Inactive Direction = "inactive"
)

// Sends reports whether the writer of the description will send.
func (d Direction) Sends() bool { return d == SendRecv || d == SendOnly }

// Receives reports whether the writer of the description will receive.
func (d Direction) Receives() bool { return d == SendRecv || d == RecvOnly }

// DirectionOf is the inverse of Sends and Receives.
func DirectionOf(sends, receives bool) Direction {
	switch {
	case sends && receives:
		return SendRecv
	case sends:
		return SendOnly
	case receives:
		return RecvOnly
	}
	return Inactive
}

// Hidden stands for a description in a body that could not be decoded. It has no lines.
func Hidden() *Session { return &Session{Unread: true} }

// IsHidden reports whether the description, which may be nil, is one of Hidden.
func (s *Session) IsHidden() bool { return s != nil && s.Unread && len(s.Lines) == 0 }

// Parse never fails: what is wrong with the text is for the rules to say.
func Parse(text string) *Session {
	s := &Session{Lines: make([]string, 0, min(strings.Count(text, "\n")+1, limits.SDPLines))}
	for line := range strings.Lines(strings.TrimRight(text, "\r\n\x00")) {
		if len(s.Lines) == limits.SDPLines {
			s.Unread = true
			return s
		}
		s.Lines = append(s.Lines, strings.TrimRight(line, "\r\n"))
		if origin, ok := strings.CutPrefix(line, "o="); ok && s.Origin == nil {
			s.Origin = strings.Fields(origin)
		}
	}
	s.readModel()
	return s
}

// readModel gives pion only the b=, a= and m= lines, in the order and with
// the protocol that it insists on, so that it refuses as little as it can.
func (s *Session) readModel() {
	text := append(make([]string, 0, 64), "v=0", "o=- 0 0 IN IP4 0.0.0.0", "s=-")
	attributes := append(make([]string, 0, 64), "t=0 0")
	level := &s.Level
	for _, line := range s.Lines {
		switch kind, value, _ := strings.Cut(line, "="); kind {
		case "m":
			fields := append(strings.Fields(value), "", "", "")
			port, _, _ := strings.Cut(fields[1], "/")
			m := Media{Kind: fields[0], Protocol: fields[2], Formats: fields[3:max(len(fields)-3, 3)]}
			m.Port, _ = strconv.Atoi(port) // an unreadable port counts as a refused stream
			s.Media = append(s.Media, m)
			level = &s.Media[len(s.Media)-1].Level
			text, attributes = append(append(text, attributes...), "m=audio 9 RTP/AVP 0"), attributes[:0]
		case "c":
			level.Connection = true
		case "b":
			if name, _, _ := strings.Cut(value, ":"); name == "AS" || name == "RS" || name == "RR" {
				text = append(text, strings.TrimSpace(line))
			}
		case "a":
			attributes = append(attributes, strings.TrimSpace(line))
		}
	}
	var model pion.SessionDescription
	err := model.UnmarshalString(strings.Join(append(append(text, attributes...), ""), "\r\n"))
	if s.Unread = err != nil || len(model.MediaDescriptions) != len(s.Media); s.Unread {
		s.Media = nil
		return
	}
	s.bandwidths, s.attributes = model.Bandwidth, model.Attributes
	for i, from := range model.MediaDescriptions {
		m := &s.Media[i]
		m.bandwidths, m.attributes = from.Bandwidth, from.Attributes
		m.Direction = m.direction(s.direction(SendRecv))
		m.readCodecs()
	}
}

func (l *Level) direction(otherwise Direction) Direction {
	for _, a := range l.attributes {
		if d := Direction(a.Key); d == SendRecv || d == SendOnly || d == RecvOnly || d == Inactive {
			return d
		}
	}
	return otherwise
}

// Bandwidth returns the value of b=AS, b=RS or b=RR.
func (l *Level) Bandwidth(kind string) (uint64, bool) {
	for _, b := range l.bandwidths {
		if b.Type == kind {
			return b.Bandwidth, true
		}
	}
	return 0, false
}

// Values returns the value of each attribute with this name.
func (l *Level) Values(name string) []string {
	var values []string
	for _, a := range l.attributes {
		if a.Key == name {
			values = append(values, singleSpaced(a.Value))
		}
	}
	return values
}

// singleSpaced has one space between words and none around them.
func singleSpaced(value string) string {
	isOtherSpace := func(c rune) bool { return c != ' ' && unicode.IsSpace(c) }
	if strings.Contains(value, "  ") || strings.ContainsFunc(value, isOtherSpace) {
		return strings.Join(strings.Fields(value), " ")
	}
	return strings.TrimSpace(value)
}

// Version returns the version in the origin.
func (s *Session) Version() (uint64, bool) {
	if len(s.Origin) != 6 {
		return 0, false
	}
	n, err := strconv.ParseUint(s.Origin[2], 10, 64)
	return n, err == nil
}

// Audio returns the first audio section that is in use, or nil.
func (s *Session) Audio() *Media {
	for i := range s.Media {
		if s.Media[i].Kind == "audio" && s.Media[i].Port != 0 {
			return &s.Media[i]
		}
	}
	return nil
}

// IsRTP reports whether the section is audio or video over RTP, and in use.
func (m *Media) IsRTP() bool {
	audiovisual := m.Kind == "audio" || m.Kind == "video"
	return m.Port != 0 && audiovisual && strings.Contains(m.Protocol, "RTP/")
}
