package sip

// Memo has what has been parsed of one message, since many rules ask for the same few headers.
type Memo struct {
	from, to, contact remembered[Address]
	via               remembered[Hop]
	offer, verify     remembered[[]Mechanism]
	credentials       remembered[Credentials]
	// The parameters of contact and of credentials.
	ofContact, ofCredentials pairList
}

// UseMemo lends the message a Memo, which forgets any other, or with nil takes it back. While the message has one, it is for one goroutine.
func (m *Message) UseMemo(memo *Memo) {
	if m.memo = memo; memo != nil {
		memo.from.known, memo.to.known, memo.contact.known, memo.via.known = false, false, false, false
		memo.offer.known, memo.verify.known, memo.credentials.known = false, false, false
	}
}

type remembered[T any] struct {
	known bool
	value T
}

func (r *remembered[T]) or(parse func() T) T {
	if !r.known {
		r.value, r.known = parse(), true
	}
	return r.value
}

// Address parses the first element of a header such as From or Contact.
func (m *Message) Address(h Header) Address { return *m.address(h, new(Address)) }

// address returns that of the memo, or else fills the one that it is given.
func (m *Message) address(h Header, unkept *Address) *Address {
	var kept *remembered[Address]
	switch {
	case m.memo != nil && h == From:
		kept = &m.memo.from
	case m.memo != nil && h == To:
		kept = &m.memo.to
	case m.memo != nil && h == Contact:
		kept = &m.memo.contact
	default:
		unkept.parse(m.First(h))
		return unkept
	}
	if !kept.known {
		kept.known, kept.value = true, Address{}
		if kept.value.parse(m.First(h)); h == Contact {
			kept.value.Params.parsed = &m.memo.ofContact
			m.memo.ofContact.parse(string(kept.value.Params.Text), ';')
		}
	}
	return &kept.value
}

// TopVia parses the first element of Via.
func (m *Message) TopVia() Hop {
	parse := func() Hop { return ParseHop(m.First(Via)) }
	if m.memo == nil {
		return parse()
	}
	return m.memo.via.or(parse)
}

// Mechanisms returns the IPsec elements of a security header, the most preferred first. They must not be changed.
func (m *Message) Mechanisms(h Header) []Mechanism {
	var list *remembered[[]Mechanism]
	switch {
	case !m.Has(h):
		return nil
	case m.memo != nil && h == m.offerHeader():
		list = &m.memo.offer
	case m.memo != nil && h == SecurityVerify:
		list = &m.memo.verify
	default:
		return m.parseMechanisms(h, nil)
	}
	return list.or(func() []Mechanism { return m.parseMechanisms(h, list.value[:0]) })
}

// Credentials parses the first line with this header. Of several lines beside an
// agreement on SAs it takes the one for AKA, since their keys come from that.
func (m *Message) Credentials(h Header) Credentials {
	if m.memo == nil || h != m.credentialsHeader() {
		return m.parseCredentials(h)
	}
	return m.memo.credentials.or(func() Credentials {
		c := m.parseCredentials(h)
		c.parsed = &m.memo.ofCredentials
		c.parsed.parse(c.params(), ',')
		return c
	})
}
