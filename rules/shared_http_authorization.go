package rules

import (
	"slices"
	"strconv"
	"strings"

	"imscheck/internal/decode"
	"imscheck/internal/judge/check"
	"imscheck/internal/protocols/digest"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/protocols/web"
)

func samePath(a, b string) bool {
	path := func(target string) string {
		if _, rest, absolute := strings.Cut(target, "://"); absolute && !strings.HasPrefix(target, "/") {
			_, target, _ = strings.Cut(rest, "/")
		}
		target, _, _ = strings.Cut(target, "?") // some clients leave the query out
		return sip.Unescape(strings.TrimPrefix(target, "/"))
	}
	return path(a) == path(b)
}

var httpCredentials = &rule{ID: "http.credentials", Field: "Authorization", Fault: "has credentials that do not fit the request or the challenge", Cite: "RFC 2617 3.2.2",
	Check: func(c *message) outcome {
		r, own := c.HTTP, c.HTTP.Credentials()
		if !r.HasCredentials() {
			return withoutCredentials(c).Saying("has no credentials although the server has asked for them")
		}
		if !strings.EqualFold(own.Scheme(), "Digest") {
			return bad("the scheme Digest", own.Scheme()) // Basic would have the password in its value
		}
		o := first(httpUsername(c, own), want(samePath(own.Value("uri"), r.Request.Target), `uri="`+r.Request.Target+`"`, `uri="`+own.Value("uri")+`"`))
		if r.Challenge == nil && r.Realms != "" && r.Status() != web.StatusUnauthorized {
			o = first(o, want(own.Value("realm") != "" && strings.Contains(r.Realms, own.Value("realm")), "the realm of the server's challenge", own.Value("realm")))
		}
		if o.Broken() || r.Challenge == nil {
			return first(o, protectionQuality(own, sip.Credentials{}))
		}
		c.ReliesOn(r.Challenge.Time)
		return answersAChallenge(own, r.Challenge.Header.Values("WWW-Authenticate"))
	}}

// withoutCredentials judges a request that has none. One that the server refuses is only a first try.
func withoutCredentials(c *message) outcome {
	r := c.HTTP
	switch {
	case r.Status()/100 != 2:
		return ok
	case r.Challenge != nil:
		return bad("credentials for the challenge in frame "+strconv.Itoa(r.Challenge.Frame), "")
	case r.Realms == "", everAuthenticates(c): // a server may let a client that it knows go on without
		return ok
	}
	c.ReliesOn(c.Timeline.Start)
	return bad("credentials for the server's challenge", "").As(labStrict)
}

// everAuthenticates gives a UE the benefit of the doubt if it has too many requests to search for each.
func everAuthenticates(c *message) bool {
	const searched = 1024
	return len(c.Timeline.Exchanges) > searched || slices.ContainsFunc(c.Timeline.Exchanges, func(x *decode.Exchange) bool {
		return x.Request.Dst == c.HTTP.Request.Dst && len(x.Request.Header["Authorization"]) > 0
	})
}

// answersAChallenge holds if the credentials fit any of the challenges that a server offered.
func answersAChallenge(own sip.Credentials, lines []string) outcome {
	fit := ok
	for _, text := range slices.Backward(web.Challenges(lines)) {
		challenge := sip.ParseCredentials(text)
		if !strings.EqualFold(challenge.Scheme(), "Digest") {
			continue
		}
		if realms := strings.Split(challenge.Value("realm"), ";"); len(realms) > 1 && slices.Contains(realms, own.Value("realm")) {
			challenge = sip.ParseCredentials(strings.Replace(text, challenge.Value("realm"), own.Value("realm"), 1))
		}
		if fit = first(echo(own, challenge, ""), protectionQuality(own, challenge)); fit.Holds() {
			break
		}
	}
	return fit
}

func hashesName(own sip.Credentials) bool { return strings.EqualFold(own.Value("userhash"), "true") }

