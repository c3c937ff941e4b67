package rules

import (
	"encoding/base64"
	"net/url"
	"slices"
	"strings"

	"imscheck/internal/decode"
	"imscheck/internal/esp"
	"imscheck/internal/esp/aka"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/protocols/web"
	"imscheck/internal/protocols/xmltree"
)

func isGBA(own sip.Credentials) bool {
	return strings.HasPrefix(own.Value("realm"), "3GPP-bootstrapping")
}

// recentExchanges returns those before the request, as far back as a search goes.
func recentExchanges(c *message) []*decode.Exchange {
	const most = 64
	return c.HTTP.Before[max(len(c.HTTP.Before)-most, 0):]
}

// issuedBTIDs returns those that the BSF is seen to have given this UE before the request.
func issuedBTIDs(c *message) []string {
	var issued []string
	for _, x := range recentExchanges(c) {
		if x.Response == nil || x.Response.Status != web.StatusOK || decode.IsXCAP(x.Request.Message) {
			continue
		}
		if root, err := xmltree.Parse(x.Response.Body, nil); err == nil {
			for _, btid := range xmltree.Descendants(root, "btid") {
				issued = append(issued, xmltree.Text(btid))
			}
		}
	}
	return issued
}

// rightBTID takes any of the right form from a UE that may have bootstrapped before the capture began.
func rightBTID(c *message, btid string) outcome {
	if _, issued := c.Bootstraps[btid]; issued {
		return ok
	}
	if !strings.Contains(btid, "==@") {
		return bad("a B-TID as username", btid)
	}
	issued := issuedBTIDs(c)
	if len(issued) == 0 || slices.Contains(issued, btid) || heldBeforeBootstrapping(c, btid) {
		return ok
	}
	c.ReliesOn(c.Timeline.Start)
	return bad(issued[len(issued)-1], btid).Saying("has as username a B-TID that the BSF did not issue").Citing(ofCase + "; TS 24.109 5.2")
}

// heldBeforeBootstrapping reports whether the UE used a B-TID before it turned to the BSF. Its key lives on until it expires.
func heldBeforeBootstrapping(c *message, btid string) bool {
	for _, x := range recentExchanges(c) {
		if !decode.IsXCAP(x.Request.Message) {
			return false
		}
		if strings.Contains(x.Request.Header.Get("Authorization"), btid) {
			return true
		}
	}
	return false
}

// triedKeys bounds the search among logged keys that no RAND ties to a bootstrapping.
const triedKeys = 256

// nafPasswords derives the GBA password from each key that the B-TID may stand
// for. Only a key that AUTN or RAND ties to it is sure enough to fail a UE.
func nafPasswords(c *message, btid string, own sip.Credentials) (passwords []string, sure bool) {
	run, seen := c.Bootstraps[btid]
	impis := []string{run.IMPI}
	if !seen {
		encoded, _, _ := strings.Cut(btid, "@")
		rand, err := base64.StdEncoding.DecodeString(encoded)
		if err != nil || len(rand) != len(aka.Block{}) {
			return nil, false
		}
		run.Challenge.RAND, impis = aka.Block(rand), slices.Concat(declaredIdentities(c).impis, []string{c.Timeline.UE.IMPI})
	}
	rand, keys := run.Challenge.RAND, c.Keys.ForRAND(run.Challenge.RAND)
	usim := c.Keys.USIM(run.IMPI, run.Challenge)
	tied := usim != nil || len(keys) > 0
	if sure = seen && tied; usim == nil {
		usim = c.Profile.USIM
	}
	if usim != nil {
		v := usim.Vector(rand)
		keys = append([]esp.Key{{CK: v.CK, IK: v.IK}}, keys...)
	}
	_, inRealm, _ := strings.Cut(own.Value("realm"), "@")
	inRealm, _, _ = strings.Cut(inRealm, ";")
	for _, key := range append(keys, c.Keys.WithoutRAND(triedKeys)...) {
		for _, server := range slices.Compact([]string{(&url.URL{Host: c.HTTP.Request.Header.Get("Host")}).Hostname(), inRealm}) {
			for _, impi := range impis {
				passwords = append(passwords, aka.NAFPassword(key.CK, key.IK, rand, impi, server))
			}
		}
	}
	return passwords, sure && !strings.HasPrefix(own.Value("realm"), "3GPP-bootstrapping-uicc")
}
