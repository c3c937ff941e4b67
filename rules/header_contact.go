package rules

import (
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

// contactOf returns the UE's own Contact. A de-registration may list others too.
func contactOf(c *message) sip.Address {
	if c.Purpose == timeline.Deregister {
		for _, a := range c.Addresses(sip.Contact) {
			if c.Timeline.UE.IsOwnHost(a.URI.Host) {
				return a
			}
		}
	}
	return c.Address(sip.Contact)
}

// isGRUU reports whether the URI is one that the network gave as a GRUU, or may be.
func isGRUU(c *message, u sip.URI) bool {
	if c.Method == sip.REGISTER || !u.Params.Has("gr") {
		return false
	}
	public, temporary := gruusOf(c)
	if c.Reg.Accepted == nil || len(c.Reg.Bindings) > 1 || public.Equal(u) {
		return true
	}
	mayBeTemporary := temporary.IsSIP() && u.Params.Value("gr") == ""
	ofAnotherIdentity := public.Params.Value("gr") == u.Params.Value("gr") && c.Reg.IsRegistered(u) // each identity of the set has one
	return mayBeTemporary || ofAnotherIdentity
}

func gruusOf(c *message) (public, temporary sip.URI) {
	r := c.Registration()
	if r.Accepted == nil || r.Previous == nil {
		return public, temporary
	}
	own, _ := timeline.OwnContact(r.Accepted.Message, r.Previous.Message)
	return sip.ParseURI(own.Params.Value("pub-gruu")), sip.ParseURI(own.Params.Value("temp-gruu"))
}

var contactAddress = &rule{ID: "contact.address", Field: "Contact", Fault: "does not give the UE's own address in Contact", Check: func(c *message) outcome {
	uri := contactOf(c).URI
	_, isAddr := sip.HostAddr(uri.Host)
	switch {
	case isGRUU(c, uri):
		return ok
	case uri.Params.Has("gr"):
		return bad("a GRUU that the network gave, or the UE's address", uri.Raw)
	case !uri.IsSIP() || uri.Port < 0:
		return bad("a SIP URI", c.Get(sip.Contact))
	case isAddr && !c.Origin.ShowsAddresses():
		return needs(needsAddresses)
	case !isAddr, c.Timeline.UE.IsOwnHost(uri.Host):
		return ok
	case c.IsRequest() && c.ESP == nil && sip.SameHost(uri.Host, c.TopVia().Host):
		return ok
	}
	// Behind NAT only its own requests show the UE's address.
	addr, _ := sip.HostAddr(uri.Host)
	return want(!c.IsRequest() && addr.IsPrivate() && c.Reg.Previous == nil, "the address "+c.Src.Addr().String(), uri.Raw)
}}

var contactWildcard = &rule{ID: "contact.wildcard", Field: "Contact", Fault: "has * in Contact beside a URI", Cite: "RFC 3261 10.2.2, 20.10", Check: func(c *message) outcome {
	if !strings.Contains(c.Joined(sip.Contact), "*") {
		return ok
	}
	contacts := c.List(sip.Contact)
	return want(len(contacts) == 1 || !slices.Contains(contacts, "*"), "either * alone, or URIs", c.Joined(sip.Contact))
}}

// contactPort is for a rule that holds the port in Contact, unless that is a GRUU.
func contactPort(id, fault string, check func(c *message, port int, actual string) outcome) *rule {
	return &rule{ID: id, Field: "Contact", Fault: fault, Check: func(c *message) outcome {
		if uri := contactOf(c).URI; uri.IsSIP() && !uri.Params.Has("gr") {
			return check(c, uri.Port, uri.Raw)
		}
		return ok
	}}
}

var (
	contactProtectedPort   = contactPort("contact.protected-port", "does not give the protected server port in Contact", wantServerPort)
	contactUnprotectedPort = contactPort("contact.unprotected-port", "does not give the registered server port in Contact", wantUnprotectedPort)
	contactOpeningPort     = contactPort("contact.opening-port", "gives a protected port in Contact before there are SAs", func(c *message, port int, actual string) outcome {
		protected := slices.ContainsFunc(ownOffer(c), func(m sip.Mechanism) bool { return m.PortS == port || m.PortC == port })
		return want(port == 0 || !protected, "an unprotected port, or none", actual)
	})
)

var contactGRUU = &rule{ID: "contact.gruu", Field: "Contact", Fault: "does not use the public GRUU that the network gave", Check: func(c *message) outcome {
	public, _ := gruusOf(c)
	uri := contactOf(c).URI
	private := c.Has(sip.Privacy) && !c.HasToken(sip.Privacy, "none")
	if !public.IsSIP() {
		return ok
	}
	rightKind := private || uri.Params.Value("gr") != "" // a temporary GRUU is for privacy
	return want(isGRUU(c, uri) && rightKind, public.Raw, uri.Raw)
}}

// ownContact are the rows for the Contact of any message but REGISTER.
var ownContact = slices.Concat(
	always(contactAddress, contactWildcard, serviceTagForm),
	when(secured, contactProtectedPort),
	when(withoutSAs, contactUnprotectedPort),
	when(and(gruu, not(emergency)), contactGRUU).Only(rel14),
)

// imeiURN has an N for each digit (RFC 7254 3).
const imeiURN = "<urn:gsma:imei:NNNNNNNN-NNNNNN-N>"

func isIMEIURN(id string) bool {
	const digitsFrom = len("<urn:gsma:imei:")
	if len(id) != len(imeiURN) || !strings.EqualFold(id[:digitsFrom], imeiURN[:digitsFrom]) {
		return false
	}
	for i := digitsFrom; i < len(id); i++ {
		fits := id[i] == imeiURN[i]
		if imeiURN[i] == 'N' {
			fits = id[i] >= '0' && id[i] <= '9'
		}
		if !fits {
			return false
		}
	}
	return true
}

var instanceID = &rule{ID: "contact.instance", Field: "Contact", Fault: "has no instance ID of the right form", Check: func(c *message) outcome {
	id := contactOf(c).Params.Value("+sip.instance")
	// Rel-9 takes any for a registration, and a fixed-line device has no IMEI.
	anyWillDo := false
	if c.Method == sip.REGISTER {
		anyWillDo = c.Scheme == timeline.Digest || c.Rel9()
	}
	if id != "" && anyWillDo {
		return ok
	}
	return want(isIMEIURN(id), `+sip.instance="`+imeiURN+`"`, id)
}}
