package sdp

import (
	"slices"
	"strings"
)

// Codec is one format of a media section.
type Codec struct {
	Format string
	// Name and Rate are empty for a format without an rtpmap.
	Name, Rate, Channels string
	Parameters           string // from fmtp
}

// Codecs returns the formats in the order of the m= line.
func (m *Media) Codecs() []Codec { return slices.Clone(m.codecs) }

// readCodecs takes the last rtpmap and fmtp of a format that has several.
func (m *Media) readCodecs() {
	maps, parameters := map[string]string{}, map[string]string{}
	for _, a := range m.attributes {
		switch format, rest, _ := strings.Cut(singleSpaced(a.Value), " "); a.Key {
		case "rtpmap":
			maps[format] = rest
		case "fmtp":
			parameters[format] = rest
		}
	}
	m.codecs = make([]Codec, len(m.Formats))
	for i, format := range m.Formats {
		name, rest, _ := strings.Cut(maps[format], "/")
		rate, rest, _ := strings.Cut(rest, "/")
		channels, _, _ := strings.Cut(rest, "/")
		m.codecs[i] = Codec{format, strings.ToUpper(name), rate, channels, parameters[format]}
	}
}
