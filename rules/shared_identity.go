package rules

import (
	"slices"
	"strings"

	"imscheck/internal/judge/profile"
	"imscheck/internal/protocols/identity"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

// identities is who the UE should say it is. Each list has the lawful values, and is empty if they are unknown.
type identities struct{ domains, impis, impus []string }

func derivedFrom(imsi string, mncDigits int) identities {
	ids := identities{domains: identity.HomeDomains(imsi, mncDigits)}
	for _, domain := range ids.domains {
		ids.impis, ids.impus = append(ids.impis, imsi+"@"+domain), append(ids.impus, "sip:"+imsi+"@"+domain)
	}
	return ids
}

func (ids *identities) add(isim profile.Identities) {
	if isim.HomeDomain != "" {
		ids.domains = append(ids.domains, isim.HomeDomain)
	}
	if isim.IMPI != "" {
		ids.impis = append(ids.impis, isim.IMPI)
	}
	ids.impus = append(ids.impus, isim.IMPUs...)
}

// declaredIdentities returns the identities by the profile.
func declaredIdentities(c *message) identities {
	var ids identities
	p := c.Profile
	switch {
	case c.Refreshed && p.AfterRefresh.IsSet():
		ids.add(p.AfterRefresh)
	case c.Refreshed:
	case p.ISIM.IsSet():
		ids.add(p.ISIM)
		ids.add(p.AfterRefresh) // only 8.15 tells when the ISIM changed
	case p.IMSI != "" && c.Scheme != timeline.Digest:
		return derivedFrom(p.IMSI, p.MNCDigits)
	}
	if c.Scheme == timeline.GIBA { // it registers the identity from the IMSI even with an ISIM
		ids.impus = nil
		if p.IMSI != "" {
			derived := derivedFrom(p.IMSI, p.MNCDigits)
			ids.domains, ids.impus = append(ids.domains, derived.domains...), derived.impus
		}
	}
	return ids
}

func oneOf(lawful []string, actual string, same func(a, b string) bool) outcome {
	if slices.ContainsFunc(lawful, func(s string) bool { return same(s, actual) }) {
		return ok
	}
	return bad(strings.Join(lawful, " or "), actual)
}

func sameURI(a, b string) bool { return sip.ParseURI(a).SameIdentity(sip.ParseURI(b)) }

func sameIMPI(a, b string) bool {
	userA, hostA, _ := strings.Cut(a, "@")
	userB, hostB, _ := strings.Cut(b, "@")
	return userA == userB && strings.EqualFold(hostA, hostB)
}

// hasIMPI holds a username to the declared private identities. One that is a bare IMSI leaves the domain open.
func (ids identities) hasIMPI(name string) outcome {
	o := oneOf(ids.impis, name, sameIMPI)
	user, _, _ := strings.Cut(name, "@")
	if o.Broken() && identity.IsIMSI(user) && slices.Contains(ids.impis, user) {
		return needs("impi with its domain in the profile")
	}
	return o
}

// wellDerived holds a domain to the IMSI that it must have come from, and leaves the IMSI itself unchecked.
func wellDerived(c *message, imsi, host string) outcome {
	host = identity.WithoutNID(host)
	if identity.IsHomeDomain(host, imsi, c.Profile.MNCDigits) {
		return needs(needsIdentity)
	}
	return bad(strings.Join(identity.HomeDomains(imsi, c.Profile.MNCDigits), " or "), host).Hint("TS 23.003 13.2 derives that domain from the IMSI")
}

// derivedOrFromISIM is for a domain that the UE derives from the IMSI unless it has an ISIM. An ISIM holds
// its domain and its identities independently (TS 24.229 5.1.1.1A), and no capture shows that there is none.
func derivedOrFromISIM(c *message, imsi, host string) outcome {
	if c.Profile.ISIM.IsSet() || !identity.LooksDerived(imsi, host) {
		return needs(needsIdentity)
	}
	o := wellDerived(c, imsi, host)
	if !o.Broken() || identity.IsMisspeltHomeDomain(host) { // no operator has such a domain
		return o
	}
	return o.Hint(unlessFromISIM).OnlyWarn()
}

const unlessFromISIM = "that is right only if an ISIM holds it, which the profile would tell"

var homeDomain = &rule{ID: "register.request-uri", Field: "Request-URI", Fault: "is not addressed to the home domain", Check: func(c *message) outcome {
	uri := sip.ParseURI(c.URI)
	if uri.Scheme != "sip" || uri.User != "" || uri.Host == "" {
		return bad("sip: followed by the home domain", c.URI)
	}
	if ids := declaredIdentities(c); len(ids.domains) > 0 {
		return oneOf(ids.domains, uri.Host, strings.EqualFold)
	}
	if opening := c.Reg.First; !c.Opening && opening != nil && opening.URI != "" && !sameURI(opening.URI, c.URI) {
		c.Registration()
		return bad(opening.URI+", as in the first REGISTER", c.URI)
	}
	if from := c.Address(sip.From).URI; timeline.IsTemporaryIdentity(from) && c.Scheme != timeline.Digest {
		return derivedOrFromISIM(c, from.User, uri.Host)
	}
	return needs(needsIdentity)
}}

var registerFrom = &rule{ID: "register.identity", Field: "From", Fault: "does not register a public identity of this UE", Check: func(c *message) outcome {
	from := c.Address(sip.From).URI
	ids := declaredIdentities(c)
	switch {
	case from.Scheme == "":
		return ok // sip.mandatory-header has it
	case c.IsEmergency() && c.Profile.ISIM.IsSet() && len(ids.impus) > 0:
		return oneOf(ids.impus[:1], from.Raw, sameURI)
	case c.IsEmergency() && c.Profile.IMSI != "" && !c.Profile.ISIM.IsSet() && c.Timeline.UE.DefaultIdentity != "":
		return defaultEmergencyIdentity(c, from)
	case c.IsEmergency() && !timeline.IsTemporaryIdentity(from): // the default identity of an earlier registration
		return needs("impus in the profile")
	case len(ids.impus) > 0:
		return oneOf(ids.impus, from.Raw, sameURI)
	case !from.IsSIP():
		return bad("a SIP URI", from.Raw)
	case c.Scheme == timeline.GIBA && !timeline.IsTemporaryIdentity(from):
		return bad("the identity derived from the IMSI", from.Raw)
	case c.Scheme == timeline.GIBA: // derived even with an ISIM
		return wellDerived(c, from.User, from.Host)
	case !timeline.IsTemporaryIdentity(from) || c.Scheme == timeline.Digest || c.Profile.ISIM.IsSet():
		return needs("impus in the profile")
	}
	user, host, _ := strings.Cut(authorizationOf(c).Value("username"), "@")
	if identity.LooksDerived(user, host) && user != from.User {
		return bad("the IMSI of the private identity, "+user, from.Raw).Hint(unlessFromISIM).OnlyWarn()
	}
	return derivedOrFromISIM(c, from.User, from.Host)
}}

var registerTo = &rule{ID: "register.to", Field: "To", Fault: "has another identity in To than in From", Check: func(c *message) outcome {
	from, to := c.Address(sip.From).URI, c.Address(sip.To).URI
	return want(from.SameIdentity(to) || from.Scheme == "" || to.Scheme == "", from.Raw, to.Raw)
}}

var sameIdentity = &rule{ID: "register.same-identity", Field: "From", Fault: "is for another identity than the one being registered", Check: func(c *message) outcome {
	r, from := c.Registration(), c.Address(sip.From).URI
	var expected sip.URI
	switch {
	case c.Reply == timeline.Retry && c.Scheme == timeline.GIBA && timeline.IsTemporaryIdentity(from):
		return ok // it falls back from an identity of its ISIM (8.11.4 step 3)
	case c.Reply != timeline.Unprompted && r.Previous != nil:
		expected = r.Previous.Address(sip.To).URI
	case c.Purpose == timeline.Additional:
		return ok
	case len(r.Bindings) == 0 || r.Bindings[0].Presumed:
		return needs(needsRegistration)
	case slices.ContainsFunc(r.Bindings, func(b timeline.Binding) bool { return b.Identity.SameIdentity(from) }):
		return ok
	default:
		expected = r.Bindings[0].Identity
	}
	// Rel-9 takes any identity on an ISIM.
	if !expected.SameIdentity(from) && !timeline.IsTemporaryIdentity(expected) && !timeline.IsTemporaryIdentity(from) && c.Rel9() {
		return ok
	}
	return want(expected.SameIdentity(from), expected.Raw, from.Raw)
}}

var privateIdentity = &rule{ID: "authorization.username", Field: "Authorization", Fault: "does not give the private identity as username", Check: func(c *message) outcome {
	name := authorizationOf(c).Value("username")
	user, host, _ := strings.Cut(name, "@")
	if ids := declaredIdentities(c); len(ids.impis) > 0 {
		return ids.hasIMPI(name)
	}
	if opening := c.Reg.First; !c.Opening && opening != nil {
		if before := opening.Credentials(sip.Authorization).Value("username"); before != "" && !sameIMPI(before, name) {
			c.Registration()
			return bad(before+", as in the first REGISTER", name)
		}
	}
	from := c.Address(sip.From).URI
	switch {
	case name == "":
		return bad("the private identity", "")
	case c.Scheme == timeline.Digest || c.Profile.ISIM.IsSet():
	case identity.LooksDerived(user, host):
		return derivedOrFromISIM(c, user, host)
	case timeline.IsTemporaryIdentity(from) && host == "": // a private identity has a realm (TS 23.003 13.3)
		return bad(from.User+"@"+from.Host, name)
	}
	return needs(needsIdentity)
}}

// ownIdentity holds a URI to the identities that the network has registered for the UE.
func ownIdentity(c *message, u sip.URI) outcome {
	r := c.Registration()
	if r.Accepted == nil || !r.Accepted.Has(sip.PAssociatedURI) {
		return needs(needsRegistration)
	}
	if r.IsRegistered(u) {
		return ok
	}
	o := bad("one of "+r.Accepted.Joined(sip.PAssociatedURI), u.Raw)
	if slices.ContainsFunc(r.Bindings, func(b timeline.Binding) bool { return b.Identity.SameIdentity(u) }) {
		return o.Hint("that identity is barred, since P-Associated-URI leaves it out")
	}
	return o
}

var fromRegistered = &rule{ID: "from.registered", Field: "From", Fault: "is not from an identity that the network has registered", Check: func(c *message) outcome {
	from := c.Address(sip.From).URI
	switch {
	case !isAnonymous(from):
		return ownIdentity(c, from)
	case c.Method == sip.INVITE: // a user may withhold the identity, but the script does not
		return ownIdentity(c, from).As(labOnly)
	}
	return ok
}}

func isAnonymous(u sip.URI) bool {
	return strings.EqualFold(u.User, "anonymous") && strings.EqualFold(u.Host, "anonymous.invalid")
}