// httpUser returns the name that the credentials are for, in any form of RFC 7616 3.4. It is "" for a hash of no name that is known.
func httpUser(c *message, own sip.Credentials) string {
	if extended, has := own.Get("username*"); has {
		return sip.Unescape(extended[strings.LastIndexByte(extended, '\'')+1:])
	}
	if !hashesName(own) {
		return own.Value("username")
	}
	known := slices.Concat([]string{c.Profile.XCAPUsername, c.Timeline.UE.IMPI, c.HTTP.Target.User, strings.TrimPrefix(c.HTTP.Target.User, "sip:")},
		declaredIdentities(c).impis, issuedBTIDs(c))
	for _, name := range known {
		if strings.EqualFold(digest.UserHash(own.Value("algorithm"), name, own.Value("realm")), own.Value("username")) {
			return name
		}
	}
	return ""
}

func httpUsername(c *message, own sip.Credentials) outcome {
	name, declared := httpUser(c, own), c.Profile.XCAPUsername
	byPassword := !own.IsAKA() && !isGBA(own)
	if hashesName(own) && name == "" {
		expected := digest.UserHash(own.Value("algorithm"), declared, own.Value("realm"))
		if byPassword && declared != "" && expected != "" {
			return parameter(own, "username", expected)
		}
		return ok // http.response lists it as not checked
	}
	switch {
	case name == "":
		return bad("a username", "no username")
	case isGBA(own):
		return rightBTID(c, name)
	case byPassword && declared != "":
		return want(name == declared, `username="`+declared+`"`, `username="`+name+`"`)
	}
	return ok
}

// countedBack bounds the search for an earlier use of a nonce.
const countedBack = 16

var httpNonceCount = &rule{ID: "http.nonce-count", Field: "Authorization", Fault: "repeats a nonce count, which a server may take for a replay", Cite: "RFC 2617 3.2.2",
	Check: func(c *message) outcome {
		own := c.HTTP.Credentials()
		if own.Value("nc") == "" {
			return ok
		}
		for _, x := range c.HTTP.Before[max(len(c.HTTP.Before)-countedBack, 0):] {
			earlier := (&check.Request{Exchange: x}).Credentials()
			// A request that got no response may be sent again as it was.
			if x.Response != nil && earlier.Value("nonce") == own.Value("nonce") && earlier.Value("nc") == own.Value("nc") {
				return bad("another nc than in frame "+strconv.Itoa(x.Request.Frame), "nc="+own.Value("nc"))
			}
		}
		return ok
	}}

var httpResponse = &rule{ID: "http.response", Field: "Authorization", Fault: "has a Digest response that was not made from the right secret", Cite: "RFC 2617 3.2.2",
	Check: func(c *message) outcome {
		r, own := c.HTTP, c.HTTP.Credentials()
		switch {
		case !r.HasCredentials() && r.Status()/100 == 2:
			return needs("a server that asks for authentication")
		case !r.HasCredentials(), !strings.EqualFold(own.Scheme(), "Digest"):
			return ok
		}
		user := httpUser(c, own)
		if user == "" && hashesName(own) {
			return first(responseForm(own), needs("xcap_username in the profile"))
		}
		passwords, secret, sure := given(c.Profile.XCAPPassword), "xcap_password in the profile", true
		switch {
		case own.IsAKA():
			passwords, secret = akaPasswords(c, own.Value("nonce"))
		case isGBA(own):
			passwords, sure = nafPasswords(c, user, own)
			secret = "the bootstrapping in the capture, with k and opc in the profile or its CK and IK in a log"
		}
		o := verifyAs(user, own, r.Request.Method, r.Request.Entity, passwords, secret)
		switch {
		case !o.Broken() || responseForm(own).Broken():
		case !sure:
			return needs(secret)
		case r.Status()/100 == 2:
			return o.Hint("the server accepted it, so check the secret in the profile too")
		}
		return o
	}}
