package rules

import (
	"slices"
	"strconv"
	"strings"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

func authorizationOf(c *message) sip.Credentials { return c.Credentials(sip.Authorization) }

// lastChallenge returns the challenge that the UE took up, of those in the latest 401 to a REGISTER.
func lastChallenge(c *message) (sip.Credentials, bool) {
	if m := c.Registration().Challenge; m != nil {
		return m.Counterpart(sip.WWWAuthenticate, authorizationOf(c)), true
	}
	return sip.Credentials{}, false
}

var digestURI = &rule{ID: "authorization.uri", Field: "Authorization", Fault: "does not give Digest credentials for the URI of the home domain", Check: func(c *message) outcome {
	own := authorizationOf(c)
	if !strings.EqualFold(own.Scheme(), "Digest") {
		return bad("the scheme Digest", own.Scheme())
	}
	if uri := own.Value("uri"); uri == c.URI || sameURI(uri, c.URI) {
		return ok
	}
	return parameter(own, "uri", c.URI)
}}

var homeRealm = &rule{ID: "authorization.realm", Field: "Authorization", Fault: "does not give the home domain as realm", Check: func(c *message) outcome {
	own, domain := authorizationOf(c), sip.ParseURI(c.URI).Host
	if realm := own.Value("realm"); strings.EqualFold(realm, domain) || slices.Contains(declaredIdentities(c).domains, realm) {
		return ok
	}
	if c.Reply == timeline.Reject || c.Reply == timeline.Resync {
		if challenge, known := lastChallenge(c); !known || challenge.Value("realm") == own.Value("realm") {
			return ok
		}
	}
	return parameter(own, "realm", domain)
}}

var emptyCredentials = &rule{ID: "authorization.empty", Field: "Authorization", Fault: "does not have an empty nonce and response before the challenge", Check: func(c *message) outcome {
	own := authorizationOf(c)
	return first(parameter(own, "nonce", ""), parameter(own, "response", ""))
}}

var echoesChallenge = &rule{ID: "authorization.challenge", Field: "Authorization", Fault: "does not repeat the parameters of the last challenge", Check: func(c *message) outcome {
	challenge, known := lastChallenge(c)
	if !known {
		return first(want(authorizationOf(c).Value("nonce") != "", "the last nonce", `nonce=""`), needs(needsRegistration))
	}
	next := ""
	if accepted := c.Reg.Accepted; accepted != nil && c.Reply != timeline.Answer && accepted.Has(sip.AuthenticationInfo) {
		next = nextNonce(accepted.Get(sip.AuthenticationInfo))
	}
	return echo(authorizationOf(c), challenge, next)
}}

var qualityOfProtection = &rule{ID: "authorization.qop", Field: "Authorization", Fault: "does not use the offered qop with cnonce and nc", Check: func(c *message) outcome {
	challenge, _ := lastChallenge(c)
	return protectionQuality(authorizationOf(c), challenge)
}}

// lastAnswer returns the credentials that the UE last sent for the nonce that it uses now.
func lastAnswer(c *message) (sip.Credentials, bool) {
	if m := c.Registration().Answer; m != nil && c.Reply != timeline.Answer {
		last := m.Credentials(sip.Authorization)
		return last, last.Value("nonce") == authorizationOf(c).Value("nonce")
	}
	return sip.Credentials{}, false
}

// TS 24.229 repeats the last response in a refresh while A.1.1 counts on, so either is taken.
var nonceCount = &rule{ID: "authorization.nonce-count", Field: "Authorization", Fault: "does not count its uses of the nonce", Check: func(c *message) outcome {
	own := authorizationOf(c)
	count, err := strconv.ParseUint(own.Value("nc"), 16, 32)
	leaves := c.Purpose == timeline.Deregister && c.Reply != timeline.Answer
	if err != nil || count == 0 || leaves { // authorization.qop has a malformed count
		return ok
	}
	if c.Reply == timeline.Answer {
		reused := c.Reg.Previous != nil && c.Reg.Previous.Credentials(sip.Authorization).Value("nonce") == own.Value("nonce")
		return want(count == 1 || reused, "nc=00000001", "nc="+own.Value("nc"))
	}
	last, known := lastAnswer(c)
	before, _ := strconv.ParseUint(last.Value("nc"), 16, 32) // 0 if it had none
	repeated := count == before && own.Value("response") == last.Value("response")
	if !known || count > before || repeated {
		return ok
	}
	return bad("more than nc="+last.Value("nc")+", or that with the same response", "nc="+own.Value("nc"))
}}

var digestResponse = &rule{ID: "authorization.response", Field: "Authorization", Fault: "has a Digest response that was not made from the right secret",
	Cite: "RFC 3310 3", Check: func(c *message) outcome {
		own := authorizationOf(c)
		passwords, secret := given(c.Profile.SIPPassword), "sip_password in the profile"
		if c.Scheme == timeline.AKA {
			passwords, secret = akaPasswords(c, own.Value("nonce"))
		}
		if c.Reply == timeline.Answer {
			return verify(own, string(c.Method), c.Body, passwords, secret)
		}
		// A refresh may repeat the last response, which has been judged already.
		last, known := lastAnswer(c)
		if known && last.Value("response") == own.Value("response") && own.Value("response") != "" {
			return ok
		}
		o := verify(own, string(c.Method), c.Body, passwords, secret)
		if !known && o.Broken() && responseForm(own).Holds() {
			return needs(needsRegistration)
		}
		return o
	}}

// The nonce has no row in 9.1, so it may be empty or that of the challenge.
var rejection = &rule{ID: "authorization.rejection", Field: "Authorization", Fault: "does not reject the challenge as an invalid one must be rejected",
	Cite: ofCase + "; TS 24.229 5.1.1.5.3", Check: func(c *message) outcome {
		own := authorizationOf(c)
		auts, hasAUTS := own.Get("auts")
		challenge, known := lastChallenge(c)
		usim, _ := usimFor(c, challenge.Value("nonce"))
		nonce := ok
		if known && own.Value("nonce") != "" {
			nonce = parameter(own, "nonce", challenge.Value("nonce"))
		}
		return first(parameter(own, "response", ""), nonce, want(!hasAUTS, "no auts", `auts="`+auts+`"`),
			want(usim == nil, "an answer, since AUTN verifies under the K of the profile", "a rejection"))
	}}

var resynchronisation = &rule{ID: "authorization.auts", Field: "Authorization", Fault: "does not ask to resynchronise with auts and the parameters of the challenge",
	Cite: ofCase + "; TS 24.229 5.1.1.5.3", Check: func(c *message) outcome {
		own := authorizationOf(c)
		if own.Value("auts") == "" { // 9.2 leaves its value unchecked
			return bad("auts", "no auts")
		}
		challenge, known := lastChallenge(c)
		if !known {
			return needs(needsRegistration)
		}
		o := parameter(own, "nonce", challenge.Value("nonce"))
		if opaque, has := challenge.Get("opaque"); has {
			o = first(o, parameter(own, "opaque", opaque))
		}
		return o
	}}
