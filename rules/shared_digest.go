package rules

import (
	"slices"
	"strconv"
	"strings"

	"imscheck/internal/esp/aka"
	"imscheck/internal/protocols/digest"
	"imscheck/internal/protocols/sip"
)

// parameter compares one parameter of the credentials, and names it in the outcome.
func parameter(own sip.Credentials, name, expected string) outcome {
	actual, has := own.Get(name)
	switch {
	case !has:
		return bad(name+`="`+expected+`"`, "no "+name)
	case actual == expected, name == "algorithm" && strings.EqualFold(actual, expected):
		return ok
	}
	return bad(name+`="`+expected+`"`, name+`="`+actual+`"`)
}

// echo holds credentials to the parameters that they must repeat from their challenge.
func echo(own, challenge sip.Credentials, nextNonce string) outcome {
	for _, name := range []string{"realm", "nonce", "opaque", "algorithm"} {
		expected, has := challenge.Get(name)
		actual := own.Value(name)
		takesNextNonce := name == "nonce" && actual == nextNonce && actual != ""
		impliesMD5 := name == "algorithm" && actual == "" && strings.EqualFold(expected, "MD5")
		if !has || takesNextNonce || impliesMD5 {
			continue
		}
		if o := parameter(own, name, expected); o.Broken() {
			return o
		}
	}
	return ok
}

func nextNonce(authenticationInfo string) string {
	return sip.ParseCredentials("Digest " + authenticationInfo).Value("nextnonce")
}

// protectionQuality takes any qop that the challenge offered; the tables name auth because the lab offers no other.
func protectionQuality(own, challenge sip.Credentials) outcome {
	offered, qop := challenge.Value("qop"), own.Value("qop")
	if offered == "" && qop == "" {
		return ok
	}
	if offered != qop && offered != "" && !slices.ContainsFunc(strings.Split(offered, ","), func(s string) bool { return sip.SameToken(s, qop) }) {
		return parameter(own, "qop", offered)
	}
	return first(want(own.Value("cnonce") != "", "a cnonce", "no cnonce"), countForm(own.Value("nc")))
}

func isHex(s string, digits int) bool {
	return len(s) == digits && strings.Trim(s, "0123456789abcdefABCDEF") == ""
}

// countForm holds nc to RFC 2617 3.2.2. The count includes the request that has it.
func countForm(nc string) outcome {
	if isHex(nc, 8) && nc != "00000000" {
		return ok
	}
	return bad("nc of 8 hex digits, from 00000001", "nc="+nc)
}

func digestInput(own sip.Credentials, method, body string) digest.Input {
	return digest.Input{Algorithm: own.Value("algorithm"), Username: own.Value("username"), Realm: own.Value("realm"), Nonce: own.Value("nonce"),
		URI: own.Value("uri"), QOP: own.Value("qop"), NC: own.Value("nc"), CNonce: own.Value("cnonce"), Method: method, Body: body}
}

// responseForm checks what can be checked of a response without the secret.
func responseForm(own sip.Credentials) outcome {
	response, length := own.Value("response"), digest.Length(own.Value("algorithm"))
	if length == 0 {
		return needs("a Digest algorithm that ims-check knows")
	}
	if !isHex(response, length) {
		return bad("a response of "+strconv.Itoa(length)+" hex digits", `response="`+response+`"`).Saying("has a Digest response of the wrong form")
	}
	return ok
}

// verify recomputes a response with each password that it may have been made from.
func verify(own sip.Credentials, method, body string, passwords []string, secret string) outcome {
	return verifyAs(own.Value("username"), own, method, body, passwords, secret)
}

// verifyAs is verify for credentials that may give only a hash of the user's name.
func verifyAs(user string, own sip.Credentials, method, body string, passwords []string, secret string) outcome {
	if o := responseForm(own); !o.Holds() {
		return o
	}
	if len(passwords) == 0 {
		return needs(secret)
	}
	in, response := digestInput(own, method, body), own.Value("response")
	in.Username = user
	if slices.ContainsFunc(passwords, func(p string) bool { return strings.EqualFold(in.Response(p), response) }) {
		return ok
	}
	return bad(`response="`+in.Response(passwords[0])+`"`, `response="`+response+`"`)
}

// usimFor returns the long-term secret behind a nonce, if AUTN proves that we hold it.
func usimFor(c *message, nonce string) (*aka.USIM, aka.Challenge) {
	if c.Keys.HasUSIM() {
		if challenge, isAKA := aka.ParseNonce(nonce); isAKA {
			return c.Keys.USIM(c.Timeline.UE.IMPI, challenge), challenge
		}
	}
	return nil, aka.Challenge{}
}

// akaPasswords returns RES for a nonce, and what is needed if it is unknown.
func akaPasswords(c *message, nonce string) (passwords []string, secret string) {
	if usim, challenge := usimFor(c, nonce); usim != nil {
		res := string(usim.Vector(challenge.RAND).RES)
		passwords = []string{res}
		for n := len(res) - 1; usim.IsTest() && n >= 4; n-- { // a test card may use a prefix
			passwords = append(passwords, res[:n])
		}
		return passwords, ""
	}
	if c.Keys.HasRES() {
		passwords = loggedResponses(c, nonce)
	}
	if c.Profile.USIM != nil {
		return passwords, "k and opc in the profile that verify AUTN"
	}
	return passwords, needsAKASecret
}

// loggedResponses returns each RES that a key file gives for the challenge.
func loggedResponses(c *message, nonce string) (all []string) {
	challenge, isAKA := aka.ParseNonce(nonce)
	for _, key := range c.Keys.ForRAND(challenge.RAND) {
		if isAKA && len(key.RES) > 0 {
			all = append(all, string(key.RES))
		}
	}
	return all
}

func given(password string) []string {
	if password == "" {
		return nil
	}
	return []string{password}
}
