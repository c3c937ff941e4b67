package sip

// Source is all that is needed to make a Message again.
type Source struct {
	Raw string
	// IsEcho is set for a request that was made from its response.
	IsEcho bool
}

// Source returns that of a message which Parse or Echo made.
func (m *Message) Source() Source { return Source{m.Raw, m.Version == ""} }

// Restore parses the text again, without copying it, into a message that is zero.
func (s Source) Restore(m *Message) *Message {
	_ = m.ParseText(s.Raw) // it has been parsed before
	if s.IsEcho {
		return m.Echo()
	}
	return m
}
