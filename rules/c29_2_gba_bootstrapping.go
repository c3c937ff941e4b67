package rules

import (
	"slices"
	"strings"

	"imscheck/internal/protocols/identity"
	"imscheck/internal/timeline"
)

// bootstrapping is for a request to the BSF.
var bootstrapping = table("C.29.2; TS 24.109 4", "GBA bootstrapping request", always(httpSyntax, httpCredentials, bootstrapResponse),
	always(bootstrapHost).As(labOnly), when(registeredOverNR, announcesTMPI).As(labOnly))

var bootstrapResponse = &rule{ID: "gba.response", Field: "Authorization", Fault: "does not answer the BSF with the private identity and RES", Cite: "RFC 3310 3",
	Check: func(c *message) outcome {
		r, own := c.HTTP, c.HTTP.Credentials()
		if _, resync := own.Get("auts"); !r.HasCredentials() || resync {
			return ok
		}
		o := ok
		if ids := declaredIdentities(c); len(ids.impis) > 0 && !strings.Contains(own.Value("username"), "tmpi.bsf") {
			o = ids.hasIMPI(own.Value("username")).Citing("TS 34.229-5 A.22").As(labStrict) // or the TMPI
		}
		passwords, secret := akaPasswords(c, own.Value("nonce"))
		return first(verify(own, r.Request.Method, r.Request.Entity, passwords, secret), o)
	}}

// A.22 is the text that we hold, and it is for 5GS.
var registeredOverNR = is("after a registration over NR", func(c *message) bool { return c.Reg.Access().IsOf(timeline.NR) })

// serversOf returns the names that the BSF has for a private identity. Those under 3gppnetwork.org are in its public part.
func serversOf(impi string) []string {
	_, domain, _ := strings.Cut(strings.ToLower(impi), "@")
	operator, derived := strings.CutSuffix(domain, ".3gppnetwork.org")
	if !derived {
		return []string{"bsf." + domain}
	}
	const public = ".pub.3gppnetwork.org"
	return slices.Compact([]string{"bsf." + strings.TrimPrefix(operator, "ims.") + public, "bsf." + operator + public, "bsf." + domain})
}

var bootstrapHost = &rule{ID: "gba.host", Field: "Host", Fault: "is not for the BSF of the UE's home network", Cite: "TS 34.229-5 A.22", Check: func(c *message) outcome {
	ids := declaredIdentities(c)
	ids.impis = slices.DeleteFunc(ids.impis, identity.IsIMSI) // a bare one names no network
	if len(ids.impis) == 0 && c.Timeline.UE.IMPI != "" {
		ids.impis = []string{c.Timeline.UE.IMPI}
	}
	if len(ids.impis) == 0 {
		return needs(needsIdentity)
	}
	var lawful []string
	for _, impi := range ids.impis {
		lawful = append(lawful, serversOf(impi)...)
	}
	for _, domain := range ids.domains {
		lawful = append(lawful, "bsf."+strings.ToLower(domain))
	}
	host := c.HTTP.Request.Header.Get("Host")
	o := want(slices.Contains(lawful, strings.ToLower(strings.TrimSuffix(host, ":80"))), lawful[0], host)
	if !registeredOverNR.Holds(c) {
		return o.OnlyWarn()
	}
	return o
}}

// The row may have a condition that we could not read, so it only warns.
var announcesTMPI = &rule{ID: "gba.tmpi-token", Field: "User-Agent", Fault: "does not say that the UE can use a TMPI", Cite: "TS 34.229-5 A.22", Check: func(c *message) outcome {
	products := strings.Join(c.HTTP.Request.Header.Values("User-Agent"), " ")
	return want(strings.Contains(strings.ToLower(products), "3gpp-gba-tmpi"), "the product token 3gpp-gba-tmpi", products).OnlyWarn()
}}
