package rules

import (
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
)

const (
	mmtelURN     = "urn:urn-7:3gpp-service.ims.icsi.mmtel"
	icsiTag      = "+g.3gpp.icsi-ref"
	mmtelEncoded = "urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel"
	mmtelTag     = icsiTag + `="` + mmtelEncoded + `"`
)

func featureTag(id, name string) *rule {
	return &rule{ID: id, Field: "Contact", Fault: "lacks the feature tag " + name, Check: func(c *message) outcome {
		return wantTag(c, contactOf(c).Params.Has(name), name)
	}}
}

func wantTag(c *message, has bool, tag string) outcome {
	if has {
		return ok
	}
	return ifTelephony(c, bad(tag, c.First(sip.Contact)))
}

var (
	tagSMS           = featureTag("contact.smsip", "+g.3gpp.smsip")
	tagVideo         = featureTag("contact.video", "video")
	tagAudio         = featureTag("contact.audio", "audio")
	tagCS2PS         = featureTag("contact.cs2ps-srvcc", "+g.3gpp.cs2ps-srvcc")
	tagCS2PSAlerting = featureTag("contact.cs2ps-srvcc-alerting", "+g.3gpp.cs2ps-srvcc-alerting")
	tagAlerting      = featureTag("contact.srvcc-alerting", "+g.3gpp.srvcc-alerting")
	tagPreAlerting   = featureTag("contact.srvcc-pre-alerting", "+g.3gpp.ps2cs-srvcc-orig-pre-alerting")
)

// namesMMTel takes the value of the icsiTag.
func namesMMTel(services string) bool {
	for service := range strings.SplitSeq(services, ",") {
		if service == mmtelEncoded || strings.EqualFold(sip.Unescape(strings.TrimSpace(service)), mmtelURN) {
			return true
		}
	}
	return false
}

// namesMMTel reads the tag in any spelling, so that a wrong one is reported as that, and once.
var serviceTagForm = &rule{ID: "feature-tag.icsi-form", Fault: "does not percent-encode the service identifier in " + icsiTag, Cite: "RFC 3840 9; TS 24.229 7.2A.8",
	Check: func(c *message) outcome {
		escaped := func(value string) outcome {
			if strings.Contains(value, ":") {
				return bad(icsiTag+`="`+strings.ReplaceAll(value, ":", "%3A")+`"`, icsiTag+`="`+value+`"`)
			}
			return ok
		}
		o := escaped(contactOf(c).Params.Value(icsiTag)).In("Contact")
		for item := range c.Items(sip.AcceptContact) {
			o = first(o, escaped(sip.Params(item).Value(icsiTag)).In("Accept-Contact"))
		}
		return o
	}}

var tagMMTel = &rule{ID: "contact.mmtel", Field: "Contact", Fault: "lacks the MMTel feature tag", Check: func(c *message) outcome {
	return wantTag(c, namesMMTel(contactOf(c).Params.Value(icsiTag)), mmtelTag)
}}

var tagAccessType = &rule{ID: "contact.access-type", Field: "Contact", Fault: "does not give its kind of access in +g.3gpp.accesstype", Check: func(c *message) outcome {
	actual := contactOf(c).Params.Value("+g.3gpp.accesstype")
	switch {
	case strings.HasPrefix(c.Token(sip.PAccessNetworkInfo), "ieee-802.11"):
		return want(actual == "wlan1", "wlan1", actual)
	case c.Has(sip.PAccessNetworkInfo):
		return want(actual == "cellular2", "cellular2", actual)
	}
	return want(actual == "wlan1" || actual == "cellular2", "cellular2, or wlan1 over WLAN", actual)
}}

func acceptContact(id, tag string, has func(sip.Params) bool) *rule {
	return &rule{ID: id, Field: "Accept-Contact", Fault: "does not have " + tag + " in Accept-Contact", Check: func(c *message) outcome {
		named := slices.ContainsFunc(c.List(sip.AcceptContact), func(item string) bool { return has(sip.Params(item)) })
		return ifTelephony(c, want(named, tag, c.Joined(sip.AcceptContact)))
	}}
}

var (
	acceptContactMMTel = acceptContact("accept-contact.mmtel", mmtelTag, func(p sip.Params) bool { return namesMMTel(p.Value(icsiTag)) })
	acceptContactVideo = acceptContact("accept-contact.video", "video", func(p sip.Params) bool { return p.Has("video") })
)
